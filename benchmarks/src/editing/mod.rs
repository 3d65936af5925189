//! What editors and compilers do: keep invariants, insert beside a sibling, paint and duplicate.

pub mod duplicate;
pub mod in_place;
pub mod invariants;
pub mod siblings;
