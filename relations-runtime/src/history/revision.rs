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
    /// That of the last commit. An undo does not take it back, so no revision ever names two states.
    latest: Revision,
    /// The revision that an undo, a redo or a clone has gone to, and the number of `latest` at that
    /// time. It is current until the next commit, which so has only one number to change.
    earlier: (Revision, u64),
}

impl Default for Revisions {
    fn default() -> Self {
        let first = Revision { tag: ModelTag::fresh(), number: 0 };
        Self { latest: first, earlier: (first, 0) }
    }
}

impl Revisions {
    /// For a clone, which starts in the same state, and gives its later states names of its own.
    pub(super) fn fork(&self) -> Self {
        Self { earlier: (self.current(), 0), ..Self::default() }
    }

    #[inline(always)]
    pub(super) fn current(&self) -> Revision {
        if self.earlier.1 == self.latest.number { self.earlier.0 } else { self.latest }
    }

    #[inline(always)]
    pub(super) fn advance(&mut self) {
        self.latest.number += 1;
    }

    /// For an undo or a redo. Returns the revision that it leaves.
    pub(super) fn go_to(&mut self, revision: Revision) -> Revision {
        let left = self.current();
        self.earlier = (revision, self.latest.number);
        left
    }
}
