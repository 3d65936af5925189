//! Describes the tables for a model, and compares such descriptions. Nothing here touches a
//! database.
//!
//! `designer` makes a [`Layout`] from a declaration, and `statements` makes SQL from that. A
//! database stores the layout of its latest declaration, so a program deals with two: the *stored*
//! layout and its *own*. If the stored one is the same or only adds to its own (`extension`), the
//! program works through a [`Binding`]. If its own is the later one, it reads the old tables
//! through a [`Mapping`].
//!
//! The JSON of a layout is part of the stored format, so no field or variant in it may change the
//! name that serde writes. Format 1 lacks the fields that are `#[serde(default)]`.

mod binding;
mod design;
mod designer;
mod dialect;
mod extension;
mod mapping;
mod names;
mod pairing;
mod rules;
mod statements;
mod table;

use std::collections::BTreeMap;

use relations_runtime::__private::replication::Half;
use relations_runtime::__private::{EndIx, TypeIx};
use serde::{Deserialize, Serialize};

pub(crate) use binding::{Binding, UnknownLink};
pub(crate) use design::{Design, Location};
pub(crate) use dialect::Dialect;
pub(crate) use extension::{can_fill_defaults, is_extension, is_same};
pub(crate) use mapping::{Mapping, Matched};
pub(crate) use names::{Names, mentions, quoted};
pub(crate) use pairing::Pairing;
pub(crate) use rules::{Bounds, EndRule, Scope, derived_member, diff_rules};
pub(crate) use statements::{Constraint, INDEX, list};
pub(crate) use table::{Attribute, Column, Fallback, Marker, Role, RowAt, Table};

/// The types, links, rules and tables of one declaration.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) model: String,
    pub(crate) types: Vec<Type>,
    pub(crate) ends: Vec<End>,
    /// One table for each type, at the type's index, and then the join tables.
    pub(crate) tables: Vec<Table>,
    /// The text of each key, acyclic path and invariant, and of the derived members that invariants
    /// name. It is sorted.
    pub(crate) rules: Vec<String>,
    /// What each key, path and invariant depends on, by its text.
    #[serde(default)]
    pub(crate) scopes: BTreeMap<String, Scope>,
    /// The names that the declaration retires or renames.
    #[serde(default)]
    pub(crate) past: Vec<String>,
    #[serde(default)]
    pub(crate) version: Option<u32>,
    /// The lowest version that may go on using the database.
    #[serde(default)]
    pub(crate) oldest_version: Option<u32>,
    /// How many migrations have not been additive.
    #[serde(default)]
    pub(crate) generation: u32,
    /// The tables that only keep retired values.
    #[serde(default)]
    pub(crate) retired: Vec<Table>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Type {
    pub(crate) name: String,
    pub(crate) is_abstract: bool,
    pub(crate) parents: Vec<TypeIx>,
    /// Its ancestors, and then itself.
    pub(crate) lineage: Vec<TypeIx>,
}

/// One direction of a link.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct End {
    pub(crate) name: String,
    pub(crate) owner: TypeIx,
    pub(crate) opposite: EndIx,
    pub(crate) is_many: bool,
    /// The index of the table that stores its links.
    pub(crate) table: usize,
    /// Whether the link is stored in this direction. A row of the table then stands for a source of
    /// this end, and refers to the target.
    pub(crate) is_held: bool,
    #[serde(default)]
    pub(crate) rule: EndRule,
}

impl Layout {
    pub(crate) fn ty(&self, ty: TypeIx) -> &Type {
        &self.types[usize::from(ty)]
    }

    pub(crate) fn table(&self, ty: TypeIx) -> &Table {
        &self.tables[usize::from(ty)]
    }

    pub(crate) fn end(&self, end: EndIx) -> &End {
        &self.ends[usize::from(end)]
    }

    /// The type that an end leads to.
    pub(crate) fn target(&self, end: EndIx) -> TypeIx {
        self.end(self.end(end).opposite).owner
    }

    pub(crate) fn reversed(&self, (end, source, target): Half) -> Half {
        (self.end(end).opposite, target, source)
    }

