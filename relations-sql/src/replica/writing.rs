//! One transaction: the lock, the user's updates, the rows, and the two commits.

use relations_runtime::__private::replication::Slot;
use relations_runtime::__private::{AttributeIndex, read, transaction};

use super::reading::Snapshot;
use super::{Doubt, Replica, State};
use crate::codec::{AnyModel, RoundTrip, Storable};
use crate::engine::{CommitFailure, Engine, RollbackGuard};
use crate::error::{Error, Result};
use crate::migration;
use crate::rows::{self, ChangedRows, Encoder, LogRecord, Sequences, Slots};
use crate::system::log::{self, CommitId};
use crate::system::watch;

/// Why the transaction in memory is rolled back.
enum Abort<E> {
    User(E),
    Ours(Error),
}

impl<E> From<relations_runtime::Error> for Abort<E> {
    fn from(error: relations_runtime::Error) -> Self {
        Self::Ours(error.into())
    }
}

impl<M: Storable> Replica<M> {
    /// The transaction in memory stays open until the database has committed.
    pub(crate) fn transact<T, E: From<Error>>(
        &mut self,
        engine: &mut dyn Engine,
        update: impl FnOnce(&mut M::Transaction<'_>) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let engine = RollbackGuard(engine);
        self.lock(engine.0)?;
        let outcome = transaction(&mut self.model, |model| {
            let value = M::__transaction(model, |tx| update(tx).map_err(Abort::User))?;
            self.state.store(engine.0, read(model)?).map_err(Abort::Ours)?;
            Ok(value)
        });
        outcome.map_err(|abort| match abort {
            Abort::User(error) => error,
            Abort::Ours(error) => error.into(),
        })
    }

    pub(crate) fn drop_retired(&mut self, engine: &mut dyn Engine) -> Result<()> {
        let engine = RollbackGuard(engine);
        self.lock(engine.0)?;
        let snapshot = &mut self.state.snapshot;
        let mut layout = snapshot.binding.stored.clone();
        if migration::drop_retired(engine.0, &mut layout)? {
            snapshot.commit(engine.0, &mut self.model, snapshot.head.commit_id, false)?;
            snapshot.binding.stored = layout;
        }
        Ok(())
    }
}

/// A commit that is written, and has yet to be committed.
struct Written {
    commit_id: CommitId,
    /// Whether a trigger has changed rows of the model too.
    has_side_effects: bool,
}

impl State {
    /// Stores what the model's open transaction has changed.
    fn store(&mut self, engine: &mut dyn Engine, model: &dyn AnyModel) -> Result<()> {
        let Snapshot { binding, keys, .. } = &mut self.snapshot;
        let encoder = Encoder {
            design: &binding.design,
            dialect: &self.dialect,
            model,
            round_trip: &RoundTrip::default(),
        };
        let record = LogRecord::of(encoder, keys)?;
        let sequences = self.snapshot.sequences_of(model);
        if record.is_empty() && sequences.serials == self.snapshot.sequences.serials {
            return Ok(());
        }
        // Should a user's `Serialize` panic from here on, the key map is wrong.
        self.is_stale = true;
        self.store_record(engine, model, &record, sequences).inspect_err(|_| {
            record.restore_positions(&mut self.snapshot.keys);
            self.is_stale = false;
        })
    }

    /// Stores the defaults that a replay has computed for the rows of an older program.
    pub(super) fn store_defaults(
        &mut self,
        engine: &mut dyn Engine,
        model: &dyn AnyModel,
        cells: Vec<(AttributeIndex, Slot)>,
    ) -> Result<()> {
        // This is not the program's own transaction, whose outcome `settle` tells.
        let (sequences, doubt) = (self.snapshot.sequences.clone(), self.doubt);
        self.store_record(engine, model, &LogRecord::setting(cells), sequences)
            .inspect_err(|_| self.doubt = doubt)
    }

    fn store_record(
        &mut self,
        engine: &mut dyn Engine,
        model: &dyn AnyModel,
        record: &LogRecord,
        sequences: Sequences,
    ) -> Result<()> {
        let Snapshot { binding, sequences: before, .. } = &self.snapshot;
        sequences.require_spare_serials(&binding.stored, before, record.created.len())?;
        let written = self.write(engine, model, record, &sequences)?;
        let commit_id = self.commit(engine, written.commit_id)?;
        let snapshot = &mut self.snapshot;
        snapshot.keys.unlink(&snapshot.binding.design.layout, &record.unlinked);
        (snapshot.head.commit_id, snapshot.head.external_writes, snapshot.sequences) =
            (commit_id, 0, sequences);
        self.is_stale = written.has_side_effects;
        Ok(())
    }

    fn write(
        &self,
        engine: &mut dyn Engine,
        model: &dyn AnyModel,
        record: &LogRecord,
        sequences: &Sequences,
    ) -> Result<Written> {
        let Snapshot { binding, watch, head, keys, .. } = &self.snapshot;
        let encoder = Encoder {
            design: &binding.design,
            dialect: &self.dialect,
            model,
            round_trip: &RoundTrip::default(),
        };
        let (changes, unlinked) = (
            ChangedRows::of(record, encoder),
            rows::break_unknown_links(engine, binding, keys, record)?,
        );
        // A process that has yet to see what other tools have written must read the tables again.
        let logged = (head.external_writes == 0).then(|| record.translated(&binding.to_stored));
        if !watch.has_other_triggers {
            let (commit_id, statement) =
                log::next(engine, head.commit_id, sequences, logged.as_ref())?;
            changes.write(engine, encoder, keys, Some(statement))?;
            rows::require_no_unknown_links(engine, binding, keys, record)?;
            if head.external_writes != 0 {
                watch::clear(engine)?;
            }
            return Ok(Written { commit_id, has_side_effects: false });
        }
        let count = unlinked + changes.write(engine, encoder, keys, None)?;
        rows::require_no_unknown_links(engine, binding, keys, record)?;
        if !self.dialect.is_sqlite() {
            // Deferred triggers would otherwise run after the check below.
            engine.run("SET CONSTRAINTS ALL IMMEDIATE".to_owned())?;
        }
        // Our triggers in SQLite count our own rows too.
        let own = if self.dialect.is_sqlite() { count } else { 0 };
        let has_side_effects = watch.head(engine)?.external_writes.abs_diff(head.external_writes)
            != own
            || !self.dialect.is_sqlite() && !changes.are_stored(engine, encoder, keys)?;
        if has_side_effects {
            // No commit may leave a database that does not open.
            rows::load_bound(engine, binding, (sequences, Slots::Keep), &mut *model.emptied())?;
        }
        let (commit_id, statement) = log::next(
            engine,
            head.commit_id,
            sequences,
            logged.as_ref().filter(|_| !has_side_effects),
        )?;
        engine.insert(&statement).and_then(|()| watch::clear(engine))?;
        Ok(Written { commit_id, has_side_effects })
    }

    fn commit(&mut self, engine: &mut dyn Engine, commit_id: CommitId) -> Result<CommitId> {
        match engine.commit() {
            Ok(()) => Ok(commit_id),
            Err(CommitFailure { error, is_in_doubt: false }) => Err(error),
            Err(CommitFailure { error, .. }) => match (self.outcome_of(engine, commit_id), error) {
                (Ok(Some(true)), _) => Ok(commit_id),
                (Ok(Some(false)), error) => Err(error),
                (_, error) => {
                    self.doubt = Some(Doubt::Open(commit_id));
                    Err(Error::Unsettled(if let Error::Engine(cause) = error {
                        cause
                    } else {
                        error.into()
                    }))
                }
            },
        }
    }
}
