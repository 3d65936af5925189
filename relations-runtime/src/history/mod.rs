//! What is made from the steps of committed transactions: undo and redo, revisions and the change feed.

mod change;
#[cfg(feature = "serde")]
mod compare;
#[cfg(feature = "serde")]
mod delta;
mod feed;
mod merge;
mod revision;
mod undo;
mod vacated;

use std::collections::VecDeque;

use crate::journal::Step;
use crate::storage::Row;
use crate::update::{AnyUpdater, Attribute, free_committed};
pub use change::Change;
#[cfg(feature = "serde")]
pub(crate) use compare::changes_between;
#[cfg(feature = "serde")]
pub use delta::{Delta, Half, Object, Slot};
#[cfg(feature = "serde")]
pub(crate) use delta::{row, slot};
pub use revision::Revision;
use revision::Revisions;
use undo::{Entry, Undone};

/// A model's past.
#[derive(Default)]
pub(crate) struct History {
    /// How many transactions can be undone. With 0, no steps are kept.
    limit: usize,
    /// The steps of all transactions that can be undone, the oldest first.
    steps: VecDeque<Step>,
    /// There is one of these for each of those transactions.
    entries: VecDeque<Entry>,
    /// The transactions that can be redone, the next one last.
    undone: Vec<Undone>,
    revisions: Revisions,
    /// The changes that nobody has taken yet, or `None` if changes are not tracked.
    feed: Option<Vec<Change>>,
}

impl History {
    /// The history of `clone`, a fork of this model's updater. It starts at the same revision, with
    /// nothing to undo, so the clone frees the rows that this history keeps.
    pub(crate) fn fork(&self, clone: &mut AnyUpdater) -> Self {
        let mut history = Self { revisions: self.revisions.fork(), ..Self::default() };
        // `tx.read()` lends out a model in mid-transaction, and its clone is outside that transaction.
        history.commit(clone);
        self.steps.iter().for_each(|&step| free_committed(clone.data_mut(), step));
        history
    }

    /// Whether transactions are kept to be undone.
    #[inline(always)]
    pub(crate) fn is_kept(&self) -> bool {
        self.limit > 0
    }

    /// Whether the journal must have a step for every change.
    pub(crate) fn needs_every_step(&self) -> bool {
        self.is_kept() || self.feed.is_some()
    }

    /// The state that the last commit, undo or redo has left.
    #[inline]
    pub(crate) fn revision(&self) -> Revision {
        self.revisions.current()
    }

    /// All that a commit has to do here, if the journal is not observed.
    #[inline(always)]
    pub(crate) fn advance_revision(&mut self) {
        self.revisions.advance();
    }

    /// Commits the journal, once the outermost scope has closed and every rule holds.
    #[inline]
    pub(crate) fn commit(&mut self, updater: &mut AnyUpdater) {
        let schema = updater.schema();
        updater.journal_mut().drop_rollback_only();
        self.feed_steps(updater.graph(), updater.journal().steps());
        // A transient attribute is in the feed, but counts for neither the revision nor an undo.
        let transients = updater.journal_mut().take_transients(schema);
        let before = self.revision();
        if !updater.journal().steps().is_empty() {
            self.revisions.advance();
        }
        if self.is_kept() {
            self.keep_journal(updater, before);
        } else {
            updater.make_permanent();
        }
        for step in transients {
            free_committed(updater.data_mut(), step);
        }
    }

    /// Commits the change of one cell that is made outside any scope, and so has no step.
    #[inline(always)]
    pub(crate) fn commit_cell(&mut self, updater: &AnyUpdater, attribute: Attribute, row: Row) {
        let info = attribute.info;
        if !info.is_transient {
            self.revisions.advance();
        }
        if updater.journal().is_observed()
            && let Some(feed) = &mut self.feed
        {
            let object = updater.graph().object_id(info.owner, row);
            feed.push(Change::Set { object, member: info.name });
        }
    }
}
