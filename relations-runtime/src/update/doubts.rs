//! Checking invariants for the objects that an update can reach, and no others.
//!
//! An invariant is a cached member whose values are all filled between updates. So the search that
//! empties cached values also finds those that are in doubt.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::{AnyStore, Error};
use crate::schema::CacheIndex;
use crate::storage::{Bits, Part, Row, SCRATCH_CAPACITY};

/// Works an invariant out for one row of its type, and tells whether no value is false.
pub(crate) type Judge<'a> = &'a dyn Fn(CacheIndex, Row) -> bool;

/// A queue that holds every invariant of a live object that is not known to hold, once.
#[derive(Default)]
pub(super) struct Doubts {
    queue: VecDeque<(CacheIndex, Row)>,
    /// By cache: the rows in the queue.
    queued: Vec<Bits>,
    /// How many have been found to hold, by reads that cannot take them out.
    settled: AtomicUsize,
}

impl Doubts {
    pub(super) fn add(&mut self, invariant: CacheIndex, row: Row) {
        self.drop_settled();
        if Row::new(invariant.into()).slot_in(&mut self.queued, Bits::default).insert(row) {
            self.queue.push_back((invariant, row));
        }
    }

    fn drop_settled(&mut self) {
        for (invariant, row) in self.queue.drain(..std::mem::take(self.settled.get_mut())) {
            self.queued[usize::from(invariant)].remove(row);
        }
    }
}

impl AnyStore {
    /// The first invariant in doubt that is false, and its object. Every bound must hold.
    pub(crate) fn false_invariant(&self, holds: Judge<'_>) -> Option<(Part, &'static str)> {
        let (doubts, dependencies) = self.doubts.as_ref().zip(self.graph.schema.dependencies)?;
        let first = doubts.settled.load(Ordering::Relaxed);
        for (&(invariant, row), settled) in doubts.queue.range(first..).zip(first + 1..) {
            let info = &dependencies.caches[usize::from(invariant)];
            if self.graph.table(info.owner).is_live(row) && !holds(invariant, row) {
                return Some((self.graph.whole(info.owner, row), info.name));
            }
            doubts.settled.store(settled, Ordering::Relaxed);
        }
        None
    }

    /// The same, as an error.
    pub(crate) fn verify_invariants(&self, holds: Judge<'_>) -> Result<(), Error> {
        self.false_invariant(holds).map_or(Ok(()), |(object, member)| {
            Err(Error::Invariant { object: self.subject(object.ty, object.row), member })
        })
    }

    /// Lets go of the invariants that have been found to hold.
    pub(crate) fn drop_settled_doubts(&mut self) {
        if let Some(doubts) = &mut self.doubts {
            doubts.drop_settled();
            doubts.queue.shrink_to(SCRATCH_CAPACITY);
        }
    }
}
