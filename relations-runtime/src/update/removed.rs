//! The report of a removal.

use std::{fmt, iter};

use crate::storage::ObjectId;

/// The objects that one `remove` took: the one asked for, then those that went with it, each once.
#[derive(Clone, PartialEq, Eq)]
pub struct Removed {
    // Apart from the others, so that removing a single object allocates nothing.
    pub(crate) first: ObjectId,
    pub(crate) others: Vec<ObjectId>,
}

impl Removed {
    /// How many objects went: at least one.
    #[must_use]
    pub fn count(&self) -> usize {
        1 + self.others.len()
    }

    /// The ids of all that went. They are stale now.
    pub fn iter(&self) -> impl Iterator<Item = ObjectId> + Clone {
        iter::once(self.first).chain(self.others.iter().copied())
    }

    /// Whether the object went. Takes time linear in [`count`](Self::count).
    #[must_use]
    pub fn contains(&self, id: impl Into<ObjectId>) -> bool {
        let id = id.into();
        self.iter().any(|removed| removed == id)
    }
}

impl fmt::Debug for Removed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Removed")?;
        f.debug_list().entries(self.iter()).finish()
    }
}
