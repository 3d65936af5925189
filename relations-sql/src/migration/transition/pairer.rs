//! Pairs the tables and columns of the next layout with the stored ones that they take over.

use relations_runtime::__private::{EndIx, Stored, TypeIx};

use super::MigrationKind;
use super::naming::{NameRequest, claim_names};
use crate::codec::Value;
use crate::layout::{Column, Dialect, Fallback, Layout, Mapping, Matched, Names, Role, Table};

pub(super) struct Pairer<'a> {
    pub(super) stored: &'a Layout,
    pub(super) mapping: &'a Mapping,
    pub(super) dialect: &'a Dialect,
    pub(super) kind: MigrationKind,
}

impl Pairer<'_> {
    /// The stored table that one of the declaration's takes over.
    pub(super) fn origin(&self, own: &Layout, index: usize, table: &Table) -> Option<usize> {
        let Some(end) = table.joins else {
            return self.mapping.origin(index as TypeIx).map(usize::from);
        };
        self.stored.tables.iter().position(|it| {
            it.joins.is_some_and(|was| {
                let is_symmetric = self.stored.end(was).opposite == was;
                self.mapping.end(self.stored, was).is_some_and(|it| own.declared(it) == end)
                    && is_symmetric == (own.end(end).opposite == end)
            })
        })
    }

    /// Whether a stored column stands for the same thing as the column with this `role` in the
    /// table `new`.
    fn has_role(&self, (ty, column): (usize, &Column), new: &Table, role: &Role) -> bool {
        let current = |end| self.mapping.end(self.stored, end);
        match (&column.role, role) {
            (Role::Attribute(was), Role::Attribute(is)) => {
                matches!(self.mapping.member(ty as TypeIx, &was.name), Some((_, Stored::Attribute(it))) if it == is.index)
            }
            (&Role::Parent(was), &Role::Parent(is)) => self.mapping.counterpart(was) == Some(is),
            (&Role::Source(was), &Role::Source(is))
            | (&Role::Target(was), &Role::Target(is))
            | (&Role::Position(was), &Role::Position(is)) => current(was) == Some(is),
            // If a join table's link is now declared at its other end, source and target change
            // places.
            (&Role::Source(was), Role::Target(_)) | (&Role::Target(was), Role::Source(_)) => {
                new.joins.is_some() && current(was) != new.joins
            }
            (Role::Slot, Role::Slot) => true,
            _ => false,
        }
    }

    /// Gives `new` the names and the retired columns of the table that it takes over. Returns
    /// `columns`, `to_compare` and `retires_rows` for its [`TableChange`](super::TableChange).
    pub(super) fn pair_columns(
        &self,
        origin: usize,
        new: &mut Table,
    ) -> (Vec<Option<usize>>, Vec<usize>, bool) {
        let old = &self.stored.tables[origin];
        self.keep_serial_as_key(origin, new);
        // The column of the primary key is always taken over, even if it stands for something else
        // from now on.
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
            // Changing the column's type would lose the retired values in it. So it is retired as a
            // whole, and a new column is added.
            was.take_if(|&mut was| {
                self.keeps(origin, was) && self.must_convert((old, was), (new, index))
            });
        }
        let mut to_compare = Vec::new();
        for (index, &was) in columns.iter().enumerate().skip(new.key_length()) {
            let is_unchanged = match was {
                Some(was) => self.take_over((old, was), (new, index)),
                None => self.starts_empty(&new.columns[index]),
            };
            to_compare
                .extend((!is_unchanged || self.kind == MigrationKind::Upgrade).then_some(index));
        }
        let concerns_rows = |&it: &usize| match old.columns[it].role {
            // A row with retired attributes leaves its table only if its type loses a parent. In an
            // upgrade it leaves because the program has removed the object, and is not archived.
            Role::Attribute(_) | Role::Retired => self.kind != MigrationKind::Upgrade,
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
        let requests = new.columns.iter_mut().zip(&columns).map(|(column, was)| {
            let is_retired = column.role == Role::Retired;
            let was = was
                .map(|it| &old.columns[it])
                .filter(|it| is_retired || it.marker.name == column.marker.name);
            NameRequest {
                has_marker: column.marker.name.is_some(),
                is_retired,
                old: was.map(|it| &*it.name),
                name: &mut column.name,
            }
        });
        claim_names(
            requests.collect(),
            Names::of_columns(self.dialect.max_name_bytes()),
            self.kind,
        );
        (columns, to_compare, retires_rows)
    }

    /// The primary key is normally a type's first serial. If another of its serials has been the
    /// key so far, this keeps that one.
    fn keep_serial_as_key(&self, origin: usize, new: &mut Table) {
        let key = &self.stored.tables[origin].columns[0];
        let is_it = |it: &Column| {
            it.attribute().is_some_and(|it| it.is_serial)
                && self.has_role((origin, key), new, &it.role)
        };
        if let Some(index) = new.columns.iter().position(is_it).filter(|&it| it > 0) {
            new.columns.swap(0, index);
            (new.columns[index].sql_type, new.columns[0].sql_type) =
                (new.columns[0].sql_type, key.sql_type);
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

    /// Whether a column must change its SQL type.
    fn must_convert(&self, (old, was): (&Table, usize), (new, index): (&Table, usize)) -> bool {
        let (before, column) = (&old.columns[was], &new.columns[index]);
        index >= new.key_length()
            && old.type_name(self.dialect, was) != new.type_name(self.dialect, index)
            && !(before.has_values_of(column)
                && before.marker.kind == column.marker.kind
                && before.sql_type != column.sql_type)
    }

    /// Keeps the stored column's type and fallback where possible. Returns whether its values are
    /// sure to be right, and so need no comparing.
    fn take_over(&self, (old, was): (&Table, usize), (new, index): (&mut Table, usize)) -> bool {
        let (before, column) = (&old.columns[was], &mut new.columns[index]);
        if column.attribute().is_none() {
            return self.kind == MigrationKind::Additive;
        }
        if !before.has_values_of(column) || before.marker.kind != column.marker.kind {
            return false;
        }
        column.sql_type = before.sql_type;
        column.fallback = match (&before.fallback, &column.fallback) {
            (Fallback::None, Fallback::Later) => Fallback::None,
            (Fallback::None, chosen) => chosen.clone(),
            (stored, chosen) => {
                if self.kind == MigrationKind::Additive { stored } else { chosen }.clone()
            }
        };
        old.type_name(self.dialect, was) == new.type_name(self.dialect, index)
    }

    /// Whether a new column is NULL in every row.
    fn starts_empty(&self, column: &Column) -> bool {
        match &column.role {
            Role::Attribute(attribute) => {
                column.fallback == Fallback::Value(Value::Null)
                    && !self.mapping.is_stored(attribute.index)
            }
            _ => self.kind == MigrationKind::Additive,
        }
    }

    /// Whether a stored column may have values that the model leaves out because they are retired.
    pub(super) fn keeps(&self, table: usize, column: usize) -> bool {
        let (stored, mapping) = (self.stored, self.mapping);
        let matches = |ty: TypeIx| {
            stored
                .type_indexes()
                .filter(move |&it| stored.is_a(it, ty))
                .filter_map(|it| mapping.matched(it))
        };
        let has_retired_objects = |ty| matches(ty).any(|it| matches!(it, Matched::Retired));
        let is_retired = |end: EndIx| {
            let declared = stored.declared(end);
            let (owner, target) = (stored.end(declared).owner, stored.target(declared));
            has_retired_objects(owner)
                || has_retired_objects(target)
                || matches(owner).any(
                    |it| matches!(it, Matched::Live(it) if matches!(it.end(declared), Matched::Retired)),
                )
        };
        let (ty, info) = (table as TypeIx, &stored.tables[table]);
        match &info.columns[column].role {
            Role::Retired => true,
            &(Role::Source(end) | Role::Target(end) | Role::Position(end)) => is_retired(end),
            Role::Attribute(attribute) => has_retired_objects(ty)
                || matches(ty).any(
                    |it| matches!(it, Matched::Live(it) if it.decoder(attribute.index).is_none()),
                ),
            _ => has_retired_objects(ty),
        }
    }
}
