//! Hashing and comparing objects by the members of a key or an index.
//!
//! The tables hold only rows, so every comparison reads the values from the columns and the graph.
//! An object must therefore leave a table before one of those values changes. A `row` here is in the
//! table of the type that declares the key.

use std::any::Any;
use std::cell::RefCell;
use std::cmp::Ordering;
use std::hash::Hash;

use super::AnyData;
use crate::schema::{AttributeIx, Key, KeyIx, Plan, Stored, TypeIx};
use crate::storage::columns::{Columns, KeyColumn, OrderColumn};
use crate::storage::graph::Graph;
use crate::storage::index::{Edit, KeyEntry, KeyTable};
use crate::storage::table::Row;

impl AnyData {
    #[inline(always)]
    fn reader(&self, key: Key) -> KeyReader<'_> {
        KeyReader { graph: &self.graph, columns: &self.columns, key }
    }

    /// The object's row in the type that declares one member of a key.
    #[inline]
    pub(crate) fn row_of_member(&self, key: KeyIx, member: Stored, row: Row) -> Row {
        self.reader(self.schema().key_at(key)).row_of(member, row)
    }

    /// The entry that an object has in a key, or `None` if one of the key's members has no value.
    #[inline(always)]
    pub(crate) fn key_entry(&self, key: Key, row: Row) -> Option<KeyEntry> {
        self.reader(key).entry(self.key_table(key.index), row)
    }

    /// Whether two objects have equal values for every member of a key.
    pub(crate) fn have_same_key(&self, key: KeyIx, rows: [Row; 2]) -> bool {
        have_same_key(&self.graph, &self.columns, key, rows)
    }

    /// Adds an entry to a key, unless an object has that key already. Returns that object.
    #[inline(always)]
    pub(crate) fn insert_key_entry(&mut self, key: KeyIx, entry: KeyEntry) -> Option<Row> {
        let (graph, columns) = (&self.graph, &self.columns);
        self.keys[usize::from(key)].insert_unless(entry, move |other| {
            have_same_key(graph, columns, key, [entry.row, other])
        })
    }

    /// Adds every live object to an empty key. If some have the same key, this returns the first
    /// that repeats a key, after the object that has it.
    #[cfg(feature = "serde")]
    pub(crate) fn fill_key(&mut self, key: KeyIx) -> Option<[Row; 2]> {
        let key = self.schema().key_at(key);
        let rows = self.graph.table(key.info.owner).live_rows();
        let mut entries = Vec::with_capacity(rows.len());
        rows.for_each(|row| entries.extend(self.key_entry(key, row)));
        let (graph, columns) = (&self.graph, &self.columns);
        self.keys[usize::from(key.index)]
            .fill(entries, |rows| have_same_key(graph, columns, key.index, rows))
    }

    /// Makes room for `count` more objects in each key that every object of a type has.
    pub(crate) fn reserve_keys(&mut self, ty: TypeIx, count: usize) {
        let schema = self.schema();
        let is_required = |&member: &Stored| schema.stored(member).bounds.lower() > 0;
        for &key in schema.ty(ty).keys {
            if schema.key(key).is_unique && schema.key(key).stored.iter().all(is_required) {
                self.key_table_mut(key).reserve(count);
            }
        }
    }

    /// Loads the buckets that a batch of whole objects will go to, so that the cache misses overlap.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn prefetch_keys(&self, plan: Plan, rows: impl Iterator<Item = Row> + Clone) {
        plan.each_key(
            #[inline(always)]
            |route, key| {
                let table = self.key_table(key.index);
                if key.info.is_unique && table.is_large() {
                    let entry = |row| self.key_entry(key, self.graph.row_along(route, row));
                    table.prefetch(&rows.clone().filter_map(entry).collect::<Vec<_>>());
                }
            },
        );
    }

    /// Adds an object to an `#[index]`, unless it does not belong there.
    pub(crate) fn insert_into_index(&mut self, index: KeyIx, row: Row) -> Option<Edit> {
        let position = self.position_in_index(index, row)?;
        Some(self.sorted_rows_mut(index).insert(position, row))
    }

    /// Takes an object out of an `#[index]`, if it is there.
    pub(crate) fn remove_from_index(&mut self, index: KeyIx, row: Row) -> Option<Edit> {
        let position = self.position_in_index(index, row)?;
        self.sorted_rows_mut(index).remove(position, row)
    }

    /// Where the object is or belongs. A lazy index is sorted by its readers, and has no rows here.
    fn position_in_index(&self, index: KeyIx, row: Row) -> Option<(usize, usize)> {
        if self.schema().key(index).is_lazy || !self.has_index_values(index, row) {
            return None;
        }
        // Most comparisons are decided by the first attribute, so its column is looked up only once.
        let reader = self.reader(self.schema().key_at(index));
        let (first, [own]) = self.index_cells(index, [row]).next()?;
        let column = self.order_column(first);
        Some(self.sorted_rows(index).search(|other| {
            let order = column.compare(reader.row_of(Stored::Attribute(first), other), own);
            order.then_with(|| self.compare_in_index(index, other, row))
        }))
    }

    /// Whether an object has a value for every attribute of an index.
    pub(crate) fn has_index_values(&self, index: KeyIx, row: Row) -> bool {
        self.index_cells(index, [row])
            .all(|(attribute, [row])| self.column(attribute).count(row) > 0)
    }

    /// Orders two objects by each attribute of an index in turn, and last by row.
    pub(crate) fn compare_in_index(&self, index: KeyIx, a: Row, b: Row) -> Ordering {
        self.index_cells(index, [a, b])
            .map(|(attribute, [a, b])| self.order_column(attribute).compare(a, b))
            .find(|order| order.is_ne())
            .unwrap_or(a.cmp(&b))
    }

    /// Each attribute of an index, with the rows that hold its values for these objects.
    #[inline]
    fn index_cells<const N: usize>(
        &self,
        index: KeyIx,
        rows: [Row; N],
    ) -> impl Iterator<Item = (AttributeIx, [Row; N])> {
        let reader = self.reader(self.schema().key_at(index));
        reader.key.stored.iter().filter_map(move |&member| match member {
            Stored::Attribute(it) => Some((it, rows.map(|row| reader.row_of(member, row)))),
            Stored::End(_) => None,
        })
    }

    /// The rows that may have `value` for an attribute, found by a key or an index on that attribute
    /// alone. `None` if it has neither.
    pub(crate) fn candidates(&self, attribute: AttributeIx, value: &dyn Any) -> Option<Vec<Row>> {
        let (schema, info) = (self.schema(), self.schema().attribute(attribute));
        let mut keys = info.keys.iter().map(|&key| schema.key_at(key));
        let key = keys
            .find(|it| it.info.owner == info.owner && it.stored.len() == 1 && !it.info.is_lazy)?;
        if !key.info.is_unique {
            let (mut rows, order) =
                (self.sorted_rows(key.index).all(), self.order_column(attribute));
            rows.skip_while_sorted(|row| order.compare_with(row, value).is_lt());
            return Some(rows.take_while(|&row| order.compare_with(row, value).is_eq()).collect());
        }
        let (table, column) = (self.key_table(key.index), self.reader(key).column(attribute));
        let like = table.entry(Row::NONE, |hasher| column.hash_value(value, hasher))?;
        // While keys are deferred, several objects may have it.
        let rows = RefCell::new(Vec::new());
        table.find(like, |row| {
            rows.borrow_mut().push(row);
            false
        });
        Some(rows.into_inner())
    }

    fn order_column(&self, attribute: AttributeIx) -> &dyn OrderColumn {
        let at = self.schema().attribute(attribute).column;
        self.columns.order_column(at).expect("every member of an index has an ordered column")
    }
}

