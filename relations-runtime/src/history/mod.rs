//! What is made from committed journals: undo, the feed and the net effect.

mod change;
#[cfg(feature = "serde")]
mod compare;
#[cfg(feature = "serde")]
mod delta;
mod feed;
mod merge;
mod revision;
mod undo;
mod vacated;

pub use change::Change;
#[cfg(feature = "serde")]
pub use delta::{Delta, Half, Object, Slot};
#[cfg(feature = "serde")]
pub(crate) use delta::{row, slot};
pub(crate) use feed::announce;
pub use revision::Revision;
pub(crate) use revision::Revisions;
pub(crate) use undo::History;
