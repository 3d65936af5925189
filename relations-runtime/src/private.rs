//! What generated code and `relations-sql` need. Nothing here is covered by the compatibility promise.

pub use relations_macros::{expand_conformance, expand_model, expand_parts};

#[cfg(feature = "serde")]
pub use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use std::borrow::{Borrow, Cow};
pub use std::clone::Clone;
pub use std::cmp::{Eq, Ord, Ordering, PartialEq, PartialOrd};
pub use std::convert::{AsRef, From, Infallible, Into};
pub use std::default::Default;
pub use std::hash::{Hash, Hasher};
pub use std::iter::{Copied, IntoIterator, Iterator, once};
pub use std::marker::{Copy, PhantomData};
pub use std::ops::{Bound, FnOnce};
pub use std::option::Option::{self, None, Some};
pub use std::primitive::{
    bool, char, f32, f64, i8, i16, i32, i64, i128, isize, str, u8, u16, u32, u64, u128, usize,
};
pub use std::ptr::eq as same_address;
pub use std::result::Result::{self, Ok};
pub use std::string::String;
pub use std::sync::OnceLock;
pub use std::vec::Vec;
pub use std::{concat, fmt, slice, unreachable};

pub use crate::__id_of_model_type as id_of_model_type;
pub use crate::eval::nav::{Finish, lift};
pub use crate::eval::*;
#[cfg(feature = "serde")]
/// The part that only `relations-sql` calls.
pub mod replication {
    pub use crate::replication::*;
}
pub use crate::error::{Error, StaleId};
pub use crate::history::{Change, Revision};
#[cfg(feature = "serde")]
pub use crate::saving::{
    CellReading, LoadColumns, RoundTrip, SaveColumns, SerdeColumns, deserialize, drop_cell,
    load_cell, load_ids, save_cell, save_ids, serialize, skip_cell,
};
pub use crate::schema::*;
pub use crate::storage::{
    AnyAggregate, AnyCache, AnyColumn, AnyLazyIndex, AtomicSlot, Cache, Cell, Column, Columns,
    CopyColumn, CopyColumns, DebugColumn, Direction, Held, IncrementalAggregate, KeyColumn,
    LazyIndex, MatchColumn, ObjectId, OrderColumn, Plain, ProductNode, QUERY_ROW, RawId, Row,
    SerialColumn, TotalOrd, TypedRow, float_key,
};
pub use crate::transaction::{AnyStore, Store, transaction};
pub use crate::typed::model_type::*;
pub use crate::typed::read::*;
pub use crate::typed::read_lists::{Read, enter_member, filling, note_read};
pub use crate::typed::traits::*;
pub use crate::typed::write::*;
pub use crate::update::{Copies, Removed};

/// The traits whose methods generated code calls, without their names.
pub mod methods {
    pub use std::iter::{IntoIterator as _, Iterator as _};

    pub use crate::eval::{GuardNumbers as _, GuardOthers as _, SumNumbers as _, SumOthers as _};
    pub use crate::typed::traits::sort::{OfValue as _, OfView as _};
}
