//! Runs one transaction, and stores it.
//!
//! The steps are: take the write lock, catch up, run the program's closure, write the changed rows
//! and a row of the log, commit in the database, and commit in memory. The transaction in memory
//! ends last, so that any failure of the database rolls the model back too.

use relations_runtime::__private::replication::Slot;
use relations_runtime::__private::{AttributeIx, read, transaction};

use super::reading::Snapshot;
use super::{Doubt, Replica, State};
use crate::codec::{AnyModel, Storable};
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
    pub(crate) fn transact<T, E: From<Error>>(
        &mut self,
        engine: &mut dyn Engine,
        update: impl FnOnce(&mut M::Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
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
    sequences: Sequences,
    /// Whether a trigger has changed rows of the model too.
    has_side_effects: bool,
}

impl State {
    /// Stores what the model's open transaction has changed.
    fn store(&mut self, engine: &mut dyn Engine, model: &dyn AnyModel) -> Result<()> {
        let encoder = &Encoder::new(&self.snapshot.binding.design, &self.dialect, model);
        let record = LogRecord::of(encoder, &mut self.snapshot.keys)?;
        let sequences = self.snapshot.sequences_of(model);
        if record.is_empty() && sequences.serials == self.snapshot.sequences.serials {
            return Ok(());
        }
        // The key map now has positions that are not committed. If a user's `Serialize` panics
        // below, nothing restores them, so the next call must reload.
        self.is_stale = true;
        let written = self.write(engine, encoder, &record, sequences);
        written.and_then(|it| self.commit(engine, &record, it)).inspect_err(|_| {
            record.restore_positions(&mut self.snapshot.keys);
            self.is_stale = false;
        })
    }

    /// Stores the defaults that a replay has computed for the rows of an older program.
    pub(super) fn store_defaults(
        &mut self,
        engine: &mut dyn Engine,
        model: &dyn AnyModel,
        cells: Vec<(AttributeIx, Slot)>,
    ) -> Result<()> {
        let encoder = &Encoder::new(&self.snapshot.binding.design, &self.dialect, model);
        let (record, doubt) = (LogRecord::setting(cells), self.doubt);
        let written = self.write(engine, encoder, &record, self.snapshot.sequences.clone())?;
        // `settle` reports only on the program's own transactions, and this is none of them.
        self.commit(engine, &record, written).inspect_err(|_| self.doubt = doubt)
    }

    /// Writes the rows that `record` names, and a row of the log.
    fn write(
        &self,
        engine: &mut dyn Engine,
        encoder: &Encoder<'_>,
        record: &LogRecord,
        sequences: Sequences,
    ) -> Result<Written> {
        let Snapshot { binding, watch, head, keys, sequences: before, .. } = &self.snapshot;
        sequences.require_spare_serials(&binding.stored, before, record.created.len())?;
        let rows = ChangedRows::of(record, &binding.design);
        let unlinked = rows::break_unknown_links(engine, binding, keys, record)?;
        // This commit resets the count of external writes. If that was not 0, the commit is logged
        // without its record, so that a process that has missed those writes reloads.
        let logged = (head.external_writes == 0).then(|| record.translated(&binding.to_stored));
        let next_in_log =
            |engine: &mut dyn Engine, record| log::next(engine, head.commit_id, &sequences, record);
        // If no trigger can change what we write, the log's row is known already, and is sent with
        // the last statement to save a round trip.
        let early = (!watch.has_other_triggers()).then(|| next_in_log(engine, logged.as_ref()));
        let (commit_id, insertion) = early.transpose()?.unzip();
        let count = unlinked + rows.write(engine, encoder, keys, insertion)?;
        rows::require_no_unknown_links(engine, binding, keys, record)?;
        if let Some(commit_id) = commit_id {
            if head.external_writes != 0 {
                watch::clear(engine)?;
            }
            return Ok(Written { commit_id, sequences, has_side_effects: false });
        }
        let is_sqlite = self.dialect.is_sqlite();
        if !is_sqlite {
            // Deferred triggers would otherwise run after the check below.
            engine.execute("SET CONSTRAINTS ALL IMMEDIATE", &[])?;
        }
        // In SQLite our own writes are counted too. In PostgreSQL a trigger can replace a value
        // without a write of its own, so there the rows are read back.
        let counted = watch.head(engine)?.external_writes.abs_diff(head.external_writes);
        let has_side_effects = match is_sqlite {
            true => counted != count,
            false => counted != 0 || !rows.are_stored(engine, encoder, keys)?,
        };
        if has_side_effects {
            // Loading checks every rule, so that no commit leaves a database that cannot be opened.
            rows::load_bound(
                engine,
                binding,
                (&sequences, Slots::Keep),
                &mut *encoder.empty_model(),
            )?;
        }
        let (commit_id, insertion) =
            next_in_log(engine, logged.as_ref().filter(|_| !has_side_effects))?;
        engine.insert(&insertion.text, &insertion.values).and_then(|()| watch::clear(engine))?;
        Ok(Written { commit_id, sequences, has_side_effects })
    }

    /// Commits in the database, and brings the snapshot up to date.
    fn commit(
        &mut self,
        engine: &mut dyn Engine,
        record: &LogRecord,
        written: Written,
    ) -> Result<()> {
        let Written { commit_id, sequences, has_side_effects } = written;
        engine.commit().or_else(|failure| self.recover(engine, commit_id, failure))?;
        let Snapshot { binding, keys, head, .. } = &mut self.snapshot;
        keys.unlink(&binding.design.layout, &record.unlinked);
        (head.commit_id, head.external_writes) = (commit_id, 0);
        (self.snapshot.sequences, self.is_stale) = (sequences, has_side_effects);
        Ok(())
    }

    /// Succeeds if a commit that has reported a failure turns out to be stored.
    fn recover(
        &mut self,
        engine: &mut dyn Engine,
        commit_id: CommitId,
        failure: CommitFailure,
    ) -> Result<()> {
        let CommitFailure { error, is_in_doubt: true } = failure else { return Err(failure.error) };
        match self.outcome_of(engine, commit_id) {
            Ok(Some(true)) => Ok(()),
            Ok(Some(false)) => Err(error),
            _ => {
                self.doubt = Some(Doubt::Open(commit_id));
                let cause = if let Error::Engine(cause) = error { cause } else { error.into() };
                Err(Error::Unsettled(cause))
            }
        }
    }
}
