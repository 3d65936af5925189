//! What generated code and `relations-sql` need. Nothing here is covered by the compatibility promise.

pub use relations_macros::{expand_claim, expand_model, expand_parts};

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
pub use std::vec::Vec;
pub use std::{concat, fmt, slice, unreachable};

pub use crate::__id_of_model_type as id_of_model_type;
pub use crate::eval::nav::{Finish, lift};
pub use crate::eval::*;
#[cfg(feature = "serde")]
/// All that `relations-sql` may call.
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
    AnyAggregate, AnyCache, AnyColumn, AnyLazyIndex, Cache, Cell, Column, Columns, CopyColumn,
    CopyColumns, DebugColumn, Direction, Held, IncrementalAggregate, KeyColumn, LazyIndex,
    MatchColumn, ObjectId, OrderColumn, Plain, ProductNode, QUERY_ROW, RawId, Row, SerialColumn,
    TotalOrd, TypedRow, float_key,
};
pub use crate::transaction::{AnyStore, Store, transaction};
pub use crate::typed::bulk::{insert_all, remove_all};
pub use crate::typed::cached::*;
pub use crate::typed::copying::{copy_all_from, copy_from, duplicate};
pub use crate::typed::deferring::defer_keys;
pub use crate::typed::edit::{Direct, Editor, InTx, OutsideTransaction};
pub use crate::typed::end_mut::EndMut;
pub use crate::typed::ends::KnownEnd;
pub use crate::typed::history::{merge_undo, redo, revision, undo};
pub use crate::typed::id::{Concrete, Id, IsConcrete, OfModel, OfModelType, Seal, View};
pub use crate::typed::iter::{
    All, By, Indexed, Objects, Peeks, Strs, all, between, copied, indexed, lazily_indexed, objects,
    peek_many, peek_many_through, refs, shortcut, strs,
};
pub use crate::typed::mapped::*;
pub use crate::typed::model::*;
pub use crate::typed::new::{IsStandalone, New, RowWriter, Standalone, insert, insert_at, reserve};
pub use crate::typed::non_empty::{NonEmpty, assume_non_empty};
pub use crate::typed::order_mut::OrderMut;
pub use crate::typed::outcome::narrow;
pub use crate::typed::peek::{Peeking, Permit, peek_one, peek_one_through};
pub use crate::typed::reads::{Read, enter_member, filling, note_read};
pub use crate::typed::record::{RecordOf, RecordWriter, insert_record, update_record};
pub use crate::typed::requirements::*;
pub use crate::typed::subtypes::*;
pub use crate::update::{Copies, Removed};

/// The traits whose methods generated code calls, without their names.
pub mod methods {
    pub use std::iter::{IntoIterator as _, Iterator as _};

    pub use crate::eval::{GuardNumbers as _, GuardOthers as _, SumNumbers as _, SumOthers as _};
    pub use crate::typed::requirements::sort::{OfValue as _, OfView as _};
}
