//! The tables for a model. The database keeps this description, so that a later declaration can read
//! them. Its JSON is part of the stored format.

mod design;
mod names;
mod rules;
pub(crate) mod statements;

use relations_runtime::__private::mirroring::{Half, Slot, is_spelled_alike};
use relations_runtime::__private::{AttributeIndex, EndIndex, TypeIndex};
use serde::{Deserialize, Serialize};

use crate::cells::Form;
pub(crate) use design::{Design, design};
#[cfg(feature = "postgres")]
pub(crate) use names::fingerprint;
pub(crate) use names::quoted;

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Layout {
    pub(crate) model: String,
    pub(crate) types: Vec<Type>,
    pub(crate) ends: Vec<End>,
    /// One for each type, and then the join tables.
    pub(crate) tables: Vec<Table>,
    /// All else that a writer must agree on.
    pub(crate) rules: Vec<String>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Type {
    pub(crate) name: String,
    pub(crate) is_abstract: bool,
    pub(crate) parents: Vec<TypeIndex>,
    /// Its ancestors, and then itself.
    pub(crate) lineage: Vec<TypeIndex>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct End {
    pub(crate) name: String,
    pub(crate) owner: TypeIndex,
    pub(crate) opposite: EndIndex,
    pub(crate) is_many: bool,
    /// The table that has its links.
    pub(crate) table: usize,
    /// Whether a row there is a source of this end, or a link from it, rather than of the opposite.
    pub(crate) is_held: bool,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Table {
    pub(crate) name: String,
    /// The primary key comes first: one column, or in a join table two.
    pub(crate) columns: Vec<Column>,
    pub(crate) unique: Vec<Vec<usize>>,
    /// For a join table, the end that it holds.
    pub(crate) joins: Option<EndIndex>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Column {
    pub(crate) name: String,
    pub(crate) form: Form,
    pub(crate) role: Role,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) enum Role {
    /// The key that is added where there is no serial.
    Id,
    /// The key of the same object in the table of a parent.
    Parent(TypeIndex),
    Attribute {
        index: AttributeIndex,
        name: String,
        layout: Spelling,
        is_serial: bool,
    },
    /// In a join table, the key of the object that has the end.
    Source(EndIndex),
    /// The key of what the end leads to.
    Target(EndIndex),
    /// The rank of the row's link at this to-many end.
    Position(EndIndex),
    /// The object's row in memory, which gives the order of `all`.
    Slot,
}

/// An attribute's type as a saved file describes it. Its spaces depend on the compiler, and on the
/// macros that it has passed through.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Spelling(pub(crate) String);

impl Spelling {
    /// Whether it is one value of a type of Rust's own, which is sure to read what it has written.
    pub(crate) fn is_built_in(&self) -> bool {
        matches!(
            self.0.strip_suffix('?').unwrap_or(&self.0),
            "String"
                | "bool"
                | "char"
                | "f32"
                | "f64"
                | "i8"
                | "i16"
                | "i32"
                | "i64"
                | "u8"
                | "u16"
                | "u32"
                | "u64"
                | "Vec<u8>"
        )
    }
}

impl PartialEq for Spelling {
    fn eq(&self, other: &Self) -> bool {
        is_spelled_alike(&self.0, &other.0)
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

    /// In the order of the tables, each with its type and its name.
    pub(crate) fn serials(&self) -> impl Iterator<Item = (AttributeIndex, TypeIndex, &str)> {
        self.tables.iter().zip(0..).flat_map(|(table, ty)| {
            table.columns.iter().filter_map(move |column| match &column.role {
                Role::Attribute { index, name, is_serial: true, .. } => {
                    Some((*index, ty, name.as_str()))
                }
                _ => None,
            })
        })
    }

    /// Whether only the rules differ, if anything.
    pub(crate) fn has_tables_of(&self, other: &Self) -> bool {
        (&self.types, &self.ends, &self.tables) == (&other.types, &other.ends, &other.tables)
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
            && self.tables.iter().all(|it| {
                it.columns.len() > 1
                    && it.columns.iter().all(is_column)
                    && it.joins.iter().all(is_end)
            })
    }
}

impl Table {
    pub(crate) fn key_length(&self) -> usize {
        1 + usize::from(self.joins.is_some())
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
