//! Which table and column of the stored layout becomes which of the next.

use relations_runtime::__private::{EndIndex, Stored, TypeIndex};

use super::Kind;
use crate::codec::{self, Value};
use crate::layout::{
    Column, Constraint, Dialect, Fallback, Fate, Layout, Mapping, Marker, Names, Role, Table,
};

pub(super) struct Transition<'a> {
    pub(super) stored: &'a Layout,
    /// The declaration's layout, with the names and the retired values that it takes over.
    pub(super) next: Layout,
    pub(super) kind: Kind,
    /// One for each of the next layout's tables, then for each of its retired ones.
    pub(super) tables: Vec<TableChange<'a>>,
    pub(super) dropped: Vec<&'a Table>,
}

pub(super) struct TableChange<'a> {
    /// `None` for a new table.
    pub(super) old: Option<&'a Table>,
    /// For each of the next table's columns, the old one that it is.
    pub(super) columns: Vec<Option<usize>>,
    /// The columns whose values may differ from the model's.
    pub(super) suspect: Vec<usize>,
    /// Whether rows and links that leave the table do so because something is retired.
    pub(super) retires_rows: bool,
}

struct Pairer<'a> {
    stored: &'a Layout,
    mapping: &'a Mapping,
    dialect: &'a Dialect,
    kind: Kind,
}

/// A table or a column that is to have a name.
struct Claimant<'a> {
    name: &'a mut String,
    has_marker: bool,
    is_retired: bool,
    /// The name that it has now, if it has kept its marker.
    old: Option<&'a str>,
}

/// What stays keeps its name, even if a newcomer would have had the first choice. What is retired yields.
fn claim_names(mut claimants: Vec<Claimant<'_>>, mut names: Names, kind: Kind) {
    for it in &mut claimants {
        let stays = |old: &&str| {
            kind == Kind::Additive || old.trim_end_matches('_') == it.name.trim_end_matches('_')
        };
        it.old = it.old.filter(stays);
    }
    claimants.sort_by_key(|it| (it.is_retired, !it.has_marker, it.old.is_none()));
    for it in claimants {
        *it.name = names.claim(it.old.unwrap_or(it.name));
    }
}

impl<'a> Transition<'a> {
    pub(super) fn new(
        stored: &'a Layout,
        own: &Layout,
        mapping: &Mapping,
        dialect: &Dialect,
        kind: Kind,
    ) -> Self {
        let (pairer, mut next) = (Pairer { stored, mapping, dialect, kind }, own.clone());
        let origins: Vec<Option<usize>> = own
            .tables
            .iter()
            .enumerate()
            .map(|(index, it)| pairer.origin(own, index, it))
            .collect();
        let mut tables = Vec::new();
        for (table, &origin) in next.tables.iter_mut().zip(&origins) {
            let (columns, suspect, retires_rows) = match origin {
                Some(origin) => pairer.pair_columns(origin, table),
                None => (vec![None; table.columns.len()], Vec::new(), false),
            };
            tables.push(TableChange {
                old: origin.map(|it| &stored.tables[it]),
                columns,
                suspect,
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
                suspect: Vec::new(),
                retires_rows: false,
            });
        }
        let live = next.tables.len();
        let claimants = next.tables.iter_mut().chain(&mut next.retired).zip(&tables).enumerate();
        let claimants = claimants.map(|(index, (table, change))| Claimant {
            has_marker: table.marker.name.is_some(),
            is_retired: index >= live,
            old: change
                .old
                .filter(|it| index >= live || it.marker == table.marker)
                .map(|it| &*it.name),
            name: &mut table.name,
        });
        claim_names(claimants.collect(), Names::of_tables(dialect.longest_name()), kind);
        (next.generation, next.oldest_version) = match kind {
            Kind::Additive => (stored.generation, stored.oldest_version),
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

    /// The constraints of a table that stays: the old ones that go, and the new ones that come.
    pub(super) fn constraints(
        &self,
        old: &Table,
        new: &Table,
        change: &TableChange<'_>,
    ) -> [Vec<Constraint>; 2] {
        // In SQLite the key of a decimal has a second column.
        let is_decimal =
            |table: &Table, column: usize| table.columns[column].form.kind == codec::Kind::Decimal;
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
    /// The columns of the old table that go.
    pub(super) fn dropped_columns<'t>(&self, old: &'t Table) -> impl Iterator<Item = &'t Column> {
        old.columns
            .iter()
            .enumerate()
            .filter(|(index, _)| !self.columns.contains(&Some(*index)))
            .map(|it| it.1)
    }

    /// The number of each column that stays, in the old table and in the new.
    pub(super) fn kept_columns(&self) -> impl Iterator<Item = (usize, usize)> {
        self.columns.iter().enumerate().filter_map(|(new, old)| Some(((*old)?, new)))
    }
}

impl Pairer<'_> {
    /// The stored table that one of the declaration's takes over.
    fn origin(&self, own: &Layout, index: usize, table: &Table) -> Option<usize> {
        let Some(end) = table.joins else { return self.mapping.origins[index].map(usize::from) };
        self.stored.tables.iter().position(|it| {
            it.joins.is_some_and(|was| {
                let is_symmetric = self.stored.end(was).opposite == was;
                self.mapping.end(self.stored, was).is_some_and(|it| own.declared(it) == end)
                    && is_symmetric == (own.end(end).opposite == end)
            })
        })
    }

