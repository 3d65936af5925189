//! Types the expressions, and rejects a model whose names all resolve but which could not work.
//!
//! Each module imports only from those above it here.
//!
//! | Module | Job |
//! |---|---|
//! | `suggestions` | Builds the code that errors and lints propose. |
//! | `declarations` | Checks the rules that involve no expression. |
//! | `lints` | Refuses what is well typed, but almost surely a mistake. |
//! | `types` | Turns each expression into a typed tree. |
//! | `termination` | Proves that recursion ends. |

mod declarations;
mod lints;
mod suggestions;
mod termination;
mod types;

use crate::diagnostic::Diagnostics;
use crate::hir::Typed;
use crate::model::{AcyclicPath, Model};
pub use declarations::conformance::{Conformance, check as conformance};
use declarations::{overrides, ownership, renames, structure};
pub use termination::{Direction, Group, Measure, Recursion};

/// What checking finds out about a model.
pub struct Checked {
    /// By derived member: its expression in the declared type, or `None` if that has an error.
    pub bodies: Vec<Option<Typed>>,
    /// By derived member: the paths in its `reads(…)` list, if it has one.
    pub read_lists: Vec<Option<Vec<Typed>>>,
    /// The derived members, in an order in which each group comes after those that it reads.
    pub groups: Vec<Group>,
}

/// Runs all checks. Also returns the automaton of each shortcut or derived member that is marked
/// `#[acyclic]`.
pub fn model(model: &Model, diagnostics: &mut Diagnostics) -> (Checked, Vec<AcyclicPath>) {
    structure::check(model, diagnostics);
    ownership::check(model, diagnostics);
    overrides::check(model, diagnostics);
    renames::check(model, diagnostics);
    let mut bodies: Vec<Option<Typed>> = model
        .derived_indexes()
        .map(|derived| diagnostics.report(types::body(model, derived)))
        .collect();
    // The lints guess what the user meant, and would guess badly in a model that has errors.
    if !diagnostics.has_errors() {
        lints::check(model, &bodies, diagnostics);
    }
    let paths = termination::marked(model, &bodies, diagnostics);
    let groups = termination::check(model, &paths, &mut bodies, diagnostics);
    let read_lists: Vec<_> = model
        .derived_indexes()
        .map(|derived| types::read_list(model, derived, diagnostics))
        .collect();
    lints::check_clocks(model, &bodies, &read_lists, diagnostics);
    (Checked { bodies, read_lists, groups }, paths)
}
