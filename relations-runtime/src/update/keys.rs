//! Keeping `#[unique]` keys unique.

use std::hash::Hash;

use super::{AnyStore, Error, Step};
use crate::schema::{AttributeIndex, KeyIndex, KeyInfo, Stored, TypeIndex};
use crate::storage::{Columns, Graph, KeyColumn, KeyEntry, KeyIndexTable, Row};

impl AnyStore {
    /// Enters a live object under each of `keys` for which it has every part.
    #[inline]
    pub(crate) fn index(
        &mut self,
        keys: &[KeyIndex],
        ty: TypeIndex,
        row: Row,
    ) -> Result<(), Error> {
        keys.iter().try_for_each(|&key| {
            let owner = self.graph.table(self.graph.schema.key(key).owner);
            let row = self.keyed_row(key, ty, row).filter(|&row| owner.is_live(row));
            row.map_or(Ok(()), |row| self.index_under(key, row))
        })
    }

    /// Takes an object out of `keys`. Call it before a part changes.
    #[inline]
    pub(crate) fn unindex(&mut self, keys: &[KeyIndex], ty: TypeIndex, row: Row) {
        for &key in keys {
            if let Some(row) = self.keyed_row(key, ty, row) {
                self.unindex_from(key, row);
            }
        }
    }

    /// A subtype can have a key on inherited members, which then holds for its objects only.
    fn keyed_row(&self, key: KeyIndex, ty: TypeIndex, row: Row) -> Option<Row> {
        self.graph.cast(ty, row, self.graph.schema.key(key).owner)
    }

    #[inline]
    pub(super) fn key(&self, key: KeyIndex) -> Key<'_> {
        Key::new(&self.graph, &self.columns, key)
    }

    /// For a live row of the key's own type.
    pub(super) fn index_under(&mut self, key: KeyIndex, row: Row) -> Result<(), Error> {
        let parts = Key::new(&self.graph, &self.columns, key);
        let (info, table) = (parts.info, &mut self.keys[usize::from(key)]);
        if !info.is_unique {
            self.sort_in(key, row);
            return Ok(());
        }
        let Some(entry) = parts.entry(table, row) else { return Ok(()) };
        match table.insert_unless(entry, |other| parts.are_equal(row, other)) {
            None => {
                self.journal.record(Step::Indexed { key, entry });
                Ok(())
            }
            Some(holder) if holder == row => Ok(()),
            Some(holder) => {
                let object = self.subject(info.owner, holder);
                Err(Error::DuplicateKey { object, members: info.members })
            }
        }
    }

    pub(super) fn unindex_from(&mut self, key: KeyIndex, row: Row) {
        if !self.graph.schema.key(key).is_unique {
            self.sort_out(key, row);
        } else if let Some(entry) = self.key(key).entry(self.key_index(key), row)
            && self.keys[usize::from(key)].remove(entry)
        {
            self.journal.record(Step::Unindexed { key, entry });
        }
    }
}

/// Reads the parts of one key or index.
pub(super) struct Key<'a> {
    graph: &'a Graph,
    columns: &'a dyn Columns,
    info: &'static KeyInfo,
}

impl<'a> Key<'a> {
    #[inline]
    fn new(graph: &'a Graph, columns: &'a dyn Columns, key: KeyIndex) -> Self {
        Self { graph, columns, info: graph.schema.key(key) }
    }

    /// From a row of the key's type to that of the type that declares `part`.
    #[inline]
    pub(super) fn row_of(&self, part: Stored, row: Row) -> Row {
        if !self.info.has_inherited_part {
            return row;
        }
        let owner = match part {
            Stored::Attribute(attribute) => self.graph.schema.attribute(attribute).owner,
            Stored::End(end) => self.graph.schema.end(end).owner,
        };
        self.graph.upcast(self.info.owner, row, owner)
    }

    /// `None` if the row lacks a part.
    #[inline(always)]
    pub(super) fn entry(&self, table: &KeyIndexTable, row: Row) -> Option<KeyEntry> {
        table.entry(row, |hasher| {
            for &part in self.info.parts {
                let row = self.row_of(part, row);
                match part {
                    Stored::Attribute(attribute) => self.column(attribute).hash(row, hasher)?,
                    Stored::End(end) => self.graph.target(end, row).present()?.hash(hasher),
                }
            }
            Some(())
        })
    }

    #[inline(never)]
    pub(super) fn are_equal(&self, a: Row, b: Row) -> bool {
        self.info.parts.iter().all(|&part| {
            let (a, b) = (self.row_of(part, a), self.row_of(part, b));
            match part {
                Stored::Attribute(attribute) => self.column(attribute).equal(a, b),
                Stored::End(end) => self.graph.target(end, a) == self.graph.target(end, b),
            }
        })
    }

    fn column(&self, attribute: AttributeIndex) -> &'a dyn KeyColumn {
        let at = self.graph.schema.attribute(attribute).column;
        self.columns.key_column(at).expect("every part of a key has a key column")
    }
}
