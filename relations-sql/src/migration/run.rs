//! Runs the steps of a migration or an upgrade, in their order.

use std::time::Instant;

use super::data::{self, Migrated};
use super::transition::Transition;
use super::upgrade::Origin;
use super::{Route, alter};
use crate::codec::AnyModel;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::{Binding, Design, Mapping};
use crate::rows::{self, Input, Loaded, Sequences, Slots};
use crate::system::metadata::{self, FORMAT, Metadata};
use crate::system::{self, watch};

/// Migrates by the route, fills the empty `model`, and updates `metadata` and `sequences`. The
/// caller holds the write lock, and commits.
pub(crate) fn run(
    engine: &mut dyn Engine,
    route: &Route,
    design: &Design,
    (metadata, sequences): (&mut Metadata, &mut Sequences),
    model: &mut dyn AnyModel,
) -> Result<Migrated> {
    let (name, start) = (&design.layout.model, Instant::now());
    log::info!("migrating the database of `{name}`");
    // This keeps other tools from writing, so that none can come to hold a row lock that the
    // migration needs.
    let tables: Vec<&str> =
        metadata.layout.tables.iter().map(|it| &*it.name).chain([metadata::MODEL]).collect();
    engine.lock_tables(&tables, "SHARE ROW EXCLUSIVE")?;
    engine.run_triggers(true)?;
    let mut migrator = Migrator { engine, metadata, sequences };
    let migrated = match route {
        Route::Upgrade { upgrade, old, is_stored } => {
            let mut old_model = upgrade.empty();
            let origin = migrator.load_old(old, &mut *old_model, *is_stored)?;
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

/// Fills the new model from the old one in an upgrade, in place of loading it from the tables.
type Fill<'a> = Box<dyn FnOnce(Input<'_>, &mut dyn AnyModel) -> Result<Loaded> + 'a>;

struct Migrator<'a> {
    engine: &'a mut dyn Engine,
    metadata: &'a mut Metadata,
    sequences: &'a mut Sequences,
}

impl Migrator<'_> {
    /// Fills the empty old model of an upgrade. Unless its declaration `is_stored` already, this
    /// migrates the database to it.
    fn load_old(
        &mut self,
        design: &Design,
        model: &mut dyn AnyModel,
        is_stored: bool,
    ) -> Result<Origin> {
        let migrated = (!is_stored).then(|| self.migrate(design, model, None)).transpose()?;
        let (engine, stored) = (&mut *self.engine, &self.metadata.layout);
        let binding = Binding::new(design, stored.clone(), engine.dialect());
        if let Some(Migrated { keys, has_written_rows }) = migrated {
            // The migration has filled the model, which is up to date unless another tool's trigger
            // has changed rows since.
            if !has_written_rows || !watch::inspect(engine, stored)?.has_other_triggers() {
                return Ok(Origin::new(binding, keys));
            }
            model.clear();
        }
        let loaded = rows::load_bound(engine, &binding, (self.sequences, Slots::Renumber), model)?;
        Ok(Origin::new(binding, loaded.keys))
    }

    fn migrate(
        &mut self,
        design: &Design,
        model: &mut dyn AnyModel,
        fill: Option<Fill<'_>>,
    ) -> Result<Migrated> {
        let (engine, stored) = (&mut *self.engine, &self.metadata.layout);
        let dialect = engine.dialect().clone();
        let mapping = Mapping::new(stored, design, model.contents());
        let transition =
            Transition::new(stored, &design.layout, &mapping, &dialect, fill.is_some());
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
        metadata::exclude_readers(engine)?;
        if self.metadata.format != FORMAT {
            system::convert_format_1(engine)?;
        }
        transition.steps(&dialect).iter().for_each(|step| log::info!("migrating: {step}"));
        alter::before_rows(engine, &transition)?;
        let (migrated, archives) = data::write(engine, &transition, (&next, model), loaded)?;
        alter::after_rows(engine, &transition)?;
        let mut layout = next.layout;
        layout.retired.extend(archives);
        watch::install(engine, &layout)?;
        metadata::add_former(engine, stored)?;
        metadata::write(engine, &layout)?;
        *self.sequences = migrated.keys.sequences(&layout, model.tables());
        (self.metadata.format, self.metadata.layout) = (FORMAT, layout);
        Ok(migrated)
    }
}
