//! The record of uncommitted changes, and how each is undone or made permanent.

use super::{AnyStore, column_mut};
use crate::schema::{AttributeIndex, EndIndex, KeyIndex, TypeIndex};
use crate::storage::{Columns, Graph, KeyEntry, Positions, Row, SCRATCH_CAPACITY, Status};

/// One step of an update, with what it takes to undo it.
#[derive(Clone, Copy)]
pub(crate) enum Change {
    Allocated { ty: TypeIndex, row: Row },
    Filled { ty: TypeIndex, row: Row },
    Removed { ty: TypeIndex, row: Row, was: Status },
    Set { attribute: AttributeIndex, row: Row },
    Linked { end: EndIndex, source: Row, target: Row },
    Unlinked { end: EndIndex, source: Row, target: Row, positions: Positions },
    Moved { end: EndIndex, source: Row, from: u32, to: u32 },
    Indexed { key: KeyIndex, entry: KeyEntry },
    Unindexed { key: KeyIndex, entry: KeyEntry },
    SortedIn { index: KeyIndex, row: Row },
    SortedOut { index: KeyIndex, row: Row },
}

/// The changes since the outermost open scope began.
#[derive(Default)]
pub(crate) struct Journal {
    pub(super) changes: Vec<Change>,
    pub(super) open_scopes: usize,
}

impl Journal {
    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        self.open_scopes > 0
    }

    #[inline]
    pub(super) fn record(&mut self, change: Change) {
        self.changes.push(change);
    }

    pub(super) fn closed_copy(&self) -> Self {
        Self { changes: self.changes.clone(), open_scopes: 0 }
    }
}

impl AnyStore {
    /// Undoes the changes from `mark` on.
    pub(super) fn roll_back(&mut self, mark: usize) {
        for index in (mark..self.journal.changes.len()).rev() {
            self.undo(self.journal.changes[index]);
        }
        // Users' destructors run only now that the model is whole, in case one panics.
        for change in self.journal.changes.drain(mark..).rev() {
            match change {
                Change::Allocated { ty, row } => {
                    release(&mut self.graph, &mut self.columns, ty, row);
                }
                Change::Set { attribute, .. } => {
                    column_mut(&mut self.columns, self.graph.schema, attribute).drop_spent();
                }
                _ => {}
            }
        }
        if !self.journal.is_open() {
            self.tidy();
        }
    }

    fn undo(&mut self, change: Change) {
        match change {
            Change::Allocated { ty, row } => {
                self.graph.table_mut(ty).set_status(row, Status::Gone);
            }
            Change::Filled { ty, row } => self.restore_status(ty, row, Status::Reserved),
            Change::Removed { ty, row, was } => self.restore_status(ty, row, was),
            Change::Set { attribute, row } => {
                self.attribute_changes(attribute, row);
                column_mut(&mut self.columns, self.graph.schema, attribute).restore(row);
                self.attribute_changes(attribute, row);
                self.suspects.add(self.graph.schema.attribute(attribute).owner, row);
            }
            Change::Linked { end, source, target } => {
                self.disconnect(end, source, target);
            }
            Change::Unlinked { end, source, target, positions } => {
                self.connect(end, source, target, Some(positions));
            }
            Change::Moved { end, source, from, to } => self.shift(end, source, to, from),
            Change::Indexed { key, entry } => {
                self.keys[usize::from(key)].remove(entry);
            }
            Change::SortedIn { index, row } => {
                self.displace(index, row);
            }
            Change::SortedOut { index, row } => self.place(index, row),
            Change::Unindexed { key, entry } => self.keys[usize::from(key)].insert(entry),
        }
    }

    fn restore_status(&mut self, ty: TypeIndex, row: Row, status: Status) {
        self.graph.table_mut(ty).set_status(row, status);
        self.suspects.add(ty, row);
        self.existence_changed(ty, row);
    }

    /// Frees what was kept only in case of a rollback.
    #[inline]
    pub(super) fn make_permanent(&mut self) {
        for change in self.journal.changes.drain(..) {
            match change {
                Change::Removed { ty, row, .. } => {
                    release(&mut self.graph, &mut self.columns, ty, row);
                }
                Change::Set { attribute, .. } => {
                    column_mut(&mut self.columns, self.graph.schema, attribute).drop_saved();
                }
                _ => {}
            }
        }
        self.tidy();
    }

    #[inline]
    fn tidy(&mut self) {
        self.graph.compact();
        self.suspects.clear();
        self.journal.changes.shrink_to(SCRATCH_CAPACITY);
    }
}

fn release(graph: &mut Graph, columns: &mut dyn Columns, ty: TypeIndex, row: Row) {
    for &attribute in graph.schema.ty(ty).attributes {
        column_mut(columns, graph.schema, attribute).vacate(row);
    }
    graph.table_mut(ty).release(row);
}
