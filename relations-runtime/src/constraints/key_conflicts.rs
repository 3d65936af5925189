//! Keys that two objects may share for a while, within `defer_keys`.
//!
//! To swap two seat numbers, the first seat takes the second's while that still has it. Both entries
//! then stand in the key's table, and the newer one is listed here. When the outermost `defer_keys`
//! ends, no listed entry may still have the key of another.
//!
//! A one-to-one end that is a key needs more. Linking displaces the old partner at once, so the table
//! never has two equal entries. The object that lost its partner is listed instead, and must get
//! another or be cleared on purpose.

use std::collections::BTreeMap;

use super::Constraints;
use crate::error::{Describer, Error};
use crate::journal::LostPartner;
use crate::schema::{EndIx, KeyIx};
use crate::storage::{AnyData, KeyEntry, Row};

#[derive(Default)]
pub(super) struct KeyConflicts {
    /// How many open scopes defer keys.
    deferrals: usize,
    /// Of the objects that share a key, all but one are here. So are some that no longer share one.
    entries: Vec<(KeyIx, KeyEntry)>,
    /// Whether there has been any such entry in this transaction.
    has_had_any: bool,
    /// By end and source.
    lost_partners: BTreeMap<(EndIx, Row), LostPartner>,
}

impl Constraints {
    pub(crate) fn start_deferring_keys(&mut self) {
        self.key_conflicts.deferrals += 1;
    }

    pub(crate) fn stop_deferring_keys(&mut self) {
        self.key_conflicts.deferrals -= 1;
    }

    pub(crate) fn defers_keys(&self) -> bool {
        self.key_conflicts.deferrals > 0
    }

    /// Lists an entry that is about to go into its table, although another object has its key.
    pub(crate) fn add_key_conflict(&mut self, data: &AnyData, key: KeyIx, entry: KeyEntry) {
        self.drop_ended_conflicts(data);
        self.is_pending = true;
        self.key_conflicts.entries.push((key, entry));
        self.key_conflicts.has_had_any = true;
    }

    /// Lists an entry that a rollback puts back, if that could bring back a conflict that had ended.
    pub(crate) fn add_restored_key(&mut self, key: KeyIx, entry: KeyEntry) {
        if self.key_conflicts.has_had_any {
            self.key_conflicts.entries.push((key, entry));
        }
    }

    pub(crate) fn add_lost_partner(&mut self, lost: LostPartner) {
        self.is_pending = true;
        self.key_conflicts.lost_partners.insert((lost.end, lost.source), lost);
    }

    /// For an end that is being set or cleared on purpose, and so needs no new partner.
    #[inline]
    pub(crate) fn take_lost_partner(&mut self, end: EndIx, source: Row) -> Option<LostPartner> {
        let lost_partners = &mut self.key_conflicts.lost_partners;
        if lost_partners.is_empty() { None } else { lost_partners.remove(&(end, source)) }
    }

    /// Drops the last entries as long as they are in no conflict, which keeps repeated checks short.
    pub(crate) fn drop_ended_conflicts(&mut self, data: &AnyData) {
        let has_ended = |it: &mut (KeyIx, KeyEntry)| other_holder(data, it.0, it.1).is_none();
        while self.key_conflicts.entries.pop_if(has_ended).is_some() {}
    }

    /// Checks the keys at the end of the outermost `defer_keys`, and starts afresh if they pass.
    pub(crate) fn end_key_conflicts(&mut self, describer: Describer<'_>) -> Result<(), Error> {
        self.verify_keys(describer)?;
        self.key_conflicts.entries.clear();
        self.key_conflicts.lost_partners.clear();
        Ok(())
    }

    /// Fails if two objects share a key.
    #[inline]
    pub(super) fn verify_keys(&self, describer: Describer<'_>) -> Result<(), Error> {
        let (data, graph) = (describer.data(), describer.data().graph());
        for &(key, entry) in &self.key_conflicts.entries {
            if let Some(holder) = other_holder(data, key, entry) {
                return Err(describer.duplicate_key(key, holder, entry.row));
            }
        }
        for &LostPartner { end, source, key, target } in self.key_conflicts.lost_partners.values() {
            let info = graph.schema().end(end);
            if graph.table(info.owner).is_live(source)
                && graph.target(end, source) == Row::NONE
                && graph.target(info.opposite, target) != Row::NONE
            {
                return Err(describer.taken_partner(key, end, source));
            }
        }
        Ok(())
    }
}

/// Another object with the same key as this entry, if the entry is still in its table.
fn other_holder(data: &AnyData, key: KeyIx, entry: KeyEntry) -> Option<Row> {
    let table = Some(data.key_table(key)).filter(|table| table.contains(entry))?;
    table.find(entry, |other| other != entry.row && data.have_same_key(key, [entry.row, other]))
}
