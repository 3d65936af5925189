//! Following a changed declaration, in place and in the open transaction.
//!
//! The old rows are loaded straight into the new model, which checks every rule. Then the tables are
//! altered where their layout differs, and rows are written where they differ from the model. Say that
//! `Tag` gains `note: String?`: all tables are read once, `tag` gains a column, and no row is written.
//!
//! `route` decides whether the declaration is a later one at all, `transition` pairs the old tables
//! with the new, `alter` changes their definitions, and `data` their rows.

mod alter;
mod changes;
mod data;
mod plan;
mod postgres;
mod route;
mod sqlite;
mod transition;
mod upgrade;

use std::time::Instant;

use crate::codec::AnyModel;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::{Design, Layout, Mapping, Role, Table, extension, fills_gaps};
use crate::rows::{self, Input, KeyMap, Loaded, Sequences, Slots};
use crate::system::catalogue::{self, Catalogue, FORMAT};
use crate::system::{self, watch};
pub use plan::Plan;
pub(crate) use route::{Route, fits};
use transition::Transition;
pub(crate) use upgrade::Upgrade;

/// What a migration leaves beside the model.
pub(crate) struct Migrated {
    pub(crate) keys: KeyMap,
    pub(crate) has_written_rows: bool,
}

/// Under the write lock: takes the route, fills the empty `model`, and updates `catalogue` and `sequences`.
pub(crate) fn run(
    engine: &mut dyn Engine,
    route: &Route,
    design: &Design,
    (catalogue, sequences): (&mut Catalogue, &mut Sequences),
    model: &mut dyn AnyModel,
) -> Result<Migrated> {
    let (name, start) = (&design.layout.model, Instant::now());
    log::info!("migrating the database of `{name}`");
    // Other tools now wait before they hold any lock that this will need.
    let tables: Vec<&str> =
        catalogue.layout.tables.iter().map(|it| &*it.name).chain([catalogue::MODEL]).collect();
    engine.lock_tables(&tables, "SHARE ROW EXCLUSIVE")?;
    engine.run_triggers(true)?;
    let mut migrator = Migrator { engine, catalogue, sequences };
    let migrated = match route {
        Route::Upgrade { upgrade, old, is_held } => {
            let mut old_model = upgrade.empty();
            if !is_held {
                migrator.migrate(old, &mut *upgrade.empty(), None)?;
            }
            let origin = upgrade::Origin::read(
                migrator.engine,
                old,
                &migrator.catalogue.layout,
                migrator.sequences,
                &mut *old_model,
            )?;
            let fill = |input: Input<'_>, model: &mut dyn AnyModel| {
                upgrade.run(input, (origin, old_model), model)
            };
            migrator.migrate(design, model, Some(Box::new(fill)))?
        }
        _ => migrator.migrate(design, model, None)?,
    };
    log::info!("migrated the database of `{name}` in {:.1?}; committing", start.elapsed());
    Ok(migrated)
}

/// Fills an empty model otherwise than from the tables.
type Fill<'a> = Box<dyn FnOnce(Input<'_>, &mut dyn AnyModel) -> Result<Loaded> + 'a>;

struct Migrator<'a> {
    engine: &'a mut dyn Engine,
    catalogue: &'a mut Catalogue,
    sequences: &'a mut Sequences,
}

impl Migrator<'_> {
    fn migrate(
        &mut self,
        design: &Design,
        model: &mut dyn AnyModel,
        fill: Option<Fill<'_>>,
    ) -> Result<Migrated> {
        let (engine, stored) = (&mut *self.engine, &self.catalogue.layout);
        let (dialect, mapping) =
            (engine.dialect().clone(), Mapping::new(stored, design, model.contents()));
        let transition = Transition::new(
            stored,
            &design.layout,
            &mapping,
            &dialect,
            Kind::of(stored, &design.layout, fill.is_some()),
        );
        let next = design.with_layout(transition.next.clone());
        let input = Input {
            stored,
            sequences: self.sequences,
            mapping: &mapping,
            design: &next,
            slots: Slots::Renumber,
        };
        let loaded = match fill {
            Some(fill) => fill(input, model)?,
            None => rows::load(engine, input, model)?,
        };
        catalogue::exclude_readers(engine)?;
        if self.catalogue.format != FORMAT {
            system::convert_format_1(engine)?;
        }
        transition.steps(&dialect).iter().for_each(|step| log::info!("migrating: {step}"));
        alter::before_rows(engine, &transition)?;
        let (migrated, archives) = data::write(engine, &transition, (&next, model), loaded)?;
        alter::after_rows(engine, &transition)?;
        let mut layout = next.layout;
        layout.retired.extend(archives);
        watch::install(engine, &layout)?;
        catalogue::add_former(engine, stored)?;
        catalogue::write(engine, &layout)?;
        *self.sequences = migrated.keys.sequences(&layout, model.tables());
        (self.catalogue.format, self.catalogue.layout) = (FORMAT, layout);
        Ok(migrated)
    }
}

/// How far a migration goes.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// It only adds, so programs of the earlier declaration go on.
    Additive,
    Other,
    /// The program's own code may change any value.
    Upgrade,
}

impl Kind {
    fn of(stored: &Layout, own: &Layout, is_upgrade: bool) -> Self {
        match is_upgrade {
            true => Self::Upgrade,
            false if extension(stored, own) && fills_gaps(own, stored) => Self::Additive,
            false => Self::Other,
        }
    }
}

/// Under the write lock: drops the tables and columns that only keep retired values, and takes them
/// out of `layout`. Returns whether there were any.
pub(crate) fn drop_retired(engine: &mut dyn Engine, layout: &mut Layout) -> Result<bool> {
    if layout.retired.is_empty() && !layout.tables.iter().any(Table::has_retired_columns) {
        return Ok(false);
    }
    catalogue::exclude_readers(engine)?;
    for table in &mut layout.tables {
        for column in table.columns.iter().filter(|it| it.role == Role::Retired) {
            log::info!("dropping the retired column `{}.{}`", table.name, column.name);
            alter::drop_column(engine, table, column, alter::Loss::Asked)?;
        }
        table.columns.truncate(table.written().len());
    }
    let tables = std::mem::take(&mut layout.retired);
    tables.iter().for_each(|it| log::info!("dropping the retired table `{}`", it.name));
    alter::drop_tables(engine, &Vec::from_iter(&tables), alter::Loss::Asked)?;
    catalogue::write(engine, layout).map(|()| true)
}
