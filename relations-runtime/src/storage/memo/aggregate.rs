//! Incremental aggregates, which follow each change instead of being evaluated afresh.
//!
//! In `sum(lines.price)`, each line has a *term*: its price. An order with many lines has an
//! *accumulator*, which keeps each term and a summary of all, here their sum. Changing a price only
//! marks that line dirty. The next read evaluates the dirty terms, and adds their differences to
//! the sum. An aggregate over a whole type, such as `sum(Line.price)`, has a single accumulator.
//!
//! This relies on `invalidation` marking every term that may have changed, and every target that an
//! end gains or loses.

use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::cache::Cache;
use super::slot::AtomicSlot;
use crate::storage::opaque_box::OpaqueBox;
use crate::storage::table::Row;

/// An end with no more targets than this is added up afresh, and has no accumulator.
pub(crate) const SHORT_END: usize = 32;

/// What an accumulator knows of its terms.
pub trait Summary: Default + 'static {
    /// What one object adds.
    type Term;

    /// Replaces the term of one object. With `None`, the object adds nothing or has gone.
    fn replace(&mut self, row: Row, term: Option<Self::Term>);
}

/// The accumulators of one aggregate.
#[derive(Default)]
pub struct IncrementalAggregate<S> {
    /// A cache without values, through which invalidation finds the terms that have changed.
    pub terms: Cache<AtomicSlot<bool>>,
    /// Another, through which it finds the accumulators whose terms read a source that has changed.
    pub sources: Cache<AtomicSlot<bool>>,
    /// By source. The one over a whole type is at [`Row::NONE`].
    accumulators: OpaqueBox<Mutex<Accumulators<S>>>,
}

type Accumulators<S> = HashMap<Row, Arc<Mutex<Accumulator<S>>>>;

#[derive(Default)]
struct Accumulator<S> {
    summary: S,
    /// The objects whose terms may be out of date, or `None` if all may be.
    dirty_rows: Option<Vec<Row>>,
}

impl<S: Summary> IncrementalAggregate<S> {
    /// Brings an accumulator up to date, and reads its summary. If `term` panics, its object stays
    /// dirty.
    pub(crate) fn read<T>(
        &self,
        source: Row,
        rows: impl Iterator<Item = Row>,
        term: impl Fn(Row) -> Option<S::Term>,
        answer: impl FnOnce(&S) -> T,
    ) -> T {
        // Only this accumulator stays locked, since a term may read another.
        let accumulator = Arc::clone(
            self.accumulators
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .entry(source)
                .or_default(),
        );
        let Accumulator { summary, dirty_rows } =
            &mut *accumulator.lock().unwrap_or_else(PoisonError::into_inner);
        if dirty_rows.is_none() {
            *summary = S::default();
            *dirty_rows = Some(rows.collect());
        }
        dirty_rows.iter_mut().for_each(|dirty_rows| {
            dirty_rows.sort_unstable_by(|a, b| b.cmp(a));
            dirty_rows.dedup();
        });
        while let Some(&row) = dirty_rows.as_ref().and_then(|dirty_rows| dirty_rows.last()) {
            let term = term(row);
            // If the user's comparison panics, the summary is half changed and must start afresh.
            let mut rest = dirty_rows.take();
            summary.replace(row, term);
            self.terms.get(row, || None);
            rest.as_mut().map(Vec::pop);
            *dirty_rows = rest;
        }
        dirty_rows.iter_mut().for_each(|dirty_rows| dirty_rows.shrink_to(SHORT_END));
        answer(summary)
    }

    /// Drops every accumulator, so that the next reads start from scratch.
    pub fn reset(&self) {
        let accumulators =
            std::mem::take(&mut *self.accumulators.lock().unwrap_or_else(PoisonError::into_inner));
        drop(accumulators);
    }
}

/// An incremental aggregate of any type.
pub trait AnyAggregate {
    /// Marks the term of `row` dirty in the accumulator of `source`, which is now over `size`
    /// objects. An accumulator is dropped once evaluating it afresh would be quicker.
    fn mark_dirty(&mut self, source: Row, row: Row, size: usize);
    /// The objects that have an accumulator, unless they are more than `most`.
    fn sources(&mut self, most: usize) -> Option<Vec<Row>>;
    /// Drops the accumulator of one source. That holds none of the user's values, so it runs no
    /// destructor.
    fn discard(&mut self, source: Row);
    /// Drops every accumulator. That may run a user's destructor, so it must not happen within an
    /// update.
    fn discard_all(&mut self);
}

impl<S: Summary> AnyAggregate for IncrementalAggregate<S> {
    fn discard_all(&mut self) {
        self.reset();
    }

    fn mark_dirty(&mut self, source: Row, row: Row, size: usize) {
        let accumulators = self.accumulators.get_mut().unwrap_or_else(PoisonError::into_inner);
        let Some(accumulator) = accumulators.get(&source) else { return };

        let mut accumulator = accumulator.lock().unwrap_or_else(PoisonError::into_inner);
        accumulator.dirty_rows.iter_mut().for_each(|dirty_rows| dirty_rows.push(row));
        let is_outdated = accumulator
            .dirty_rows
            .take_if(|dirty_rows| dirty_rows.len() > size + SHORT_END)
            .is_some();
        drop(accumulator);
        if source != Row::NONE && (is_outdated || size <= SHORT_END / 2) {
            self.discard(source);
        }
    }

    fn sources(&mut self, most: usize) -> Option<Vec<Row>> {
        let accumulators = self.accumulators.get_mut().unwrap_or_else(PoisonError::into_inner);
        if accumulators.capacity() > 4 * (accumulators.len() + SHORT_END) {
            accumulators.shrink_to_fit();
        }
        (accumulators.len() <= most).then(|| accumulators.keys().copied().collect())
    }

    fn discard(&mut self, source: Row) {
        self.accumulators.get_mut().unwrap_or_else(PoisonError::into_inner).remove(&source);
    }
}
