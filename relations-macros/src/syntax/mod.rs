//! Tokens to tree. A declaration that does not parse is reported and skipped.

mod bounds;
mod cursor;
mod expr;
mod fragments;
mod function;
mod item;
mod look_up;
mod markers;
mod member;
mod operand;
mod operators;
mod rust_type;
mod steps;
mod storing;
mod tokens;
mod tree;
mod written;

pub use expr::*;
pub use fragments::{is_fragment, with_fragments_whole};
pub use item::parse;
pub use tokens::*;
pub use tree::*;
pub use written::{Written, spell_limits};
