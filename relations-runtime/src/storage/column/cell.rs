//! Cells: what one object stores for one attribute, in a type that fits its multiplicity.

use std::slice;

/// [`Plain`] or [`Held`] for `!`, an `Option` for `?`, and a `Vec` for `*` and `+`. An unused row
/// holds the default.
pub trait Cell: Default + 'static {
    /// The declared Rust type.
    type Value: 'static;

    /// What the closure of an `#[in_place]` update is given.
    type Contents;

    /// Its values, as many as the multiplicity allows.
    fn values(&self) -> &[Self::Value];

    /// Its contents, to change. A `!` cell must have its value.
    fn contents(&mut self) -> &mut Self::Contents;

    /// Makes a cell from as many of these values as it can hold.
    fn from_values(values: impl IntoIterator<Item = Self::Value>) -> Self;

    /// Clones it. Unlike `Clone`, the bound is on the declared type, which is what an error should
    /// name.
    fn duplicate(&self) -> Self
    where
        Self::Value: Clone;
}

/// A `!` value of a type whose default is free: a number, `bool`, `char` or `String`.
#[derive(Clone, Default)]
pub struct Plain<T>(pub T);

/// A `!` value of any other type. That may have no default, so an unused row holds `None`.
#[derive(Clone)]
pub struct Held<T>(Option<T>);

impl<T> Held<T> {
    /// A cell with its value.
    #[inline]
    pub fn new(value: T) -> Self {
        Self(Some(value))
    }
}

impl<T> Default for Held<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Default + 'static> Cell for Plain<T> {
    type Value = T;
    type Contents = T;

    #[inline]
    fn contents(&mut self) -> &mut T {
        &mut self.0
    }

    #[inline]
    fn values(&self) -> &[T] {
        slice::from_ref(&self.0)
    }

    fn from_values(values: impl IntoIterator<Item = T>) -> Self {
        Self(values.into_iter().next().unwrap_or_default())
    }

    fn duplicate(&self) -> Self
    where
        T: Clone,
    {
        self.clone()
    }
}

impl<T: 'static> Cell for Held<T> {
    type Value = T;
    type Contents = T;

    #[inline]
    fn contents(&mut self) -> &mut T {
        self.0.as_mut().expect("a copy that lacks an attribute must be given it with its setter")
    }

    #[inline]
    fn values(&self) -> &[T] {
        self.0.as_slice()
    }

    fn from_values(values: impl IntoIterator<Item = T>) -> Self {
        Self(values.into_iter().next())
    }

    fn duplicate(&self) -> Self
    where
        T: Clone,
    {
        self.clone()
    }
}

impl<T: 'static> Cell for Option<T> {
    type Value = T;
    type Contents = Self;

    #[inline]
    fn contents(&mut self) -> &mut Self {
        self
    }

    #[inline]
    fn values(&self) -> &[T] {
        self.as_slice()
    }

    fn from_values(values: impl IntoIterator<Item = T>) -> Self {
        values.into_iter().next()
    }

    fn duplicate(&self) -> Self
    where
        T: Clone,
    {
        self.clone()
    }
}

impl<T: 'static> Cell for Vec<T> {
    type Value = T;
    type Contents = Self;

    #[inline]
    fn contents(&mut self) -> &mut Self {
        self
    }

    #[inline]
    fn values(&self) -> &[T] {
        self
    }

    fn from_values(values: impl IntoIterator<Item = T>) -> Self {
        values.into_iter().collect()
    }

    fn duplicate(&self) -> Self
    where
        T: Clone,
    {
        self.clone()
    }
}
