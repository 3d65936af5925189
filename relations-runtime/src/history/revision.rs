//! Names for the states that a model goes through.

use std::fmt;

use crate::storage::ModelTag;

/// One committed state of a model, from [`revision`](crate::prelude::Revisions::revision).
///
/// Keep the one that was saved: the document has unsaved changes whenever they differ.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Revision {
    /// That of the model value that came to the state.
    tag: ModelTag,
    number: u64,
}

impl fmt::Debug for Revision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Revision({}, {:?})", self.number, self.tag)
    }
}

pub(crate) struct Revisions {
    pub(crate) current: Revision,
    /// It stays when an undo takes `current` back, so that no revision names two states.
    latest: Revision,
}

impl Revisions {
    pub(crate) fn new() -> Self {
        let first = Revision { tag: ModelTag::fresh(), number: 0 };
        Self { current: first, latest: first }
    }

    /// For a clone, which is in the same state and will go its own way.
    pub(crate) fn fork(&self) -> Self {
        Self { current: self.current, ..Self::new() }
    }

    #[inline(always)]
    pub(crate) fn advance(&mut self) {
        self.latest.number += 1;
        self.current = self.latest;
    }
}
