//! The values of a many-valued attribute.

use std::iter::Copied;
use std::slice;

/// The values of a `String*` attribute, as `&str`.
#[derive(Clone)]
#[must_use = "iterators are lazy"]
pub struct Strs<'m> {
    strings: slice::Iter<'m, String>,
}

super::forward_iterator!(['m] Strs<'m>, &'m str, this.strings, String::as_str);

/// Strings, as `&str`.
#[inline]
pub fn strs(values: &[String]) -> Strs<'_> {
    Strs { strings: values.iter() }
}

/// Primitives, by value.
#[inline]
pub fn copied<T: Copy>(values: &[T]) -> Copied<slice::Iter<'_, T>> {
    values.iter().copied()
}

/// Any other values, by reference.
#[inline]
pub fn refs<T>(values: &[T]) -> slice::Iter<'_, T> {
    values.iter()
}
