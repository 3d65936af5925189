//! Keeping each `#[unique]` key and each `#[index]` in step with the values.
//!
//! An object is taken out of a key before one of the key's members changes, and is put back afterwards.
//! Putting it back is what finds a duplicate.

use super::AnyUpdater;
use crate::error::{Describer, Error};
use crate::journal::{LostPartner, RollbackOnly, Step};
use crate::schema::{EndIx, Key, KeyIx, Link, TypeIx};
use crate::storage::{KeyEntry, Row};

impl AnyUpdater {
    /// Adds a live object to each of `keys` for which it has all values.
    #[inline]
    pub(super) fn insert_keys(
        &mut self,
        keys: &[KeyIx],
        ty: TypeIx,
        row: Row,
    ) -> Result<(), Error> {
        keys.iter().try_for_each(|&key| self.insert_key_if_any(key, ty, row))
    }

    /// A subtype can have a key on inherited members, which then holds for its own objects only.
    fn insert_key_if_any(&mut self, key: KeyIx, ty: TypeIx, row: Row) -> Result<(), Error> {
        let (graph, key) = (self.graph(), self.schema().key_at(key));
        let row = graph.cast(ty, row, key.info.owner);
        let row = row.filter(|&row| graph.table(key.info.owner).is_live(row));
        row.map_or(Ok(()), |row| self.insert_key(key, row))
    }

    /// Takes an object out of each of `keys`.
    #[inline]
    pub(super) fn remove_keys(&mut self, keys: &[KeyIx], ty: TypeIx, row: Row) {
        keys.iter().for_each(|&key| self.remove_key_if_any(key, ty, row));
    }

    fn remove_key_if_any(&mut self, key: KeyIx, ty: TypeIx, row: Row) {
        let key = self.schema().key_at(key);
        if let Some(row) = self.graph().cast(ty, row, key.info.owner) {
            self.remove_key(key, row);
        }
    }

    /// Adds an object to a key or an index. `row` is in the type that declares that.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn insert_key(&mut self, key: Key, row: Row) -> Result<(), Error> {
        if !key.info.is_unique {
            if let Some(edit) = self.data.insert_into_index(key.index, row) {
                self.journal.push(Step::IndexInserted { index: key.index, row, edit });
            }
        } else if let Some(entry) = self.data.key_entry(key, row) {
            let holder = self.data.insert_key_entry(key.index, entry);
            if holder.map_or(Ok(true), |holder| self.insert_duplicate(key.index, entry, holder))? {
                self.journal.push(Step::KeyInserted { key: key.index, entry });
            }
        }
        Ok(())
    }

    /// Takes an object out of a key or an index. `row` is in the type that declares that.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn remove_key(&mut self, key: Key, row: Row) {
        if !key.info.is_unique {
            if let Some(edit) = self.data.remove_from_index(key.index, row) {
                self.journal.push(Step::IndexRemoved { index: key.index, row, edit });
            }
        } else if let Some(entry) = self.data.key_entry(key, row)
            && self.data.key_table_mut(key.index).remove(entry)
        {
            self.journal.push(Step::KeyRemoved { key: key.index, entry });
        }
    }

    /// For an entry whose key `holder` has. That is an error unless keys are deferred, or the entry is
    /// in the table already. Returns whether it was added.
    #[cold]
    fn insert_duplicate(
        &mut self,
        key: KeyIx,
        entry: KeyEntry,
        holder: Row,
    ) -> Result<bool, Error> {
        if self.data.key_table(key).contains(entry) {
            return Ok(false);
        }
        if !self.constraints.defers_keys() {
            return Err(self.describer().duplicate_key(key, holder, entry.row));
        }
        self.constraints.add_key_conflict(&self.data, key, entry);
        self.data.key_table_mut(key).insert(entry);
        Ok(true)
    }

    /// If a one-to-one end is a key by itself, and an object other than `source` holds `target` there,
    /// this returns the key and that object.
    pub(super) fn keyed_partner(
        &self,
        link: Link,
        source: Row,
        target: Row,
    ) -> Option<(KeyIx, Row)> {
        let graph = self.graph();
        let holder =
            graph.target(link.near.opposite, target).present().filter(|&it| it != source)?;
        let applies = |&&key: &&KeyIx| {
            let info = graph.schema().key(key);
            let has_key = |row| graph.cast(link.near.owner, row, info.owner).is_some();
            info.stored.len() == 1 && has_key(source) && has_key(holder)
        };
        Some((*link.near.keys.iter().find(applies)?, holder))
    }

    /// For a link that would take `target` from its partner at such an end. That counts as repeating
    /// the key, although the partner would lose it at once.
    #[cold]
    pub(super) fn take_partner(
        &mut self,
        link: Link,
        source: Row,
        target: Row,
    ) -> Result<(), Error> {
        let Some((key, holder)) = self.keyed_partner(link, source, target) else { return Ok(()) };
        if !self.constraints.defers_keys() {
            return Err(self.describer().taken_partner(key, link.end, holder));
        }
        self.constraints.add_lost_partner(LostPartner {
            end: link.end,
            source: holder,
            key,
            target,
        });
        Ok(())
    }

    /// For an end that is being set or cleared on purpose, and so no longer misses a partner that it lost.
    #[inline]
    pub(super) fn give_up_partner(&mut self, end: EndIx, source: Row) {
        if let Some(lost) = self.constraints.take_lost_partner(end, source) {
            self.journal.push_rollback_only(RollbackOnly::PartnerGivenUp(lost));
        }
    }

    /// Lets objects share a key, until the matching [`stop_deferring_keys`](Self::stop_deferring_keys).
    pub(crate) fn start_deferring_keys(&mut self) {
        self.constraints.start_deferring_keys();
    }

    pub(crate) fn stop_deferring_keys(&mut self) {
        self.constraints.stop_deferring_keys();
    }

    /// Fails if two objects share a key, unless an outer scope still defers keys.
    pub(crate) fn verify_deferred_keys(&mut self) -> Result<(), Error> {
        if self.constraints.defers_keys() {
            return Ok(());
        }
        self.constraints.end_key_conflicts(Describer::new(&self.data, &self.journal))
    }

    /// Lets the next check skip the conflicts that a rollback has ended. This compares the user's keys.
    pub(crate) fn drop_ended_conflicts(&mut self) {
        self.constraints.drop_ended_conflicts(&self.data);
    }
}
