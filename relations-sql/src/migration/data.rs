//! Writes the rows in which the altered tables differ from the model.
//!
//! A new table is filled. In an old one, only the columns that may have changed are compared. Rows
//! that must leave a table because something is retired are first copied to an *archive* table.

use hashbrown::HashSet;
use relations_runtime::__private::TypeIx;

use super::transition::{MigrationKind, Transition};
use super::{dependents, postgres, sqlite};
use crate::codec::{AnyModel, Value};
use crate::engine::Engine;
use crate::engine::batches::{self, PrimaryKey};
use crate::error::{Error, Result};
use crate::layout::{Column, Constraint, Design, Marker, Names, Role, Table};
use crate::rows::{self, Difference, Encoder, KeyLookup, KeyMap, Loaded};
use crate::system::grants;

/// The result of a migration, besides the model.
pub(crate) struct Migrated {
    pub(crate) keys: KeyMap,
    pub(crate) has_written_rows: bool,
}

/// Brings every table in line with the model. Also returns the archive tables that it has made.
pub(super) fn write(
    engine: &mut dyn Engine,
    transition: &Transition<'_>,
    (design, model): (&Design, &dyn AnyModel),
    mut loaded: Loaded,
) -> Result<(Migrated, Vec<Table>)> {
    let dialect = &engine.dialect().clone();
    let encoder = &Encoder::new(design, dialect, model).for_migration();
    let is_additive = transition.kind == MigrationKind::Additive;
    let former = if is_additive { Vec::new() } else { assign_keys(encoder, &mut loaded)? };
    let mut names = Names::of_tables(dialect.max_name_bytes());
    engine.table_names()?.iter().for_each(|it| _ = names.claim(it));
    let mut writer = Writer {
        engine,
        encoder,
        transition,
        keys: &loaded.keys,
        names,
        archives: Vec::new(),
        renumbered: Vec::new(),
        removed: &loaded.removed,
    };
    let mut has_written_rows = false;
    for (index, (table, change)) in design.layout.tables.iter().zip(&transition.tables).enumerate()
    {
        let mut columns =
            [&change.to_compare[..], &loaded.repairs.columns(&design.layout, index)].concat();
        columns.sort_unstable();
        columns.dedup();
        if change.old.is_none() {
            rows::insert_all(writer.engine, encoder, writer.keys, index)?;
        } else if !(is_additive && columns.is_empty()) {
            let difference = Difference::find(
                writer.engine,
                encoder,
                writer.keys,
                (index, &columns),
                former.get(index),
            )?;
            if difference.len() > 0 || table.joins.is_some() && writer.may_have_other_keys(index) {
                log::info!("migrating: writing {} rows of `{}`", difference.len(), table.name);
                writer.write(index, difference)?;
                has_written_rows = true;
            }
        }
    }
    let archives = writer.archives;
    Ok((Migrated { keys: loaded.keys, has_written_rows }, archives))
}

/// Gives every row the key that its serial or its parent calls for. Returns, by type, the slots for
/// the keys that the table still has.
fn assign_keys(encoder: &Encoder<'_>, loaded: &mut Loaded) -> Result<Vec<KeyLookup>> {
    let (layout, tables, keys) = (encoder.layout(), encoder.tables(), &mut loaded.keys);
    let index = |ty: TypeIx| {
        let newcomers: HashSet<_> = loaded.newcomers[usize::from(ty)].iter().collect();
        keys.lookup(ty, tables.slots(ty).filter(|it| !newcomers.contains(it)))
    };
    let former = layout.type_indexes().map(index).collect();
    for ty in layout.parents_first(layout.type_indexes()) {
        for slot in tables.slots(ty).filter(|_| layout.table(ty).columns[0].role != Role::Id) {
            let key = encoder.new_key(keys, (ty, slot))?;
            keys.set_key((ty, slot), key);
        }
    }
    Ok(former)
}

struct Writer<'a> {
    engine: &'a mut dyn Engine,
    encoder: &'a Encoder<'a>,
    transition: &'a Transition<'a>,
    keys: &'a KeyMap,
    /// The names of all tables, which an archive's name must avoid.
    names: Names,
    archives: Vec<Table>,
    /// The tables in which rows have got other keys.
    renumbered: Vec<usize>,
    removed: &'a HashSet<(usize, i64)>,
}

