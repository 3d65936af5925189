//! Following a changed declaration. The old rows are loaded as a saved file, so that the rules for
//! those are the only ones, and the tables are then made afresh.

mod additions;
mod old_file;
mod old_rows;
mod tree;

use additions::Additions;
use old_rows::OldRows;
use relations_runtime::__private::{RawSchema, TypeIndex};

use super::books::{Books, Numbers};
use super::source::Source;
use super::store::store;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::{Layout, Role};

pub(crate) struct Migration<'a> {
    old: OldRows<'a>,
    numbers: &'a Numbers,
}

impl<'a> Migration<'a> {
    pub(crate) fn read(
        engine: &mut dyn Engine,
        layout: &'a Layout,
        numbers: &'a Numbers,
    ) -> Result<Self> {
        Ok(Self { old: OldRows::read(engine, layout)?, numbers })
    }

    /// The added keys of a type that remain, in the order of `all`, and the last that was given.
    fn ids(&self, schema: &RawSchema, ty: TypeIndex) -> Option<(Vec<i64>, i64)> {
        let (old, info) = (&self.old, &schema.types[usize::from(ty)]);
        let index = old
            .layout
            .types
            .iter()
            .position(|it| it.name == info.name || info.former_names.contains(&&*it.name))?;
        let is_retired = |ty: TypeIndex| {
            schema.retired.types.iter().any(|it| it.names.contains(&&*old.layout.ty(ty).name))
        };
        let rows = old.rows[index]
            .iter()
            .zip(&old.numbers[index])
            .filter(|&(_, &number)| !is_retired(old.objects[number].0));
        let ids: Vec<i64> = rows.filter_map(|(row, _)| row[0].integer()).collect();
        // The key may have been a serial, of this type or of an ancestor.
        let lineage = &old.layout.types[index].lineage;
        let serials = (old.layout.serials().zip(&self.numbers.serials))
            .filter(|((_, owner, _), _)| {
                lineage.contains(owner) && old.layout.tables[index].columns[0].role != Role::Id
            })
            .filter_map(|(_, &last)| i64::try_from(last).ok());
        let last = ids.iter().chain(self.numbers.last_ids.get(index)).copied().chain(serials).max();
        Some((ids, last.unwrap_or(0)))
    }
}

/// Drops the old tables, and stores the model that they have become. What others have added to them
/// is made again, or else refuses this.
pub(crate) fn replace_tables(
    engine: &mut dyn Engine,
    migration: Migration<'_>,
    schema: &RawSchema,
    source: Source<'_>,
) -> Result<Books> {
    let (old, mut books) = (migration.old.layout, Books::new(source.layout));
    let additions = Additions::read(engine, old, source.layout)?;
    let mut kept_ids = Vec::new();
    for ty in 0..source.layout.types.len() as TypeIndex {
        let ids = migration
            .ids(schema, ty)
            .filter(|_| source.layout.table(ty).columns[0].role == Role::Id);
        ids.iter().for_each(|&(_, last)| books.pass_id(ty, last));
        kept_ids.push(ids.map(|(ids, _)| ids));
    }
    drop(migration);
    engine.drop_tables(&old.tables.iter().map(|table| &*table.name).collect::<Vec<_>>())?;
    store(engine, source, &mut books, &kept_ids)?;
    additions.make_again(engine)?;
    Ok(books)
}
