//! The tables for a model. The database keeps this description, so that another declaration can read
//! them. Its JSON is part of the stored format, in which format 1 lacks the fields that have a default.

mod binding;
mod design;
mod dialect;
mod extension;
mod mapping;
mod names;
mod rules;
mod statements;

use std::collections::BTreeMap;

use relations_runtime::__private::replication::{Half, Slot, is_spelled_alike};
use relations_runtime::__private::{AttributeIndex, EndIndex, TypeIndex};
use serde::{Deserialize, Serialize};

use crate::codec::{Form, Kind, Value};
pub(crate) use binding::{Binding, Referrer};
pub(crate) use design::Design;
pub(crate) use dialect::{Dialect, Flavour};
pub(crate) use extension::{Pairing, extension, fills_gaps, is_same};
pub(crate) use mapping::{Fate, Mapping};
pub(crate) use names::{Names, quoted};
pub(crate) use rules::{Bounds, EndRule, Scope, is_same_rule};
pub(crate) use statements::{Constraint, INDEX, list};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) model: String,
    pub(crate) types: Vec<Type>,
    pub(crate) ends: Vec<End>,
    /// One for each type, and then the join tables.
    pub(crate) tables: Vec<Table>,
    /// The text of each key, path and invariant, and of the derived members that invariants name.
    pub(crate) rules: Vec<String>,
    /// What each of those rules depends on, by its text.
    #[serde(default)]
    pub(crate) scopes: BTreeMap<String, Scope>,
    /// The names that the declaration retires, or has changed.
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
    pub(crate) parents: Vec<TypeIndex>,
    /// Its ancestors, and then itself.
    pub(crate) lineage: Vec<TypeIndex>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct End {
    pub(crate) name: String,
    pub(crate) owner: TypeIndex,
    pub(crate) opposite: EndIndex,
    pub(crate) is_many: bool,
    /// The table that has its links.
    pub(crate) table: usize,
    /// Whether a row there is a source of this end, or a link from it, rather than of the opposite.
    pub(crate) is_held: bool,
    #[serde(default)]
    pub(crate) rule: EndRule,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Table {
    pub(crate) name: String,
    /// The primary key comes first: one column, or in a join table two. Retired columns come last.
    pub(crate) columns: Vec<Column>,
    pub(crate) unique: Vec<Vec<usize>>,
    /// For a join table, the end that it holds.
    pub(crate) joins: Option<EndIndex>,
    #[serde(default)]
    pub(crate) marker: Marker,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) form: Form,
    pub(crate) role: Role,
    #[serde(default)]
    pub(crate) marker: Marker,
    #[serde(default)]
    pub(crate) fallback: Fallback,
}

/// What `#[sql(…)]` has chosen.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Marker {
    pub(crate) name: Option<String>,
    pub(crate) kind: Option<Kind>,
}

