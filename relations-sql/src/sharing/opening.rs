//! Opening a database: as it is, for the first time, or after its declaration has changed.

use relations_runtime::__private::check;

use super::catalogue::{self, Catalogue, MODEL};
use super::log::{self, Mark};
use super::replica::{self, Loaded, Replica};
use crate::cells::{AnyModel, Storable, Trial, empty};
use crate::engine::{Engine, Guarded};
use crate::error::{Error, Result};
use crate::layout::{self, Design};
use crate::rows::{self, Books, Migration, Numbers, Source};

/// For `begin_write`, where the log may not be there.
const NOTHING: &str = "SELECT 1";

pub(crate) fn open<M: Storable>(engine: &mut dyn Engine) -> Result<Replica<M>> {
    start(engine, |engine, design| {
        if catalogue::exists(engine)? {
            engine.begin_read(MODEL)?;
            let catalogue = catalogue::read(engine, design.schema)?;
            if catalogue.layout == design.layout
                && let head = log::head(engine)?
                && let Some(loaded) = replica::load(engine, design, &head)?
            {
                engine.roll_back();
                return engine.prepare_for_tables().map(|()| (catalogue.identity, loaded));
            }
            engine.roll_back();
        }
        // Another process may be doing the same, so all is looked at again.
        if !lock(engine)? {
            return fill(engine, design, empty());
        }
        let catalogue = catalogue::read(engine, design.schema)?;
        Ok((catalogue.identity, migrate(engine, design, &catalogue)?))
    })
}

pub(crate) fn create<M: Storable>(engine: &mut dyn Engine, mut model: M) -> Result<Replica<M>> {
    // What breaks a rule could never be opened again.
    check(&model)?;
    // The history would keep rows from being used that other processes take to be free.
    model.contents_mut().set_undo_limit(0);
    start(engine, |engine, design| {
        if catalogue::exists(engine)? || lock(engine)? {
            Err(Error::Exists)
        } else {
            fill(engine, design, model)
        }
    })
}

/// `fetch` gives the database's identity, and the model.
fn start<M: Storable>(
    engine: &mut dyn Engine,
    fetch: impl FnOnce(&mut dyn Engine, &Design) -> Result<(i64, Loaded<M>)>,
) -> Result<Replica<M>> {
    let (dialect, engine) = (engine.dialect().clone(), Guarded(engine));
    let design = layout::design(M::schema(), M::__RULES, &mut empty::<M>(), dialect.longest_name());
    let (identity, loaded) = fetch(engine.0, &design)?;
    engine.0.prepare_for_rows()?;
    Ok(Replica::new(design, dialect, identity, loaded))
}

/// Takes the write lock, and returns whether there is a model.
fn lock(engine: &mut dyn Engine) -> Result<bool> {
    engine.prepare_for_tables()?;
    engine.begin_write(NOTHING)?;
    catalogue::exists(engine)
}

fn fill<M: Storable>(
    engine: &mut dyn Engine,
    design: &Design,
    model: M,
) -> Result<(i64, Loaded<M>)> {
    let (layout, dialect, mut books) =
        (&design.layout, &engine.dialect().clone(), Books::new(&design.layout));
    let identity = catalogue::create(engine, layout, design.schema)?;
    rows::store(
        engine,
        Source { layout, dialect, model: &model, trial: &Trial::default() },
        &mut books,
        &[],
    )?;
    let numbers = books.numbers(layout, model.tables());
    numbers.require_spare_serials(layout, &Numbers::default(), 0)?;
    let mark = log::commit_without_changes(engine, Mark::default(), &numbers)?;
    Ok((identity, Loaded { model, books, mark }))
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
        Source { layout, dialect, model: &model, trial: &Trial::default() },
    )?;
    let mark =
        log::commit_without_changes(engine, head.mark, &books.numbers(layout, model.tables()))?;
    Ok(Loaded { model, books, mark })
}
