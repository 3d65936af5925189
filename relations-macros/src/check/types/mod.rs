//! The type rules.

mod aggregates;
pub mod between;
mod bindings;
mod calls;
mod converse;
mod errors;
pub mod infer;
mod navigation;
mod operators;
pub mod scope;
mod sequences;
mod sets;
pub mod unify;
