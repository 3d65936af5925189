//! Plans how cached values follow changes.

pub mod aggregates;
pub mod analysis;
mod dependencies;
mod fusion;
pub mod invariants;
pub mod rust_cycles;
mod strictness;

pub use aggregates::{IncrementalAggregate, Root, Summary};
pub use dependencies::{Cache, Dependencies, DependencyEdge, DependencyKind};
pub use fusion::fused_aggregates;
