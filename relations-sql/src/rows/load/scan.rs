//! Reading every table once. Values go straight into the model; keys wait until all rows are known.

use hashbrown::HashMap;
use relations_runtime::__private::TypeIndex;
use relations_runtime::__private::mirroring::Slot;

use crate::cells::{AnyModel, Cell, Value};
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::{Design, Role, Table};
use crate::rows::books::{Books, Numbers};
use crate::rows::broken_row;

const NO_SLOT: Slot = Slot::MAX;

/// What is kept of one table.
#[derive(Default)]
pub(super) struct Rows {
    /// In the order of reading. A join table has none.
    pub(super) slots: Vec<Slot>,
    /// By column, for those with keys of other rows or with positions.
    pub(super) columns: Vec<Integers>,
    /// The slot for each small key, and for any other.
    dense: Vec<Slot>,
    sparse: HashMap<i64, Slot>,
}

#[derive(Clone, Default)]
pub(super) struct Integers {
    values: Vec<i64>,
    are_null: Vec<bool>,
}

impl Integers {
    #[inline]
    pub(super) fn get(&self, row: usize) -> Option<i64> {
        (!self.are_null[row]).then_some(self.values[row])
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }
}

impl Rows {
    #[inline]
    pub(super) fn slot_of(&self, key: i64) -> Option<Slot> {
        match usize::try_from(key).ok().and_then(|key| self.dense.get(key)) {
            Some(&slot) if slot != NO_SLOT => Some(slot),
            _ => self.sparse.get(&key).copied(),
        }
    }

    /// Returns whether the key is new.
    #[inline]
    fn add(&mut self, key: i64, slot: Slot, extent: Slot) -> bool {
        self.slots.push(slot);
        let Some(index) = usize::try_from(key).ok().filter(|&it| it / 4 <= extent as usize) else {
            return self.sparse.insert(key, slot).is_none();
        };
        self.dense.resize(self.dense.len().max(index + 1), NO_SLOT);
        std::mem::replace(&mut self.dense[index], slot) == NO_SLOT
    }

    #[inline]
    fn keep(&mut self, table: &Table, row: &[Value<'_>], column: usize) -> Result<()> {
        let number = row[column].integer();
        if number.is_none() && !matches!(row[column], Value::Null) {
            return Err(broken_row(
                table,
                row,
                format!(
                    "`{}` must be an integer, and is {}",
                    table.columns[column].name, row[column]
                ),
            ));
        }
        self.columns[column].values.push(number.unwrap_or(0));
        self.columns[column].are_null.push(number.is_none());
        Ok(())
    }
}

/// By table. `None` if a slot is missing, repeated or out of range.
pub(super) fn scan(
    engine: &mut dyn Engine,
    design: &Design,
    numbers: &Numbers,
    model: &mut dyn AnyModel,
    books: &mut Books,
) -> Result<Option<Vec<Rows>>> {
    let mut all = Vec::new();
    for (index, table) in design.layout.tables.iter().enumerate() {
        let mut rows =
            Rows { columns: vec![Integers::default(); table.columns.len()], ..Rows::default() };
        let (ty, extent) = (index as TypeIndex, numbers.extents.get(index).copied().unwrap_or(0));
        let (slot_column, mut is_taken, mut is_tidy, mut last_key) =
            (table.column_of(&Role::Slot), vec![false; extent as usize], true, 0);
        let text = table.select(engine.dialect());
        engine.query(&text, &[], &mut |row| {
            let Some(slot_column) = slot_column else {
                return (0..row.len()).try_for_each(|column| rows.keep(table, row, column));
            };
            let slot = row[slot_column].integer().and_then(|slot| Slot::try_from(slot).ok());
            let Some(slot) = slot.filter(|&it| {
                is_taken.get_mut(it as usize).is_some_and(|it| !std::mem::replace(it, true))
            }) else {
                is_tidy = false;
                return Ok(());
            };
            let key = row[0].integer().filter(|&key| rows.add(key, slot, extent));
            let key = key.ok_or_else(|| {
                broken_row(table, row, "its key must be an integer that no other row has")
            })?;
            books.set_key((ty, slot), key);
            last_key = key.max(last_key);
            for (index, column) in table.columns.iter().enumerate() {
                match column.role {
                    Role::Attribute { index: attribute, .. } => {
                        let cell = Cell { value: &row[index], form: column.form };
                        let outcome = design
                            .home(attribute)
                            .map_or(Ok(()), |home| model.put(home.reading, slot, cell));
                        outcome.map_err(|problem| {
                            broken_row(table, row, format!("`{}`: {problem}", column.name))
                        })?;
                    }
                    Role::Id | Role::Slot => {}
                    _ => rows.keep(table, row, index)?,
                }
            }
            Ok(())
        })?;
        if !is_tidy {
            return Ok(None);
        }
        if table.columns[0].role == Role::Id {
            books.pass_id(ty, numbers.last_ids.get(index).map_or(last_key, |&it| it.max(last_key)));
        }
        all.push(rows);
    }
    Ok(Some(all))
}
