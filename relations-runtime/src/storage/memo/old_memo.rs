//! What a cache remembers of a value that it has garbage, so that an equal one stops there.
//!
//! A value is *in dirty_input* if all that has happened to it is that cached values which it reads, its
//! *inputs*, were garbage. If each of them turns out the same, it comes back as it was.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::schema::CacheIndex;
use crate::storage::table::Row;

/// A value in dirty_input is garbage once it has been found for this much, so that the searches which
/// find it again and again are paid for by the read that filled it.
const BUDGET: u8 = 64;

/// A cached value that another has read, as it was then.
#[derive(Clone, Copy)]
pub(crate) struct Input {
    pub(crate) cache: CacheIndex,
    pub(crate) row: Row,
    pub(crate) version: u32,
    /// Whether it is sure to have been read.
    pub(crate) is_certain: bool,
}

/// A search's news for the values that it finds.
#[derive(Clone, Copy)]
pub struct DirtyInput {
    pub(crate) input: Input,
    /// Tells one search from the last.
    pub(crate) search: u16,
    /// How much budget it takes.
    pub(crate) cost: u8,
}

/// Once the cell is filled again, only the version means anything.
pub(crate) struct OldMemo<C> {
    pub(crate) value: Option<C>,
    version: AtomicU32,
    first_input: Option<Input>,
    other_inputs: Vec<Input>,
    last_search: Option<u16>,
    budget: u8,
}

impl<C> Default for OldMemo<C> {
    fn default() -> Self {
        let (version, other_inputs) = Default::default();
        Self { value: None, version, first_input: None, other_inputs, last_search: None, budget: 0 }
    }
}

impl<C> OldMemo<C> {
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
    pub(crate) fn is_maybe_dirty(&self) -> bool {
        self.first_input.is_some()
    }

    #[inline]
    pub(crate) fn inputs(&self) -> impl Iterator<Item = Input> + Clone {
        self.first_input.iter().chain(&self.other_inputs).copied()
    }

    /// Takes a value out of a filled cell, and returns the one before it.
    #[inline]
    pub(super) fn begin(&mut self, value: C) -> Option<C> {
        self.notify(None);
        (self.last_search, self.budget) = (None, BUDGET);
        self.value.replace(value)
    }

    /// Takes news of a input, or with `None` of a change. Returns whether the value is in dirty_input.
    #[inline]
    pub(super) fn notify(&mut self, dirty_input: Option<DirtyInput>) -> bool {
        let cost = |dirty_input: DirtyInput| {
            if self.last_search == Some(dirty_input.search) { 0 } else { dirty_input.cost }
        };
        let Some((dirty_input, left)) =
            dirty_input.and_then(|it| Some((it, self.budget.checked_sub(cost(it))?)))
        else {
            self.first_input = None;
            self.other_inputs.clear();
            return false;
        };
        (self.last_search, self.budget) = (Some(dirty_input.search), left);
        // Of two versions of one input, the earlier is the one that was read.
        if !self.inputs().any(|known| {
            (known.cache, known.row) == (dirty_input.input.cache, dirty_input.input.row)
        }) {
            match self.first_input {
                None => self.first_input = Some(dirty_input.input),
                Some(_) => self.other_inputs.push(dirty_input.input),
            }
        }
        true
    }
}
