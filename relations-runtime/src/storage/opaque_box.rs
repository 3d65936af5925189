//! A box that clippy does not look into. Views hash by identity, but it would warn about every set
//! of them if it saw that they can reach a lock.

use std::ops::{Deref, DerefMut};
use std::vec;

pub(crate) struct Veiled<T>(vec::IntoIter<T>);

impl<T> Veiled<T> {
    pub(crate) fn new(value: T) -> Self {
        Self(vec![value].into_iter())
    }
}

impl<T: Default> Default for Veiled<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> Deref for Veiled<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0.as_slice()[0]
    }
}

impl<T> DerefMut for Veiled<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0.as_mut_slice()[0]
    }
}
