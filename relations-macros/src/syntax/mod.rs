//! Tokens to tree. A declaration that does not parse is reported and skipped.

mod bounds;
mod cursor;
mod item;
mod markers;
mod member;
mod rust_type;
mod tree;

pub use item::parse;
pub use tree::*;
