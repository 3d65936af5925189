//! Names for the states that a model goes through.

use std::fmt;

use crate::storage::ModelTag;

/// One committed state of a model, from its `revision()`.
///
/// Keep the one that was saved: the document has unsaved changes whenever they differ.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Revision {
    /// The tag of the model that made the commit.
    tag: ModelTag,
    number: u64,
}

impl fmt::Debug for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Revision({}, {:?})", self.number, self.tag)
    }
}

pub(super) struct Revisions {
    current: Revision,
    /// An undo takes `current` back, but not this, so that no revision ever names two states.
    latest: Revision,
}

impl Default for Revisions {
    fn default() -> Self {
        let first = Revision { tag: ModelTag::fresh(), number: 0 };
        Self { current: first, latest: first }
    }
}

impl Revisions {
    /// For a clone, which starts in the same state, and gives its later states names of its own.
    pub(super) fn fork(&self) -> Self {
        Self { current: self.current, ..Self::default() }
    }

    #[inline(always)]
    pub(super) fn current(&self) -> Revision {
        self.current
    }

    #[inline(always)]
    pub(super) fn advance(&mut self) {
        self.latest.number += 1;
        self.current = self.latest;
    }

    /// For an undo or a redo. Returns the revision that it leaves.
    pub(super) fn go_to(&mut self, revision: Revision) -> Revision {
        std::mem::replace(&mut self.current, revision)
    }
}
