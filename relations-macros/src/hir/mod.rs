//! The typed tree of an expression, and its multiplicity rules.

pub mod algebra;
pub mod escape;
mod reads;
mod ty;
mod typed;

pub use reads::{named_in_blocks, read_members};
pub use ty::{Hold, Open, Ty};
pub use typed::*;
