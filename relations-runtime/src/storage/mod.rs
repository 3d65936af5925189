//! Containers that know nothing of rules or transactions.
//!
//! An object is a row of its type's [`Table`]. Each attribute is a [`Column`], and each end of a
//! link maps a row to the rows it leads to.

mod bits;
mod cache;
mod cell;
mod column;
mod columns;
mod end;
mod graph;
mod id;
mod key_index;
mod lazy_index;
mod lineage;
mod lists;
mod long;
pub(crate) mod order;
mod past;
mod path;
mod pool;
mod prefetch;
mod ranked_link;
mod ranks;
mod row;
mod rows;
mod short_list;
mod sorted_rows;
mod stamp;
mod table;
mod tally;
mod veiled;
mod walk;

pub(crate) use bits::{Bits, SetRows};

pub use cache::{AnyCache, Cache};
pub use cell::{Cell, Held, Plain};
pub use column::{AnyColumn, Column, Pile};
pub use columns::{
    Columns, CopyColumn, CopyColumns, DebugColumn, KeyColumn, MatchColumn, OrderColumn,
    SerialColumn, SerialValue,
};
pub(crate) use graph::{Cursor, Graph, Lane, Successors};
pub use id::{ObjectId, RawId};
pub use key_index::KeyHasher;
pub(crate) use key_index::{KeyEntry, KeyIndexTable};
pub use lazy_index::{AnyLazyIndex, LazyIndex};
pub use lineage::Part;
pub(crate) use past::{Cause, Doubt};
pub(crate) use path::PathDag;
pub use path::Station;
pub(crate) use ranks::{Dag, Ranks, find_cycle};
pub use row::Row;
pub(crate) use rows::{Rows, Side};
pub(crate) use sorted_rows::{Edit, Run, SortedRows};
pub(crate) use stamp::Stamp;
pub(crate) use table::{Status, Table};
pub(crate) use tally::SHORT_END;
pub use tally::{AnyTally, Summary, Tally};
pub(crate) use veiled::Veiled;
pub use walk::Direction;
pub(crate) use walk::visit_furthest_first;

/// Scratch space keeps room for this many items between updates, and gives the rest back.
pub(crate) const SCRATCH_CAPACITY: usize = 1024;

/// A bulk update fetches for this many objects in a tight loop, in which the cache misses overlap.
pub(crate) const BATCH: usize = 128;

/// Cuts a column down to `rows`, with no room to spare.
fn fit<T>(column: &mut Vec<T>, rows: usize) {
    column.truncate(rows);
    column.shrink_to_fit();
}

/// Lengthens one of the large arrays of an end. Doubling would leave too much of them unused.
#[inline]
fn grow<T: Clone>(array: &mut Vec<T>, len: usize, blank: T) {
    if len > array.capacity() {
        array.reserve_exact(len.max(array.len() + array.len() / 8 + 4) - array.len());
    }
    array.resize(len, blank);
}
