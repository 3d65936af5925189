//! One direction of a link: for each source row, the rows that it leads to.

mod btree;
mod end;
mod lists;
mod pool;
mod rows;
mod short_list;
mod side;

pub(super) use end::End;
pub(crate) use rows::Rows;
pub(crate) use side::Side;
