//! This process's copy of the model, and how it follows the commits of the others.

use relations_runtime::__private::mirroring::{replay, succeed};

use super::catalogue::{self, MODEL};
use super::log::{self, Commit, Mark};
use crate::cells::{AnyModel, Storable, empty};
use crate::engine::{Dialect, Engine, Guarded};
use crate::error::{Error, Result};
use crate::layout::Design;
use crate::rows::{self, Books, Entry, Numbers};

pub(crate) struct Replica<M> {
    pub(crate) model: M,
    pub(super) state: State,
}

/// All that does not depend on the model's type.
pub(super) struct State {
    pub(super) design: Design,
    pub(super) dialect: Dialect,
    pub(super) head_query: String,
    pub(super) identity: i64,
    /// The last commit that the model has, and its counters.
    pub(super) mark: Mark,
    pub(super) numbers: Numbers,
    pub(super) books: Books,
    /// Whether the tables are known to differ from what the log tells.
    pub(super) is_stale: bool,
    /// The last commit whose outcome was unknown.
    pub(super) doubt: Option<Doubt>,
}

#[derive(Clone, Copy)]
pub(super) enum Doubt {
    Open(Mark),
    /// Whether it was stored, unless the log no longer tells.
    Settled(Option<bool>),
}

enum Progress {
    CaughtUp,
    /// The rows must be tidied, which takes the write lock.
    Untidy {
        keeps_ids: bool,
    },
}

/// A model as the tables have it.
pub(super) struct Loaded<M> {
    pub(super) model: M,
    pub(super) books: Books,
    pub(super) mark: Mark,
}

/// `None` if the rows must be tidied first, which takes the write lock.
pub(super) fn load<M: Storable>(
    engine: &mut dyn Engine,
    design: &Design,
    head: &Commit,
) -> Result<Option<Loaded<M>>> {
    let mut model = empty::<M>();
    Ok(rows::load(engine, design, &head.numbers, &mut model)?.map(|books| Loaded {
        model,
        books,
        mark: head.mark,
    }))
}

/// Under the write lock, which it gives up: loads, after tidying if need be, and commits.
pub(super) fn load_and_commit<M: Storable>(
    engine: &mut dyn Engine,
    design: &Design,
) -> Result<Loaded<M>> {
    let mut head = log::head(engine)?;
    let mut loaded = load::<M>(engine, design, &head)?;
    if loaded.is_none() {
        rows::tidy(engine, &design.layout, &mut head.numbers)?;
        loaded = load(engine, design, &head)?;
    }
    let loaded =
        loaded.ok_or_else(|| Error::Engine("another program is changing the rows".into()))?;
    let numbers = loaded.books.numbers(&design.layout, loaded.model.tables());
    Ok(Loaded { mark: log::commit_without_changes(engine, head.mark, &numbers)?, ..loaded })
}

impl<M: Storable> Replica<M> {
    pub(super) fn new(
        design: Design,
        dialect: Dialect,
        identity: i64,
        Loaded { model, books, mark }: Loaded<M>,
    ) -> Self {
        let (numbers, head_query) =
            (books.numbers(&design.layout, model.tables()), log::head_query(&dialect));
        Self {
            model,
            state: State {
                design,
                dialect,
                head_query,
                identity,
                mark,
                numbers,
                books,
                is_stale: false,
                doubt: None,
            },
        }
    }

    /// Returns whether there was anything new.
    pub(crate) fn refresh(&mut self, engine: &mut dyn Engine) -> Result<bool> {
        let (engine, before, was_stale) = (Guarded(engine), self.state.mark, self.state.is_stale);
        // A commit in doubt may still be under way, and holds the lock until it is not.
        if !matches!(self.state.doubt, Some(Doubt::Open(_))) {
            if Mark::of(&engine.0.glance(&self.state.head_query)?)? == before && !was_stale {
                return Ok(false);
            }
            engine.0.begin_read(MODEL)?;
            if let Progress::CaughtUp = self.catch_up(engine.0)? {
                return Ok(true);
            }
            engine.0.roll_back();
        }
        self.lock(engine.0).map(|()| was_stale || self.state.mark != before)
    }

