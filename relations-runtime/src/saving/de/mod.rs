//! Reads a file into a new model.
//!
//! Loading has three steps:
//!
//! 1. Visitors walk the file: [`file`](mod@file), then [`section`], [`object`] and [`links`].
//!    Values go straight into their columns. Links and orders are kept in [`staging`], since they
//!    may refer to objects that come later.
//! 2. [`evolve`] removes what belongs to retired types and members.
//! 3. [`assemble`] hands the objects and links to the loader, which checks every rule.
//!
//! The file may be damaged. So no length or count in it is trusted, and every fault is a
//! [`LoadError`] that names its place.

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
mod rows;
mod section;
mod serials;
mod staging;

pub use error::LoadError;
pub use file::{deserialize, load};
