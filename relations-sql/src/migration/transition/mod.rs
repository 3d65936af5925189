//! Works out which stored table and column becomes which in the next layout. Nothing here touches a
//! database.
//!
//! Say that `Post` is renamed to `Article`, retires `words` and gains `slug`. The table `post`
//! becomes `article`, `words` stays in it as a retired column, and `slug` is new. A [`Mapping`]
//! says which types and members correspond, `pairer` applies that to tables and columns, and
//! `naming` settles their names.

mod naming;
mod pairer;

use crate::codec;
use crate::layout::{
    Column, Constraint, Dialect, Layout, Mapping, Marker, Names, Table, can_fill_defaults,
    is_extension,
};
use naming::{NameRequest, claim_names};
use pairer::Pairer;

/// What a migration means for programs of the earlier declaration, and for the stored values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum MigrationKind {
    /// It only adds, so programs of the earlier declaration go on.
    Additive,
    /// Programs of the earlier declaration can no longer use the database.
    Breaking,
    /// The same, and the program's own code may change any value.
    Upgrade,
}

pub(super) struct Transition<'a> {
    pub(super) stored: &'a Layout,
    /// The declaration's layout, with the names and the retired columns and tables that it takes
    /// over.
    pub(super) next: Layout,
    pub(super) kind: MigrationKind,
    /// One change for each of the next layout's tables, and then one for each of its retired
    /// tables.
    pub(super) tables: Vec<TableChange<'a>>,
    pub(super) dropped: Vec<&'a Table>,
}

pub(super) struct TableChange<'a> {
    /// `None` for a new table.
    pub(super) old: Option<&'a Table>,
    /// For each column of the next table, its index in the old table. `None` for a new column.
    pub(super) columns: Vec<Option<usize>>,
    /// The columns whose values may differ from the model's.
    pub(super) to_compare: Vec<usize>,
    /// Whether the table has retired values, so that rows and links that leave it must be archived.
    pub(super) retires_rows: bool,
}

impl<'a> Transition<'a> {
    pub(super) fn new(
        stored: &'a Layout,
        own: &Layout,
        mapping: &Mapping,
        dialect: &Dialect,
        is_upgrade: bool,
    ) -> Self {
        let kind = match is_upgrade {
            true => MigrationKind::Upgrade,
            false if is_extension(stored, own) && can_fill_defaults(own, stored) => {
                MigrationKind::Additive
            }
            false => MigrationKind::Breaking,
        };
        let (pairer, mut next) = (Pairer { stored, mapping, dialect, kind }, own.clone());
        let origins: Vec<Option<usize>> = own
            .tables
            .iter()
            .enumerate()
            .map(|(index, it)| pairer.origin(own, index, it))
            .collect();
        let mut tables = Vec::new();
        for (table, &origin) in next.tables.iter_mut().zip(&origins) {
            let (columns, to_compare, retires_rows) = match origin {
                Some(origin) => pairer.pair_columns(origin, table),
                None => (vec![None; table.columns.len()], Vec::new(), false),
            };
            tables.push(TableChange {
                old: origin.map(|it| &stored.tables[it]),
                columns,
                to_compare,
                retires_rows,
            });
        }
        let mut dropped = Vec::new();
        let others =
            stored.tables.iter().enumerate().filter(|(index, _)| !origins.contains(&Some(*index)));
        let others = others.map(|(index, it)| {
            (it, (0..it.columns.len()).any(|column| pairer.keeps(index, column)))
        });
        for (old, is_kept) in stored.retired.iter().map(|it| (it, true)).chain(others) {
            if !is_kept {
                dropped.push(old);
                continue;
            }
            let all = 0..old.columns.len();
            let columns = all.clone().map(|it| old.retired_column(it)).collect();
            next.retired.push(Table {
                columns,
                unique: Vec::new(),
                marker: Marker::default(),
                ..old.clone()
            });
            tables.push(TableChange {
                old: Some(old),
                columns: all.map(Some).collect(),
                to_compare: Vec::new(),
                retires_rows: false,
            });
        }
        let live = next.tables.len();
        let requests = next.tables.iter_mut().chain(&mut next.retired).zip(&tables).enumerate();
        let requests = requests.map(|(index, (table, change))| NameRequest {
            has_marker: table.marker.name.is_some(),
            is_retired: index >= live,
            old: change
                .old
                .filter(|it| index >= live || it.marker == table.marker)
                .map(|it| &*it.name),
            name: &mut table.name,
        });
        claim_names(requests.collect(), Names::of_tables(dialect.max_name_bytes()), kind);
        (next.generation, next.oldest_version) = match kind {
            MigrationKind::Additive => (stored.generation, stored.oldest_version),
            _ => (stored.generation.saturating_add(1), own.version),
        };
        Self { stored, next, kind, tables, dropped }
    }

    /// Each table that stays: as it is, as it will be, and the change.
    pub(super) fn kept(&self) -> impl Iterator<Item = (&'a Table, &Table, &TableChange<'a>)> {
        let tables = self.next.tables.iter().chain(&self.next.retired).zip(&self.tables);
        tables.filter_map(|(new, change)| Some((change.old?, new, change)))
    }

    pub(super) fn created(&self) -> impl Iterator<Item = &Table> {
        self.next.tables.iter().zip(&self.tables).filter(|(_, it)| it.old.is_none()).map(|it| it.0)
    }

    /// For a table that stays: the old constraints to drop, and the new ones to add.
    pub(super) fn constraints(
        &self,
        old: &Table,
        new: &Table,
        change: &TableChange<'_>,
    ) -> [Vec<Constraint>; 2] {
        // In SQLite a key on a decimal includes its column of digits, so the key changes with the
        // type.
        let is_decimal = |table: &Table, column: usize| {
            table.columns[column].sql_type.kind == codec::Kind::Decimal
        };
        let as_old = |constraint: &Constraint| {
            Some(match *constraint {
                Constraint::Unique(ref key) => Constraint::Unique(
                    key.iter()
                        .map(|&it| {
                            change.columns[it]
                                .filter(|&was| is_decimal(old, was) == is_decimal(new, it))
                        })
                        .collect::<Option<_>>()?,
                ),
                Constraint::Index(column) => Constraint::Index(change.columns[column]?),
                Constraint::Foreign { column, table } => {
                    let target = self.tables[table].old?;
                    let table =
                        self.stored.tables.iter().position(|it| std::ptr::eq(it, target))?;
                    Constraint::Foreign { column: change.columns[column]?, table }
                }
            })
        };
        let (mut going, mut coming) = (self.stored.constraints(old), self.next.constraints(new));
        coming.retain(|it| {
            let found = as_old(it).and_then(|it| going.iter().position(|other| *other == it));
            found.map(|index| going.remove(index)).is_none()
        });
        [going, coming]
    }
}

impl TableChange<'_> {
    /// The columns of the old table that are dropped.
    pub(super) fn dropped_columns<'t>(&self, old: &'t Table) -> impl Iterator<Item = &'t Column> {
        old.columns
            .iter()
            .enumerate()
            .filter(|(index, _)| !self.columns.contains(&Some(*index)))
            .map(|it| it.1)
    }

    /// The index of each column that stays, in the old table and in the new.
    pub(super) fn kept_columns(&self) -> impl Iterator<Item = (usize, usize)> {
        self.columns.iter().enumerate().filter_map(|(new, old)| Some(((*old)?, new)))
    }
}
