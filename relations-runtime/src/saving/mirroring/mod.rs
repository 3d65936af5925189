//! What it takes to keep a copy of a model elsewhere, row by row, as `relations-sql` does.
//!
//! Every copy has each object in the same rows, so a [`Slot`] names it in all of them.

mod building;
mod equality;
mod reading;
mod replaying;
mod values;

pub use super::layout::is_spelled_alike;
pub use building::{Builder, Fault, require_invariants};
pub use equality::{Comparison, Incomparable, are_equal};
pub use reading::Tables;
pub use replaying::{Replayer, Vacancies, replay};
pub use std::any::Any;
pub use values::{Reading, layout_of, load_value, require_readable, save_value};

use super::{LoadColumns, SaveColumns};
use crate::storage::Part;
use crate::typed::model::Model;
use crate::update::{AnyStore, Error, row, slot};
pub use crate::update::{Delta, Half, Object, SPARE_NUMBERS, Slot};

/// A model that derives `Serialize` and `Deserialize`.
pub trait Mirrored: Model<Columns: SaveColumns + LoadColumns> {
    /// Its transaction.
    type Transaction<'t>;

    /// The text of each invariant, and of the derived members that those name.
    #[doc(hidden)]
    const __RULES: &'static [&'static str];

    /// Whether two values of a column are equal. `None` if its type cannot tell.
    #[doc(hidden)]
    fn __are_equal(at: crate::schema::ColumnIndex, a: &dyn Any, b: &dyn Any) -> Option<bool>;

    /// Its `try_transaction`.
    #[doc(hidden)]
    fn __transaction<T, E: From<Error>>(
        model: &mut Self,
        update: impl FnOnce(&mut Self::Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E>;
}

/// Has `new` take over the feed of `old`, and the ids and transient values of the objects that are in
/// the same rows there, and for which `is_same` holds.
pub fn succeed(new: &mut AnyStore, old: &mut AnyStore, is_same: &dyn Fn(Object) -> bool) {
    new.succeed(old, &|part| is_same(object(part)));
}

#[inline]
fn object(part: Part) -> Object {
    (part.ty, slot(part.row))
}
