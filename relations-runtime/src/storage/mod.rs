//! The containers of a model, which know nothing of rules or transactions.
//!
//! An object is a row in the table of its type. Each attribute is a [`Column`], indexed by row, and
//! each end of a link maps a row to the rows that it leads to. [`Data`] holds them all.

mod adjacency;
mod capacity;
mod column;
mod columns;
mod data;
mod graph;
mod index;
mod memo;
mod opaque_box;
mod ranks;
mod table;

pub(crate) use adjacency::Side;
pub use column::{AnyColumn, Cell, Column, Held, Plain, Stack};
pub use columns::{
    Columns, CopyColumn, CopyColumns, DebugColumn, KeyColumn, MatchColumn, OrderColumn,
    SerialColumn, SerialValue,
};
pub(crate) use graph::{Cursor, Graph, Lane, PathDag, Successors, visit_furthest_first};
pub use graph::{Direction, ProductNode};
pub(crate) use index::{Edit, KeyEntry, Run, is_nan, total};
pub use index::{KeyHasher, TotalOrd, float_key};
pub use memo::{
    AnyAggregate, AnyCache, AnyLazyIndex, AtomicSlot, Cache, CacheSlot, DirtyInput,
    IncrementalAggregate, LazyIndex, QUERY_ROW, Summary,
};
pub(crate) use memo::{Input, SHORT_END};
pub(crate) use opaque_box::OpaqueBox;
pub(crate) use ranks::{Dag, Ranks, find_cycle};
pub(crate) use table::{Bits, ModelTag, SetRows, Status};
pub use table::{ObjectId, RawId, Row, TypedRow};

pub(crate) use capacity::{BATCH, SCRATCH_CAPACITY};
pub(crate) use data::{AnyData, Data};
