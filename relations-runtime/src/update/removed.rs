//! The report of a removal.

use std::fmt;

use crate::storage::{ObjectId, RawId};

/// The objects that a removal took: those asked for, then those that went with it, each once.
#[derive(Clone, PartialEq, Eq)]
pub struct Removed {
    // The first is kept apart from the others, so that removing a single object allocates nothing.
    pub(crate) first: Option<ObjectId>,
    pub(crate) others: Vec<RawId>,
}

impl Removed {
    /// How many objects went: at least one, unless `remove_all` was given none.
    #[must_use]
    pub fn count(&self) -> usize {
        usize::from(self.first.is_some()) + self.others.len()
    }

    /// The ids of all that went. They are stale now.
    pub fn iter(&self) -> impl Iterator<Item = ObjectId> + Clone {
        let like_first = |&raw| Some(ObjectId { raw, ..self.first? });
        self.first.into_iter().chain(self.others.iter().filter_map(like_first))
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
