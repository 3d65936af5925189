//! What it takes to keep a copy of a model elsewhere, row by row, as `relations-sql` does.
//!
//! Every copy has each object in the same rows, so a [`Slot`] names it in all of them.

mod adopt;
mod building;
mod copying;
mod declaration;
mod equality;
mod reading;
mod replaying;
mod values;

pub use crate::saving::is_spelled_alike;
pub use adopt::succeed;
pub use building::{Builder, Fault, require_invariants};
pub use copying::{Copyable, copied, removed_copies};
pub use declaration::{Declaration, Marked, Source, SqlMarker, invariant_sources};
pub use equality::{Comparison, Incomparable, are_equal};
pub use reading::Tables;
pub use replaying::{Replayer, Vacancies, feed_length, replay, require, rewrite_feed};
pub use std::any::Any;
pub use values::{
    Reading, ValueReader, layout_of, put_initial, require_readable, save_value, type_name_of,
};

pub use crate::schema::matching::{Matcher, MemberMatch, TypeMatch, merged};

use crate::error::Error;
pub use crate::history::{Delta, Half, Object, Slot};
use crate::history::{row, slot};
use crate::saving::{LoadColumns, SaveColumns};
use crate::storage::TypedRow;
use crate::typed::model::Model;
pub use crate::update::SPARE_NUMBERS;

/// A model that derives `Serialize` and `Deserialize`.
pub trait Mirrored: Model<Columns: SaveColumns + LoadColumns> {
    /// Its transaction.
    type Transaction<'t>;

    /// What a database must know beside the schema.
    #[doc(hidden)]
    const __DECLARATION: Declaration;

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

#[inline]
fn object(TypedRow { ty, row }: TypedRow) -> Object {
    (ty, slot(row))
}

#[inline]
fn typed_row((ty, slot): Object) -> TypedRow {
    TypedRow { ty, row: row(slot) }
}
