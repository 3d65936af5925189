//! Checks the rules on types, links, overrides and names, none of which involves an expression.

pub mod conformance;
pub mod overrides;
pub mod ownership;
pub mod renames;
pub mod structure;
