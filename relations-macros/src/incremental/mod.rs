//! Plans how cached values follow changes.

pub mod aggregates;
pub mod analysis;
mod dependencies;
mod fusion;
pub mod invariants;
pub mod rust_cycles;
mod strictness;

pub use aggregates::{Root, Summary, Tally};
pub use dependencies::{Cache, Dependencies, Notice, Origin};
pub use fusion::folds;
