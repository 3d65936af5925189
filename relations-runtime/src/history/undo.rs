//! Undo and redo.
//!
//! The history keeps the steps of a committed transaction instead of freeing them. An undo reverses
//! them as a rollback would, and a redo repeats them. So a removed object keeps its rows and its id, and
//! an overwritten value stays on its column's undo stack, for as long as an undo could bring it back.

use std::mem;

use super::vacated::{Vacated, drop_redo_values};
use super::{History, Revision};
use crate::journal::Step;
use crate::schema::RawSchema;
use crate::storage::{AnyData, SCRATCH_CAPACITY, Stack};
use crate::update::{AnyUpdater, free_committed};

/// A transaction that can be undone.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    /// How many steps it has.
    pub(super) length: usize,
    /// How many it had when it was committed, or last cut down to its net effect.
    pub(super) net_length: usize,
    before: Revision,
}

/// A transaction that can be redone.
pub(super) struct Undone {
    steps: Vec<Step>,
    net_length: usize,
    after: Revision,
    vacated: Vacated,
}

impl History {
    pub(crate) fn can_undo(&self) -> bool {
        !self.entries.is_empty()
    }

    pub(crate) fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// Keeps this many transactions to undo, and as many to redo.
    pub(crate) fn set_limit(&mut self, updater: &mut AnyUpdater, limit: usize) {
        self.limit = limit;
        updater.journal_mut().set_observed(self.needs_every_step());
        let undone: Vec<_> = self.undone.drain(..self.undone.len().saturating_sub(limit)).collect();
        self.drop_beyond_limit(updater.data_mut());
        undone.iter().for_each(|it| drop_redo_values(updater.data_mut(), &it.steps));
    }

    /// Makes the journal's steps the newest transaction. Nothing can be redone after that.
    #[inline]
    pub(super) fn keep_journal(&mut self, updater: &mut AnyUpdater, before: Revision) {
        if updater.journal().steps().is_empty() {
            return updater.reset();
        }
        self.push_entry(updater.journal().steps(), updater.journal().savepoint(), before);
        updater.reset();
        // A user's destructor may panic, so values are dropped last.
        let undone = mem::take(&mut self.undone);
        self.drop_beyond_limit(updater.data_mut());
        undone.iter().for_each(|it| drop_redo_values(updater.data_mut(), &it.steps));
    }

    #[inline]
    fn push_entry(&mut self, steps: &[Step], net_length: usize, before: Revision) {
        steps.iter().for_each(|&step| self.steps.push_back(step));
        self.entries.push_back(Entry { length: steps.len(), net_length, before });
    }

    #[inline]
    fn drop_beyond_limit(&mut self, data: &mut AnyData) {
        // All entries go before any value does, in case a user's destructor panics.
        let mut dropped = 0;
        while self.entries.len() > self.limit {
            dropped += self.entries.pop_front().map_or(0, |entry| entry.length);
        }
        for step in self.steps.drain(..dropped) {
            free_committed(data, step);
        }
        if self.steps.capacity() > 8 * self.steps.len() + SCRATCH_CAPACITY {
            self.steps.shrink_to(2 * self.steps.len());
        }
    }

    /// Returns whether there was a transaction to undo.
    pub(crate) fn undo(&mut self, updater: &mut AnyUpdater) -> bool {
        let Some(Entry { length, net_length, before }) = self.entries.pop_back() else {
            return false;
        };
        let steps: Vec<Step> = self.steps.drain(self.steps.len() - length..).collect();
        for &step in steps.iter().rev() {
            updater.reverse(step, Stack::Redo);
            self.feed_reversal(updater.graph(), step);
        }
        let (after, vacated) =
            (self.revisions.go_to(before), Vacated::new(updater.data_mut(), &steps));
        self.undone.push(Undone { steps, net_length, after, vacated });
        updater.reset();
        updater.drop_garbage();
        true
    }

    /// Returns whether there was a transaction to redo.
    pub(crate) fn redo(&mut self, updater: &mut AnyUpdater) -> bool {
        let Some(Undone { steps, net_length, after, vacated }) = self.undone.pop() else {
            return false;
        };
        vacated.restore(updater.data_mut(), &steps);
        steps.iter().for_each(|&step| updater.repeat(step));
        self.feed_steps(updater.graph(), &steps);
        let before = self.revisions.go_to(after);
        self.push_entry(&steps, net_length, before);
        updater.reset();
        self.drop_beyond_limit(updater.data_mut());
        updater.drop_garbage();
        true
    }

    /// Gives back unused memory. Returns how many rows each type must keep for a redo.
    pub(crate) fn shrink_to_fit(&mut self, schema: &RawSchema) -> Vec<usize> {
        self.steps.shrink_to_fit();
        self.entries.shrink_to_fit();
        let mut needed = vec![0; schema.types.len()];
        for vacated in self.undone.iter().flat_map(|it| it.vacated.rows(schema, &it.steps)) {
            let rows = &mut needed[usize::from(vacated.ty)];
            *rows = (vacated.row.index() + 1).max(*rows);
        }
        needed
    }
}
