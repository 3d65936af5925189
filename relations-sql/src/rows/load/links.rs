//! From foreign keys and positions to links in their order.

use hashbrown::HashSet;
use relations_runtime::__private::mirroring::{Builder, Fault, Half, Slot};
use relations_runtime::__private::{EndIndex, TypeIndex};

use super::broken;
use super::scan::Rows;
use crate::cells::Value;
use crate::error::{Error, Result};
use crate::layout::{Layout, Role};
use crate::rows::books::Books;
use crate::rows::broken_row;

/// Returns whether every link has a position, and no two of one end the same.
pub(super) fn add_links(
    builder: &mut Builder<'_>,
    layout: &Layout,
    rows: Vec<Rows>,
    books: &mut Books,
) -> Result<bool> {
    let mut linker = Linker {
        builder,
        layout,
        rows: &rows,
        books,
        orders: layout.ends.iter().map(|_| Order::default()).collect(),
    };
    for (_, end) in layout.ends.iter().zip(0..).filter(|(info, _)| info.is_held) {
        if !linker.add_end(end)? {
            return Ok(false);
        }
    }
    let orders = linker.orders;
    builder.close_links();
    let mut unsorted = orders
        .iter()
        .zip(0..)
        .flat_map(|(order, end)| order.unsorted().map(move |source| (end, source)));
    Ok(unsorted.all(|(end, source)| {
        builder.sort(end, source, |target| books.rank((end, source, target)).unwrap_or(0))
    }))
}

/// For one to-many end, by source: how its ranks have come so far.
#[derive(Default)]
struct Order(Vec<Ranks>);

#[derive(Clone, Copy, PartialEq)]
enum Ranks {
    None,
    RisingTo(i64),
    Unsorted,
}

impl Order {
    #[inline]
    fn slot(&mut self, source: Slot) -> &mut Ranks {
        self.0.resize(self.0.len().max(source as usize + 1), Ranks::None);
        &mut self.0[source as usize]
    }

    #[inline]
    fn note(&mut self, source: Slot, rank: i64) {
        let ranks = self.slot(source);
        *ranks = match *ranks {
            Ranks::RisingTo(last) if last >= rank => Ranks::Unsorted,
            Ranks::Unsorted => Ranks::Unsorted,
            _ => Ranks::RisingTo(rank),
        };
    }

    fn unsorted(&self) -> impl Iterator<Item = Slot> {
        (0..).zip(&self.0).filter(|(_, ranks)| **ranks == Ranks::Unsorted).map(|(source, _)| source)
    }
}

struct Linker<'a, 'm> {
    builder: &'a mut Builder<'m>,
    layout: &'a Layout,
    rows: &'a [Rows],
    books: &'a mut Books,
    /// By end.
    orders: Vec<Order>,
}

impl Linker<'_, '_> {
    /// Returns whether every link has its positions.
    fn add_end(&mut self, end: EndIndex) -> Result<bool> {
        let (layout, info) = (self.layout, self.layout.end(end));
        let (table, rows, is_symmetric) =
            (&layout.tables[info.table], &self.rows[info.table], info.opposite == end);
        let Some(target_column) = table.column_of(&Role::Target(end)) else { return Ok(true) };
        let [near, far] = [end, info.opposite].map(|it| table.column_of(&Role::Position(it)));
        // A symmetric link has a row for each direction, and is made at the second.
        let mut unanswered: HashSet<Half> = HashSet::new();
        for row in 0..rows.columns[target_column].len() {
            let (source, target) = match table.joins {
                Some(_) => (
                    self.resolve(end, row, 0, info.owner)?,
                    self.resolve(end, row, 1, layout.target(end))?,
                ),
                None if rows.columns[target_column].get(row).is_none() => continue,
                None => {
                    (rows.slots[row], self.resolve(end, row, target_column, layout.target(end))?)
                }
            };
            let (half, reversed) = ((end, source, target), (info.opposite, target, source));
            if table.joins.is_some() && self.books.rank(half).is_some() {
                return Err(self.broken_link(end, row, "this link is there twice".to_owned()));
            }
            for (column, half @ (end, source, _)) in
                [(near, half), (far.filter(|_| !is_symmetric), reversed)]
            {
                let Some(column) = column else { continue };
                let Some(rank) = rows.columns[column].get(row) else { return Ok(false) };
                self.books.set_rank(half, Some(rank));
                self.orders[usize::from(end)].note(source, rank);
                if is_symmetric {
                    *self.orders[usize::from(end)].slot(source) = Ranks::Unsorted;
                }
            }
            if is_symmetric && half != reversed && !unanswered.remove(&reversed) {
                unanswered.insert(half);
                continue;
            }
            self.builder
                .link(half)
                .map_err(|Fault { object, problem }| broken(layout, self.books, object, problem))?;
        }
        let Some((_, source, target)) = unanswered.into_iter().min() else { return Ok(true) };
        let key = [source, target].map(|slot| Value::Integer(self.books.key((info.owner, slot))));
        Err(broken_row(
            table,
            &key,
            format!("`{}` is symmetric, but no row has the way back from {}", info.name, key[1]),
        ))
    }

    /// The slot in `ty` for the key in a column of the end's table.
    #[inline]
    fn resolve(&self, end: EndIndex, row: usize, column: usize, ty: TypeIndex) -> Result<Slot> {
        let table = self.layout.end(end).table;
        let key = self.rows[table].columns[column].get(row);
        key.and_then(|key| self.rows[usize::from(ty)].slot_of(key)).ok_or_else(|| {
            let (name, key) = (
                &self.layout.tables[table].columns[column].name,
                key.map_or(Value::Null, Value::Integer),
            );
            self.broken_link(
                end,
                row,
                format!("`{name}` is {key}, but `{}` has no such row", self.layout.table(ty).name),
            )
        })
    }

    #[cold]
    fn broken_link(&self, end: EndIndex, row: usize, problem: String) -> Error {
        let (info, rows) = (self.layout.end(end), &self.rows[self.layout.end(end).table]);
        match rows.slots.get(row) {
            Some(&slot) => broken(self.layout, self.books, (info.owner, slot), problem),
            None => broken_row(
                &self.layout.tables[info.table],
                &[0, 1].map(|it| rows.columns[it].get(row).map_or(Value::Null, Value::Integer)),
                problem,
            ),
        }
    }
}
