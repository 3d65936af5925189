//! Opening a database: as it is, for the first time, or after its declaration has changed.

use relations_runtime::__private::check;

use super::catalogue::{self, Catalogue, MODEL};
use super::log::{self, Mark};
use super::replica::{self, Loaded, Replica};
use crate::cells::{AnyModel, Storable, Trial, empty};
use crate::engine::{Engine, Guarded};
use crate::error::{CreateError, Error, Result};
use crate::layout::{self, Design};
use crate::options::Choices;
use crate::rows::{self, Books, Migration, Numbers, Source};

/// For `begin_write`, where the log may not be there.
const NOTHING: &str = "SELECT CAST(1 AS BIGINT)";

pub(crate) fn open<M: Storable>(engine: &mut dyn Engine, choices: &Choices) -> Result<Replica<M>> {
    let (design, dialect) = (design::<M>(engine), engine.dialect().clone());
    let (identity, loaded) = fetch(Guarded(engine).0, &design, choices)?;
    engine.prepare_for_rows()?;
    Ok(Replica::new(design, dialect, identity, loaded))
}

pub(crate) fn create<M: Storable>(
    engine: &mut dyn Engine,
    mut model: M,
) -> std::result::Result<Replica<M>, CreateError<M>> {
    let (design, engine) = (design::<M>(engine), Guarded(engine));
    let mut store = || {
        // What breaks a rule could never be opened again.
        check(&model)?;
        if catalogue::exists(engine.0)? || lock(engine.0)? {
            return Err(Error::Exists);
        }
        let stored = fill(engine.0, &design, &model)?;
        // The model is stored by now, which an `Engine` error would deny.
        engine.0.prepare_for_rows().map(|()| stored).map_err(|error| Error::Unsettled(error.into()))
    };
    let (identity, books, mark) = match store() {
        Ok(stored) => stored,
        Err(error) => return Err(CreateError { error, model }),
    };
    // The history would keep rows from being used that other processes take to be free.
    model.contents_mut().set_undo_limit(0);
    Ok(Replica::new(design, engine.0.dialect().clone(), identity, Loaded { model, books, mark }))
}

fn design<M: Storable>(engine: &dyn Engine) -> Design {
    layout::design(M::schema(), M::__RULES, &mut empty::<M>(), engine.dialect().longest_name())
}

/// The database's identity, and its model.
fn fetch<M: Storable>(
    engine: &mut dyn Engine,
    design: &Design,
    choices: &Choices,
) -> Result<(i64, Loaded<M>)> {
    let require_leave_to_create = || match choices.may_create {
        true => Ok(()),
        false => Err(Error::foreign("it holds no model, and none may be created")),
    };
    if catalogue::exists(engine)? {
        engine.begin_read(MODEL)?;
        let catalogue = read_catalogue(engine, design, choices)?;
        if catalogue.layout == design.layout
            && let head = log::head(engine)?
            && let Some(loaded) = replica::load(engine, design, &head)?
        {
            engine.roll_back();
            return engine.prepare_for_tables().map(|()| (catalogue.identity, loaded));
        }
        engine.roll_back();
    } else {
        require_leave_to_create()?;
    }
    // Another process may be doing the same, so all is looked at again.
    if !lock(engine)? {
        require_leave_to_create()?;
        let model = empty::<M>();
        let (identity, books, mark) = fill(engine, design, &model)?;
        return Ok((identity, Loaded { model, books, mark }));
    }
    let catalogue = read_catalogue(engine, design, choices)?;
    Ok((catalogue.identity, migrate(engine, design, &catalogue)?))
}

/// Fails if it has another declaration, and may not be migrated.
fn read_catalogue(
    engine: &mut dyn Engine,
    design: &Design,
    choices: &Choices,
) -> Result<Catalogue> {
    let catalogue = catalogue::read(engine, design.schema)?;
    if catalogue.layout != design.layout && !choices.may_migrate {
        catalogue::require_later(engine, &catalogue.layout, &design.layout, design.schema)?;
        return Err(Error::foreign("it has another declaration, and may not be migrated"));
    }
    Ok(catalogue)
}

/// Takes the write lock, and returns whether there is a model.
fn lock(engine: &mut dyn Engine) -> Result<bool> {
    engine.prepare_for_tables()?;
    engine.begin_write(NOTHING)?;
    catalogue::exists(engine)
}

/// Stores a whole model and commits. Returns the new identity, the books and the commit.
fn fill(
    engine: &mut dyn Engine,
    design: &Design,
    model: &dyn AnyModel,
) -> Result<(i64, Books, Mark)> {
    let (layout, dialect, mut books) =
        (&design.layout, &engine.dialect().clone(), Books::new(&design.layout));
    let identity = catalogue::create(engine, layout, design.schema)?;
    rows::store(
        engine,
        Source { layout, dialect, model, trial: &Trial::default() },
        &mut books,
        &[],
    )?;
    let numbers = books.numbers(layout, model.tables());
    numbers.require_spare_serials(layout, &Numbers::default(), 0)?;
    let mark = log::commit_without_changes(engine, Mark::default(), &numbers)?;
    Ok((identity, books, mark))
}

fn migrate<M: Storable>(
    engine: &mut dyn Engine,
    design: &Design,
    stored: &Catalogue,
) -> Result<Loaded<M>> {
    let (layout, dialect) = (&design.layout, &engine.dialect().clone());
    if stored.layout != *layout {
        catalogue::replace(engine, &stored.layout, layout, design.schema)?;
    }
    if stored.layout.has_tables_of(layout) {
        return replica::load_and_commit(engine, design);
    }
    let head = log::head(engine)?;
    let migration = Migration::read(engine, &stored.layout, &head.numbers)?;
    let model: M = migration.load()?;
    let books = rows::replace_tables(
        engine,
        migration,
        design.schema,
        Source { layout, dialect, model: &model, trial: &Trial::for_migration() },
    )?;
    let mark =
        log::commit_without_changes(engine, head.mark, &books.numbers(layout, model.tables()))?;
    Ok(Loaded { model, books, mark })
}