/// It is rarely called, since the table compares hashes first.
#[cold]
fn have_same_key(graph: &Graph, columns: &dyn Columns, key: KeyIx, rows: [Row; 2]) -> bool {
    let reader = KeyReader { graph, columns, key: graph.schema().key_at(key) };
    reader.key.stored.iter().all(|&member| {
        let [a, b] = rows.map(|row| reader.row_of(member, row));
        match member {
            Stored::Attribute(attribute) => reader.column(attribute).equal(a, b),
            Stored::End(end) => graph.target(end, a) == graph.target(end, b),
        }
    })
}

/// Reads the members of one key or index.
struct KeyReader<'a> {
    graph: &'a Graph,
    columns: &'a dyn Columns,
    key: Key,
}

impl<'a> KeyReader<'a> {
    #[inline(always)]
    fn row_of(&self, member: Stored, row: Row) -> Row {
        if !self.key.info.has_inherited_member {
            return row;
        }
        self.graph.upcast(self.key.info.owner, row, self.graph.schema().stored(member).owner)
    }

    #[inline(always)]
    fn entry(&self, table: &KeyTable, row: Row) -> Option<KeyEntry> {
        table.entry(
            row,
            #[inline(always)]
            |hasher| {
                for &member in self.key.stored {
                    let row = self.row_of(member, row);
                    match member {
                        Stored::Attribute(attribute) => self.column(attribute).hash(row, hasher)?,
                        Stored::End(end) => self.graph.target(end, row).present()?.hash(hasher),
                    }
                }
                Some(())
            },
        )
    }

    #[inline]
    fn column(&self, attribute: AttributeIx) -> &'a dyn KeyColumn {
        let at = self.graph.schema().attribute(attribute).column;
        self.columns.key_column(at).expect("every member of a key has a key column")
    }
}
