//! The traits that generated code implements, and those that it asks of the user's types.

mod checks;
mod editor;
mod id;
mod model;
mod requirements;
mod rows;

#[cfg(feature = "serde")]
pub(crate) use checks::broken_invariant;
pub(crate) use checks::verify_invariants;
pub use checks::{check, check_restored};
pub use editor::{Direct, Editor, InTx};
pub(crate) use id::plan_of;
pub use id::{Concrete, Id, IsConcrete, OfModel, OfModelType, Seal, View};
pub use model::{ColumnOf, Model};
pub(crate) use model::{updater, updater_mut};
pub use requirements::*;
pub(crate) use rows::live_row_of;
pub use rows::{id_at, row_of};
