//! What is kept of the tables after the scan: the keys, positions and slots that the later steps
//! need.

use relations_runtime::__private::TypeIx;
use relations_runtime::__private::replication::Slot;

use crate::codec::Value;
use crate::error::{Error, Result};
use crate::layout::{Layout, Table};
use crate::rows::{KeyLookup, row_error};

/// An object in the tables: its exact stored type, and its number among the objects of that type.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct StoredObject {
    pub(super) ty: TypeIx,
    pub(super) number: u32,
}

/// What is kept of one table. Its rows are numbered in the order of reading.
#[derive(Default)]
pub(super) struct ScannedTable {
    /// The primary key of each row. It is empty for a join table.
    pub(super) keys: Vec<i64>,
    pub(super) by_key: KeyLookup,
    /// By column. Only the columns of foreign keys, positions and slots are filled.
    pub(super) columns: Vec<Integers>,
    /// The object of each row. `own_rows` has the row of each object of exactly this type. Both are
    /// empty if no row belongs to an object of a subtype, since rows and objects then have the same
    /// numbers.
    pub(super) objects: Vec<StoredObject>,
    pub(super) own_rows: Vec<u32>,
    /// How many objects have exactly this type.
    pub(super) count: u32,
    /// For each of the model's types that those objects have, the slot into which the first one's
    /// values were read. The others follow it.
    pub(super) firsts: Vec<(TypeIx, Slot)>,
}

impl ScannedTable {
    #[inline]
    pub(super) fn object(&self, ty: TypeIx, row: u32) -> StoredObject {
        self.objects.get(row as usize).copied().unwrap_or(StoredObject { ty, number: row })
    }

    #[inline]
    pub(super) fn own_row(&self, number: u32) -> usize {
        self.own_rows.get(number as usize).copied().unwrap_or(number) as usize
    }

    #[inline]
    pub(super) fn first(&self, ty: TypeIx) -> Option<Slot> {
        self.firsts.iter().find(|it| it.0 == ty).map(|it| it.1)
    }

    #[inline(always)]
    pub(super) fn keep(&mut self, table: &Table, row: &[Value<'_>], column: usize) -> Result<()> {
        let Integers { values, nulls } = &mut self.columns[column];
        match row[column] {
            Value::Integer(number) => values.push(number),
            Value::Null => {
                nulls.resize(values.len(), false);
                nulls.push(true);
                values.push(0);
            }
            _ => return Err(no_integer(table, row, column)),
        }
        Ok(())
    }
}

#[cold]
pub(super) fn no_integer(table: &Table, row: &[Value<'_>], column: usize) -> Error {
    row_error(
        table,
        row,
        format!("`{}` must be an integer, and is {}", table.columns[column].name, row[column]),
    )
}

/// One column of nullable integers.
#[derive(Clone, Default)]
pub(super) struct Integers {
    values: Vec<i64>,
    /// Whether each row is NULL. It ends at the last row that is.
    nulls: Vec<bool>,
}

impl Integers {
    #[inline]
    pub(super) fn get(&self, row: usize) -> Option<i64> {
        (self.nulls.get(row) != Some(&true)).then_some(self.values[row])
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }
}

/// The error for an object, which names its row in the table of its own type.
pub(super) fn object_error(
    layout: &Layout,
    rows: &[ScannedTable],
    object: StoredObject,
    problem: impl Into<String>,
) -> Error {
    let own = &rows[usize::from(object.ty)];
    row_error(
        layout.table(object.ty),
        &[Value::Integer(own.keys[own.own_row(object.number)])],
        problem,
    )
}
