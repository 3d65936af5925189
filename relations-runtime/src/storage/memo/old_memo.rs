//! Early cutoff: what a cache remembers of an invalidated value, so that an equal one ends the
//! work.
//!
//! The *inputs* of a cached value are the cached values that it reads. If only inputs have been
//! invalidated, the value is *maybe dirty*. Say that `is_large` reads the cached `total`, and two
//! prices change so that the total stays. The next read of `is_large` evaluates `total`, finds the
//! version that it had, and takes its own old value back without evaluating.
//!
//! This relies on a version changing whenever its value does.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::schema::CacheIx;
use crate::storage::table::Row;

/// Each search that finds a maybe-dirty value takes from its budget, and at zero the value is
/// dropped. Otherwise every update would go on finding a value that nobody reads.
const BUDGET: u8 = 64;

/// A cached value that another has read, with the version that it had then.
#[derive(Clone, Copy)]
pub(crate) struct Input {
    pub(crate) cache: CacheIx,
    pub(crate) row: Row,
    pub(crate) version: u32,
    /// Whether the reader always reads it, and not only under some condition.
    pub(crate) is_certain: bool,
}

/// Why a cached value may be out of date: which input was invalidated, and at which version.
#[derive(Clone, Copy)]
pub struct DirtyInput {
    pub(crate) input: Input,
    /// The number of the search, so that one that finds a value twice is charged once.
    pub(crate) search: u16,
    /// How much the search takes from the value's budget.
    pub(crate) cost: u8,
}

/// An invalidated value, and its dirty inputs. Once the cell is filled again, only the version
/// matters.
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

    /// Starts a new version. Each read that fills the cell does this before others can see its
    /// value. If several race, it does not matter how many of their increments count.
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

    /// Keeps the value of a cell that has just been emptied, and returns the one that was kept
    /// before.
    #[inline]
    pub(super) fn begin(&mut self, value: C) -> Option<C> {
        self.notify(None);
        (self.last_search, self.budget) = (None, BUDGET);
        self.value.replace(value)
    }

    /// Adds a dirty input, or with `None`, makes the value dirty for sure. Returns whether it is
    /// still only maybe dirty.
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
