//! The operations on a model.

mod by_key;
mod copy;
mod indexes;
mod insert;
mod keys;
mod link;
#[cfg(feature = "serde")]
mod load;
mod order;
mod remove;
mod removed;
mod serials;
mod sweep;
mod values;

pub(crate) use by_key::{Event, Field, Named, Waits};
pub use copy::Copies;
pub(crate) use copy::{Blueprint, Selection};
pub(crate) use keys::have_same_key;
pub use removed::Removed;
#[cfg(feature = "serde")]
pub use serials::SPARE_NUMBERS;
pub(crate) use serials::Serials;
