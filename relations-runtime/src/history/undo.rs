//! Undo and redo: the journals of committed transactions, kept instead of freed.
//!
//! A removed object keeps its row and its id for as long as an undo could bring it back.

use std::collections::VecDeque;
use std::mem;

use super::feed::announce;
use super::revision::Revision;
use super::vacated::Vacated;
use crate::journal::{Step, free_permanent};
use crate::storage::{SCRATCH_CAPACITY, Stack, Status, TypedRow};
use crate::transaction::AnyStore;

#[derive(Default)]
pub(crate) struct History {
    limit: usize,
    /// The steps of all transactions that can be undone, the oldest first.
    pub(crate) steps: VecDeque<Step>,
    /// One for each of those transactions.
    pub(crate) entries: VecDeque<Entry>,
    /// The next to redo last.
    undone: Vec<Undone>,
}

struct Undone {
    steps: Vec<Step>,
    /// The revision that it leads to.
    after: Revision,
    vacated: Vacated,
}

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    /// How many steps it has.
    pub(crate) length: usize,
    /// How many it had when no step was known to be redundant.
    pub(crate) net_length: usize,
    pub(crate) before: Revision,
}

impl History {
    #[inline]
    pub(crate) fn is_kept(&self) -> bool {
        self.limit > 0
    }

    #[inline]
    fn remember(&mut self, steps: &[Step], before: Revision) {
        steps.iter().for_each(|&step| self.steps.push_back(step));
        self.entries.push_back(Entry { length: steps.len(), net_length: steps.len(), before });
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.steps.shrink_to_fit();
        self.entries.shrink_to_fit();
    }
}

impl AnyStore {
    /// Whether a transaction is in the history.
    pub fn can_undo(&self) -> bool {
        !self.history.entries.is_empty()
    }

    /// Whether one was undone, and nothing has changed since.
    pub fn can_redo(&self) -> bool {
        !self.history.undone.is_empty()
    }

    /// The state that the last commit, undo or redo has left.
    pub(crate) fn revision(&self) -> Revision {
        self.revisions.current
    }

    /// Keeps this many transactions.
    pub fn set_undo_limit(&mut self, limit: usize) {
        self.history.limit = limit;
        self.note_observers();
        let undone =
            self.history.undone.drain(..self.history.undone.len().saturating_sub(limit)).collect();
        self.forget_beyond_limit();
        self.forget_undone(undone);
    }

    #[inline]
    pub(crate) fn commit_to_history(&mut self, before: Revision) {
        if self.journal.steps.is_empty() {
            return self.tidy();
        }
        self.history.remember(&self.journal.steps, before);
        self.journal.steps.clear();
        self.tidy();
        // Users' destructors run last, in case one panics.
        let undone = mem::take(&mut self.history.undone);
        self.forget_beyond_limit();
        if undone.capacity() > 0 {
            self.forget_undone(undone);
        }
    }

    #[inline]
    fn forget_beyond_limit(&mut self) {
        let History { limit, steps, entries, .. } = &mut self.history;
        // All of them go first, in case a user's destructor panics.
        let mut forgotten = 0;
        while entries.len() > *limit {
            forgotten += entries.pop_front().map_or(0, |entry| entry.length);
        }
        for step in steps.drain(..forgotten) {
            free_permanent(&mut self.graph, &mut self.columns, step);
        }
        if steps.capacity() > 8 * steps.len() + SCRATCH_CAPACITY {
            steps.shrink_to(2 * steps.len());
        }
    }

    fn forget_undone(&mut self, undone: Vec<Undone>) {
        undone.iter().for_each(|it| self.drop_undone_values(&it.steps));
    }

    /// The free rows that a redo would take back.
    pub(crate) fn vacated_parts(&self) -> impl Iterator<Item = TypedRow> {
        self.history.undone.iter().flat_map(|it| it.vacated.parts(self, &it.steps))
    }

    /// Returns whether there was a transaction to undo.
    pub(crate) fn undo(&mut self) -> bool {
        let Some(Entry { length, before, .. }) = self.history.entries.pop_back() else {
            return false;
        };
        let steps: Vec<Step> =
            self.history.steps.drain(self.history.steps.len() - length..).collect();
        for &step in steps.iter().rev() {
            self.reverse(step, Stack::Redo);
            self.announce_reversal(step);
        }
        let (after, vacated) =
            (mem::replace(&mut self.revisions.current, before), self.vacate(&steps));
        self.history.undone.push(Undone { steps, after, vacated });
        self.given.clear();
        self.tidy();
        self.drop_garbage();
        true
    }

    /// Returns whether there was a transaction to redo.
    pub(crate) fn redo(&mut self) -> bool {
        let Some(Undone { steps, after, vacated }) = self.history.undone.pop() else {
            return false;
        };
        self.move_back_in(&steps, &vacated);
        steps.iter().for_each(|&step| self.repeat(step));
        announce(&mut self.feed, &self.graph, &steps);
        self.history.remember(&steps, mem::replace(&mut self.revisions.current, after));
        self.tidy();
        self.forget_beyond_limit();
        self.drop_garbage();
        true
    }

    pub(crate) fn repeat(&mut self, step: Step) {
        let schema = self.graph.schema;
        match step {
            Step::Created { .. } => {
                step.new_objects().for_each(|it| self.restore_status(it.ty, it.row, Status::Live));
            }
            Step::Reserved { ty, row } => self.restore_status(ty, row, Status::Reserved),
            Step::Filled { ty, row } => self.restore_status(ty, row, Status::Live),
            Step::Removed { ty, row, .. } => self.restore_status(ty, row, Status::Gone),
            Step::Set { attribute, row } => {
                self.restore_value(attribute, row, Stack::Redo, Stack::Undo)
            }
            Step::Linked { end, source, target } => {
                self.rank_again(schema.link(end), source, target);
                self.connect(schema.link(end), source, target);
            }
            Step::Unlinked { end, source, target, .. } => {
                self.disconnect(schema.link(end), source, target);
            }
            Step::Moved { end, source, from, to, .. } => self.shift(end, source, from, to),
            Step::Indexed { key, entry } => self.keys[usize::from(key)].insert(entry),
            Step::Unindexed { key, entry } => _ = self.keys[usize::from(key)].remove(entry),
            Step::SortedIn { index, row, edit } => {
                _ = self.indexes[usize::from(index)].insert(edit.position(), row)
            }
            Step::SortedOut { index, row, edit } => {
                _ = self.indexes[usize::from(index)].remove(edit.position(), row)
            }
            Step::Noted => {}
        }
    }

    /// A clone has no history, so it frees the rows that its original keeps for one.
    pub(crate) fn free_rows_of(&mut self, history: &History) {
        for &step in &history.steps {
            free_permanent(&mut self.graph, &mut self.columns, step);
        }
    }
}
