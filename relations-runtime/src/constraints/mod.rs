//! What must hold, and the checks that wait for the commit.

mod audit;
mod bounds;
mod incomplete;
mod key_conflicts;
mod ownership;
mod paths;

pub(crate) use bounds::Suspects;
pub(crate) use incomplete::Unfinished;
pub(crate) use key_conflicts::{Contests, Release, with_keys_deferred};
pub(crate) use paths::PathOrders;
