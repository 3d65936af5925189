//! Describes what opening a database would change, without changing it.

use std::fmt;

use super::Route;
use super::changes::changes;
use super::transition::{MigrationKind, Transition};
use crate::codec::AnyModel;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::{Constraint, Design, Dialect, Layout, Mapping, Role, Table};
use crate::rows::{self, Input, Slots};
use crate::system::log;
use crate::system::metadata::{FORMAT, Metadata};

/// What opening a database would change in it. It prints one step on each line.
///
/// ```
/// # relations_runtime::relations! { #[derive(Serialize, Deserialize)] model Shop; entity Item {} }
/// # let folder = tempfile::tempdir()?;
/// # let url = &format!("sqlite:{}/shop.db", folder.path().display());
/// use relations_sql::Database;
///
/// let plan = Database::<Shop>::options().plan(url)?;
/// assert_eq!(plan.to_string(), "create the table `item`");
///
/// Database::<Shop>::open(url)?;
/// assert!(Database::<Shop>::options().plan(url)?.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    steps: Vec<String>,
    is_additive: bool,
}

impl Plan {
    /// Whether the database can be opened as it is.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// Whether the programs that use the database now can go on afterwards. That holds for an empty
    /// plan too.
    #[must_use]
    pub fn is_additive(&self) -> bool {
        self.is_additive
    }

    /// The plan for a database that has no model yet.
    pub(crate) fn creating(layout: &Layout) -> Self {
        let tables = layout.tables.iter().map(|it| format!("create the table `{}`", it.name));
        let steps = tables.chain(layout.tables.is_empty().then(|| RECORD.to_owned())).collect();
        Self { steps, is_additive: true }
    }

    /// The plan for a route, found within a read-only transaction. This loads the rows into the
    /// empty `model`, so that it fails on any row that would refuse the migration.
    pub(crate) fn of(
        engine: &mut dyn Engine,
        route: &Route,
        design: &Design,
        metadata: &Metadata,
        model: &mut dyn AnyModel,
    ) -> Result<Self> {
        let mut planner = Planner {
            engine,
            plan: Self { steps: Vec::new(), is_additive: metadata.format == FORMAT },
        };
        if metadata.format != FORMAT {
            planner.plan.steps.push(format!(
                "convert this library's own tables from format {} to {FORMAT}",
                metadata.format
            ));
        }
        match route {
            Route::Open => {}
            Route::Migrate => _ = planner.migrate(&metadata.layout, design, model, false)?,
            Route::Upgrade { upgrade, old, is_stored } => {
                let count = planner.plan.steps.len();
                let mut between =
                    planner.migrate(&metadata.layout, old, &mut *upgrade.empty(), false)?;
                if *is_stored {
                    planner.plan.steps.truncate(count);
                    between = metadata.layout.clone();
                }
                planner.plan.steps.push(format!(
                    "copy the model, and run the upgrade from {}",
                    version(between.version)
                ));
                planner.migrate(&between, design, model, true)?;
            }
        }
        Ok(planner.plan)
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&if self.is_empty() {
            "nothing to do".to_owned()
        } else {
            self.steps.join("\n")
        })
    }
}

const RECORD: &str = "record the new declaration";

fn version(number: Option<u32>) -> String {
    number.map_or("the declaration without a version".to_owned(), |it| format!("version {it}"))
}

struct Planner<'a> {
    engine: &'a mut dyn Engine,
    plan: Plan,
}

impl Planner<'_> {
    /// Adds the steps of one migration, and returns the layout after it.
    fn migrate(
        &mut self,
        stored: &Layout,
        design: &Design,
        model: &mut dyn AnyModel,
        is_upgrade: bool,
    ) -> Result<Layout> {
        let dialect = self.engine.dialect().clone();
        let mapping = Mapping::new(stored, design, model.contents());
        let transition = Transition::new(stored, &design.layout, &mapping, &dialect, is_upgrade);
        if !is_upgrade {
            let sequences = &log::head(self.engine)?.sequences;
            let design = &design.with_layout(transition.next.clone());
            rows::load(
                self.engine,
                Input { stored, sequences, mapping: &mapping, design, slots: Slots::Renumber },
                model,
            )?;
        }
        let Plan { steps, is_additive } = &mut self.plan;
        steps.extend(changes(stored, design, &mapping).into_iter().map(|it| it.text));
        steps.extend(transition.steps(&dialect));
        steps.push(
            design.layout.version.map_or(RECORD.to_owned(), |it| format!("record version {it}")),
        );
        *is_additive &= transition.kind == MigrationKind::Additive;
        Ok(transition.next)
    }
}

fn describe(layout: &Layout, table: &Table, constraint: &Constraint) -> String {
    let name = |&column: &usize| format!("`{}.{}`", table.name, table.columns[column].name);
    match constraint {
        Constraint::Unique(columns) => {
            format!("the unique key on {}", Vec::from_iter(columns.iter().map(name)).join(", "))
        }
        Constraint::Index(column) => format!("the index on {}", name(column)),
        Constraint::Foreign { column, table } => {
            format!("the foreign key from {} to `{}`", name(column), layout.tables[*table].name)
        }
    }
}

impl Transition<'_> {
    /// Describes each change to the definitions of the tables.
    pub(super) fn steps(&self, dialect: &Dialect) -> Vec<String> {
        let mut steps: Vec<String> =
            self.dropped.iter().map(|it| format!("drop the table `{}`", it.name)).collect();
        steps.extend(self.created().map(|it| format!("create the table `{}`", it.name)));
        for (old, new, change) in self.kept() {
            if old.name != new.name {
                steps.push(format!("rename the table `{}` to `{}`", old.name, new.name));
            }
            if new.columns[0].role == Role::Retired {
                let is_leaving = old.columns[0].role != Role::Retired;
                steps.extend(
                    is_leaving
                        .then(|| format!("retire the table `{}`, and keep its rows", new.name)),
                );
                continue;
            }
            let [going, coming] = self.constraints(old, new, change);
            steps.extend(going.iter().map(|it| format!("drop {}", describe(self.stored, old, it))));
            steps.extend(
                change
                    .dropped_columns(old)
                    .map(|it| format!("drop the column `{}.{}`", new.name, it.name)),
            );
            for (index, column) in new.columns.iter().enumerate() {
                let path = format!("`{}.{}`", new.name, column.name);
                let type_name = new.type_name(dialect, index);
                let Some(was) = change.columns[index] else {
                    steps.push(format!("add the column {path}"));
                    continue;
                };
                let before = &old.columns[was];
                if before.name != column.name {
                    steps.push(format!(
                        "rename the column `{}.{}` to `{}`",
                        new.name, before.name, column.name
                    ));
                }
                if old.type_name(dialect, was) != type_name {
                    steps.push(format!("change the type of {path} to {type_name}"));
                }
                match (before.is_required(), column.is_required()) {
                    _ if column.role == Role::Retired && before.role != Role::Retired => {
                        steps.push(format!("retire the column {path}, and keep its values"));
                    }
                    (false, true) => steps.push(format!("require a value in {path}")),
                    (true, false) => steps.push(format!("allow NULL in {path}")),
                    _ => {}
                }
            }
            steps.extend(coming.iter().map(|it| format!("add {}", describe(&self.next, new, it))));
        }
        steps
    }
}
