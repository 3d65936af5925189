//! Migrates a database to a changed declaration, in place and in one transaction.
//!
//! The old rows are loaded straight into the new model, which checks every rule. Then the tables
//! are altered where their layout differs, and rows are written where they differ from the model.
//! Say that `Tag` gains `note: String?`: all tables are read once, `tag` gains a column, and no row
//! is written.
//!
//! `route` decides whether the declaration is a later one at all, and `run` drives the rest.
//! `transition` pairs the old tables with the new, `alter` changes their definitions, and `data`
//! their rows. `upgrade` runs the program's own code, and `plan` describes all this without doing
//! it.

mod alter;
mod changes;
mod data;
mod dependents;
mod plan;
mod postgres;
mod retired;
mod route;
mod run;
mod sqlite;
mod transition;
mod upgrade;

pub use plan::Plan;
pub(crate) use retired::drop_retired;
pub(crate) use route::{Route, fits};
pub(crate) use run::run;
pub(crate) use upgrade::Upgrade;
