//! A box that clippy does not look into.
//!
//! A view hashes by identity, so it is a sound key for a map. But a view leads to its model, and if
//! clippy saw a lock or an atomic there, `mutable_key_type` would warn about every user's set of
//! views. So those are kept in this box, which is a `vec::IntoIter` of one item.

use std::ops::{Deref, DerefMut};
use std::vec;

pub(crate) struct OpaqueBox<T>(vec::IntoIter<T>);

impl<T> OpaqueBox<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(vec![value].into_iter())
    }
}

impl<T: Default> Default for OpaqueBox<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> Deref for OpaqueBox<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.0.as_slice()[0]
    }
}

impl<T> DerefMut for OpaqueBox<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0.as_mut_slice()[0]
    }
}
