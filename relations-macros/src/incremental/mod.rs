//! Plans how cached values follow changes.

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

/// Also returns what the invariants depend on, since an update of any of that can fail.
pub fn plan(
    model: &Model,
    checked: Checked,
    diagnostics: &mut Diagnostics,
) -> (Planned, BTreeSet<Dependency>) {
    let Checked { mut bodies, read_lists, groups } = checked;
    let aggregates = aggregates::find(model, &mut bodies);
    let dependencies = analysis::analyse(model, &bodies, &read_lists, aggregates, diagnostics);
    let guarded = invariants::guarded(model, &dependencies, diagnostics);
    let may_cycle = rust_cycles::find(model, &bodies);
    (Planned { bodies, groups, dependencies, may_cycle }, guarded)
}
