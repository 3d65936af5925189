//! The aggregates. Over an empty bag, `sum` and `count` are 0 and the others have no value.

use super::{Arithmetic, Number, calculate};
use crate::storage::is_nan;

/// The sum of the values. Panics if a partial sum overflows.
#[inline]
pub fn sum<T: Number>(values: impl Iterator<Item = T>, member: &str) -> T {
    sum_from(T::default(), values, member)
}

/// Adds the values to a partial sum.
#[inline]
pub fn sum_from<T: Number>(start: T, values: impl Iterator<Item = T>, member: &str) -> T {
    values.fold(start, |sum, value| calculate(sum, Arithmetic::Add, value, member))
}

/// The number of values.
#[inline]
pub fn count(values: impl Iterator) -> i64 {
    values.count() as i64
}

/// The mean, in the type of the values.
#[inline]
pub fn avg<I: Iterator<Item: Number>>(values: I) -> Option<I::Item> {
    Number::mean(values)
}

/// The first least value. Like [`f64::min`], it passes over NaN unless there is nothing else.
#[inline]
pub fn min<I: Iterator<Item: PartialOrd>>(values: I) -> Option<I::Item> {
    values.reduce(|best, value| if value < best || is_nan(&best) { value } else { best })
}

/// The first greatest value, passing over NaN in the same way.
#[inline]
pub fn max<I: Iterator<Item: PartialOrd>>(values: I) -> Option<I::Item> {
    values.reduce(|best, value| if value > best || is_nan(&best) { value } else { best })
}

/// The strings, end to end.
pub fn concat(mut values: impl Iterator<Item: AsRef<str> + Into<String>>) -> Option<String> {
    let first = values.next()?.into();
    Some(values.fold(first, |joined, value| join(joined, value.as_ref())))
}

/// `a + b` on strings, in the buffer of `a` if it has one.
#[inline]
pub fn join(a: impl Into<String>, b: &str) -> String {
    a.into() + b
}

/// Whether all are true.
#[inline]
pub fn conj(mut values: impl Iterator<Item = bool>) -> Option<bool> {
    Some(values.next()? && values.all(|value| value))
}

/// Whether any is true.
#[inline]
pub fn disj(mut values: impl Iterator<Item = bool>) -> Option<bool> {
    Some(values.next()? || values.any(|value| value))
}

/// The value of something whose multiplicity has the lower bound 1.
#[inline]
pub fn present<T>(value: Option<T>) -> T {
    value.expect("the multiplicity guarantees a value")
}
