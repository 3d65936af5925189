//! Undo and redo: the journals of committed transactions, kept instead of freed.
//!
//! A removed object keeps its row and its id for as long as an undo could bring it back.

use std::collections::VecDeque;
use std::mem;

use super::feed::announce;
use super::journal::{free_permanent, free_reversed};
use super::{AnyStore, Step};
use crate::schema::EndIndex;
use crate::storage::{Pile, Row, Status};

#[derive(Default)]
pub(crate) struct History {
    limit: usize,
    /// The oldest first.
    done: VecDeque<Transaction>,
    /// The next to redo last.
    undone: Vec<Vec<Step>>,
}

struct Transaction {
    steps: Vec<Step>,
    /// The lists that its commit compacted, each with the positions that its targets had.
    compacted: Vec<(EndIndex, Row, Vec<u32>)>,
}

impl History {
    #[inline]
    pub(super) fn is_kept(&self) -> bool {
        self.limit > 0
    }
}

impl AnyStore {
    /// Whether a transaction is in the history.
    pub fn can_undo(&self) -> bool {
        !self.history.done.is_empty()
    }

    /// Whether one was undone, and nothing has changed since.
    pub fn can_redo(&self) -> bool {
        !self.history.undone.is_empty()
    }

    /// Keeps this many transactions.
    pub fn set_undo_limit(&mut self, limit: usize) {
        self.history.limit = limit;
        let undone =
            self.history.undone.drain(..self.history.undone.len().saturating_sub(limit)).collect();
        self.forget_beyond_limit(undone);
    }

    pub(super) fn commit_to_history(&mut self) {
        if self.journal.steps.is_empty() {
            return self.tidy();
        }
        let steps = self.journal.steps.drain(..).collect();
        let undone = mem::take(&mut self.history.undone);
        self.remember(steps);
        self.forget_beyond_limit(undone);
    }

    fn remember(&mut self, steps: Vec<Step>) {
        let mut compacted = Vec::new();
        self.graph.compact(|end, source, slots| {
            let taken = slots.iter().zip(0..).filter(|(slot, _)| slot.present().is_some());
            compacted.push((end, source, taken.map(|(_, position)| position).collect()));
        });
        self.history.done.push_back(Transaction { steps, compacted });
        self.tidy();
    }

    /// Also frees `undone`. Users' destructors run last, in case one panics.
    fn forget_beyond_limit(&mut self, undone: Vec<Vec<Step>>) {
        let excess = self.history.done.len().saturating_sub(self.history.limit);
        for step in self.history.done.drain(..excess).flat_map(|transaction| transaction.steps) {
            free_permanent(&mut self.graph, &mut self.columns, step);
        }
        for step in undone.into_iter().flatten().rev() {
            free_reversed(&mut self.graph, &mut self.columns, step, Pile::Undone);
        }
    }

    /// Returns whether there was a transaction to undo.
    pub fn undo(&mut self) -> bool {
        let Some(Transaction { steps, compacted }) = self.history.done.pop_back() else {
            return false;
        };
        for (end, source, positions) in compacted.into_iter().rev() {
            self.graph.spread(end, source, &positions);
        }
        for &step in steps.iter().rev() {
            self.reverse(step, Pile::Undone);
            self.announce_reversal(step);
        }
        self.history.undone.push(steps);
        self.tidy();
        self.drop_forgotten();
        true
    }

    /// Returns whether there was a transaction to redo.
    pub fn redo(&mut self) -> bool {
        let Some(steps) = self.history.undone.pop() else { return false };
        // A list may have left the pool meanwhile, so the positions are recorded afresh.
        let steps: Vec<Step> = steps.into_iter().map(|step| self.repeat(step)).collect();
        announce(&mut self.feed, &self.graph, &steps);
        self.remember(steps);
        self.forget_beyond_limit(Vec::new());
        self.drop_forgotten();
        true
    }

    fn repeat(&mut self, step: Step) -> Step {
        match step {
            Step::Allocated { ty, row } => {
                self.graph.table_mut(ty).set_status(row, Status::Reserved);
            }
            Step::Filled { ty, row } | Step::Inserted { ty, row } => {
                self.restore_status(ty, row, Status::Live)
            }
            Step::Removed { ty, row, .. } => self.restore_status(ty, row, Status::Gone),
            Step::Set { attribute, row } => {
                self.restore_value(attribute, row, Pile::Undone, Pile::Saved)
            }
            Step::Linked { end, source, target } => self.connect(end, source, target),
            Step::Unlinked { end, source, target, .. } => {
                return self.disconnect(end, source, Some(target)).expect("the link is as it was");
            }
            Step::Moved { end, source, target, to_index, .. } => {
                return self
                    .reposition(end, source, target, to_index as usize)
                    .expect("the order is as it was");
            }
            Step::Indexed { key, entry } => self.keys[usize::from(key)].insert(entry),
            Step::Unindexed { key, entry } => _ = self.keys[usize::from(key)].remove(entry),
            Step::SortedIn { index, row, edit } => {
                _ = self.indexes[usize::from(index)].insert(edit.position(), row)
            }
            Step::SortedOut { index, row, edit } => {
                _ = self.indexes[usize::from(index)].remove(edit.position(), row)
            }
        }
        step
    }

    /// A clone has no history, so it frees the rows that its original keeps for one.
    pub(super) fn free_rows_of(&mut self, history: &History) {
        for &step in history.done.iter().flat_map(|transaction| &transaction.steps) {
            free_permanent(&mut self.graph, &mut self.columns, step);
        }
        for &step in history.undone.iter().flatten() {
            free_reversed(&mut self.graph, &mut self.columns, step, Pile::Undone);
        }
    }
}
