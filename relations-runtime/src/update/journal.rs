//! The record of uncommitted steps, and how each is taken back or made permanent.

use super::feed::announce;
use super::{AnyStore, column_mut};
use crate::schema::{AttributeIndex, EndIndex, KeyIndex, TypeIndex};
use crate::storage::{
    Columns, Edit, Graph, KeyEntry, Pile, Positions, Row, SCRATCH_CAPACITY, Status,
};

/// One step of an update, with what it takes to reverse it.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    Allocated {
        ty: TypeIndex,
        row: Row,
    },
    Filled {
        ty: TypeIndex,
        row: Row,
    },
    /// Both of those, in a model with no caches. Its first links may have no steps of their own.
    Inserted {
        ty: TypeIndex,
        row: Row,
    },
    Removed {
        ty: TypeIndex,
        row: Row,
        was: Status,
    },
    Set {
        attribute: AttributeIndex,
        row: Row,
    },
    Linked {
        end: EndIndex,
        source: Row,
        target: Row,
    },
    Unlinked {
        end: EndIndex,
        source: Row,
        target: Row,
        positions: Positions,
    },
    Moved {
        end: EndIndex,
        source: Row,
        target: Row,
        from_position: u32,
        to_index: u32,
    },
    Indexed {
        key: KeyIndex,
        entry: KeyEntry,
    },
    Unindexed {
        key: KeyIndex,
        entry: KeyEntry,
    },
    SortedIn {
        index: KeyIndex,
        row: Row,
        edit: Edit,
    },
    SortedOut {
        index: KeyIndex,
        row: Row,
        edit: Edit,
    },
}

/// The steps since the outermost open scope began.
#[derive(Default)]
pub(crate) struct Journal {
    pub(super) steps: Vec<Step>,
    pub(super) open_scopes: usize,
}

impl Journal {
    #[inline]
    pub(crate) fn is_open(&self) -> bool {
        self.open_scopes > 0
    }

    /// Outside a scope, nothing could reverse the step.
    #[inline]
    pub(super) fn record(&mut self, step: Step) {
        if self.is_open() {
            self.steps.push(step);
        }
    }

    pub(super) fn closed_copy(&self) -> Self {
        Self { steps: self.steps.clone(), open_scopes: 0 }
    }
}

impl AnyStore {
    /// Reverses the steps from `mark` on.
    pub(super) fn roll_back(&mut self, mark: usize) {
        for index in (mark..self.journal.steps.len()).rev() {
            self.reverse(self.journal.steps[index], Pile::Spent);
        }
        // Users' destructors run only now that the model is whole, in case one panics.
        for step in self.journal.steps.drain(mark..).rev() {
            free_reversed(&mut self.graph, &mut self.columns, step, Pile::Spent);
        }
        if !self.journal.is_open() {
            self.tidy();
        }
    }

    /// A value that the step had set goes to `pile`.
    pub(super) fn reverse(&mut self, step: Step, pile: Pile) {
        match step {
            Step::Allocated { ty, row } => {
                _ = self.graph.table_mut(ty).set_status(row, Status::Gone)
            }
            Step::Inserted { ty, row } => {
                self.graph.table_mut(ty).set_status(row, Status::Gone);
                for &end in self.graph.schema.ty(ty).ends {
                    self.disconnect(end, row, None);
                }
            }
            Step::Filled { ty, row } => self.restore_status(ty, row, Status::Reserved),
            Step::Removed { ty, row, was } => self.restore_status(ty, row, was),
            Step::Set { attribute, row } => self.restore_value(attribute, row, Pile::Saved, pile),
            Step::Linked { end, source, target } => {
                self.disconnect(end, source, Some(target));
            }
            Step::Unlinked { end, source, target, positions } => {
                self.graph.reconnect(end, source, target, positions);
                self.link_changed(end, source, target);
            }
            Step::Moved { end, source, target, from_position, .. } => {
                self.shift(end, source, target, from_position as usize);
            }
            Step::Indexed { key, entry } => {
                self.keys[usize::from(key)].remove(entry);
            }
            Step::SortedIn { index, edit, .. } => {
                self.indexes[usize::from(index)].undo_insert(edit)
            }
            Step::SortedOut { index, row, edit } => {
                self.indexes[usize::from(index)].undo_remove(edit, row)
            }
            Step::Unindexed { key, entry } => self.keys[usize::from(key)].insert(entry),
        }
    }

    pub(super) fn restore_status(&mut self, ty: TypeIndex, row: Row, status: Status) {
        self.graph.table_mut(ty).set_status(row, status);
        self.suspects.add(ty, row);
        self.existence_changed(ty, row);
    }

    pub(super) fn restore_value(
        &mut self,
        attribute: AttributeIndex,
        row: Row,
        from: Pile,
        to: Pile,
    ) {
        self.attribute_changes(attribute, row);
        column_mut(&mut self.columns, self.graph.schema, attribute).restore(row, from, to);
        self.attribute_changes(attribute, row);
        self.suspects.add(self.graph.schema.attribute(attribute).owner, row);
    }

    /// Ends the outermost scope.
    #[inline]
    pub(super) fn commit(&mut self) {
        announce(&mut self.feed, &self.graph, &self.journal.steps);
        if self.history.is_kept() {
            self.commit_to_history();
        } else {
            self.make_permanent();
        }
    }

    /// Frees what was kept only in case of a rollback.
    #[inline]
    pub(super) fn make_permanent(&mut self) {
        let steps = self.journal.steps.len();
        for step in self.journal.steps.drain(..) {
            free_permanent(&mut self.graph, &mut self.columns, step);
        }
        if steps > SCRATCH_CAPACITY {
            self.graph
                .schema
                .type_indexes()
                .for_each(|ty| self.graph.table_mut(ty).sort_released(steps));
        }
        self.tidy();
    }

    #[inline]
    pub(super) fn tidy(&mut self) {
        // The history refers to positions too, and compacts when it can note the old ones.
        if !self.history.is_kept() {
            self.graph.compact(|_, _, _| {});
        }
        self.suspects.clear();
        self.journal.steps.shrink_to(SCRATCH_CAPACITY);
    }
}

/// Frees what it would take to reverse a step.
#[inline]
pub(super) fn free_permanent(graph: &mut Graph, columns: &mut dyn Columns, step: Step) {
    match step {
        Step::Removed { ty, row, .. } => release(graph, columns, ty, row),
        Step::Set { attribute, .. } => {
            column_mut(columns, graph.schema, attribute).drop_oldest(Pile::Saved);
        }
        _ => {}
    }
}

/// Frees what it would take to repeat a reversed step, whose value went to `pile`.
pub(super) fn free_reversed(graph: &mut Graph, columns: &mut dyn Columns, step: Step, pile: Pile) {
    match step {
        Step::Allocated { ty, row } | Step::Inserted { ty, row } => {
            release(graph, columns, ty, row)
        }
        Step::Set { attribute, .. } => {
            column_mut(columns, graph.schema, attribute).drop_oldest(pile)
        }
        _ => {}
    }
}

#[inline(always)]
pub(super) fn release(graph: &mut Graph, columns: &mut dyn Columns, ty: TypeIndex, row: Row) {
    for &attribute in graph.schema.ty(ty).dropped {
        column_mut(columns, graph.schema, attribute).vacate(row);
    }
    graph.table_mut(ty).release(row);
}
