//! Works out the values that a row should have, from the model and the key map.

use std::collections::BTreeMap;

use relations_runtime::__private::replication::{Object, Slot, Tables};
use relations_runtime::__private::{AttributeIx, TypeIx};

use super::KeyMap;
use crate::codec::{AnyModel, Cell, Kind, RoundTrip, Value};
use crate::engine::{Engine, batches};
use crate::error::{Error, Result};
use crate::layout::{Column, Design, Dialect, Fallback, Layout, Role, RowAt, Table};

/// Reads one model as rows of its tables.
pub(crate) struct Encoder<'a> {
    design: &'a Design,
    dialect: &'a Dialect,
    model: &'a dyn AnyModel,
    round_trip: RoundTrip,
}

fn refusal(table: &Table, column: &Column, problem: impl Into<String>) -> Error {
    Error::Value { table: table.name.clone(), column: column.name.clone(), problem: problem.into() }
}

impl<'a> Encoder<'a> {
    pub(crate) fn new(design: &'a Design, dialect: &'a Dialect, model: &'a dyn AnyModel) -> Self {
        Self { design, dialect, model, round_trip: RoundTrip::default() }
    }

    /// Lets a value lose the fields that its type reads but no longer writes.
    pub(crate) fn for_migration(self) -> Self {
        Self { round_trip: RoundTrip::for_migration(), ..self }
    }

    pub(crate) fn dialect(&self) -> &'a Dialect {
        self.dialect
    }

    /// A new model of the same type.
    pub(crate) fn empty_model(&self) -> Box<dyn AnyModel> {
        self.model.emptied()
    }

    pub(crate) fn tables(&self) -> Tables<'a> {
        self.model.tables()
    }

    pub(crate) fn layout(&self) -> &'a Layout {
        &self.design.layout
    }

    /// An attribute's value for its column. Fails if the engine cannot hold it exactly.
    #[inline]
    fn attribute(
        &self,
        table: &Table,
        column: &Column,
        attribute: AttributeIx,
        slot: Slot,
    ) -> Result<Value<'static>> {
        let refusal = |problem: String| refusal(table, column, problem);
        let value = self.model.get(attribute, slot, column.sql_type).map_err(refusal)?;
        if column.sql_type.kind == Kind::Text
            && !self.dialect.is_sqlite()
            && value.text().is_some_and(|it| it.contains('\0'))
        {
            return Err(refusal("PostgreSQL has no NUL character in text".to_owned()));
        }
        if let Some(location) = self.design.location(attribute).filter(|it| !it.is_built_in) {
            let cell = Cell { value: &value, sql_type: column.sql_type };
            self.round_trip.check(self.model, (location.decoder, slot), cell).map_err(refusal)?;
        }
        Ok(value)
    }

    /// The primary key for a new row. The key of the object's row in its first parent must be known
    /// already.
    pub(crate) fn new_key(&self, keys: &mut KeyMap, object @ (ty, slot): Object) -> Result<i64> {
        let (table, column) = (self.layout().table(ty), &self.layout().table(ty).columns[0]);
        let key = match &column.role {
            Role::Attribute(serial) => self.attribute(table, column, serial.index, slot)?.integer(),
            &Role::Parent(parent) => {
                Some(keys.key((parent, self.model.tables().slot_in(object, parent))))
            }
            _ => keys.next_id(ty),
        };
        key.ok_or_else(|| refusal(table, column, "no key is left"))
    }

    /// Every row that a table should have.
    pub(super) fn rows(&self, table: usize) -> impl Iterator<Item = RowAt> + use<'a> {
        let (layout, tables) = (self.layout(), self.model.tables());
        let slots: Box<dyn Iterator<Item = _>> = match layout.tables[table].joins {
            None => Box::new(tables.slots(table as TypeIx).map(|slot| [slot, 0])),
            Some(end) => Box::new(
                (tables.slots(layout.end(end).owner))
                    .flat_map(move |slot| tables.targets(end, slot).map(move |it| [slot, it])),
            ),
        };
        slots.map(move |slots| RowAt { table, slots })
    }

    /// The primary key of a row. This works for a row that has just been removed, too.
    pub(super) fn key(&self, keys: &KeyMap, RowAt { table, slots }: RowAt) -> [i64; 2] {
        let (layout, info) = (self.layout(), &self.layout().tables[table]);
        match info.joins {
            None => [keys.key((table as TypeIx, slots[0])), 0],
            Some(end) => [
                keys.key((layout.end(end).owner, slots[0])),
                keys.key((layout.target(end), slots[1])),
            ],
        }
    }

    /// Whether the database has the right values for some rows of one table. `columns` are those to
    /// compare, and must start with the primary key.
    pub(super) fn is_stored(
        &self,
        engine: &mut dyn Engine,
        keys: &KeyMap,
        rows: &[RowAt],
        columns: &[usize],
    ) -> Result<bool> {
        let Some(table) = rows.first().map(|it| &self.layout().tables[it.table]) else {
            return Ok(true);
        };
        let by_key: BTreeMap<_, _> = rows.iter().map(|&row| (self.key(keys, row), row)).collect();
        let (mut matched, mut wanted) = (0, Vec::new());
        batches::select(
            engine,
            table,
            columns,
            &Vec::from_iter(by_key.keys().copied()),
            &mut |found| {
                let Some(&row) = by_key.get(&batches::key_of(table, found)) else { return Ok(()) };
                self.encode(keys, row, columns.iter().copied(), &mut wanted)?;
                let mut cells = found.iter().zip(&wanted).zip(columns);
                matched += usize::from(cells.all(|((found, wanted), &it)| {
                    found.is_same_as(wanted, table.columns[it].sql_type.kind)
                }));
                Ok(())
            },
        )?;
        Ok(matched == rows.len())
    }

    /// Replaces `values` with those of some columns of a row.
    pub(super) fn encode(
        &self,
        keys: &KeyMap,
        row: RowAt,
        columns: impl Iterator<Item = usize>,
        values: &mut Vec<Value<'static>>,
    ) -> Result<()> {
        let (layout, tables, table) =
            (self.layout(), self.model.tables(), &self.layout().tables[row.table]);
        let (ty, [slot, joined]) = (row.table as TypeIx, row.slots);
        let target =
            |end| if table.joins.is_some() { Some(joined) } else { tables.target(end, slot) };
        values.clear();
        for index in columns {
            let column = &table.columns[index];
            let number = match column.role {
                _ if index < table.key_length() => Some(self.key(keys, row)[index]),
                Role::Attribute(ref attribute) => {
                    values.push(self.attribute(table, column, attribute.index, slot)?);
                    continue;
                }
                Role::Parent(parent) => {
                    Some(keys.key((parent, tables.slot_in((ty, slot), parent))))
                }
                Role::Target(end) => target(end).map(|it| keys.key((layout.target(end), it))),
                Role::Position(end) if layout.end(end).is_held => {
                    keys.position((end, slot, joined))
                }
                Role::Position(end) => {
                    target(layout.end(end).opposite).and_then(|it| keys.position((end, it, slot)))
                }
                Role::Slot => Some(slot.into()),
                Role::Id | Role::Source(_) | Role::Unknown | Role::Retired => {
                    values.push(if let Fallback::Value(value) = &column.fallback {
                        value.clone()
                    } else {
                        Value::Null
                    });
                    continue;
                }
            };
            values.push(number.map_or(Value::Null, Value::Integer));
        }
        Ok(())
    }
}
