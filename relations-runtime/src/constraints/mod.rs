//! The rules that a transaction may break for a while, and the checks that wait for its commit.
//!
//! An order that needs a line, for example, has none just after it is inserted. So an update does not
//! fail on such a rule. It queues what it may have broken, and the commit checks only those queues.
//! Checking therefore costs as much as the transaction did, however large the model is.
//!
//! Invariants are checked after all of these, since they read views. Their queue is in `invalidation`.

mod audit;
mod bounds;
mod incomplete;
mod key_conflicts;
mod ownership;
mod paths;

use crate::error::{Describer, Error};
use crate::schema::{RawSchema, TypeIx};
use crate::storage::{Graph, Row};
pub(crate) use audit::require_ordered;
use bounds::PendingBounds;
#[cfg(feature = "serde")]
pub(crate) use bounds::broken_bound;
use incomplete::Incomplete;
use key_conflicts::KeyConflicts;
pub(crate) use ownership::ownership_fault;
use paths::PathOrders;

/// What the open transaction has yet to be checked for.
pub(crate) struct Constraints {
    /// Whether any of the queues has been added to. Most updates add to none, and test only this.
    is_pending: bool,
    /// Whether the transaction has reserved an id.
    has_reservations: bool,
    bounds: PendingBounds,
    key_conflicts: KeyConflicts,
    incomplete: Incomplete,
    /// `None` unless the model has `#[acyclic]` paths.
    paths: Option<PathOrders>,
}

impl Constraints {
    pub(crate) fn new(schema: &RawSchema) -> Self {
        Self {
            is_pending: false,
            has_reservations: false,
            bounds: PendingBounds::default(),
            key_conflicts: KeyConflicts::default(),
            incomplete: Incomplete::default(),
            paths: PathOrders::new(schema),
        }
    }

    #[inline(always)]
    pub(crate) fn is_pending(&self) -> bool {
        self.is_pending
    }

    /// Has the commit check that a reserved object has been activated.
    pub(crate) fn queue_reserved(&mut self, ty: TypeIx, row: Row) {
        self.has_reservations = true;
        self.queue(ty, row);
    }

    /// Whether every object that is linked to another is sure to be live.
    #[inline]
    pub(crate) fn are_all_live(&self) -> bool {
        !self.has_reservations && !self.has_incomplete()
    }

    /// Fails on the first object that is still reserved or breaks a bound, then on a shared key, and
    /// then on a cycle.
    pub(crate) fn verify(&self, describer: Describer<'_>) -> Result<(), Error> {
        self.verify_bounds(describer)?;
        self.verify_keys(describer)?;
        self.verify_paths(describer)
    }

    /// Empties the queues, once the model is in a state that is known to be valid.
    #[inline]
    pub(crate) fn reset(&mut self, graph: &Graph) {
        if self.is_pending {
            (self.is_pending, self.has_reservations) = (false, false);
            // The links that a rollback, an undo or a redo has made form no cycle, but need ranks.
            self.rank_new_links(graph);
            self.bounds.clear();
            self.key_conflicts = KeyConflicts::default();
            self.incomplete.clear();
        }
    }
}
