//! The description of one table and its columns. Like the rest of a [`Layout`](super::Layout), it
//! is stored as JSON.

use relations_runtime::__private::replication::{Slot, is_spelled_alike};
use relations_runtime::__private::{AttributeIx, EndIx, TypeIx};
use serde::{Deserialize, Serialize};

use super::Bounds;
use crate::codec::{Kind, SqlType, Value};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Table {
    pub(crate) name: String,
    /// The primary key comes first: one column, or in a join table two. Retired columns come last.
    pub(crate) columns: Vec<Column>,
    pub(crate) unique: Vec<Vec<usize>>,
    /// For a join table, the end that it holds.
    pub(crate) joins: Option<EndIx>,
    #[serde(default)]
    pub(crate) marker: Marker,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Column {
    pub(crate) name: String,
    #[serde(rename = "form")]
    pub(crate) sql_type: SqlType,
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
    /// There is no such value, so such a program cannot insert rows.
    #[default]
    None,
    Value(Value<'static>),
    /// The row gets NULL. The next program that knows the column computes the default, and stores
    /// it.
    Later,
}

/// What a column stands for in the model.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Role {
    /// An *added id*: the primary key of a type that has neither a serial nor a parent.
    Id,
    /// The key of the same object in the table of a parent.
    Parent(TypeIx),
    Attribute(Attribute),
    /// In a join table, the key of the object that has the end.
    Source(EndIx),
    /// The key of the object that the end leads to.
    Target(EndIx),
    /// A number by which the row's link is sorted in this to-many end.
    Position(EndIx),
    /// The object's row in memory, which gives the order of `all`.
    Slot,
    /// A column that only a later declaration knows. A new row gets its fallback.
    Unknown,
    /// A column that keeps retired values. It is neither read nor written.
    Retired,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Attribute {
    pub(crate) index: AttributeIx,
    pub(crate) name: String,
    /// Its type as a saved file describes it, such as `u32?`.
    pub(crate) layout: String,
    pub(crate) is_serial: bool,
    /// The compiler's name for the type of one value, which sees through aliases.
    #[serde(default)]
    pub(crate) type_name: String,
    /// Its bounds, if it can have many values.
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

    /// Whether the values of two attributes have the same Rust type, however that is spelled.
    pub(crate) fn has_item_of(&self, other: &Self) -> bool {
        is_spelled_alike(self.item(), other.item())
            || !self.type_name.is_empty() && is_spelled_alike(&self.type_name, &other.type_name)
    }
}

impl Column {
    /// A column for a key, a position or a slot.
    pub(crate) fn integer(name: String, is_nullable: bool, role: Role) -> Self {
        let sql_type = SqlType { kind: Kind::Integer, is_nullable };
        Self { name, sql_type, role, marker: Marker::default(), fallback: Fallback::None }
    }

    pub(crate) fn attribute(&self) -> Option<&Attribute> {
        if let Role::Attribute(attribute) = &self.role { Some(attribute) } else { None }
    }

    /// Whether `value` is the NULL that an older program leaves in place of a computed default.
    #[inline]
    pub(crate) fn awaits_default(&self, value: &Value<'_>) -> bool {
        matches!(value, Value::Null) && self.fallback == Fallback::Later
    }

    /// Whether it is `NOT NULL`.
    pub(crate) fn is_required(&self) -> bool {
        !self.sql_type.is_nullable && self.fallback != Fallback::Later && self.role != Role::Retired
    }

    /// Whether two attributes' columns hold the same values in the same way.
    pub(crate) fn has_values_of(&self, other: &Self) -> bool {
        let Some((ours, theirs)) = self.attribute().zip(other.attribute()) else { return false };
        // Format 1 stored a decimal as text. Such a column stays until a marker asks for another
        // type, so it counts as the same.
        let kind = |it: &Self| match it.sql_type.kind {
            Kind::Decimal if it.marker.kind.is_none() => None,
            kind => Some(kind),
        };
        let is_alike = match (kind(self), kind(other)) {
            (None, Some(kind)) | (Some(kind), None) => kind.takes_strings(),
            (a, b) => a == b,
        };
        is_alike
            && self.sql_type.is_nullable == other.sql_type.is_nullable
            && ours.count.is_some() == theirs.count.is_some()
            && ours.has_item_of(theirs)
    }
}

impl Table {
    pub(crate) fn key_length(&self) -> usize {
        1 + usize::from(self.joins.is_some())
    }

    /// The columns that a new row is given: all but the retired ones.
    pub(crate) fn written(&self) -> std::ops::Range<usize> {
        0..self.columns.partition_point(|it| it.role != Role::Retired)
    }

    /// The columns that the model knows, which are those that are read.
    pub(crate) fn known(&self) -> std::ops::Range<usize> {
        0..self.columns.partition_point(|it| !matches!(it.role, Role::Unknown | Role::Retired))
    }

    pub(crate) fn has_retired_columns(&self) -> bool {
        self.written().len() < self.columns.len()
    }

    /// What one of its columns becomes when it is retired.
    pub(crate) fn retired_column(&self, column: usize) -> Column {
        let Column { name, sql_type, .. } = &self.columns[column];
        let sql_type = SqlType { kind: self.stored_kind(column), ..*sql_type };
        Column { sql_type, ..Column::integer(name.clone(), true, Role::Retired) }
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

/// Names one row. In a type's table, `slots` has the object's slot and 0. In a join table, it has
/// the slots of the source and the target.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RowAt {
    pub(crate) table: usize,
    pub(crate) slots: [Slot; 2],
}
