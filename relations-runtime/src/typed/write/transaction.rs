//! What a generated transaction holds and calls.

use crate::error::Error;
use crate::transaction::{AnyStore, HasStore, atomically, with_keys_deferred};
use crate::typed::traits::{Id, Model, updater, updater_mut, verify_invariants};
use crate::update::AnyUpdater;

/// Runs `steps` on the model's updater in one scope, so that all of them happen or none.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn update<M: Model, T>(
    model: &mut M,
    steps: impl FnOnce(&mut AnyUpdater) -> Result<T, Error>,
) -> Result<T, Error> {
    atomically(
        model,
        #[inline(always)]
        |model| steps(updater_mut(model)),
    )
}

/// The model of an open transaction, which may be breaking its bounds. Were it a plain reference,
/// rustc would answer `tx.view(…)` by suggesting the field that holds it.
pub struct Unchecked<'t, M>(&'t mut M);

impl<'t, M> Unchecked<'t, M> {
    /// Hides a model for the length of a transaction.
    #[inline]
    pub fn new(model: &'t mut M) -> Self {
        Self(model)
    }

    /// The model. No view of it may reach the user, unless [`read`] has checked it.
    #[inline]
    pub fn model(this: &Self) -> &M {
        this.0
    }

    /// The model, to update.
    #[inline]
    pub fn model_mut(this: &mut Self) -> &mut M {
        this.0
    }
}

/// The bound of a transaction's hidden method `view`. Nothing implements it, so a call gets this
/// message.
#[diagnostic::on_unimplemented(
    message = "a transaction has no views, because a bound may be broken until it commits",
    label = "not in a transaction",
    note = "write `tx.read()?.view(id)`, which fails while a bound is broken, or `tx.peek(id)?`, which does not"
)]
pub trait ViewInTransaction: Id {}

/// The model of an open transaction, if no rule is broken just now.
pub fn read<M: Model>(model: &M) -> Result<&M, Error> {
    updater(model).verify()?;
    verify_invariants(model).map(|()| model)
}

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
