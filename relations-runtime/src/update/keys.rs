//! Keeping `#[unique]` keys unique.

use std::hash::Hash;

use super::{AnyStore, Error, Step};
use crate::schema::{AttributeIndex, KeyIndex, Stored, TypeIndex};
use crate::storage::{KeyColumn, KeyEntry, Row, Status};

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
            self.keyed_row(key, ty, row).map_or(Ok(()), |row| self.index_under(key, row))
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

    /// From a row of the key's type to that of the type that declares `part`.
    pub(super) fn part_row(&self, key: KeyIndex, part: Stored, row: Row) -> Row {
        let schema = self.graph.schema;
        let owner = match part {
            Stored::Attribute(attribute) => schema.attribute(attribute).owner,
            Stored::End(end) => schema.end(end).owner,
        };
        self.graph.upcast(schema.key(key).owner, row, owner)
    }

    fn index_under(&mut self, key: KeyIndex, row: Row) -> Result<(), Error> {
        let info = self.graph.schema.key(key);
        if self.graph.table(info.owner).status(row) != Status::Live {
            return Ok(());
        }
        if !info.is_unique {
            self.sort_in(key, row);
            return Ok(());
        }
        let Some(entry) = self.key_entry(key, row) else { return Ok(()) };
        match self.key_holder(key, entry, row) {
            None => {
                self.keys[usize::from(key)].insert(entry);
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

    fn unindex_from(&mut self, key: KeyIndex, row: Row) {
        if !self.graph.schema.key(key).is_unique {
            self.sort_out(key, row);
        } else if let Some(entry) = self.key_entry(key, row)
            && self.keys[usize::from(key)].remove(entry)
        {
            self.journal.record(Step::Unindexed { key, entry });
        }
    }

    pub(super) fn key_entry(&self, key: KeyIndex, row: Row) -> Option<KeyEntry> {
        self.key_index(key).entry(row, |mut hasher| {
            self.graph.schema.key(key).parts.iter().try_for_each(|&part| match part {
                Stored::Attribute(attribute) => {
                    self.key_column(attribute).hash(self.part_row(key, part, row), hasher)
                }
                Stored::End(end) => self
                    .graph
                    .target(end, self.part_row(key, part, row))
                    .present()
                    .map(|target| target.hash(&mut hasher)),
            })
        })
    }

    /// The indexed object whose key equals that of `row`.
    pub(super) fn key_holder(&self, key: KeyIndex, entry: KeyEntry, row: Row) -> Option<Row> {
        self.key_index(key).find(entry, |other| {
            self.graph.schema.key(key).parts.iter().all(|&part| match part {
                Stored::Attribute(attribute) => self
                    .key_column(attribute)
                    .equal(self.part_row(key, part, row), self.part_row(key, part, other)),
                Stored::End(end) => {
                    self.graph.target(end, self.part_row(key, part, row))
                        == self.graph.target(end, self.part_row(key, part, other))
                }
            })
        })
    }

    fn key_column(&self, attribute: AttributeIndex) -> &dyn KeyColumn {
        let at = self.graph.schema.attribute(attribute).column;
        self.columns.key_column(at).expect("every part of a key has a key column")
    }
}
