//! What a cache remembers of a value that it has forgotten, so that an equal one stops there.
//!
//! A value is *in doubt* if all that has happened to it is that cached values which it reads, its
//! *causes*, were forgotten. If each of them turns out the same, it comes back as it was.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::schema::CacheIndex;
use crate::storage::table::Row;

/// A value in doubt is forgotten once it has been found for this much, so that the searches which
/// find it again and again are paid for by the read that filled it.
const PATIENCE: u8 = 64;

/// A cached value that another has read, as it was then.
#[derive(Clone, Copy)]
pub(crate) struct Cause {
    pub(crate) cache: CacheIndex,
    pub(crate) row: Row,
    pub(crate) version: u32,
    /// Whether it is sure to have been read.
    pub(crate) is_certain: bool,
}

/// A search's news for the values that it finds.
#[derive(Clone, Copy)]
pub struct Doubt {
    pub(crate) cause: Cause,
    /// Tells one search from the last.
    pub(crate) search: u16,
    /// How much patience it takes.
    pub(crate) cost: u8,
}

/// Once the cell is filled again, only the version means anything.
pub(crate) struct Past<C> {
    pub(crate) value: Option<C>,
    version: AtomicU32,
    first_cause: Option<Cause>,
    other_causes: Vec<Cause>,
    last_search: Option<u16>,
    patience: u8,
}

impl<C> Default for Past<C> {
    fn default() -> Self {
        let (version, other_causes) = Default::default();
        Self {
            value: None,
            version,
            first_cause: None,
            other_causes,
            last_search: None,
            patience: 0,
        }
    }
}

impl<C> Past<C> {
    #[inline]
    pub(super) fn version(&self) -> u32 {
        self.version.load(Relaxed)
    }

    /// Only the read that fills the cell calls it, before any other can see the value.
    #[inline]
    pub(super) fn advance(&self) {
        self.version.store(self.version().wrapping_add(1), Relaxed);
    }

    #[inline]
    pub(crate) fn is_in_doubt(&self) -> bool {
        self.first_cause.is_some()
    }

    #[inline]
    pub(crate) fn causes(&self) -> impl Iterator<Item = Cause> + Clone {
        self.first_cause.iter().chain(&self.other_causes).copied()
    }

    /// Takes a value out of a filled cell, and returns the one before it.
    #[inline]
    pub(super) fn begin(&mut self, value: C) -> Option<C> {
        self.hear(None);
        (self.last_search, self.patience) = (None, PATIENCE);
        self.value.replace(value)
    }

    /// Takes news of a cause, or with `None` of a change. Returns whether the value is in doubt.
    #[inline]
    pub(super) fn hear(&mut self, doubt: Option<Doubt>) -> bool {
        let cost =
            |doubt: Doubt| if self.last_search == Some(doubt.search) { 0 } else { doubt.cost };
        let Some((doubt, left)) =
            doubt.and_then(|it| Some((it, self.patience.checked_sub(cost(it))?)))
        else {
            self.first_cause = None;
            self.other_causes.clear();
            return false;
        };
        (self.last_search, self.patience) = (Some(doubt.search), left);
        // Of two versions of one cause, the earlier is the one that was read.
        if !self
            .causes()
            .any(|known| (known.cache, known.row) == (doubt.cause.cache, doubt.cause.row))
        {
            match self.first_cause {
                None => self.first_cause = Some(doubt.cause),
                Some(_) => self.other_causes.push(doubt.cause),
            }
        }
        true
    }
}
