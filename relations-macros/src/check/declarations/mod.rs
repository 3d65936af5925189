//! The rules that need no expression.

pub mod conformance;
pub mod overrides;
pub mod ownership;
pub mod renames;
pub mod structure;
