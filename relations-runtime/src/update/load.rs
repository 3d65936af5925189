//! Activating a whole model, after a loader has written its rows, values and links.
//!
//! Nothing here is journaled, since a model that fails to load is dropped.

use super::AnyUpdater;
use crate::constraints::broken_bound;
use crate::error::Error;
use crate::schema::KeyIx;
use crate::storage::{Row, TypedRow};

impl AnyUpdater {
    /// Makes every object live, and checks the keys and the bounds. An error comes with the whole
    /// object that is at fault.
    pub(crate) fn activate_all(&mut self) -> Result<(), (TypedRow, Error)> {
        let schema = self.schema();
        for ty in schema.type_indexes() {
            self.data.graph_mut().table_mut(ty).set_all_live();
        }
        self.report_all_objects();
        for ty in schema.type_indexes() {
            schema.ty(ty).keys.iter().try_for_each(|&key| self.fill_key(key))?;
        }
        for ty in schema.type_indexes() {
            let broken = |row| Some((row, broken_bound(&self.data, ty, row)?));
            if let Some((row, (member, found))) =
                self.graph().table(ty).live_rows().find_map(broken)
            {
                let error = self.describer().wrong_count(ty, row, member, found);
                return Err((self.graph().whole(ty, row), error));
            }
        }
        Ok(())
    }

    fn fill_key(&mut self, key: KeyIx) -> Result<(), (TypedRow, Error)> {
        let info = self.schema().key(key);
        if !info.is_unique {
            let rows: Vec<Row> = self.graph().table(info.owner).live_rows().collect();
            rows.into_iter().for_each(|row| _ = self.data.insert_into_index(key, row));
        } else if let Some([holder, row]) = self.data.fill_key(key) {
            let error = self.describer().duplicate_key(key, holder, row);
            return Err((self.graph().whole(info.owner, row), error));
        }
        Ok(())
    }
}
