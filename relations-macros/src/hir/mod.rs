//! The typed tree of an expression, and questions about it. The name is rustc's: a *high-level
//! intermediate representation*.
//!
//! `check` builds a [`Typed`] tree from each expression, `incremental` analyses and rewrites it,
//! and `expand` turns it into Rust. Every expression gives a *bag*: any number of values of one
//! type. So each node has a type ([`Ty`]), and apart from that a multiplicity, whose rules are in
//! [`algebra`].

pub mod algebra;
pub mod escape;
mod reads;
mod ty;
mod typed;

pub use reads::{named_in_blocks, read_members};
pub use ty::{Hold, Open, Ty};
pub use typed::*;
