//! Plans how cached values follow changes.
//!
//! The runtime records no dependencies while it evaluates a member. Instead, this stage derives
//! from each cached expression a static graph, by which an update finds the values that it affects.
//!
//! | Module | Job |
//! |---|---|
//! | `aggregates` | Rewrites the aggregates that can be updated one term at a time. |
//! | `dependencies`, `analysis` | Define the dependency graph, and build it. |
//! | `early_cutoff` | Decides which values can be kept if what they read turns out unchanged. |
//! | `strictness` | Finds the reads that an expression is sure to make. |
//! | `invariants` | Finds all that the invariants depend on. |
//! | `rust_cycles` | Finds the members that Rust code could make recursive. |
//! | `fusion` | Finds each `group_by` that need not build its groups. |

mod aggregates;
mod analysis;
mod dependencies;
mod early_cutoff;
mod fusion;
mod invariants;
mod rust_cycles;
mod strictness;

use std::collections::BTreeSet;

use crate::check::{Checked, Group};
use crate::diagnostic::Diagnostics;
use crate::hir::Typed;
use crate::model::{Dependency, DerivedIx, Model};
pub use aggregates::{IncrementalAggregate, Root, Summary};
pub use dependencies::{Cache, Dependencies, DependencyEdge, DependencyKind};
pub use fusion::fused_aggregates;

/// What `expand` needs beside the model.
pub struct Planned {
    /// By derived member: its expression, or `None` if that has an error.
    pub bodies: Vec<Option<Typed>>,
    /// The derived members, in an order in which each group comes after those that it reads.
    pub groups: Vec<Group>,
    pub dependencies: Dependencies,
    /// The uncached members that Rust code could read while they are being evaluated.
    pub may_cycle: BTreeSet<DerivedIx>,
}

/// Plans the caches of a checked model. Also returns what the invariants depend on, since an update
/// of any of that can fail.
pub fn plan(
    model: &Model,
    checked: Checked,
    diagnostics: &mut Diagnostics,
) -> (Planned, BTreeSet<Dependency>) {
    let Checked { mut bodies, read_lists, groups } = checked;
    let aggregates = aggregates::find(model, &mut bodies);
    let mut dependencies = analysis::analyse(model, &bodies, &read_lists, aggregates, diagnostics);
    dependencies.checked_directly = invariants::checked_directly(model, &dependencies, &groups);
    let guarded = invariants::guarded(model, &dependencies, diagnostics);
    let may_cycle = rust_cycles::find(model, &bodies);
    (Planned { bodies, groups, dependencies, may_cycle }, guarded)
}
