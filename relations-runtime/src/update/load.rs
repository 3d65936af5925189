//! Bringing a whole model to life, after a loader has given it its rows, values and links.

use super::keys::have_same_key;
use crate::error::Error;
use crate::schema::{KeyIndex, TypeIndex};
use crate::storage::{KeyEntry, Row, TypedRow};
use crate::transaction::{AnyStore, column_mut};

impl AnyStore {
    /// Moves the values of each row of a type to its entry of `rows`.
    pub(crate) fn move_values(&mut self, ty: TypeIndex, rows: &[Row]) {
        for &attribute in self.graph.schema.ty(ty).attributes {
            column_mut(&mut self.columns, self.graph.schema, attribute).move_cells(rows);
        }
    }

    /// Makes every object live, with no way back, and checks keys and bounds. An error comes with the
    /// whole object that is at fault.
    pub(crate) fn activate_all(&mut self) -> Result<(), (TypedRow, Error)> {
        let schema = self.graph.schema;
        for ty in schema.type_indexes() {
            self.graph.table_mut(ty).set_all_live();
        }
        for ty in schema.type_indexes() {
            let rows = |store: &Self| store.graph.table(ty).live_rows().collect::<Vec<Row>>();
            if schema.ty(ty).is_watched {
                rows(self).into_iter().for_each(|row| self.existence_changed(ty, row));
            }
            for &key in schema.ty(ty).keys {
                if schema.key(key).is_unique {
                    self.fill_key(key)?;
                    continue;
                }
                for row in rows(self) {
                    self.sort_in(key, row);
                    self.journal.steps.clear();
                }
            }
        }
        for ty in schema.type_indexes() {
            if let Some(row) =
                self.graph.table(ty).live_rows().find(|&row| self.broken_bound(ty, row).is_some())
            {
                self.verify(ty, row).map_err(|error| (self.graph.whole(ty, row), error))?;
            }
        }
        Ok(())
    }

    fn fill_key(&mut self, key: KeyIndex) -> Result<(), (TypedRow, Error)> {
        let (owner, reader, table) =
            (self.graph.schema.key(key).owner, self.key(key), self.key_table(key));
        let rows = self.graph.table(owner).live_rows();
        let mut entries: Vec<KeyEntry> = Vec::with_capacity(rows.len());
        rows.for_each(|row| entries.extend(reader.entry(table, row)));
        let (graph, columns) = (&self.graph, &self.columns);
        match self.keys[usize::from(key)]
            .fill(entries, |rows| have_same_key(graph, columns, key, rows))
        {
            Some([holder, row]) => {
                Err((self.graph.whole(owner, row), self.duplicate_key(key, holder, row)))
            }
            None => Ok(()),
        }
    }
}
