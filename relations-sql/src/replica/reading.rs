//! Reads the whole model, and repairs what other tools have left incomplete in the tables, such as
//! a row without a slot.

use crate::codec::AnyModel;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::layout::{Binding, Design};
use crate::rows::{self, Difference, Encoder, KeyMap, Loaded, Sequences, Slots};
use crate::system::log::{self, CommitId};
use crate::system::metadata::Metadata;
use crate::system::watch::{self, Head, Watch};

/// What a replica knows of one state of the database, other than the model itself.
pub(super) struct Snapshot {
    pub(super) identity: i64,
    pub(super) binding: Binding,
    pub(super) watch: Watch,
    pub(super) head: Head,
    /// They use the indexes of the stored layout.
    pub(super) sequences: Sequences,
    pub(super) keys: KeyMap,
}

/// What the open transaction may do.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Access {
    Read,
    /// The transaction has the write lock.
    Write,
}

/// How an attempt to bring a model up to date has ended.
pub(super) enum Progress<T> {
    /// Nothing had to be written, and the transaction is still open.
    Done(T),
    /// Something must be written, and the transaction does not have the write lock.
    NeedsLock,
    /// Something has been written and committed, which has ended the transaction.
    Committed(T),
}

impl<T> Progress<T> {
    pub(super) fn map<U>(self, change: impl FnOnce(T) -> U) -> Progress<U> {
        match self {
            Self::Done(it) => Progress::Done(change(it)),
            Self::NeedsLock => Progress::NeedsLock,
            Self::Committed(it) => Progress::Committed(change(it)),
        }
    }
}

/// Fills the empty `model` from a database that it [fits](crate::migration::fits).
pub(super) fn read(
    engine: &mut dyn Engine,
    design: &Design,
    metadata: Metadata,
    model: &mut dyn AnyModel,
    (access, slots): (Access, Slots),
) -> Result<Progress<Snapshot>> {
    let mut watch = watch::inspect(engine, &metadata.layout)?;
    let was_watched = watch.is_complete();
    if !was_watched {
        if access == Access::Read {
            return Ok(Progress::NeedsLock);
        }
        ::log::info!("making the triggers again that notice the writes of other tools");
        watch::install(engine, &metadata.layout)?;
        watch = watch::inspect(engine, &metadata.layout)?;
    }
    let (head, sequences) = (watch.head(engine)?, log::head(engine)?.sequences);
    let binding = Binding::new(design, metadata.layout, engine.dialect());
    let Loaded { keys, repairs, .. } =
        rows::load_bound(engine, &binding, (&sequences, slots), model)?;
    let mut snapshot =
        Snapshot { identity: metadata.identity, binding, watch, head, sequences, keys };
    // A serial or an id that another tool has used must be recorded, so that it is not given again
    // even if that tool removes its row.
    let has_new_numbers = snapshot.sequences_of(model).is_beyond(&snapshot.sequences);
    if was_watched && repairs.is_empty() && !has_new_numbers {
        return Ok(Progress::Done(snapshot));
    }
    if access == Access::Read {
        return Ok(Progress::NeedsLock);
    }
    let (design, dialect) = (&snapshot.binding.design, &engine.dialect().clone());
    let encoder = &Encoder::new(design, dialect, model);
    for (index, table) in design.layout.tables.iter().enumerate() {
        let columns = repairs.columns(&design.layout, index);
        if !columns.is_empty() {
            let difference =
                Difference::find(engine, encoder, &snapshot.keys, (index, &columns), None)?;
            ::log::info!("filling in or renumbering {} rows of `{}`", difference.len(), table.name);
            difference.write(engine, encoder, &snapshot.keys)?;
        }
    }
    snapshot
        .commit(engine, model, head.commit_id, !repairs.is_empty())
        .map(|()| Progress::Committed(snapshot))
}

impl Snapshot {
    /// Commits without a log record, so that every other process reloads. `last` is the commit
    /// before this one.
    pub(super) fn commit(
        &mut self,
        engine: &mut dyn Engine,
        model: &mut dyn AnyModel,
        last: CommitId,
        has_written_rows: bool,
    ) -> Result<()> {
        self.sequences = self.sequences_of(model);
        if has_written_rows && self.watch.has_other_triggers() {
            // The triggers of other tools may have changed rows too, so the model is loaded again.
            model.clear();
            let loaded =
                rows::load_bound(engine, &self.binding, (&self.sequences, Slots::Keep), model)?;
            if !loaded.repairs.is_empty() {
                return Err(Error::Engine(
                    "a trigger keeps changing the slots or positions of rows".into(),
                ));
            }
            self.keys = loaded.keys;
        }
        self.watch.commit_for_reload(engine, last, &self.sequences).map(|head| self.head = head)
    }

    /// The sequences to log with a commit of this model.
    pub(super) fn sequences_of(&self, model: &dyn AnyModel) -> Sequences {
        self.keys
            .sequences(&self.binding.design.layout, model.tables())
            .for_stored(&self.binding, &self.sequences)
    }
}