    /// The directions in which a link is stored: both if it is symmetric, and otherwise one.
    pub(crate) fn held(&self, link: Half) -> impl Iterator<Item = Half> {
        let reversed = Some(self.reversed(link)).filter(|&it| it != link);
        [Some(link), reversed].into_iter().flatten().filter(|half| self.end(half.0).is_held)
    }

    /// The type whose keys a column holds.
    pub(crate) fn referred(&self, column: &Column) -> Option<TypeIx> {
        match column.role {
            Role::Parent(ty) => Some(ty),
            Role::Source(end) => Some(self.end(end).owner),
            Role::Target(end) => Some(self.target(end)),
            _ => None,
        }
    }

    /// Of the two ends of this end's link, the one that is written in the declaration.
    pub(crate) fn declared(&self, end: EndIx) -> EndIx {
        end.min(self.end(end).opposite)
    }

    pub(crate) fn type_indexes(&self) -> std::ops::Range<TypeIx> {
        0..self.types.len() as TypeIx
    }

    pub(crate) fn is_a(&self, ty: TypeIx, other: TypeIx) -> bool {
        self.ty(ty).lineage.contains(&other)
    }

    /// The types, each after its ancestors.
    pub(crate) fn parents_first(&self, types: impl Iterator<Item = TypeIx>) -> Vec<TypeIx> {
        let mut types: Vec<TypeIx> = types.collect();
        types.sort_by_key(|&ty| self.ty(ty).lineage.len());
        types
    }

    /// Every attribute, with its type and its column, in the order of the tables.
    pub(crate) fn attributes(&self) -> impl Iterator<Item = (TypeIx, &Column, &Attribute)> {
        self.tables.iter().zip(0..).flat_map(|(table, ty)| {
            table.columns.iter().filter_map(move |it| Some((ty, it, it.attribute()?)))
        })
    }

    /// Every serial, with its type, in the order of the tables.
    pub(crate) fn serials(&self) -> impl Iterator<Item = (TypeIx, &Attribute)> {
        self.attributes().filter(|it| it.2.is_serial).map(|(ty, _, serial)| (ty, serial))
    }

    /// What `#[sql(…)]` has chosen for the link of an end.
    pub(crate) fn link_marker(&self, end: EndIx) -> Option<&Marker> {
        let (info, table) = (self.end(end), &self.tables[self.end(end).table]);
        let held = if info.is_held { end } else { info.opposite };
        match table.joins {
            Some(_) => Some(&table.marker),
            None => Some(&table.columns[table.column_of(&Role::Target(held))?].marker),
        }
    }

    /// An end's name for messages, such as `Album.artist`.
    pub(crate) fn end_name(&self, end: EndIx) -> String {
        format!("{}.{}", self.ty(self.end(end).owner).name, self.end(end).name)
    }

    /// Whether every index in it is in range. A layout that was read from a damaged database may
    /// have others.
    pub(crate) fn has_valid_indexes(&self) -> bool {
        let is_type = |&ty: &TypeIx| usize::from(ty) < self.types.len();
        let is_end = |&end: &EndIx| usize::from(end) < self.ends.len();
        let is_column = |column: &Column| match &column.role {
            Role::Parent(ty) => is_type(ty),
            Role::Source(end) | Role::Target(end) | Role::Position(end) => is_end(end),
            _ => true,
        };
        self.types.len() <= self.tables.len()
            && self.types.iter().all(|ty| ty.parents.iter().chain(&ty.lineage).all(is_type))
            && self.ends.iter().all(|end| {
                is_type(&end.owner) && is_end(&end.opposite) && end.table < self.tables.len()
            })
            && self.retired.iter().all(|it| it.columns.len() >= it.key_length())
            && self.tables.iter().all(|it| {
                it.columns.len() > 1
                    && it
                        .unique
                        .iter()
                        .all(|key| key.iter().max().is_some_and(|&at| at < it.columns.len()))
                    && it.columns.iter().all(is_column)
                    && it.joins.iter().all(is_end)
            })
    }
}
