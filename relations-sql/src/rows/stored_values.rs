//! Fetches the values for a replay. A log record names only what has changed, so the values come
//! from the tables.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use relations_runtime::__private::replication::{Slot, ValueReader, put_initial};
use relations_runtime::__private::{AttributeIx, TypeIx};

use super::{KeyMap, LogRecord};
use crate::codec::{AnyModel, Cell, Value};
use crate::engine::{Engine, batches};
use crate::error::Result;
use crate::layout::Design;

/// What the tables have for the attributes that a record sets, and for the objects that it creates.
#[derive(Default)]
pub(crate) struct StoredValues {
    /// By attribute, and by the key of the row.
    cells: HashMap<(AttributeIx, i64), Value<'static>>,
    /// The attributes that an older program has left NULL, for this program to compute their
    /// default.
    pub(crate) pending_defaults: Vec<(AttributeIx, Slot)>,
}

impl StoredValues {
    pub(crate) fn read(
        engine: &mut dyn Engine,
        design: &Design,
        keys: &KeyMap,
        record: &LogRecord,
    ) -> Result<Self> {
        // The slot for each key to fetch, by type and by column. No column means all of them, for a
        // new object.
        let mut wanted: BTreeMap<(TypeIx, Option<usize>), HashMap<i64, Slot>> = BTreeMap::new();
        for &((ty, slot), key) in record.created.iter().flatten() {
            wanted.entry((ty, None)).or_default().insert(key, slot);
        }
        for (location, slot) in record.set_in(design) {
            wanted
                .entry((location.ty, Some(location.column)))
                .or_default()
                .insert(keys.key((location.ty, slot)), slot);
        }
        let mut values = Self::default();
        for ((ty, only), slots) in wanted {
            let table = design.layout.table(ty);
            let is_wanted = |&it: &usize| {
                table.columns[it].attribute().is_some() && only.is_none_or(|only| only == it)
            };
            let columns: Vec<usize> =
                [0].into_iter().chain(table.known().filter(is_wanted)).collect();
            let keys: Vec<_> =
                slots.keys().map(|&key| [key, 0]).filter(|_| columns.len() > 1).collect();
            batches::select(engine, table, &columns, &keys, &mut |row| {
                let Some((&key, &slot)) = row[0].integer().and_then(|it| slots.get_key_value(&it))
                else {
                    return Ok(());
                };
                for (column, value) in columns.iter().map(|&it| &table.columns[it]).zip(row).skip(1)
                {
                    let Some(attribute) = column.attribute() else { continue };
                    if column.awaits_default(value) {
                        values.pending_defaults.push((attribute.index, slot));
                    }
                    values.cells.insert((attribute.index, key), value.clone().into_owned());
                }
                Ok(())
            })?;
        }
        Ok(values)
    }

    pub(super) fn put(
        &self,
        model: &mut dyn AnyModel,
        design: &Design,
        attribute: AttributeIx,
        (slot, key): (Slot, i64),
    ) -> Option<()> {
        let (location, value) = (design.location(attribute)?, self.cells.get(&(attribute, key))?);
        let column = &design.layout.table(location.ty).columns[location.column];
        if column.awaits_default(value) {
            return put_initial(model.contents_mut(), attribute, slot).then_some(());
        }
        model
            .put(
                &mut ValueReader::new(location.decoder),
                slot,
                Cell { value, sql_type: column.sql_type },
            )
            .ok()
    }
}
