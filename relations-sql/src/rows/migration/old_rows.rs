//! The rows of an older layout, as the objects and links that they stand for.

use hashbrown::HashMap;
use relations_runtime::__private::{EndIndex, TypeIndex};

use crate::cells::Value;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::layout::{Layout, Role};
use crate::rows::broken_row;

/// An object's position in a saved file: by the name of its type, and then in the order of `all`.
pub(super) type Number = usize;

pub(super) struct OldRows<'a> {
    pub(super) layout: &'a Layout,
    /// By table; those of a type in the order of `all`.
    pub(super) rows: Vec<Vec<Vec<Value<'static>>>>,
    /// By number: the own type, and for each of its lineage the row.
    pub(super) objects: Vec<(TypeIndex, Vec<usize>)>,
    /// By type and row.
    pub(super) numbers: Vec<Vec<Number>>,
    /// By end and source: the targets, in order.
    pub(super) links: HashMap<(EndIndex, Number), Vec<Number>>,
    /// By type and key.
    by_key: Vec<HashMap<i64, usize>>,
}

/// What has no number goes last.
fn place(
    row: &[Value<'_>],
    column: Option<usize>,
) -> (bool, Option<i64>, Option<i64>, Option<i64>) {
    let number = column.and_then(|column| row[column].integer());
    (number.is_none(), number, row[0].integer(), row[1].integer())
}

impl<'a> OldRows<'a> {
    pub(super) fn read(engine: &mut dyn Engine, layout: &'a Layout) -> Result<Self> {
        let mut old = Self {
            layout,
            rows: Vec::new(),
            objects: Vec::new(),
            numbers: Vec::new(),
            links: HashMap::new(),
            by_key: Vec::new(),
        };
        for table in &layout.tables {
            let (mut rows, text) = (Vec::<Vec<_>>::new(), table.select(engine.dialect()));
            engine.query(&text, &[], &mut |row| {
                rows.push(row.iter().cloned().map(Value::into_owned).collect());
                Ok(())
            })?;
            let slot = table.column_of(&Role::Slot);
            rows.sort_by_key(|row| place(row, slot));
            old.by_key.push(
                rows.iter()
                    .enumerate()
                    .filter_map(|(index, row)| Some((row[0].integer()?, index)))
                    .collect(),
            );
            old.rows.push(rows);
        }
        old.find_objects()?;
        layout.ends.iter().zip(0..).try_for_each(|(_, end)| old.find_links(end))?;
        Ok(old)
    }

    pub(super) fn broken(&self, table: usize, row: usize, problem: impl Into<String>) -> Error {
        broken_row(&self.layout.tables[table], &self.rows[table][row], problem)
    }

    /// The row in `ty` that a column refers to.
    fn follow(&self, table: usize, row: usize, column: usize, ty: TypeIndex) -> Result<usize> {
        let key = &self.rows[table][row][column];
        key.integer().and_then(|key| self.by_key[usize::from(ty)].get(&key).copied()).ok_or_else(
            || {
                let name = &self.layout.tables[table].columns[column].name;
                self.broken(
                    table,
                    row,
                    format!(
                        "`{name}` is {key}, but `{}` has no such row",
                        self.layout.table(ty).name
                    ),
                )
            },
        )
    }

    fn find_objects(&mut self) -> Result<()> {
        let (layout, mut types) =
            (self.layout, Vec::from_iter(0..self.layout.types.len() as TypeIndex));
        let mut is_taken: Vec<Vec<bool>> =
            self.rows.iter().map(|rows| vec![false; rows.len()]).collect();
        types.sort_by_key(|&ty| std::cmp::Reverse(layout.ty(ty).lineage.len()));
        for ty in types {
            for row in 0..self.rows[usize::from(ty)].len() {
                if is_taken[usize::from(ty)][row] {
                    continue;
                }
                let parts = self.parts(ty, row)?;
                let mut claims = layout.ty(ty).lineage.iter().zip(&parts);
                if layout.ty(ty).is_abstract
                    || claims.any(|(&it, &row)| {
                        std::mem::replace(&mut is_taken[usize::from(it)][row], true)
                    })
                {
                    return Err(self.broken(
                        ty.into(),
                        row,
                        "it is not part of exactly one object",
                    ));
                }
                self.objects.push((ty, parts));
            }
        }
        self.objects.sort_by_key(|(ty, _)| &layout.ty(*ty).name);
        self.numbers = self.rows.iter().map(|rows| vec![0; rows.len()]).collect();
        for (number, (ty, parts)) in self.objects.iter().enumerate() {
            layout
                .ty(*ty)
                .lineage
                .iter()
                .zip(parts)
                .for_each(|(&ty, &row)| self.numbers[usize::from(ty)][row] = number);
        }
        Ok(())
    }

    fn parts(&self, ty: TypeIndex, row: usize) -> Result<Vec<usize>> {
        let (mut found, mut next) = (vec![(ty, row)], 0);
        while let Some(&(ty, row)) = found.get(next) {
            for (index, column) in self.layout.table(ty).columns.iter().enumerate() {
                if let Role::Parent(parent) = column.role
                    && found.iter().all(|it| it.0 != parent)
                {
                    found.push((parent, self.follow(ty.into(), row, index, parent)?));
                }
            }
            next += 1;
        }
        Ok(self
            .layout
            .ty(ty)
            .lineage
            .iter()
            .filter_map(|&ty| Some(found.iter().find(|it| it.0 == ty)?.1))
            .collect())
    }

    fn find_links(&mut self, end: EndIndex) -> Result<()> {
        let (layout, info) = (self.layout, self.layout.end(end));
        let (table, held) =
            (&layout.tables[info.table], if info.is_held { end } else { info.opposite });
        let Some(column) = table.column_of(&Role::Target(held)) else { return Ok(()) };
        let (position, rows) = (table.column_of(&Role::Position(end)), &self.rows[info.table]);
        let mut linked: Vec<usize> =
            (0..rows.len()).filter(|&row| !matches!(rows[row][column], Value::Null)).collect();
        linked.sort_by_key(|&row| place(&rows[row], position));
        for row in linked {
            let [from, to] = [layout.end(held).owner, layout.target(held)];
            let source = self.numbers[usize::from(from)]
                [if table.joins.is_some() { self.follow(info.table, row, 0, from)? } else { row }];
            let target = self.numbers[usize::from(to)][self.follow(info.table, row, column, to)?];
            let (source, target) = if info.is_held { (source, target) } else { (target, source) };
            self.links.entry((end, source)).or_default().push(target);
        }
        Ok(())
    }
}
