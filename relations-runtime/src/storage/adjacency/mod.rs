//! One direction of a link.

mod btree;
mod end;
mod lists;
mod pool;
mod rows;
mod short_list;

pub(super) use end::End;
pub(crate) use rows::{Rows, Side};
