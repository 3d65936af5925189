//! Reads files that an earlier declaration has saved. This is a part of [`de`](super).
//!
//! [`names`] finds what has been renamed or moved. [`dropped`] skips the values of members that are
//! gone, and [`retired`] removes the objects of retired types after the file has been read.

mod dropped;
mod names;
mod retired;
mod skip_unknown;

pub(super) use dropped::{Dropped, skip};
pub(super) use names::{Names, WrittenEnds};
pub(super) use retired::drop_retired;
