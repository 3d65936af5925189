//! Checking keys at the end of several updates, and not at each.

use super::model::Model;
use super::updatable::{IsTransaction, model_mut};
use crate::error::Error;
use crate::transaction::{AnyStore, HasStore, with_keys_deferred};

/// What a transaction can put off. Only [`relations!`](crate::relations) implements it.
///
/// ```
/// use relations_runtime::{prelude::*, relations};
///
/// relations! {
///     entity Seat { #[unique] number: u32 }
/// }
///
/// let mut db = Model::new();
/// let (aisle, window) = (db.insert(NewSeat::new(1))?, db.insert(NewSeat::new(2))?);
/// db.transaction(|tx| {
///     tx.defer_keys(|tx| {
///         tx.edit(aisle)?.set_number(2)?;
///         tx.edit(window)?.set_number(1)
///     })
/// })?;
/// assert_eq!(db.seat_by_number(1).map(Seat::id), Some(window));
/// # Ok::<(), relations_runtime::Error>(())
/// ```
pub trait Deferring: IsTransaction {
    /// A nested transaction whose `#[unique]` keys are checked when it ends, or when the outermost
    /// of several does. While two objects share a key, `read` fails and a look-up gives either.
    ///
    /// # Errors
    /// The error of `update`, or two objects share a key at its end. Then all of it is undone.
    fn defer_keys<T>(
        &mut self,
        update: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        with_keys_deferred(&mut Nested(self), |nested| update(nested.0))
    }
}

#[diagnostic::do_not_recommend]
impl<T: IsTransaction> Deferring for T {}

struct Nested<'a, T: ?Sized>(&'a mut T);

impl<T: IsTransaction + ?Sized> HasStore for Nested<'_, T> {
    fn any_store(&mut self) -> &mut AnyStore {
        model_mut(self.0).store_mut()
    }
}