/// What a new row gets in a column from a program that does not know the column.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Fallback {
    /// Nothing would be right.
    #[default]
    None,
    Value(Value<'static>),
    /// NULL, which the next program that knows the column replaces by the default that it computes.
    Later,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Role {
    /// The key that is added where there is no serial.
    Id,
    /// The key of the same object in the table of a parent.
    Parent(TypeIndex),
    Attribute(Attribute),
    /// In a join table, the key of the object that has the end.
    Source(EndIndex),
    /// The key of what the end leads to.
    Target(EndIndex),
    /// The place of the row's link in this to-many end.
    Position(EndIndex),
    /// The object's row in memory, which gives the order of `all`.
    Slot,
    /// Only a later declaration has it. A new row gets its fallback.
    Unknown,
    /// It is neither read nor written.
    Retired,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attribute {
    pub(crate) index: AttributeIndex,
    pub(crate) name: String,
    /// Its type as a saved file describes it, such as `u32?`.
    pub(crate) layout: String,
    pub(crate) is_serial: bool,
    /// The compiler's name for the type of one value, which sees through aliases.
    #[serde(default)]
    pub(crate) type_name: String,
    /// `None` unless it has many values.
    #[serde(default)]
    pub(crate) count: Option<Bounds>,
}

impl Attribute {
    /// The type of one value, as it is written.
    pub(crate) fn item(&self) -> &str {
        self.layout.trim_end_matches(['?', '*'])
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let lower = usize::from(!self.layout.ends_with('?'));
        self.count.unwrap_or(Bounds { lower, upper: Some(1) })
    }

    /// Whether two spellings stand for one Rust type.
    pub(crate) fn has_item_of(&self, other: &Self) -> bool {
        is_spelled_alike(self.item(), other.item())
            || !self.type_name.is_empty() && is_spelled_alike(&self.type_name, &other.type_name)
    }
}

impl Column {
    /// For a key, a position or a slot.
    pub(crate) fn integer(name: String, is_nullable: bool, role: Role) -> Self {
        let form = Form { kind: Kind::Integer, is_nullable };
        Self { name, form, role, marker: Marker::default(), fallback: Fallback::None }
    }

    pub(crate) fn attribute(&self) -> Option<&Attribute> {
        if let Role::Attribute(attribute) = &self.role { Some(attribute) } else { None }
    }

    /// Whether it is `NOT NULL`.
    pub(crate) fn is_required(&self) -> bool {
        !self.form.is_nullable && self.fallback != Fallback::Later && self.role != Role::Retired
    }

    /// Whether two attributes' columns hold the same values in the same way.
    pub(crate) fn has_values_of(&self, other: &Self) -> bool {
        let Some((ours, theirs)) = self.attribute().zip(other.attribute()) else { return false };
        // In format 1 a decimal has a column of text, which stays until a marker asks for another.
        let kind = |it: &Self| match it.form.kind {
            Kind::Decimal if it.marker.kind.is_none() => None,
            kind => Some(kind),
        };
        let is_alike = match (kind(self), kind(other)) {
            (None, Some(kind)) | (Some(kind), None) => kind.takes_strings(),
            (a, b) => a == b,
        };
        is_alike
            && self.form.is_nullable == other.form.is_nullable
            && ours.count.is_some() == theirs.count.is_some()
            && ours.has_item_of(theirs)
    }
}

impl Layout {
    pub(crate) fn ty(&self, ty: TypeIndex) -> &Type {
        &self.types[usize::from(ty)]
    }

    pub(crate) fn table(&self, ty: TypeIndex) -> &Table {
        &self.tables[usize::from(ty)]
    }

    pub(crate) fn end(&self, end: EndIndex) -> &End {
        &self.ends[usize::from(end)]
    }

    /// The type that an end leads to.
    pub(crate) fn target(&self, end: EndIndex) -> TypeIndex {
        self.end(self.end(end).opposite).owner
    }

    pub(crate) fn reversed(&self, (end, source, target): Half) -> Half {
        (self.end(end).opposite, target, source)
    }

    /// The directions of a link that rows have: both if it is symmetric, and otherwise one.
    pub(crate) fn held(&self, link: Half) -> impl Iterator<Item = Half> {
        let reversed = Some(self.reversed(link)).filter(|&it| it != link);
        [Some(link), reversed].into_iter().flatten().filter(|half| self.end(half.0).is_held)
    }

    /// The type whose keys a column holds.
    pub(crate) fn referred(&self, column: &Column) -> Option<TypeIndex> {
        match column.role {
            Role::Parent(ty) => Some(ty),
            Role::Source(end) => Some(self.end(end).owner),
            Role::Target(end) => Some(self.target(end)),
            _ => None,
        }
    }

    /// The end of the same link that is written in the declaration.
    pub(crate) fn declared(&self, end: EndIndex) -> EndIndex {
        end.min(self.end(end).opposite)
    }

    pub(crate) fn type_indexes(&self) -> std::ops::Range<TypeIndex> {
        0..self.types.len() as TypeIndex
    }

    pub(crate) fn is_a(&self, ty: TypeIndex, other: TypeIndex) -> bool {
        self.ty(ty).lineage.contains(&other)
    }

    /// The types, each after its ancestors.
    pub(crate) fn parents_first(&self, types: impl Iterator<Item = TypeIndex>) -> Vec<TypeIndex> {
        let mut types: Vec<TypeIndex> = types.collect();
        types.sort_by_key(|&ty| self.ty(ty).lineage.len());
        types
    }

    /// In the order of the tables, each with its type and its column.
    pub(crate) fn attributes(&self) -> impl Iterator<Item = (TypeIndex, &Column, &Attribute)> {
        self.tables.iter().zip(0..).flat_map(|(table, ty)| {
            table.columns.iter().filter_map(move |it| Some((ty, it, it.attribute()?)))
        })
    }

    /// In the same order.
    pub(crate) fn serials(&self) -> impl Iterator<Item = (TypeIndex, &Attribute)> {
        self.attributes().filter(|it| it.2.is_serial).map(|(ty, _, serial)| (ty, serial))
    }

    /// What `#[sql(…)]` has chosen for the link of an end.
    pub(crate) fn link_marker(&self, end: EndIndex) -> Option<&Marker> {
        let (info, table) = (self.end(end), &self.tables[self.end(end).table]);
        let held = if info.is_held { end } else { info.opposite };
        match table.joins {
            Some(_) => Some(&table.marker),
            None => Some(&table.columns[table.column_of(&Role::Target(held))?].marker),
        }
    }

    /// As `Album.artist`.
    pub(crate) fn end_name(&self, end: EndIndex) -> String {
        format!("{}.{}", self.ty(self.end(end).owner).name, self.end(end).name)
    }

    /// Whether every index leads somewhere, as it need not in one that was read.
    pub(crate) fn is_sound(&self) -> bool {
        let (is_type, is_end) = (
            |&ty: &TypeIndex| usize::from(ty) < self.types.len(),
            |&end: &EndIndex| usize::from(end) < self.ends.len(),
        );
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

impl Table {
    pub(crate) fn key_length(&self) -> usize {
        1 + usize::from(self.joins.is_some())
    }

    /// The columns that are written.
    pub(crate) fn written(&self) -> std::ops::Range<usize> {
        0..self.columns.partition_point(|it| it.role != Role::Retired)
    }

    /// The columns that are read.
    pub(crate) fn known(&self) -> std::ops::Range<usize> {
        0..self.columns.partition_point(|it| !matches!(it.role, Role::Unknown | Role::Retired))
    }

    pub(crate) fn has_retired_columns(&self) -> bool {
        self.written().len() < self.columns.len()
    }

    /// One of its columns as it is once it has been retired.
    pub(crate) fn retired_column(&self, column: usize) -> Column {
        let Column { name, form, .. } = &self.columns[column];
        let form = Form { kind: self.stored_kind(column), ..*form };
        Column { form, ..Column::integer(name.clone(), true, Role::Retired) }
    }

    /// The same table, for statements that write its retired columns too.
    pub(crate) fn with_all_written(&self) -> Self {
        let mut table = self.clone();
        table.columns[self.written().len()..].iter_mut().for_each(|it| it.role = Role::Unknown);
        table
    }

    pub(crate) fn column_of(&self, role: &Role) -> Option<usize> {
        self.columns.iter().position(|column| column.role == *role)
    }
}

/// One row: in a type's table that of a slot, and in a join table that of a source and a target.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RowAt {
    pub(crate) table: usize,
    pub(crate) slots: [Slot; 2],
}
