//! What one commit has changed, as the log keeps it for other processes. It names objects, links
//! and attributes, but has no value, so that what is overwritten or removed cannot be read there.
//! Its encoding is part of the stored format.

use relations_runtime::__private::AttributeIx;
use relations_runtime::__private::replication::{Half, Object, Slot};
use serde::{Deserialize, Serialize};

use super::{Encoder, KeyMap, positions};
use crate::error::Result;
use crate::layout::{Design, Location, Pairing};

/// The net effect of one commit. The fields are in the order in which they are replayed.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct LogRecord {
    pub(crate) unlinked: Vec<Half>,
    /// Each removed object, as its slot in each ancestor and then in its own type.
    pub(super) removed: Vec<Vec<Object>>,
    /// Each new object likewise, with the primary key of each of those rows.
    pub(crate) created: Vec<Vec<(Object, i64)>>,
    pub(super) set: Vec<(AttributeIx, Slot)>,
    pub(super) linked: Vec<Half>,
    /// The new positions.
    pub(super) placed: Vec<(Half, i64)>,
    /// The positions that it has overwritten in the key map, to restore if the commit fails.
    #[serde(skip)]
    pub(super) old_positions: Vec<(Half, Option<i64>)>,
}

impl LogRecord {
    /// The record of the model's open transaction. This enters the new keys and positions in the
    /// key map.
    pub(crate) fn of(encoder: &Encoder<'_>, keys: &mut KeyMap) -> Result<Self> {
        let (layout, tables) = (encoder.layout(), encoder.tables());
        let typed_rows = |object: Object| {
            layout.ty(object.0).lineage.iter().map(move |&ty| (ty, tables.slot_in(object, ty)))
        };
        let (delta, mut record) = (tables.delta(), Self::default());
        for &object in &delta.created {
            for ty in layout.parents_first(layout.ty(object.0).lineage.iter().copied()) {
                let typed_row = (ty, tables.slot_in(object, ty));
                let key = encoder.new_key(keys, typed_row)?;
                keys.set_key(typed_row, key);
            }
            record.created.push(
                typed_rows(object).map(|typed_row| (typed_row, keys.key(typed_row))).collect(),
            );
        }
        record.removed = delta.removed.iter().map(|&it| typed_rows(it).collect()).collect();
        record.placed = positions::place(tables, keys, &delta.placed, &mut record.old_positions);
        Ok(Self { unlinked: delta.unlinked, set: delta.set, linked: delta.linked, ..record })
    }

    /// A record that only sets attributes.
    pub(crate) fn setting(set: Vec<(AttributeIx, Slot)>) -> Self {
        Self { set, ..Self::default() }
    }

    /// Where each attribute that it sets is stored, with the slot of the object.
    pub(super) fn set_in(&self, design: &Design) -> impl Iterator<Item = (Location, Slot)> {
        self.set.iter().filter_map(|&(it, slot)| Some((design.location(it)?, slot)))
    }

    pub(crate) fn is_empty(&self) -> bool {
        let Self { unlinked, removed, created, set, linked, placed, .. } = self;
        [unlinked.len(), removed.len(), created.len(), set.len(), linked.len(), placed.len()]
            == [0; 6]
    }

    /// Undoes its changes to the key map's positions, after a commit has failed.
    pub(crate) fn restore_positions(&self, keys: &mut KeyMap) {
        self.old_positions
            .iter()
            .rev()
            .for_each(|&(half, position)| keys.set_position(half, position));
    }

    /// The same record with the indexes of another layout, and without what that layout lacks.
    pub(crate) fn translated(&self, pairing: &Pairing) -> Self {
        let half = |&(end, source, target): &Half| Some((pairing.end(end)?, source, target));
        let typed_row = |&(ty, slot): &Object| Some((pairing.ty(ty)?, slot));
        let keyed = |(object, key): &(Object, i64)| Some((typed_row(object)?, *key));
        Self {
            unlinked: self.unlinked.iter().filter_map(half).collect(),
            removed: self
                .removed
                .iter()
                .filter_map(|it| it.iter().map(typed_row).collect())
                .collect(),
            created: self.created.iter().filter_map(|it| it.iter().map(keyed).collect()).collect(),
            set: self
                .set
                .iter()
                .filter_map(|&(it, slot)| Some((pairing.attribute(it)?, slot)))
                .collect(),
            linked: self.linked.iter().filter_map(half).collect(),
            placed: self
                .placed
                .iter()
                .filter_map(|(it, position)| Some((half(it)?, *position)))
                .collect(),
            old_positions: Vec::new(),
        }
    }
}
