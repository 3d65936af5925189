//! From a change to the cached values that it affects.

mod cells;
mod invariants;
mod search;
mod visited;

pub(crate) use cells::{QUERY_ROW, make_room_for_queries};
pub(crate) use invariants::Doubts;
pub(crate) use search::Search;
