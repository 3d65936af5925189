//! Changing a cell without a scope, where nothing can refuse the change and nothing could reverse it.

use super::Store;
use crate::storage::{Cell, Column, Columns, Row};
use crate::update::Attribute;

impl<C: Columns> Store<C> {
    /// Whether a change of this cell must save the old value, for a rollback or an undo.
    #[inline]
    pub(crate) fn needs_old_value(&self, attribute: Attribute, row: Row) -> bool {
        if self.updater.journal().is_open() {
            return !self.updater.journal().has_saved(attribute.index, row);
        }
        self.history.is_kept() && !attribute.info.is_transient
    }

    /// Changes a cell that is in no key, and whose old value is not needed.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn change_in_place<V: Cell, T>(
        &mut self,
        attribute: Attribute,
        column: fn(&mut C) -> &mut Column<V>,
        row: Row,
        change: impl FnOnce(&mut V) -> T,
    ) -> T {
        // This comes first, since a `change` that panics may have done some of its work.
        if !self.updater.journal().is_open() {
            self.commit_cell(attribute, row);
        }
        self.updater.change_cell(attribute, row, |columns| change(column(columns).cell_mut(row)))
    }

    /// Commits the change of one cell that is made outside any scope, and so has no step.
    #[inline(always)]
    pub(crate) fn commit_cell(&mut self, attribute: Attribute, row: Row) {
        self.history.commit_cell(&self.updater, attribute, row);
    }
}
