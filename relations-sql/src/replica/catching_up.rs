//! Brings the model up to date with the commits of other processes and the writes of other tools.
//!
//! One query reads the database's [`Head`], and if it is the one that the model has, nothing is to
//! be done. If the model is at revision 7 and the log has 7, 8 and 9, the last two are *replayed*.
//! If the log does not reach back that far, or another tool has written, the model is *reloaded*
//! from the tables, and its objects keep their ids.

use hashbrown::HashMap;
use relations_runtime::__private::replication::{Object, adopt_ids};

use super::reading::{Access, Progress, Snapshot, read};
use super::{Doubt, Replica, State};
use crate::codec::{AnyModel, Storable, empty};
use crate::engine::{Engine, RollbackGuard};
use crate::error::{Error, Result};
use crate::migration;
use crate::rows::{self, LogRecord, Slots, StoredValues};
use crate::system::log::{self, Commit, CommitId};
use crate::system::metadata::{self, MODEL};
use crate::system::watch::Head;

impl<M: Storable> Replica<M> {
    /// Catches up, and returns whether there was anything new. It takes the write lock only if it
    /// must.
    pub(crate) fn refresh(&mut self, engine: &mut dyn Engine) -> Result<bool> {
        let (engine, before, was_stale) =
            (RollbackGuard(engine), self.state.snapshot.head, self.state.is_stale);
        // A commit in doubt may still be under way. Only getting the write lock proves that it has
        // ended.
        if !matches!(self.state.doubt, Some(Doubt::Open(_))) {
            if self.state.snapshot.watch.poll(engine.0)? == before && !was_stale {
                return Ok(false);
            }
            engine.0.begin_read(MODEL)?;
            let head = self.state.snapshot.watch.head(engine.0)?;
            if let Progress::Done(()) = self.catch_up(engine.0, head, Access::Read)? {
                return Ok(true);
            }
            engine.0.roll_back();
        }
        self.lock(engine.0).map(|()| was_stale || self.state.snapshot.head != before)
    }

    /// The outcome of the last commit that was in doubt, once it is known.
    pub(crate) fn outcome(&self) -> Option<bool> {
        if let Some(Doubt::Settled(outcome)) = self.state.doubt { outcome } else { None }
    }

    /// Takes the write lock and catches up. Catching up may commit repairs, which gives up the
    /// lock, so this repeats until it holds the lock with nothing left to do.
    pub(super) fn lock(&mut self, engine: &mut dyn Engine) -> Result<()> {
        if let Some(Doubt::Open(commit_id)) = self.state.doubt {
            self.state.doubt = Some(Doubt::Settled(self.state.outcome_of(engine, commit_id)?));
        }
        loop {
            let head = self.state.snapshot.watch.lock(engine)?;
            if head == self.state.snapshot.head && !self.state.is_stale {
                return Ok(());
            }
            match self.catch_up(engine, head, Access::Write) {
                Ok(Progress::Done(())) => return Ok(()),
                Ok(_) => {}
                // The commit in doubt was a repair. It has none of the caller's changes, so for the
                // caller it is a plain failure.
                Err(Error::Unsettled(cause)) => return Err(Error::Engine(cause)),
                Err(error) => return Err(error),
            }
        }
    }

    fn catch_up(
        &mut self,
        engine: &mut dyn Engine,
        head: Head,
        access: Access,
    ) -> Result<Progress<()>> {
        let ours = self.state.snapshot.head;
        let mut commits = log::since(engine, ours.commit_id.revision)?;
        let logged = commits
            .first()
            .map(|it| it.commit_id)
            .filter(|it| it.revision == ours.commit_id.revision);
        if logged == Some(ours.commit_id)
            && (head.external_writes, head.digest) == (ours.external_writes, ours.digest)
            && !self.state.is_stale
            && let Some(progress) = self.replay(engine, commits.split_off(1), access)?
        {
            return Ok(progress);
        }
        let metadata = metadata::read(engine)?;
        migration::fits(engine, &metadata, &self.state.design.layout)?;
        // If our last commit is not in this database's history, as after a restore, the keys of our
        // objects may now belong to others. Then no object keeps its id.
        let keeps_ids = metadata.identity == self.state.snapshot.identity
            && logged.map_or(head.commit_id.revision > ours.commit_id.revision, |it| {
                it == ours.commit_id
            });
        let mut model = empty::<M>();
        let progress =
            read(engine, &self.state.design, metadata, &mut model, (access, Slots::Keep))?;
        Ok(progress.map(|snapshot| self.replace_model(model, snapshot, keeps_ids)))
    }

