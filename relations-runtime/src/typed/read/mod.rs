//! Reading a model: views, peeks, their iterators, and cached values.
//!
//! A view or a peek is a reference to the model and a row. Whatever reads a member reports that with
//! [`note_read`](super::read_lists::note_read), which costs nothing unless the model has a `reads(…)`
//! list.

mod cached;
mod iter;
mod non_empty;
mod peek;
mod subtypes;
mod views;

pub use cached::*;
pub use iter::*;
pub use non_empty::{EmptyError, NonEmpty, assume_non_empty};
pub use peek::{Peeking, Permit, peek_one, peek_one_through};
pub use subtypes::*;
pub use views::*;
