//! The values that a row should have, from the model and the books.

use relations_runtime::__private::mirroring::{Object, Slot};
use relations_runtime::__private::{AttributeIndex, TypeIndex};

use super::books::Books;
use crate::cells::{AnyModel, Cell, Kind, Trial, Value};
use crate::engine::Dialect;
use crate::error::{Error, Result};
use crate::layout::{Column, Layout, Role, RowAt, Table};

#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) dialect: &'a Dialect,
    pub(crate) model: &'a dyn AnyModel,
    pub(crate) trial: &'a Trial,
}

impl Source<'_> {
    /// Fails if the engine cannot hold it exactly.
    #[inline]
    pub(super) fn attribute(
        self,
        table: &Table,
        column: &Column,
        attribute: AttributeIndex,
        slot: Slot,
    ) -> Result<Value<'static>> {
        let refusal = |problem| Error::Value {
            table: table.name.clone(),
            column: column.name.clone(),
            problem,
        };
        let value = self.model.get(attribute, slot, column.form).map_err(refusal)?;
        if column.form.kind == Kind::Text
            && !self.dialect.takes_nul()
            && value.text().is_some_and(|it| it.contains('\0'))
        {
            return Err(refusal("PostgreSQL has no NUL character in text".to_owned()));
        }
        if !matches!(&column.role, Role::Attribute { layout, .. } if layout.is_built_in()) {
            let cell = Cell { value: &value, form: column.form };
            self.trial.require_return(self.model, (attribute, slot), cell).map_err(refusal)?;
        }
        Ok(value)
    }

    /// The key for a new row. That of its first parent must be known.
    pub(super) fn new_key(self, books: &mut Books, object @ (ty, slot): Object) -> Result<i64> {
        let (table, column) = (self.layout.table(ty), &self.layout.table(ty).columns[0]);
        let key = match column.role {
            Role::Attribute { index, .. } => self.attribute(table, column, index, slot)?.integer(),
            Role::Parent(parent) => {
                Some(books.key((parent, self.model.tables().slot_in(object, parent))))
            }
            _ => {
                books.last_ids[usize::from(ty)].checked_add(1).inspect(|&id| books.pass_id(ty, id))
            }
        };
        key.ok_or_else(|| Error::Value {
            table: table.name.clone(),
            column: column.name.clone(),
            problem: "no key is left".to_owned(),
        })
    }

    /// The types, each after its ancestors.
    pub(super) fn parents_first(self, types: impl Iterator<Item = TypeIndex>) -> Vec<TypeIndex> {
        let mut types: Vec<TypeIndex> = types.collect();
        types.sort_by_key(|&ty| self.layout.ty(ty).lineage.len());
        types
    }

    /// Replaces `values` with those of some columns of a row.
    pub(super) fn fill(
        self,
        books: &Books,
        row: RowAt,
        columns: impl Iterator<Item = usize>,
        values: &mut Vec<Value<'static>>,
    ) -> Result<()> {
        let (layout, tables, table) =
            (self.layout, self.model.tables(), &self.layout.tables[row.table]);
        let (ty, [slot, joined]) = (row.table as TypeIndex, row.slots);
        let target =
            |end| if table.joins.is_some() { Some(joined) } else { tables.target(end, slot) };
        values.clear();
        for index in columns {
            let column = &table.columns[index];
            // Any primary key comes from the books, which know it of a removed row too.
            let role = if index == 0 && table.joins.is_none() { &Role::Id } else { &column.role };
            let number = match *role {
                Role::Attribute { index, .. } => {
                    values.push(self.attribute(table, column, index, slot)?);
                    continue;
                }
                Role::Id => Some(books.key((ty, slot))),
                Role::Parent(parent) => {
                    Some(books.key((parent, tables.slot_in((ty, slot), parent))))
                }
                Role::Source(end) => Some(books.key((layout.end(end).owner, slot))),
                Role::Target(end) => target(end).map(|it| books.key((layout.target(end), it))),
                Role::Position(end) if layout.end(end).is_held => books.rank((end, slot, joined)),
                Role::Position(end) => {
                    target(layout.end(end).opposite).and_then(|it| books.rank((end, it, slot)))
                }
                Role::Slot => Some(slot.into()),
            };
            values.push(number.map_or(Value::Null, Value::Integer));
        }
        Ok(())
    }
}
