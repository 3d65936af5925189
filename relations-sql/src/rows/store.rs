//! A whole model into new tables.

use relations_runtime::__private::TypeIndex;

use super::books::Books;
use super::ranking::spread;
use super::source::Source;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::RowAt;

/// `kept_ids` has, by type, the added keys that its objects are to keep, in the order of `all`.
pub(crate) fn store(
    engine: &mut dyn Engine,
    source: Source<'_>,
    books: &mut Books,
    kept_ids: &[Option<Vec<i64>>],
) -> Result<()> {
    let (layout, tables) = (source.layout, source.model.tables());
    for ty in source.parents_first(0..layout.types.len() as TypeIndex) {
        let kept = kept_ids
            .get(usize::from(ty))
            .and_then(Option::as_ref)
            .filter(|it| it.len() == tables.slots(ty).len());
        for (index, slot) in tables.slots(ty).enumerate() {
            let key =
                kept.map_or_else(|| source.new_key(books, (ty, slot)), |ids| Ok(ids[index]))?;
            books.set_key((ty, slot), key);
        }
    }
    let mut targets = Vec::new();
    for (info, end) in layout.ends.iter().zip(0..).filter(|(info, _)| info.is_many) {
        for slot in tables.slots(info.owner) {
            targets.splice(.., tables.targets(end, slot));
            let (first, gap) = spread(None, None, targets.len(), 1).unwrap_or_default();
            for (&target, index) in targets.iter().zip(0..) {
                books.set_rank((end, slot, target), Some((first + gap * index) as i64));
            }
        }
    }
    for (index, table) in layout.tables.iter().enumerate() {
        engine.define(&layout.create(table, source.dialect))?;
        let mut rows: Box<dyn Iterator<Item = _>> = match table.joins {
            None => Box::new(tables.slots(index as TypeIndex).map(|slot| [slot, 0])),
            Some(end) => Box::new(
                tables
                    .slots(layout.end(end).owner)
                    .flat_map(move |slot| tables.targets(end, slot).map(move |it| [slot, it])),
            ),
        };
        engine.insert_all(table, &mut |values| {
            let Some(slots) = rows.next() else { return Ok(false) };
            source
                .fill(books, RowAt { table: index, slots }, 0..table.columns.len(), values)
                .map(|()| true)
        })?;
    }
    layout.complete(source.dialect).iter().try_for_each(|statement| engine.define(statement))
}
