//! From a deserializer to a model.

mod assemble;
mod error;
mod evolve;
mod fields;
mod file;
mod id_table;
mod links;
mod object;
mod reader;
mod reorder;
mod section;
mod serials;
mod staging;

pub use error::LoadError;
pub use file::{deserialize, load};
pub(super) use serials::LastNumbers;
