//! A whole model into new tables.

use super::{KeyMap, Source, spread_all};
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::RowAt;

pub(crate) fn store(engine: &mut dyn Engine, source: Source<'_>) -> Result<KeyMap> {
    let (layout, tables) = (source.layout(), source.model.tables());
    let (mut keys, mut indexes) = (KeyMap::new(layout), 0..);
    for ty in layout.parents_first(layout.type_indexes()) {
        for slot in tables.slots(ty) {
            let key = source.new_key(&mut keys, (ty, slot))?;
            keys.set_key((ty, slot), key);
        }
    }
    spread_all(layout, tables, &mut keys);
    for (index, table) in layout.tables.iter().enumerate() {
        engine.define(&layout.create(table, source.dialect))?;
        insert_all(engine, source, &keys, index)?;
    }
    let statements =
        layout.complete(layout.tables.iter(), source.dialect, || indexes.next().unwrap_or(0));
    statements.iter().try_for_each(|statement| engine.define(statement)).map(|()| keys)
}

/// Fills an empty table.
pub(crate) fn insert_all(
    engine: &mut dyn Engine,
    source: Source<'_>,
    keys: &KeyMap,
    table: usize,
) -> Result<()> {
    insert(engine, source, keys, table, source.rows(table))
}

/// Inserts rows of one table as a stream.
pub(super) fn insert(
    engine: &mut dyn Engine,
    source: Source<'_>,
    keys: &KeyMap,
    table: usize,
    mut rows: impl Iterator<Item = RowAt>,
) -> Result<()> {
    let table = &source.layout().tables[table];
    let columns = table.written();
    engine.insert_all(table, &mut |values| {
        rows.next()
            .map_or(Ok(false), |row| source.fill(keys, row, columns.clone(), values).map(|()| true))
    })
}