    /// Whether a stored column has the job that `role` gives one of the table `new`.
    fn has_role(&self, (ty, column): (usize, &Column), new: &Table, role: &Role) -> bool {
        let today = |end| self.mapping.end(self.stored, end);
        match (&column.role, role) {
            (Role::Attribute(was), Role::Attribute(is)) => {
                matches!(self.mapping.member(ty as TypeIndex, &was.name), Some((_, Stored::Attribute(it))) if it == is.index)
            }
            (&Role::Parent(was), &Role::Parent(is)) => {
                self.mapping.counterparts[usize::from(was)] == Some(is)
            }
            (&Role::Source(was), &Role::Source(is))
            | (&Role::Target(was), &Role::Target(is))
            | (&Role::Position(was), &Role::Position(is)) => today(was) == Some(is),
            // The link of a join table is now declared at its other end.
            (&Role::Source(was), Role::Target(_)) | (&Role::Target(was), Role::Source(_)) => {
                new.joins.is_some() && today(was) != new.joins
            }
            (Role::Slot, Role::Slot) => true,
            _ => false,
        }
    }

    /// Gives `new` the names and the retired columns of the table that it takes over. Returns the
    /// fields of its [`TableChange`].
    fn pair_columns(
        &self,
        origin: usize,
        new: &mut Table,
    ) -> (Vec<Option<usize>>, Vec<usize>, bool) {
        let old = &self.stored.tables[origin];
        self.keep_serial_as_key(origin, new);
        // The key's column stays the key, whatever it stands for from now on.
        let first = usize::from(new.joins.is_none());
        let find = |role| {
            (first..old.columns.len())
                .find(|&it| self.has_role((origin, &old.columns[it]), new, role))
        };
        let mut columns: Vec<_> = new
            .columns
            .iter()
            .enumerate()
            .map(|(index, it)| if index < first { Some(0) } else { find(&it.role) })
            .collect();
        for (index, was) in columns.iter_mut().enumerate() {
            // Another type would lose the values that the model leaves out, so the old column stays with those.
            was.take_if(|&mut was| {
                self.keeps(origin, was) && self.must_convert((old, was), (new, index))
            });
        }
        let mut suspect = Vec::new();
        for (index, &was) in columns.iter().enumerate().skip(new.key_length()) {
            let is_unchanged = match was {
                Some(was) => self.take_over((old, was), (new, index)),
                None => self.starts_empty(&new.columns[index]),
            };
            suspect.extend((!is_unchanged || self.kind == Kind::Upgrade).then_some(index));
        }
        let concerns_rows = |&it: &usize| match old.columns[it].role {
            // Only a type that loses a parent takes rows with such values out of a table.
            Role::Attribute(_) | Role::Retired => self.kind != Kind::Upgrade,
            _ => columns.contains(&Some(it)),
        };
        let retires_rows =
            (0..old.columns.len()).filter(concerns_rows).any(|it| self.keeps(origin, it));
        for index in 0..old.columns.len() {
            if !columns.contains(&Some(index)) && self.keeps(origin, index) {
                new.columns.push(old.retired_column(index));
                columns.push(Some(index));
            }
        }
        let claimants = new.columns.iter_mut().zip(&columns).map(|(column, was)| {
            let is_retired = column.role == Role::Retired;
            let was = was
                .map(|it| &old.columns[it])
                .filter(|it| is_retired || it.marker.name == column.marker.name);
            Claimant {
                has_marker: column.marker.name.is_some(),
                is_retired,
                old: was.map(|it| &*it.name),
                name: &mut column.name,
            }
        });
        claim_names(claimants.collect(), Names::of_columns(self.dialect.longest_name()), self.kind);
        (columns, suspect, retires_rows)
    }

