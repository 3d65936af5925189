//! The messages for type errors, which say what to write instead.

pub mod mismatch;
mod rust_syntax;