    /// Replays the commits that follow ours in the log. `None` if the model must be reloaded
    /// instead.
    fn replay(
        &mut self,
        engine: &mut dyn Engine,
        mut commits: Vec<Commit>,
        access: Access,
    ) -> Result<Option<Progress<()>>> {
        let Snapshot { binding, head, sequences, keys, .. } = &mut self.state.snapshot;
        let records =
            commits.iter().zip(head.commit_id.revision + 1..).map(|(commit, revision)| {
                let bytes =
                    commit.changes.as_ref().filter(|_| commit.commit_id.revision == revision)?;
                Some(postcard::from_bytes::<LogRecord>(bytes).ok()?.translated(&binding.to_own))
            });
        let Some((records, last)) = records.collect::<Option<Vec<_>>>().zip(commits.pop()) else {
            return Ok(None);
        };
        let record = rows::net(&binding.design, records.into_iter());
        let values = StoredValues::read(engine, &binding.design, keys, &record)?;
        if !values.pending_defaults.is_empty() && access == Access::Read {
            return Ok(Some(Progress::NeedsLock));
        }
        // A replay may fail or panic between its two transactions, so the model counts as stale
        // until the end.
        self.state.is_stale = true;
        if !rows::replay(
            &mut self.model,
            &binding.design,
            keys,
            (record, &values, &last.sequences.for_own(binding)),
        ) {
            return Ok(None);
        }
        (head.commit_id, *sequences) = (last.commit_id, last.sequences);
        if values.pending_defaults.is_empty() {
            self.state.is_stale = false;
            return Ok(Some(Progress::Done(())));
        }
        self.state
            .store_defaults(engine, &self.model, values.pending_defaults)
            .map(|()| Some(Progress::Committed(())))
    }

    /// Puts a reloaded model in the place of the old one. If it `keeps_ids`, each object takes over
    /// the id of the old object with the same primary key.
    fn replace_model(&mut self, mut model: M, snapshot: Snapshot, keeps_ids: bool) {
        let (old, new) = (&self.state.snapshot.keys, &snapshot.keys);
        // An object is usually in the same slot as before. A type's lookup by key is built only if
        // one is not.
        let mut lookups = HashMap::new();
        let (tables, mut former) = (self.model.tables(), HashMap::new());
        for ty in snapshot.binding.design.layout.type_indexes().filter(|_| keeps_ids) {
            let slots = model.tables().slots(ty).map(|slot| (ty, slot));
            for object in slots.filter(|&it| !tables.is_live(it) || old.key(it) != new.key(it)) {
                let lookup = lookups.entry(ty).or_insert_with(|| old.lookup(ty, tables.slots(ty)));
                former.insert(object, lookup.get(new.key(object)));
            }
        }
        let mut former =
            |object: Object| former.get(&object).copied().unwrap_or(keeps_ids.then_some(object.1));
        let design = &snapshot.binding.design;
        adopt_ids(&mut model, &mut self.model, &mut former, |attribute, cells| {
            let sql_type = design
                .location(attribute)
                .map(|it| design.layout.table(it.ty).columns[it.column].sql_type);
            let values = sql_type
                .map(|sql_type| cells.map(|(model, slot)| model.get(attribute, slot, sql_type)));
            matches!((values, sql_type), (Some([Ok(was), Ok(is)]), Some(sql_type)) if was.is_same_as(&is, sql_type.kind))
        });
        (self.model, self.state.snapshot, self.state.is_stale) = (model, snapshot, false);
    }
}

impl State {
    /// Whether a commit that has reported an error was stored all the same. `None` if the log no
    /// longer reaches back to it. This waits for the write lock, since the commit may still be
    /// under way.
    pub(super) fn outcome_of(
        &self,
        engine: &mut dyn Engine,
        commit_id: CommitId,
    ) -> Result<Option<bool>> {
        engine.roll_back();
        let head = self.snapshot.watch.lock(engine)?;
        let found =
            log::at(engine, commit_id.revision)?.map(|commit| commit.commit_id == commit_id);
        if found.is_none() && head.commit_id.revision < commit_id.revision {
            return engine.rule_out_failed_commit().map(|()| Some(false));
        }
        engine.roll_back();
        Ok(found)
    }
}
