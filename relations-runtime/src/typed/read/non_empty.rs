//! Sequences that hold at least one item.

use std::cmp::Ordering;
use std::{fmt, iter, slice};

/// One or more items: the result of a `+` member, or with a `Vec` the value of a `+` field.
///
/// It is [`IntoIterator`] but not [`Iterator`], because taking an item could leave it empty.
/// Methods that would return an `Option` on an iterator return a plain value here.
///
/// ```
/// use relations_runtime::non_empty;
///
/// let longest: usize = non_empty!["arena", "id"].map(str::len).max();
/// assert_eq!(longest, 5);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[must_use]
pub struct NonEmpty<C>(pub(crate) C);

/// Makes a [`NonEmpty`] vector of one or more items.
#[macro_export]
macro_rules! non_empty {
    ($($item:expr),+ $(,)?) => {
        $crate::__private::assume_non_empty(::std::vec![$($item),+])
    };
    () => {
        ::core::compile_error!("`non_empty!` needs at least one item")
    };
}

/// Wraps items that a multiplicity guarantees to be there.
#[inline]
pub fn assume_non_empty<C>(items: C) -> NonEmpty<C> {
    NonEmpty(items)
}

#[inline]
fn present<T>(item: Option<T>) -> T {
    item.expect("a `NonEmpty` holds at least one item")
}

impl<C: IntoIterator> NonEmpty<C> {
    /// The first item.
    pub fn first(self) -> C::Item {
        present(self.into_iter().next())
    }

    /// The last item. Constant time for a stored member.
    pub fn last(self) -> C::Item {
        present(self.into_iter().last())
    }

    /// The least item; of several, the first.
    pub fn min(self) -> C::Item
    where
        C::Item: Ord,
    {
        present(self.into_iter().min())
    }

    /// The greatest item; of several, the last.
    pub fn max(self) -> C::Item
    where
        C::Item: Ord,
    {
        present(self.into_iter().max())
    }

    /// The item with the least key; of several, the first.
    pub fn min_by_key<K: Ord>(self, key: impl FnMut(&C::Item) -> K) -> C::Item {
        present(self.into_iter().min_by_key(key))
    }

    /// The item with the greatest key; of several, the last.
    pub fn max_by_key<K: Ord>(self, key: impl FnMut(&C::Item) -> K) -> C::Item {
        present(self.into_iter().max_by_key(key))
    }

    /// The least item by a comparison, such as [`f64::total_cmp`].
    pub fn min_by(self, compare: impl FnMut(&C::Item, &C::Item) -> Ordering) -> C::Item {
        present(self.into_iter().min_by(compare))
    }

    /// The greatest item by a comparison, such as [`f64::total_cmp`].
    pub fn max_by(self, compare: impl FnMut(&C::Item, &C::Item) -> Ordering) -> C::Item {
        present(self.into_iter().max_by(compare))
    }

    /// Combines the items from the first to the last.
    pub fn reduce(self, combine: impl FnMut(C::Item, C::Item) -> C::Item) -> C::Item {
        present(self.into_iter().reduce(combine))
    }

    /// Transforms each item, lazily. There is still at least one.
    pub fn map<T, F: FnMut(C::Item) -> T>(self, map: F) -> NonEmpty<iter::Map<C::IntoIter, F>> {
        NonEmpty(self.into_iter().map(map))
    }

    /// The items from the last to the first.
    pub fn rev(self) -> NonEmpty<iter::Rev<C::IntoIter>>
    where
        C::IntoIter: DoubleEndedIterator,
    {
        NonEmpty(self.into_iter().rev())
    }

    /// The items that pass a test. There may be none, so this is an ordinary iterator.
    pub fn filter<F: FnMut(&C::Item) -> bool>(self, keep: F) -> iter::Filter<C::IntoIter, F> {
        self.into_iter().filter(keep)
    }

    /// The number of items. Constant time for a stored member.
    pub fn count(self) -> usize {
        self.into_iter().count()
    }

    /// The sum of the items.
    pub fn sum<S: iter::Sum<C::Item>>(self) -> S {
        self.into_iter().sum()
    }

    /// Whether some item passes a test.
    pub fn any(self, test: impl FnMut(C::Item) -> bool) -> bool {
        self.into_iter().any(test)
    }

    /// Whether every item passes a test.
    pub fn all(self, test: impl FnMut(C::Item) -> bool) -> bool {
        self.into_iter().all(test)
    }

    /// Gathers the items into a collection.
    pub fn collect<B: FromIterator<C::Item>>(self) -> B {
        self.into_iter().collect()
    }

    /// Gathers the items into a vector that is known to be non-empty, as a `+` field needs.
    pub fn into_non_empty_vec(self) -> NonEmpty<Vec<C::Item>> {
        NonEmpty(self.collect())
    }
}

impl<T> NonEmpty<Vec<T>> {
    /// The items.
    #[must_use]
    pub fn as_slice(&self) -> &[T] {
        &self.0
    }

    /// The items by reference, to call the other methods without giving up the vector.
    pub fn by_ref(&self) -> NonEmpty<slice::Iter<'_, T>> {
        NonEmpty(self.0.iter())
    }

    /// Appends an item.
    pub fn push(&mut self, item: T) {
        self.0.push(item);
    }
}

impl<C: IntoIterator> IntoIterator for NonEmpty<C> {
    type Item = C::Item;
    type IntoIter = C::IntoIter;

    #[inline]
    fn into_iter(self) -> C::IntoIter {
        self.0.into_iter()
    }
}

impl<C: fmt::Debug> fmt::Debug for NonEmpty<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<T> From<NonEmpty<Vec<T>>> for Vec<T> {
    fn from(items: NonEmpty<Vec<T>>) -> Self {
        items.0
    }
}

impl<T> TryFrom<Vec<T>> for NonEmpty<Vec<T>> {
    type Error = EmptyError;

    fn try_from(items: Vec<T>) -> Result<Self, EmptyError> {
        if items.is_empty() { Err(EmptyError) } else { Ok(Self(items)) }
    }
}

/// An empty vector was offered as a [`NonEmpty`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EmptyError;

impl fmt::Display for EmptyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("expected at least one item, found none")
    }
}

impl std::error::Error for EmptyError {}
