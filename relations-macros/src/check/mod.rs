//! Rejects models whose names all resolve but which could not work, and types the expressions.

mod declarations;
mod lints;
mod suggestions;
pub mod termination;
mod types;

use std::collections::BTreeSet;

use crate::diagnostic::Diagnostics;
use crate::hir::Typed;
use crate::incremental::{Dependencies, aggregates, analysis, invariants, rust_cycles};
use crate::model::{DerivedIx, Model};
pub use declarations::conformance::{Conformance, check as conformance};
use declarations::{overrides, ownership, renames, structure};
use termination::paths;
pub use termination::{Direction, Group, Measure, Recursion};
pub use types::between::is_lower;
use types::infer;

/// What `expand` needs beside the model.
pub struct Checked {
    /// By derived member: the expression in the declared type, or `None` if it has an error.
    pub bodies: Vec<Option<Typed>>,
    /// Each after those that it reads.
    pub groups: Vec<Group>,
    pub dependencies: Dependencies,
    /// The uncached members that Rust code could read while they are being worked out.
    pub may_cycle: BTreeSet<DerivedIx>,
}

/// Also tells the model the steps of its acyclic paths, and what its invariants depend on.
pub fn model(model: &mut Model, diagnostics: &mut Diagnostics) -> Checked {
    structure::check(model, diagnostics);
    ownership::check(model, diagnostics);
    overrides::check(model, diagnostics);
    renames::check(model, diagnostics);
    let mut bodies: Vec<Option<Typed>> = model
        .derived_indexes()
        .map(|derived| diagnostics.report(infer::body(model, derived)))
        .collect();
    // What a member with a wrong declaration seems to mean is no guide to what was meant.
    if !diagnostics.has_errors() {
        lints::check(model, &bodies, diagnostics);
    }
    model.paths = paths::marked(model, &bodies, diagnostics);
    let groups = termination::check(model, &mut bodies, diagnostics);
    let listed: Vec<_> = model
        .derived_indexes()
        .map(|derived| infer::listed_reads(model, derived, diagnostics))
        .collect();
    lints::check_clocks(model, &bodies, &listed, diagnostics);
    let aggregates = aggregates::find(model, &mut bodies);
    let dependencies = analysis::trace(model, &bodies, &listed, aggregates, diagnostics);
    model.guarded = invariants::guarded(model, &dependencies, diagnostics);
    let may_cycle = rust_cycles::find(model, &bodies);
    Checked { bodies, groups, dependencies, may_cycle }
}
