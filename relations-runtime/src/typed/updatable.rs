//! How the prelude's traits get at the model behind a transaction.

use super::model::Model;

/// A model, or an open transaction on one.
pub trait Updatable {
    #[doc(hidden)]
    type __Model: Model;

    #[doc(hidden)]
    fn __peek(this: &Self, key: Key) -> &Self::__Model;

    #[doc(hidden)]
    fn __model(this: &mut Self, key: Key) -> &mut Self::__Model;
}

/// An open transaction.
pub trait IsTransaction: Updatable {}

/// Only this crate can make one, so nobody else gets at the model of an open transaction.
pub struct Key(());

#[inline]
pub(super) fn model_of<U: Updatable + ?Sized>(this: &U) -> &U::__Model {
    U::__peek(this, Key(()))
}

#[inline]
pub(super) fn model_mut<U: Updatable + ?Sized>(this: &mut U) -> &mut U::__Model {
    U::__model(this, Key(()))
}
