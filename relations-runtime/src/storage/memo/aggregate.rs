//! An aggregate that follows each change: over a long end of each object, or over a whole type.
//!
//! Each object there has a *term*, and a *accumulator* holds a summary of all terms. An update only notes
//! whose term may have changed; the next read works those out again.

use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashMap;

use super::cache::Cache;
use crate::storage::opaque_box::OpaqueBox;
use crate::storage::table::Row;

/// An end with no more targets than this is added up afresh, and has no accumulator.
pub(crate) const SHORT_END: usize = 32;

/// What an accumulator knows of its terms.
pub trait Summary: Default + 'static {
    /// What one object adds.
    type Term;

    /// With `None`, the object adds nothing or has gone.
    fn replace(&mut self, row: Row, term: Option<Self::Term>);
}

/// The accumulators of one aggregate.
#[derive(Default)]
pub struct IncrementalAggregate<S> {
    /// The two caches by which it hears of changes.
    pub terms: Cache<Option<()>>,
    /// See `terms`.
    pub sources: Cache<Option<()>>,
    /// By source. That of a whole type is at no row.
    accumulators: OpaqueBox<Mutex<Accumulators<S>>>,
}

type Accumulators<S> = HashMap<Row, Arc<Mutex<Accumulator<S>>>>;

#[derive(Default)]
struct Accumulator<S> {
    summary: S,
    /// The objects whose terms may be out of date, or `None` if all may be.
    waiting: Option<Vec<Row>>,
}

impl<S: Summary> IncrementalAggregate<S> {
    /// Brings an accumulator up to date. If `term` panics, its object goes on waiting.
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
        let Accumulator { summary, waiting } =
            &mut *accumulator.lock().unwrap_or_else(PoisonError::into_inner);
        if waiting.is_none() {
            *summary = S::default();
            *waiting = Some(rows.collect());
        }
        waiting.iter_mut().for_each(|waiting| {
            waiting.sort_unstable_by(|a, b| b.cmp(a));
            waiting.dedup();
        });
        while let Some(&row) = waiting.as_ref().and_then(|waiting| waiting.last()) {
            let term = term(row);
            // If the user's comparison panics, the summary is half changed and must start afresh.
            let mut rest = waiting.take();
            summary.replace(row, term);
            self.terms.get(row, || Some(()));
            rest.as_mut().map(Vec::pop);
            *waiting = rest;
        }
        waiting.iter_mut().for_each(|waiting| waiting.shrink_to(SHORT_END));
        answer(summary)
    }

    /// Has the next reads start from scratch.
    pub fn reset(&self) {
        let accumulators =
            std::mem::take(&mut *self.accumulators.lock().unwrap_or_else(PoisonError::into_inner));
        drop(accumulators);
    }
}

/// An incremental aggregate of any type.
pub trait AnyAggregate {
    /// Notes that the term of `row` may have changed, in an accumulator that is now over `size` objects.
    fn mark_dirty(&mut self, source: Row, row: Row, size: usize);
    /// The objects that have an accumulator, unless they are more than `most`.
    fn sources(&mut self, most: usize) -> Option<Vec<Row>>;
    /// Drops the accumulator of an end. It holds no value of the user's.
    fn discard(&mut self, source: Row);
    /// Drops every accumulator. Call it only between updates.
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
        accumulator.waiting.iter_mut().for_each(|waiting| waiting.push(row));
        let is_outdated =
            accumulator.waiting.take_if(|waiting| waiting.len() > size + SHORT_END).is_some();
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
