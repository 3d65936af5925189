//! The messages for type errors.

pub mod mismatch;
mod rust_syntax;
