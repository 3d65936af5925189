//! Changing the value of an attribute.

use super::{AnyUpdater, Updater};
use crate::error::Error;
use crate::schema::AttributeIndex;
use crate::storage::{Cell, Column, Columns, Row};

impl<C: Columns> Updater<C> {
    /// Sets an attribute that is in no key, and whose type enforces its bounds.
    #[inline]
    pub(crate) fn overwrite<V: Cell>(
        &mut self,
        attribute: AttributeIndex,
        column: fn(&mut C) -> &mut Column<V>,
        row: Row,
        value: V,
    ) {
        let old = self.change_cell(attribute, row, |columns| column(columns).replace(row, value));
        column(self.data.columns_mut()).save(old);
        self.journal.push_set(attribute, row, self.schema().attribute(attribute).is_transient);
    }

    /// Sets any attribute.
    pub(crate) fn overwrite_checked<V: Cell>(
        &mut self,
        attribute: AttributeIndex,
        column: fn(&mut C) -> &mut Column<V>,
        row: Row,
        value: V,
    ) -> Result<(), Error> {
        let info = self.schema().attribute(attribute);
        AnyUpdater::remove_keys(self, info.keys, info.owner, row);
        let step = self.journal.savepoint();
        self.overwrite(attribute, column, row, value);
        self.constraints.queue(info.owner, row);
        AnyUpdater::insert_keys(self, info.keys, info.owner, row)?;
        if self.graph().table(info.owner).is_live(row) {
            return Ok(());
        }
        AnyUpdater::supply_field(self, attribute, row, step)
    }

    /// Runs `change` on the columns, and reports the cell to the caches before and after. It pushes
    /// no step.
    #[inline]
    pub(crate) fn change_cell<T>(
        &mut self,
        attribute: AttributeIndex,
        row: Row,
        change: impl FnOnce(&mut C) -> T,
    ) -> T {
        if !self.schema().attribute(attribute).is_cache_input {
            return change(self.data.columns_mut());
        }
        self.invalidator.attribute_changed(&mut self.data, attribute, row);
        let report = ReportOnDrop { updater: self, attribute, row };
        change(report.updater.data.columns_mut())
    }
}

/// Reports a changed cell to the caches, even if the code that changes it panics.
struct ReportOnDrop<'a, C: Columns> {
    updater: &'a mut Updater<C>,
    attribute: AttributeIndex,
    row: Row,
}

impl<C: Columns> Drop for ReportOnDrop<'_, C> {
    #[inline]
    fn drop(&mut self) {
        let Updater { invalidator, data, .. } = &mut *self.updater;
        invalidator.attribute_changed(data, self.attribute, self.row);
    }
}

impl AnyUpdater {
    /// Activates an incomplete copy, if the step at position `step` has set its last missing field.
    fn supply_field(
        &mut self,
        attribute: AttributeIndex,
        row: Row,
        step: usize,
    ) -> Result<(), Error> {
        let (schema, info) = (self.schema(), self.schema().attribute(attribute));
        let (object, id) =
            (self.graph().whole(info.owner, row), self.graph().object_id(info.owner, row));
        if !self.constraints.supply_field(&self.journal, id.raw, attribute, step) {
            return Ok(());
        }
        if info.keys.iter().any(|&key| schema.key(key).is_unique) {
            return self.activate_reserved(object.ty, object.row);
        }
        // This setter's signature has no error for a duplicate key, so the commit reports one.
        self.start_deferring_keys();
        let outcome = self.activate_reserved(object.ty, object.row);
        self.stop_deferring_keys();
        outcome
    }

    /// The first half of setting an attribute whose type is not known here. It leaves the cell blank
    /// for the caller to write, who must then call [`end_overwrite`](Self::end_overwrite).
    #[cfg(feature = "serde")]
    pub(crate) fn begin_overwrite(&mut self, attribute: AttributeIndex, row: Row) {
        let info = self.schema().attribute(attribute);
        self.remove_keys(info.keys, info.owner, row);
        self.invalidator.attribute_changed(&mut self.data, attribute, row);
        self.data.column_mut(attribute).move_to_stack(row, crate::storage::Stack::Undo);
        self.journal.push_set(attribute, row, info.is_transient);
    }

    #[cfg(feature = "serde")]
    pub(crate) fn end_overwrite(
        &mut self,
        attribute: AttributeIndex,
        row: Row,
    ) -> Result<(), Error> {
        let info = self.schema().attribute(attribute);
        self.invalidator.attribute_changed(&mut self.data, attribute, row);
        self.constraints.queue(info.owner, row);
        self.insert_keys(info.keys, info.owner, row)
    }
}