    /// The outcome of the last commit that was in doubt, once it is known.
    pub(crate) fn outcome(&self) -> Option<bool> {
        if let Some(Doubt::Settled(outcome)) = self.state.doubt { outcome } else { None }
    }

    /// Takes the write lock, with a model that is up to date.
    pub(super) fn lock(&mut self, engine: &mut dyn Engine) -> Result<()> {
        if let Some(Doubt::Open(mark)) = self.state.doubt {
            self.state.doubt = Some(Doubt::Settled(self.state.outcome_of(engine, mark)?));
        }
        loop {
            let head = Mark::of(&engine.begin_write(&self.state.head_query)?)?;
            if head == self.state.mark && !self.state.is_stale {
                return Ok(());
            }
            let Progress::Untidy { keeps_ids } = self.catch_up(engine)? else { return Ok(()) };
            let loaded = load_and_commit(engine, &self.state.design)?;
            self.take_over(loaded, keeps_ids);
        }
    }

    fn catch_up(&mut self, engine: &mut dyn Engine) -> Result<Progress> {
        let own = log::at(engine, self.state.mark.revision)?.map(|commit| commit.mark);
        if own == Some(self.state.mark)
            && !self.state.is_stale
            && log::after(engine, self.state.mark.revision)?.iter().all(|it| self.repeat(it))
        {
            return Ok(Progress::CaughtUp);
        }
        let (catalogue, head) =
            (catalogue::read(engine, self.state.design.schema)?, log::head(engine)?);
        if catalogue.layout != self.state.design.layout {
            return Err(Error::Outdated);
        }
        // A backup that has been put back may give the keys of our objects to others.
        let keeps_ids = catalogue.identity == self.state.identity
            && own
                .map_or(head.mark.revision > self.state.mark.revision, |it| it == self.state.mark);
        let Some(loaded) = load(engine, &self.state.design, &head)? else {
            return Ok(Progress::Untidy { keeps_ids });
        };
        self.state.identity = catalogue.identity;
        self.take_over(loaded, keeps_ids);
        Ok(Progress::CaughtUp)
    }

    /// Returns whether the model has taken the commit.
    fn repeat(&mut self, commit: &Commit) -> bool {
        let State { design, books, mark, numbers, .. } = &mut self.state;
        let entry = commit.changes.as_ref().filter(|_| commit.mark.revision == mark.revision + 1);
        let Some(entry) = entry.and_then(|bytes| postcard::from_bytes::<Entry>(bytes).ok()) else {
            return false;
        };
        if !replay(&mut self.model, |model| entry.repeat(model, design, books, &commit.numbers)) {
            return false;
        }
        entry.enter(&design.layout, books, &commit.numbers);
        (*mark, *numbers) = (commit.mark, commit.numbers.clone());
        true
    }

    fn take_over(&mut self, Loaded { mut model, books, mark }: Loaded<M>, keeps_ids: bool) {
        let is_same = |object| keeps_ids && books.key(object) == self.state.books.key(object);
        succeed(model.contents_mut(), self.model.contents_mut(), &is_same);
        self.state.numbers = books.numbers(&self.state.design.layout, model.tables());
        (self.state.books, self.state.mark, self.state.is_stale) = (books, mark, false);
        self.model = model;
    }
}

impl State {
    /// Whether a commit that has reported an error was stored all the same. `None` if the log no longer
    /// tells. It waits for the write lock, since that commit may still be under way.
    pub(super) fn outcome_of(&self, engine: &mut dyn Engine, mark: Mark) -> Result<Option<bool>> {
        engine.roll_back();
        let head = Mark::of(&engine.begin_write(&self.head_query)?)?;
        let found = log::at(engine, mark.revision)?.map(|commit| commit.mark == mark);
        if found.is_none() && head.revision < mark.revision {
            return engine.rule_out_failed_commit().map(|()| Some(false));
        }
        engine.roll_back();
        Ok(found)
    }
}
