//! The typed tree of an expression, and its multiplicity rules.

pub mod algebra;
pub mod escape;
mod ty;
mod typed;

pub use ty::{Hold, Open, Ty};
pub use typed::*;
