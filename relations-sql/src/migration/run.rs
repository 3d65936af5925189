//! Running a migration.

use std::time::Instant;

use super::data::{self, Migrated};
use super::transition::{Kind, Transition};
use super::{Route, alter, upgrade};
use crate::codec::AnyModel;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::{Design, Mapping};
use crate::rows::{self, Input, Loaded, Sequences, Slots};
use crate::system::catalogue::{self, Catalogue, FORMAT};
use crate::system::{self, watch};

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
