//! Opens a database: as it is, for the first time, or after its declaration has changed.
//!
//! It is first read without the write lock, so that opening keeps no writer waiting. Only if
//! something must be created, migrated or repaired is it read again under the lock.

use relations_runtime::__private::check;

use super::Replica;
use super::reading::{Access, Progress, Snapshot, read};
use crate::codec::{AnyModel, Storable, empty};
use crate::engine::{self, Engine, OpenOptions, RollbackGuard};
use crate::error::{CreateError, Error, Result};
use crate::layout::{Binding, Design, Dialect};
use crate::migration::{self, Plan, Route, Upgrade};
use crate::rows::{self, Encoder, KeyMap, Sequences, Slots};
use crate::system;
use crate::system::log::{self, CommitId};
use crate::system::metadata::{self, FORMAT, MODEL, Metadata};
use crate::system::watch::{self, Head};

pub(crate) fn open<M: Storable>(
    engine: &mut dyn Engine,
    options: &OpenOptions,
    upgrades: &[Upgrade],
) -> Result<Replica<M>> {
    let (dialect, mut model) = (engine.dialect().clone(), empty::<M>());
    let design = Design::of::<M>(&dialect)?;
    let snapshot =
        Opener { design: &design, options, upgrades }.open(RollbackGuard(engine).0, &mut model)?;
    engine.prepare_for_rows()?;
    Ok(Replica::new(model, design, dialect, snapshot))
}

pub(crate) fn create<M: Storable>(
    engine: &mut dyn Engine,
    mut model: M,
) -> Result<Replica<M>, CreateError<M>> {
    let (dialect, engine) = (engine.dialect().clone(), RollbackGuard(engine));
    let mut store = || {
        let design = Design::of::<M>(&dialect)?;
        // A database whose model breaks a rule could never be opened.
        check(&model)?;
        if metadata::exists(engine.0)? || metadata::lock(engine.0)? {
            return Err(Error::Exists);
        }
        let snapshot = store_model(engine.0, &design, &mut model, None)?;
        // The model is stored by now, and an `Engine` error would say that nothing was.
        engine
            .0
            .prepare_for_rows()
            .map(|()| (design, snapshot))
            .map_err(|error| Error::Unsettled(error.into()))
    };
    let (design, snapshot) = match store() {
        Ok(stored) => stored,
        Err(error) => return Err(CreateError { error, model }),
    };
    // The undo history would keep the slots of removed objects reserved, while other processes take
    // them to be free.
    model.contents_mut().set_undo_limit(0);
    Ok(Replica::new(model, design, dialect, snapshot))
}

pub(crate) fn plan<M: Storable>(
    url: &str,
    options: &OpenOptions,
    upgrades: &[Upgrade],
) -> Result<Plan> {
    if options.schema.is_none() && engine::is_new_file(url)? {
        return Ok(Plan::creating(&Design::of::<M>(&Dialect::Sqlite)?.layout));
    }
    let mut engine = engine::connect(url, options)?;
    let (design, model, engine) =
        (Design::of::<M>(engine.dialect())?, &mut empty::<M>(), RollbackGuard(&mut *engine));
    if !metadata::exists(engine.0)? {
        return Ok(Plan::creating(&design.layout));
    }
    engine.0.begin_read(MODEL)?;
    let metadata = metadata::read(engine.0)?;
    let route = Route::find(engine.0, &metadata, (&design, model), upgrades)?;
    Plan::of(engine.0, &route, &design, &metadata, model)
}

struct Opener<'a> {
    design: &'a Design,
    options: &'a OpenOptions,
    upgrades: &'a [Upgrade],
}