impl Writer<'_> {
    fn write(&mut self, index: usize, difference: Difference) -> Result<()> {
        let table = &self.encoder.layout().tables[index];
        let retires_rows = self.transition.tables[index].retires_rows;
        let (next, is_sqlite) = (&self.transition.next, self.encoder.dialect().is_sqlite());
        let referrers = if is_sqlite { sqlite::referrers } else { postgres::referrers };
        let mut others = referrers(self.engine, &table.name)?;
        others.retain(|name| next.tables.iter().all(|it| it.name != *name));
        let new_keys: Vec<PrimaryKey> = difference.new_keys(self.encoder, self.keys).collect();
        if let Some(other) = others.first().filter(|_| !new_keys.is_empty()) {
            return Err(Error::foreign(format!(
                "rows of `{}` must get other keys, which a foreign key of `{other}` would not follow; drop that first",
                table.name
            )));
        }
        if table.joins.is_some() && self.may_have_other_keys(index) {
            let mut columns = dependents::column_names(self.engine, &table.name)?;
            columns.retain(|name| table.columns.iter().all(|it| it.name != *name));
            // A join table's rows are identified by their keys alone. They are deleted and inserted
            // again, which would lose what other tools keep with them.
            if let Some(other) = columns.first().or(others.first()) {
                return Err(Error::foreign(format!(
                    "rows of `{}` must get other keys, which `{other}` would not follow; drop that first",
                    table.name
                )));
            }
        }
        if !new_keys.is_empty() {
            self.renumbered.push(index);
            self.archive_keys(table, &new_keys)?;
        }
        let mut leaving = [&difference.deleted[..], &difference.unlinked].concat();
        leaving.retain(|key| !self.removed.contains(&(index, key[0])));
        if retires_rows && !leaving.is_empty() {
            self.archive_rows(table, &leaving)?;
        }
        let has_deleted = !difference.deleted.is_empty();
        difference.write(self.engine, self.encoder, self.keys)?;
        others
            .iter()
            .filter(|_| is_sqlite && has_deleted)
            .try_for_each(|it| sqlite::require_targets(self.engine, it))
    }

    /// Whether a join table refers to rows that have got other keys, or to another table than
    /// before.
    fn may_have_other_keys(&self, index: usize) -> bool {
        let (next, change) = (&self.transition.next, &self.transition.tables[index]);
        let coming =
            change.old.map(|old| self.transition.constraints(old, &next.tables[index], change));
        let mut targets = next.tables[index].columns.iter().filter_map(|it| next.referred(it));
        coming.is_some_and(|[_, coming]| {
            coming.iter().any(|it| matches!(it, Constraint::Foreign { .. }))
        }) || targets.any(|ty| self.renumbered.contains(&ty.into()))
    }

    /// Copies rows to an archive table, which only the owner of the tables may read.
    fn archive_rows(&mut self, table: &Table, keys: &[PrimaryKey]) -> Result<()> {
        let columns = (0..table.columns.len()).map(|it| table.retired_column(it)).collect();
        let archive = self.create(format!("{}_retired", table.name), columns, table)?;
        let dialect = self.encoder.dialect();
        let names = table.names_with_digits(dialect, &Vec::from_iter(0..table.columns.len()));
        let start = format!(
            "INSERT INTO {} ({names}) SELECT {names} FROM {}",
            dialect.table(&archive.name),
            dialect.table(&table.name)
        );
        batches::execute(self.engine, table, &start, keys).map(|_| self.archives.push(archive))
    }

    /// Records the old and the new key of each renumbered row. The old keys may be the values of a
    /// retired serial, and the columns of retired links still hold them.
    fn archive_keys(&mut self, table: &Table, keys: &[PrimaryKey]) -> Result<()> {
        let columns =
            ["former", "present"].map(|it| Column::integer(it.to_owned(), false, Role::Retired));
        let archive = self.create(format!("{}_retired_keys", table.name), columns.into(), table)?;
        let mut keys = keys.iter();
        self.engine.insert_all(&archive.with_all_written(), &mut |row| {
            Ok(keys.next().map(|key| *row = key.map(Value::Integer).into()).is_some())
        })?;
        self.archives.push(archive);
        Ok(())
    }

    fn create(&mut self, name: String, columns: Vec<Column>, like: &Table) -> Result<Table> {
        let name = self.names.claim(&name);
        let table = Table {
            name,
            columns,
            unique: Vec::new(),
            joins: like.joins,
            marker: Marker::default(),
        };
        self.engine.run_ddl(&self.transition.next.create(&table, self.encoder.dialect()))?;
        grants::make_private(self.engine, &table.name).map(|()| table)
    }
}
