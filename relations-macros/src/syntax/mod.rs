//! Parses the macro's tokens into a [`Tree`], without resolving any name.
//!
//! The parser is recursive descent over a `Cursor`, and starts in `item`. It is written by hand,
//! because the language is not Rust: `String!` and `Student <- *` mean something else to syn.
//!
//! A declaration that does not parse is reported and skipped. The tree or the type around it is
//! then marked `is_partial`, so that no later stage complains of the missing name.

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
