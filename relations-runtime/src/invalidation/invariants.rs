//! The invariants that must be evaluated again.
//!
//! An invariant is a cached member that has a value for every object between updates. So the search
//! that empties cached values also finds each invariant that an update may have broken, and queues it
//! here. The commit evaluates those, and no others.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::Invalidator;
use crate::schema::CacheIx;
use crate::storage::{Bits, Graph, OpaqueBox, Row, SCRATCH_CAPACITY, TypedRow};

/// Evaluates an invariant for one row of its type, and tells whether it holds.
pub(crate) type Evaluator<'a> = &'a dyn Fn(CacheIx, Row) -> bool;

/// Every invariant of a live object that is not known to hold.
#[derive(Default)]
pub(super) struct DirtyInvariants {
    /// By cache.
    queues: OpaqueBox<Vec<Queue>>,
    /// The invariants whose queues have rows. They are evaluated in declaration order, so that one
    /// can rely on those before it.
    in_use: Vec<CacheIx>,
}

#[derive(Default)]
struct Queue {
    rows: VecDeque<Row>,
    /// The same rows as a set, so that each is queued once.
    queued: Bits,
    /// How many rows at the front have been found to hold. Evaluating borrows the model, so it can
    /// only count them, and they are taken out later.
    checked: AtomicUsize,
}

impl DirtyInvariants {
    fn add(&mut self, invariant: CacheIx, row: Row) {
        if let Err(position) = self.in_use.binary_search(&invariant) {
            self.in_use.insert(position, invariant);
        }
        let queue = Row::new(invariant.into()).slot_in(&mut self.queues, Queue::default);
        queue.drop_checked();
        if queue.queued.insert(row) {
            queue.rows.push_back(row);
        }
    }
}

impl Queue {
    fn drop_checked(&mut self) {
        for _ in 0..std::mem::take(self.checked.get_mut()) {
            self.rows.pop_front().into_iter().for_each(|row| _ = self.queued.remove(row));
        }
    }
}

impl Invalidator {
    pub(super) fn queue_invariant(&mut self, invariant: CacheIx, row: Row) {
        self.invariants.add(invariant, row);
    }

    #[inline(always)]
    pub(crate) fn has_dirty_invariants(&self) -> bool {
        !self.invariants.in_use.is_empty()
    }

    /// Evaluates the dirty invariants up to the first that is false, and returns its whole object and
    /// its name. An invariant reads views, so every bound must hold.
    pub(crate) fn first_false_invariant(
        &self,
        graph: &Graph,
        holds: Evaluator<'_>,
    ) -> Option<(TypedRow, &'static str)> {
        let dirty = &self.invariants;
        for &invariant in &dirty.in_use {
            let (queue, info) =
                (&dirty.queues[usize::from(invariant)], graph.schema().cache(invariant));
            let first = queue.checked.load(Ordering::Relaxed);
            for (&row, checked) in queue.rows.range(first..).zip(first + 1..) {
                if graph.table(info.owner).is_live(row) && !holds(invariant, row) {
                    return Some((graph.whole(info.owner, row), info.name));
                }
                queue.checked.store(checked, Ordering::Relaxed);
            }
        }
        None
    }

    /// Takes the invariants that have been found to hold out of their queues.
    pub(crate) fn drop_checked_invariants(&mut self) {
        let DirtyInvariants { queues, in_use } = &mut self.invariants;
        in_use.retain(|&invariant| {
            let queue = &mut queues[usize::from(invariant)];
            queue.drop_checked();
            queue.rows.shrink_to(SCRATCH_CAPACITY);
            !queue.rows.is_empty()
        });
    }
}
