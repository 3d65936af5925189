//! Changing the value of an attribute.

use crate::error::Error;
use crate::history::Change;
use crate::journal::Step;
use crate::schema::AttributeIndex;
use crate::storage::{Cell, Column, Columns, Row};
use crate::transaction::{AnyStore, Store};

impl<C: Columns> Store<C> {
    /// Sets an attribute that is in no key, in a scope.
    #[inline]
    pub(crate) fn overwrite<V: Cell>(
        &mut self,
        attribute: AttributeIndex,
        column: fn(&mut C) -> &mut Column<V>,
        row: Row,
        value: V,
    ) {
        let old = self.watched(attribute, row, |columns| column(columns).replace(row, value));
        column(&mut self.columns).save(old);
        self.journal.record(Step::Set { attribute, row });
        self.journal.has_transients |= self.graph.schema.attribute(attribute).is_transient;
    }

    /// Sets any attribute, in a scope.
    pub(crate) fn overwrite_checked<V: Cell>(
        &mut self,
        attribute: AttributeIndex,
        column: fn(&mut C) -> &mut Column<V>,
        row: Row,
        value: V,
    ) -> Result<(), Error> {
        let info = self.graph.schema.attribute(attribute);
        AnyStore::unindex(self, info.keys, info.owner, row);
        self.overwrite(attribute, column, row, value);
        let step = AnyStore::mark(self) - 1;
        self.suspects.add(info.owner, row);
        AnyStore::index(self, info.keys, info.owner, row)?;
        AnyStore::note_supplied(self, attribute, row, step)
    }

    /// Whether a change of this cell must keep the old value, for a rollback or the history.
    #[inline]
    pub(crate) fn needs_old_value(&self, attribute: AttributeIndex, row: Row) -> bool {
        if self.journal.is_open() {
            return !self.journal.has_kept(attribute, row);
        }
        self.history.is_kept() && !self.graph.schema.attribute(attribute).is_transient
    }

    /// Changes a cell that is in no key, and whose old value is not needed.
    #[inline]
    pub(crate) fn change_in_place<V: Cell, T>(
        &mut self,
        attribute: AttributeIndex,
        column: fn(&mut C) -> &mut Column<V>,
        row: Row,
        change: impl FnOnce(&mut V) -> T,
    ) -> T {
        // First, since a `change` that panics may have done part of its work.
        if !self.journal.is_open() {
            let info = self.graph.schema.attribute(attribute);
            if !info.is_transient {
                self.revisions.advance();
            }
            if let Some(feed) = &mut self.feed {
                let object = self.graph.object_id(info.owner, row);
                feed.push(Change::Set { object, member: info.name });
            }
        }
        self.watched(attribute, row, |columns| change(column(columns).cell_mut(row)))
    }

    /// Tells the caches before and after a change, since a look-up may match either value.
    #[inline]
    fn watched<T>(
        &mut self,
        attribute: AttributeIndex,
        row: Row,
        change: impl FnOnce(&mut C) -> T,
    ) -> T {
        if !self.graph.schema.attribute(attribute).is_watched {
            return change(&mut self.columns);
        }
        AnyStore::attribute_changes(self, attribute, row);
        let watch = Watch { store: self, attribute, row };
        change(&mut watch.store.columns)
    }
}

/// Tells the caches of a changed value, after a panic too.
struct Watch<'a, C: Columns> {
    store: &'a mut Store<C>,
    attribute: AttributeIndex,
    row: Row,
}

impl<C: Columns> Drop for Watch<'_, C> {
    #[inline]
    fn drop(&mut self) {
        AnyStore::attribute_changes(self.store, self.attribute, self.row);
    }
}

#[cfg(feature = "serde")]
impl AnyStore {
    /// Sets an attribute in a scope, in two halves. Between them the caller writes the cell.
    pub(crate) fn begin_overwrite(&mut self, attribute: AttributeIndex, row: Row) {
        let info = self.graph.schema.attribute(attribute);
        self.unindex(info.keys, info.owner, row);
        self.attribute_changes(attribute, row);
        crate::transaction::column_mut(&mut self.columns, self.graph.schema, attribute)
            .move_to_stack(row, crate::storage::Stack::Undo);
        self.journal.record(Step::Set { attribute, row });
    }

    pub(crate) fn end_overwrite(
        &mut self,
        attribute: AttributeIndex,
        row: Row,
    ) -> Result<(), Error> {
        let info = self.graph.schema.attribute(attribute);
        self.attribute_changes(attribute, row);
        self.suspects.add(info.owner, row);
        self.index(info.keys, info.owner, row)
    }
}
