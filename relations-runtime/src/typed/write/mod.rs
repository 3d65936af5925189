//! Updating a model: editors, inserting, removing, copying, transactions and undo.
//!
//! Each update turns its ids into rows, and then calls the [`Updater`](crate::update::Updater) in a
//! scope, so that it happens whole or not at all. Many are generic over the object's type or the end.
//! The compiler can then treat its entry in the schema as a constant, and drop what does not apply.

mod attributes;
mod copying;
mod editor;
mod end_mut;
mod ends;
mod history;
mod insert;
mod insert_all;
mod order_mut;
mod outcome;
mod record;
mod remove;
mod transaction;

pub use attributes::KnownAttribute;
#[cfg(feature = "serde")]
pub(crate) use copying::copy;
pub use copying::{copy_all_from, copy_from, duplicate};
pub use editor::{OutsideTransaction, edit};
pub use end_mut::EndMut;
pub use ends::KnownEnd;
pub use history::{merge_undo, redo, revision, undo};
pub use insert::{IsStandalone, New, RowWriter, Standalone, insert, insert_at, reserve};
pub use insert_all::insert_all;
pub use order_mut::OrderMut;
pub use outcome::narrow;
pub use record::{RecordOf, RecordWriter, insert_record, update_record};
pub use remove::{remove, remove_all};
pub use transaction::{Unchecked, ViewInTransaction, defer_keys, read};
