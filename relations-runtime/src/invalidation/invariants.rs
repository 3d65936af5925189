//! Checking invariants for the objects that an update can reach, and no others.
//!
//! An invariant is a cached member whose values are all filled between updates. So the search that
//! empties cached values also finds those that are in doubt.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::Error;
use crate::schema::CacheIndex;
use crate::storage::{Bits, Row, SCRATCH_CAPACITY, TypedRow};
use crate::transaction::AnyStore;

/// Works an invariant out for one row of its type, and tells whether no value is false.
pub(crate) type Judge<'a> = &'a dyn Fn(CacheIndex, Row) -> bool;

/// Every invariant of a live object that is not known to hold.
#[derive(Default)]
pub(crate) struct Doubts {
    /// By cache.
    queues: Vec<Queue>,
    /// Those that are in use, in declaration order, so that one invariant can guard the next.
    open: Vec<CacheIndex>,
}

#[derive(Default)]
struct Queue {
    rows: VecDeque<Row>,
    /// The same rows, so that each is there once.
    queued: Bits,
    /// How many have been found to hold, by reads that cannot take them out.
    settled: AtomicUsize,
}

impl Doubts {
    pub(crate) fn add(&mut self, invariant: CacheIndex, row: Row) {
        if let Err(position) = self.open.binary_search(&invariant) {
            self.open.insert(position, invariant);
        }
        let queue = Row::new(invariant.into()).slot_in(&mut self.queues, Queue::default);
        queue.drop_settled();
        if queue.queued.insert(row) {
            queue.rows.push_back(row);
        }
    }
}

impl Queue {
    fn drop_settled(&mut self) {
        for _ in 0..std::mem::take(self.settled.get_mut()) {
            self.rows.pop_front().into_iter().for_each(|row| _ = self.queued.remove(row));
        }
    }
}

impl AnyStore {
    /// The first invariant in doubt that is false, and its object. Every bound must hold.
    pub(crate) fn false_invariant(&self, holds: Judge<'_>) -> Option<(TypedRow, &'static str)> {
        let (doubts, dependencies) = self.doubts.as_ref().zip(self.graph.schema.dependencies)?;
        for &invariant in &doubts.open {
            let index = usize::from(invariant);
            let (queue, info) = (&doubts.queues[index], &dependencies.caches[index]);
            let first = queue.settled.load(Ordering::Relaxed);
            for (&row, settled) in queue.rows.range(first..).zip(first + 1..) {
                if self.graph.table(info.owner).is_live(row) && !holds(invariant, row) {
                    return Some((self.graph.whole(info.owner, row), info.name));
                }
                queue.settled.store(settled, Ordering::Relaxed);
            }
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
        let Some(Doubts { queues, open }) = self.doubts.as_deref_mut() else { return };
        open.retain(|&invariant| {
            let queue = &mut queues[usize::from(invariant)];
            queue.drop_settled();
            queue.rows.shrink_to(SCRATCH_CAPACITY);
            !queue.rows.is_empty()
        });
    }
}
