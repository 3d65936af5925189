//! Files of an earlier declaration.

mod dropped;
mod names;
mod retired;
mod skip_unknown;

pub(super) use dropped::{Dropped, skip};
pub(super) use names::{Names, WrittenEnds};
pub(super) use retired::drop_retired;