impl Opener<'_> {
    /// Fills the empty `model`.
    fn open(&self, engine: &mut dyn Engine, model: &mut dyn AnyModel) -> Result<Snapshot> {
        if !metadata::exists(engine)? {
            self.require_may_create()?;
            return self.open_with_lock(engine, model);
        }
        if let Some(snapshot) = self.open_without_lock(engine, model, Slots::Renumber)? {
            return Ok(snapshot);
        }
        match self.open_with_lock(engine, model) {
            // The lock may have been wanted only to renumber slots. Unused slots merely cost
            // memory, so a process that cannot write does without that.
            Err(error @ (Error::Busy | Error::Engine(_))) => {
                engine.roll_back();
                model.clear();
                self.open_without_lock(engine, model, Slots::Keep).ok().flatten().ok_or(error)
            }
            outcome => outcome,
        }
    }

    /// `None` if something must be written first. The model is then empty again.
    fn open_without_lock(
        &self,
        engine: &mut dyn Engine,
        model: &mut dyn AnyModel,
        slots: Slots,
    ) -> Result<Option<Snapshot>> {
        engine.begin_read(MODEL)?;
        if let (metadata, Route::Open) = self.route(engine, model)?
            && let Progress::Done(snapshot) =
                read(engine, self.design, metadata, model, (Access::Read, slots))?
        {
            engine.roll_back();
            return engine.prepare_for_tables().map(|()| Some(snapshot));
        }
        engine.roll_back();
        model.clear();
        Ok(None)
    }

    fn open_with_lock(
        &self,
        engine: &mut dyn Engine,
        model: &mut dyn AnyModel,
    ) -> Result<Snapshot> {
        // Another process may have created or migrated it meanwhile, so everything is checked
        // again.
        if !metadata::lock(engine)? {
            self.require_may_create()?;
            // Programs of the versions that have an upgrade must be locked out, just as if the
            // database had been upgraded from them.
            let oldest = self
                .upgrades
                .iter()
                .map(|it| it.version.map_or(0, |it| it.saturating_add(1)))
                .max();
            return store_model(engine, self.design, model, oldest);
        }
        let (mut metadata, route) = self.route(engine, model)?;
        if let Route::Open = route {
            return match read(
                engine,
                self.design,
                metadata,
                model,
                (Access::Write, Slots::Renumber),
            )? {
                Progress::Done(snapshot) | Progress::Committed(snapshot) => Ok(snapshot),
                Progress::NeedsLock => Err(Error::Busy),
            };
        }
        let mut last = log::head(engine)?;
        let migrated = migration::run(
            engine,
            &route,
            self.design,
            (&mut metadata, &mut last.sequences),
            model,
        )?;
        let mut snapshot = uncommitted_snapshot(engine, self.design, metadata, migrated.keys)?;
        snapshot.commit(engine, model, last.commit_id, migrated.has_written_rows).map(|()| snapshot)
    }

    fn route(&self, engine: &mut dyn Engine, model: &dyn AnyModel) -> Result<(Metadata, Route)> {
        let metadata = metadata::read(engine)?;
        let route = Route::find(engine, &metadata, (self.design, model), self.upgrades)?;
        if !matches!(route, Route::Open) && !self.options.may_migrate {
            let what =
                if metadata.format == FORMAT { "another declaration" } else { "an earlier format" };
            return Err(Error::foreign(format!("it has {what}, and may not be migrated")));
        }
        Ok((metadata, route))
    }

    fn require_may_create(&self) -> Result<()> {
        match self.options.may_create {
            true => Ok(()),
            false => Err(Error::foreign("it holds no model, and none may be created")),
        }
    }
}

/// Creates the tables, stores a whole model in them, and commits.
fn store_model(
    engine: &mut dyn Engine,
    design: &Design,
    model: &mut dyn AnyModel,
    oldest_version: Option<u32>,
) -> Result<Snapshot> {
    let (dialect, mut layout) = (&engine.dialect().clone(), design.layout.clone());
    let keys = rows::store(engine, &Encoder::new(design, dialect, model))?;
    keys.sequences(&layout, model.tables()).require_spare_serials(
        &layout,
        &Sequences::default(),
        0,
    )?;
    layout.oldest_version = oldest_version;
    let metadata = Metadata { format: FORMAT, identity: system::create(engine, &layout)?, layout };
    let mut snapshot = uncommitted_snapshot(engine, design, metadata, keys)?;
    snapshot.commit(engine, model, CommitId::default(), false).map(|()| snapshot)
}

/// The snapshot for tables that have just been written. [`Snapshot::commit`] fills in its head and
/// its sequences.
fn uncommitted_snapshot(
    engine: &mut dyn Engine,
    design: &Design,
    metadata: Metadata,
    keys: KeyMap,
) -> Result<Snapshot> {
    let watch = watch::inspect(engine, &metadata.layout)?;
    let binding = Binding::new(design, metadata.layout, engine.dialect());
    Ok(Snapshot {
        identity: metadata.identity,
        binding,
        watch,
        head: Head::default(),
        sequences: Sequences::default(),
        keys,
    })
}
