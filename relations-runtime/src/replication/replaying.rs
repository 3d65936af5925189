//! Repeats, in one transaction, what another replica has committed.
//!
//! These are ordinary updates, so they are journaled, checked, and reported to the feed. The
//! difference is that a new object takes the rows that it has in the other replica. Each step first
//! checks what it assumes, because the log that it comes from may not fit this model.

use std::ops::Range;

use hashbrown::HashMap;

use super::{Half, Object, Replicated, Slot, Tables, ValueDecoder, row, typed_row};
use crate::error::Error;
use crate::history::Change;
use crate::schema::{AttributeIx, TypeIx};
use crate::storage::{ObjectId, RawId, Side};
use crate::transaction::{AnyStore, with_keys_deferred};

/// For each type, where each free row was last seen in the table's list of free rows. Keeping it
/// from one replay to the next saves searching that list.
#[derive(Default)]
pub struct FreeRowHints(Vec<Vec<u32>>);

/// Runs `steps` as one transaction. Keys are checked only at its end, since objects may have
/// swapped them.
pub fn replay<M: Replicated>(
    model: &mut M,
    steps: impl FnOnce(&mut M) -> Result<(), Error>,
) -> Result<(), Error> {
    with_keys_deferred(model, steps)
}

/// How many changes wait in the model's feed.
#[must_use]
pub fn feed_length(store: &AnyStore) -> usize {
    store.history().feed().map_or(0, <[_]>::len)
}

/// Corrects the feed after a replay in two passes, in which objects were first made in spare rows,
/// and then made again in their own.
///
/// `kept` is the range of the changes of the first pass, and later ones are dropped. `objects`
/// gives each temporary id with the row that the object has now, whose id replaces it.
pub fn rewrite_feed(
    store: &mut AnyStore,
    kept: Range<usize>,
    objects: impl Iterator<Item = (RawId, Object)>,
) {
    let ids: HashMap<RawId, RawId> =
        objects.map(|(id, (ty, slot))| (id, store.graph().table(ty).id_at(row(slot)))).collect();
    let Some(feed) = store.history_mut().feed_mut() else { return };
    feed.truncate(kept.end);
    let rename = |id: &mut ObjectId| id.raw = ids.get(&id.raw).copied().unwrap_or(id.raw);
    for change in &mut feed[kept.start..] {
        match change {
            Change::Created { object }
            | Change::Removed { object }
            | Change::Set { object, .. } => {
                rename(object);
            }
            Change::Linked { object, target, .. }
            | Change::Unlinked { object, target, .. }
            | Change::Moved { object, target, .. } => [object, target].into_iter().for_each(rename),
        }
    }
}

/// The steps of a replay. Each fails if the model is not in the state that the other replica was
/// in.
pub struct Replayer<'a>(pub &'a mut AnyStore);

/// Fails unless `holds`, with the error that this replica differs from the other.
pub fn require(holds: bool) -> Result<(), Error> {
    if holds {
        Ok(())
    } else {
        Err(Error::Corrupt { detail: "it differs from its copy".to_owned() })
    }
}

impl Replayer<'_> {
    fn require_ends(&self, (end, source, target): Half) -> Result<(), Error> {
        let (schema, tables) = (self.0.graph().schema(), Tables(self.0));
        require(usize::from(end) < schema.ends.len())?;
        require(
            tables.is_live((schema.end(end).owner, source))
                && tables.is_live((schema.opposite(end).owner, target)),
        )
    }

    /// Breaks a link.
    pub fn unlink(&mut self, link @ (end, source, target): Half) -> Result<(), Error> {
        self.require_ends(link)?;
        require(self.0.updater_mut().unlink_at(end, row(source), row(target)))
    }

    /// Removes an object, given its whole row. It must have no links left.
    pub fn remove(&mut self, object @ (ty, slot): Object) -> Result<(), Error> {
        require(Tables(self.0).is_live(object))?;
        require(self.0.graph().whole(ty, row(slot)) == typed_row(object))?;
        require(self.0.updater_mut().remove_any(typed_row(object))?.is_empty())
    }

    /// Reserves the rows of a new object. `slots` has one for each ancestor, and then its own.
    pub fn create(
        &mut self,
        ty: TypeIx,
        slots: &[Slot],
        free_row_hints: &mut FreeRowHints,
    ) -> Result<(), Error> {
        let schema = self.0.graph().schema();
        let info = schema.types.get(usize::from(ty));
        require(info.is_some_and(|it| !it.is_abstract && it.ancestors.len() + 1 == slots.len()))?;
        free_row_hints.0.resize_with(schema.types.len(), Vec::new);
        for (owner, &slot) in schema.lineage(ty).zip(slots) {
            let table = self.0.updater_mut().data_mut().graph_mut().table_mut(owner);
            require(table.offer(row(slot), &mut free_row_hints.0[usize::from(owner)]))?;
        }
        self.0.updater_mut().create_any(ty);
        for (owner, &slot) in schema.lineage(ty).zip(slots) {
            for &attribute in
                schema.ty(owner).attributes.iter().filter(|&&it| schema.attribute(it).is_transient)
            {
                self.0.updater_mut().data_mut().put_initial(attribute, row(slot));
            }
        }
        Ok(())
    }

    /// Activates a new object, once all its values have been read.
    pub fn activate(&mut self, (ty, slot): Object) -> Result<(), Error> {
        self.0.updater_mut().accept_values(ty, row(slot), true)
    }

    /// Journals the value of an existing object, so that a [`ValueReader`](super::ValueReader) may
    /// replace it. [`end_overwrite`](Self::end_overwrite) must follow.
    pub fn begin_overwrite(&mut self, decoder: ValueDecoder, slot: Slot) -> Result<(), Error> {
        let owner = self.0.graph().schema().attribute(decoder.attribute).owner;
        require(Tables(self.0).is_live((owner, slot)))?;
        self.0.updater_mut().begin_overwrite(decoder.attribute, row(slot));
        Ok(())
    }

    /// Updates the keys and the caches for the value that has been read, and queues its check.
    pub fn end_overwrite(&mut self, decoder: ValueDecoder, slot: Slot) -> Result<(), Error> {
        self.0.updater_mut().end_overwrite(decoder.attribute, row(slot))
    }

    /// Gives an object another number in a serial.
    pub fn renumber(&mut self, serial: AttributeIx, slot: Slot, number: u128) -> Result<(), Error> {
        self.0.updater_mut().begin_overwrite(serial, row(slot));
        self.0.updater_mut().number(serial, row(slot), Some(number))?;
        self.0.updater_mut().end_overwrite(serial, row(slot))
    }

    /// Makes a link.
    pub fn link(&mut self, link @ (end, source, target): Half) -> Result<(), Error> {
        self.require_ends(link)?;
        require(self.0.updater_mut().link(end, row(source), row(target))?)
    }

    /// Moves a target to just after another, or to the front.
    pub fn place(
        &mut self,
        half @ (end, source, target): Half,
        after: Option<Slot>,
    ) -> Result<(), Error> {
        self.require_ends(half)?;
        let (source_row, target) = (row(source), row(target));
        let Some(anchor) = after else {
            return self.0.updater_mut().move_to(end, source_row, target, 0);
        };
        self.require_ends((end, source, anchor))?;
        self.0.updater_mut().move_beside(end, source_row, target, (Side::After, row(anchor)))
    }

    /// Makes a serial give only numbers above `last` from now on.
    pub fn advance_serial(&mut self, serial: AttributeIx, last: u128) {
        self.0.updater_mut().pass_serial(serial, last);
    }
}
