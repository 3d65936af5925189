//! Creates the tables, and stores a whole model in them.

use super::{Encoder, KeyMap, spread_all};
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::RowAt;

pub(crate) fn store(engine: &mut dyn Engine, encoder: &Encoder<'_>) -> Result<KeyMap> {
    let (layout, tables) = (encoder.layout(), encoder.tables());
    let (mut keys, mut indexes) = (KeyMap::new(layout), 0..);
    for ty in layout.parents_first(layout.type_indexes()) {
        for slot in tables.slots(ty) {
            let key = encoder.new_key(&mut keys, (ty, slot))?;
            keys.set_key((ty, slot), key);
        }
    }
    spread_all(layout, tables, &mut keys);
    for (index, table) in layout.tables.iter().enumerate() {
        engine.run_ddl(&layout.create(table, encoder.dialect()))?;
        insert_all(engine, encoder, &keys, index)?;
    }
    let statements =
        layout.complete(layout.tables.iter(), encoder.dialect(), || indexes.next().unwrap_or(0));
    statements.iter().try_for_each(|statement| engine.run_ddl(statement)).map(|()| keys)
}

/// Fills an empty table.
pub(crate) fn insert_all(
    engine: &mut dyn Engine,
    encoder: &Encoder<'_>,
    keys: &KeyMap,
    table: usize,
) -> Result<()> {
    insert(engine, encoder, keys, table, encoder.rows(table))
}

/// Inserts rows of one table in bulk.
pub(super) fn insert(
    engine: &mut dyn Engine,
    encoder: &Encoder<'_>,
    keys: &KeyMap,
    table: usize,
    mut rows: impl Iterator<Item = RowAt>,
) -> Result<()> {
    let table = &encoder.layout().tables[table];
    let columns = table.written();
    engine.insert_all(table, &mut |values| {
        rows.next().map_or(Ok(false), |row| {
            encoder.encode(keys, row, columns.clone(), values).map(|()| true)
        })
    })
}
