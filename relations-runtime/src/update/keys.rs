//! Keeping `#[unique]` keys unique.

use std::hash::Hash;

use crate::error::Error;
use crate::journal::Step;
use crate::schema::{AttributeIndex, Key, KeyIndex, Plan, Stored, TypeIndex};
use crate::storage::{Columns, Graph, KeyColumn, KeyEntry, KeyTable, Row};
use crate::transaction::AnyStore;

impl AnyStore {
    /// Enters a live object under each of `keys` for which it has every part.
    #[inline]
    pub(crate) fn index(
        &mut self,
        keys: &[KeyIndex],
        ty: TypeIndex,
        row: Row,
    ) -> Result<(), Error> {
        keys.iter().try_for_each(|&key| self.index_part(key, ty, row))
    }

    /// A subtype can have a key on inherited members, which then holds for its objects only.
    fn index_part(&mut self, key: KeyIndex, ty: TypeIndex, row: Row) -> Result<(), Error> {
        let key = self.graph.schema.key_at(key);
        let row = self.graph.cast(ty, row, key.info.owner);
        let row = row.filter(|&row| self.graph.table(key.info.owner).is_live(row));
        row.map_or(Ok(()), |row| self.index_under(key, row))
    }

    /// Takes an object out of `keys`. Call it before a part changes.
    #[inline]
    pub(crate) fn unindex(&mut self, keys: &[KeyIndex], ty: TypeIndex, row: Row) {
        keys.iter().for_each(|&key| self.unindex_part(key, ty, row));
    }

    fn unindex_part(&mut self, key: KeyIndex, ty: TypeIndex, row: Row) {
        let key = self.graph.schema.key_at(key);
        if let Some(row) = self.graph.cast(ty, row, key.info.owner) {
            self.unindex_from(key, row);
        }
    }

    #[inline]
    pub(crate) fn key(&self, key: KeyIndex) -> KeyReader<'_> {
        KeyReader { graph: &self.graph, columns: &self.columns, key: self.graph.schema.key_at(key) }
    }

    /// For a row of the key's own type.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn index_under(&mut self, key: Key, row: Row) -> Result<(), Error> {
        if !key.info.is_unique {
            self.sort_in(key.index, row);
            return Ok(());
        }
        let (graph, columns, table) =
            (&self.graph, &self.columns, &mut self.keys[usize::from(key.index)]);
        let Some(entry) = KeyReader { graph, columns, key }.entry(table, row) else {
            return Ok(());
        };
        let index = key.index;
        let holder = table
            .insert_unless(entry, move |other| have_same_key(graph, columns, index, [row, other]));
        if holder.map_or(Ok(true), |holder| self.contest(index, entry, holder))? {
            self.journal.record(Step::Indexed { key: index, entry });
        }
        Ok(())
    }

    /// Touches the places where a batch of whole objects will go in their unique keys.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn prefetch_keys(&self, plan: Plan, rows: impl Iterator<Item = Row> + Clone) {
        plan.each_key(
            #[inline(always)]
            |route, key| {
                let table = self.key_table(key.index);
                if key.info.is_unique && table.is_large() {
                    let reader = KeyReader { graph: &self.graph, columns: &self.columns, key };
                    let entry = |row| reader.entry(table, self.graph.row_along(route, row));
                    table.prefetch(&rows.clone().filter_map(entry).collect::<Vec<_>>());
                }
            },
        );
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn unindex_from(&mut self, key: Key, row: Row) {
        if !key.info.is_unique {
            return self.sort_out(key.index, row);
        }
        let (graph, columns, table) =
            (&self.graph, &self.columns, &mut self.keys[usize::from(key.index)]);
        if let Some(entry) = (KeyReader { graph, columns, key }).entry(table, row)
            && table.remove(entry)
        {
            self.journal.record(Step::Unindexed { key: key.index, entry });
        }
    }
}

/// Rarely asked, since the table compares hashes first.
#[cold]
pub(crate) fn have_same_key(
    graph: &Graph,
    columns: &dyn Columns,
    key: KeyIndex,
    rows: [Row; 2],
) -> bool {
    let reader = KeyReader { graph, columns, key: graph.schema.key_at(key) };
    reader.key.parts.iter().all(|&part| {
        let [a, b] = rows.map(|row| reader.row_of(part, row));
        match part {
            Stored::Attribute(attribute) => reader.column(attribute).equal(a, b),
            Stored::End(end) => graph.target(end, a) == graph.target(end, b),
        }
    })
}

/// Reads the parts of one key or index.
pub(crate) struct KeyReader<'a> {
    graph: &'a Graph,
    columns: &'a dyn Columns,
    key: Key,
}

impl<'a> KeyReader<'a> {
    /// From a row of the key's type to that of the type that declares `part`.
    #[inline(always)]
    pub(crate) fn row_of(&self, part: Stored, row: Row) -> Row {
        if !self.key.info.has_inherited_part {
            return row;
        }
        let owner = match part {
            Stored::Attribute(attribute) => self.graph.schema.attribute(attribute).owner,
            Stored::End(end) => self.graph.schema.end(end).owner,
        };
        self.graph.upcast(self.key.info.owner, row, owner)
    }

    /// `None` if the row lacks a part.
    #[inline(always)]
    pub(crate) fn entry(&self, table: &KeyTable, row: Row) -> Option<KeyEntry> {
        table.entry(
            row,
            #[inline(always)]
            |hasher| {
                for &part in self.key.parts {
                    let row = self.row_of(part, row);
                    match part {
                        Stored::Attribute(attribute) => self.column(attribute).hash(row, hasher)?,
                        Stored::End(end) => self.graph.target(end, row).present()?.hash(hasher),
                    }
                }
                Some(())
            },
        )
    }

    #[inline]
    fn column(&self, attribute: AttributeIndex) -> &'a dyn KeyColumn {
        let at = self.graph.schema.attribute(attribute).column;
        self.columns.key_column(at).expect("every part of a key has a key column")
    }
}
