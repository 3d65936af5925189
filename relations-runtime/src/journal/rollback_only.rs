//! Changes that a rollback reverses, but an undo does not.
//!
//! For example, a failed insert gives its serial number back, but an undone one keeps it, because the
//! number may have been shown to someone. A commit therefore drops these entries.

use super::{Journal, Step};
use crate::schema::{AttributeIx, EndIx, KeyIx};
use crate::storage::{Row, SCRATCH_CAPACITY};

/// A change to something other than the model's data.
#[derive(Clone, Copy)]
pub(crate) enum RollbackOnly {
    /// The last number of a serial went up.
    SerialAdvanced {
        attribute: AttributeIx,
        was: u128,
    },
    ForwardRef(ForwardRefEvent),
    /// An end that had lost its partner was set or cleared on purpose, which ended a key conflict.
    PartnerGivenUp(LostPartner),
}

/// A change to the links that wait for a key. The numbers are positions in `update`'s lists of them.
#[derive(Clone, Copy)]
pub(crate) enum ForwardRefEvent {
    Added { request: usize },
    Cancelled { request: usize },
    Refused { request: usize },
    Resolved { target: usize },
}

/// A one-to-one end that is a key, and whose target another object has taken while keys were deferred.
#[derive(Clone, Copy)]
pub(crate) struct LostPartner {
    pub(crate) end: EndIx,
    pub(crate) source: Row,
    pub(crate) key: KeyIx,
    pub(crate) target: Row,
}

impl Journal {
    pub(crate) fn push_rollback_only(&mut self, entry: RollbackOnly) {
        debug_assert!(self.is_open(), "outside a scope, the step of this change would be dropped");
        self.push(Step::RollbackOnly);
        self.rollback_only.push(entry);
    }

    /// The entry of the [`Step::RollbackOnly`] that is being reversed.
    pub(crate) fn pop_rollback_only(&mut self) -> Option<RollbackOnly> {
        self.rollback_only.pop()
    }

    /// Drops all such entries and their steps, for a commit.
    #[inline]
    pub(crate) fn drop_rollback_only(&mut self) {
        if !self.rollback_only.is_empty() {
            self.steps.retain(|step| !matches!(step, Step::RollbackOnly));
            self.rollback_only.clear();
            self.rollback_only.shrink_to(SCRATCH_CAPACITY);
        }
    }
}
