//! Checking keys at the end of several updates, and not at each.

use super::model::Model;
use crate::error::Error;
use crate::transaction::{AnyStore, HasStore, with_keys_deferred};

/// Runs `update` as a nested transaction, and checks the keys when it ends. `model` leads from the
/// generated transaction to its model.
pub fn defer_keys<Tx, M: Model, T>(
    transaction: &mut Tx,
    model: fn(&mut Tx) -> &mut M,
    update: impl FnOnce(&mut Tx) -> Result<T, Error>,
) -> Result<T, Error> {
    with_keys_deferred(&mut Nested { transaction, model }, |nested| update(nested.transaction))
}

/// A generated transaction, in the form that a scope takes.
struct Nested<'a, Tx, M> {
    transaction: &'a mut Tx,
    model: fn(&mut Tx) -> &mut M,
}

impl<Tx, M: Model> HasStore for Nested<'_, Tx, M> {
    fn any_store(&mut self) -> &mut AnyStore {
        (self.model)(self.transaction).store_mut()
    }
}