    /// Of a type's serials, the first is its key, unless another has been so far.
    fn keep_serial_as_key(&self, origin: usize, new: &mut Table) {
        let key = &self.stored.tables[origin].columns[0];
        let is_it = |it: &Column| {
            it.attribute().is_some_and(|it| it.is_serial)
                && self.has_role((origin, key), new, &it.role)
        };
        if let Some(index) = new.columns.iter().position(is_it).filter(|&it| it > 0) {
            new.columns.swap(0, index);
            (new.columns[index].form, new.columns[0].form) = (new.columns[0].form, key.form);
            let parts = new.unique.iter_mut().filter(|it| it.len() > 1).flatten();
            parts.for_each(|it| {
                *it = if *it == index {
                    0
                } else if *it == 0 {
                    index
                } else {
                    *it
                }
            });
        }
    }

    fn must_convert(&self, (old, was): (&Table, usize), (new, index): (&Table, usize)) -> bool {
        let (before, column) = (&old.columns[was], &new.columns[index]);
        index >= new.key_length()
            && old.type_name(self.dialect, was) != new.type_name(self.dialect, index)
            && !(before.has_values_of(column)
                && before.marker.kind == column.marker.kind
                && before.form != column.form)
    }

    /// Has a column stay as it is where it can, and returns whether its values are sure to be right.
    fn take_over(&self, (old, was): (&Table, usize), (new, index): (&mut Table, usize)) -> bool {
        let (before, column) = (&old.columns[was], &mut new.columns[index]);
        if column.attribute().is_none() {
            return self.kind == Kind::Additive;
        }
        if !before.has_values_of(column) || before.marker.kind != column.marker.kind {
            return false;
        }
        column.form = before.form;
        column.fallback = match (&before.fallback, &column.fallback) {
            (Fallback::None, Fallback::Later) => Fallback::None,
            (Fallback::None, chosen) => chosen.clone(),
            (stored, chosen) => if self.kind == Kind::Additive { stored } else { chosen }.clone(),
        };
        old.type_name(self.dialect, was) == new.type_name(self.dialect, index)
    }

    /// Whether a new column is NULL in every row.
    fn starts_empty(&self, column: &Column) -> bool {
        match &column.role {
            Role::Attribute(attribute) => {
                let mut readings =
                    self.mapping.live().flat_map(|(_, it)| &it.attributes).filter_map(|it| it.1);
                column.fallback == Fallback::Value(Value::Null)
                    && readings.all(|it| it.attribute() != attribute.index)
            }
            _ => self.kind == Kind::Additive,
        }
    }

    /// Whether a stored column may have values that the model leaves out because they are retired.
    fn keeps(&self, table: usize, column: usize) -> bool {
        let (stored, mapping) = (self.stored, self.mapping);
        let fates = |ty: TypeIndex| {
            stored
                .type_indexes()
                .filter(move |&it| stored.is_a(it, ty))
                .filter_map(|it| mapping.fate(it))
        };
        let has_retired_objects = |ty| fates(ty).any(|it| matches!(it, Fate::Retired));
        let is_retired = |end: EndIndex| {
            let declared = stored.declared(end);
            let (owner, target) = (stored.end(declared).owner, stored.target(declared));
            has_retired_objects(owner)
                || has_retired_objects(target)
                || fates(owner).any(
                    |it| matches!(it, Fate::Live(it) if matches!(it.end(declared), Fate::Retired)),
                )
        };
        let (ty, info) = (table as TypeIndex, &stored.tables[table]);
        match &info.columns[column].role {
            Role::Retired => true,
            &(Role::Source(end) | Role::Target(end) | Role::Position(end)) => is_retired(end),
            Role::Attribute(attribute) => {
                has_retired_objects(ty)
                    || fates(ty).any(
                        |it| matches!(it, Fate::Live(it) if it.reading(attribute.index).is_none()),
                    )
            }
            _ => has_retired_objects(ty),
        }
    }
}
