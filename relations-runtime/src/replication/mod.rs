//! What `relations-sql` calls to keep a model and a database equal.
//!
//! Several processes may each hold a *replica* of one model. Every replica has each object in the
//! same rows, so an [`Object`], a type with the [`Slot`] that numbers a row, means the same in all
//! of them. An object has a row in its own type, which is called *whole*, and one in each ancestor.
//!
//! | To | Use |
//! |---|---|
//! | learn what is declared | [`Declaration`], [`Matcher`] |
//! | read rows, links and the net effect of a transaction | [`Tables`] |
//! | write and read an attribute's value | [`save_value`], [`ValueReader`] |
//! | fill an empty model | [`Builder`] |
//! | repeat what another replica has committed | [`replay`], [`Replayer`] |
//! | replace a model by a reloaded one, and keep its ids | [`adopt_ids`] |
//! | copy a model of an earlier declaration | [`Copyable`], [`copied`] |

mod adopt;
mod building;
mod copying;
mod declaration;
mod equality;
mod reading;
mod replaying;
mod values;

pub use crate::saving::is_spelled_alike;
pub use adopt::adopt_ids;
pub use building::{Builder, Fault, require_invariants};
pub use copying::{Copyable, copied, removed_copies};
pub use declaration::{Declaration, Marked, Source, SqlMarker, invariant_sources};
pub use equality::{Comparison, Incomparable, are_equal};
pub use reading::Tables;
pub use replaying::{FreeRowHints, Replayer, feed_length, replay, require, rewrite_feed};
pub use std::any::Any;
pub use values::{
    ValueDecoder, ValueReader, descriptor_of, put_initial, require_readable, save_value,
    type_name_of,
};

pub use crate::schema::matching::{Matcher, MemberMatch, TypeMatch, merged};

use crate::error::Error;
pub use crate::history::{Delta, Half, Object, Slot};
use crate::history::{row, slot};
use crate::saving::{LoadColumns, SaveColumns};
use crate::storage::TypedRow;
use crate::typed::traits::Model;
pub use crate::update::SPARE_NUMBERS;

/// A model that a database can hold. The macro implements it if the model derives both `Serialize`
/// and `Deserialize`.
pub trait Replicated: Model<Columns: SaveColumns + LoadColumns> {
    /// The model's generated transaction type.
    type Transaction<'t>;

    /// What a database must know beside the schema.
    #[doc(hidden)]
    const __DECLARATION: Declaration;

    /// Whether two values of a column are equal. `None` if its type cannot be compared.
    #[doc(hidden)]
    fn __are_equal(at: crate::schema::ColumnIx, a: &dyn Any, b: &dyn Any) -> Option<bool>;

    /// Forwards to the model's `try_transaction`.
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
