//! What the processes that share a database go by: its declaration, and the log of its commits.

mod catalogue;
mod log;
mod opening;
mod replica;
mod writing;

#[cfg(feature = "postgres")]
pub(crate) use log::random;
pub(crate) use opening::{create, open};
pub(crate) use replica::Replica;
