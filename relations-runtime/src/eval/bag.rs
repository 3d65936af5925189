//! Lazy bags: the iterators that many-valued expressions compile to.
//!
//! The standard adaptors hold an inner iterator twice, for the front and the back, so their size and
//! their type would double with every level of nesting. These hold each operand once.

/// For each item of `outer`, the items that `inner` gives for it.
#[inline]
pub fn flat_map<I: Iterator, U: Iterator, F: FnMut(I::Item) -> U>(
    outer: I,
    inner: F,
) -> FlatMap<I, I::Item, F> {
    FlatMap { outer, current: None, inner }
}

/// Names the result of a closure, so that [`FlatMap`] needs no type parameter for it.
pub trait Inner<T> {
    /// What the closure returns.
    type Items;
}

impl<T, U, F: FnMut(T) -> U> Inner<T> for F {
    type Items = U;
}

/// See [`flat_map`].
pub struct FlatMap<I, T, F: Inner<T>> {
    outer: I,
    current: Option<F::Items>,
    inner: F,
}

impl<I: Iterator<Item = T>, T, U: Iterator, F: FnMut(T) -> U> Iterator for FlatMap<I, T, F> {
    type Item = U::Item;

    #[inline]
    fn next(&mut self) -> Option<U::Item> {
        loop {
            if let Some(item) = self.current.as_mut().and_then(U::next) {
                return Some(item);
            }
            self.current = None;
            self.current = Some((self.inner)(self.outer.next()?));
        }
    }

    #[inline]
    fn fold<B, G: FnMut(B, U::Item) -> B>(mut self, mut total: B, mut combine: G) -> B {
        if let Some(current) = self.current {
            total = current.fold(total, &mut combine);
        }
        self.outer.fold(total, |total, item| (self.inner)(item).fold(total, &mut combine))
    }

    #[inline]
    fn count(self) -> usize {
        self.current.map_or(0, U::count) + self.outer.map(self.inner).map(U::count).sum::<usize>()
    }
}

/// The bag of one of two branches.
pub enum Either<A, B> {
    /// The first branch was taken.
    First(A),
    /// The second was.
    Second(B),
}

impl<A: Iterator, B: Iterator<Item = A::Item>> Iterator for Either<A, B> {
    type Item = A::Item;

    #[inline]
    fn next(&mut self) -> Option<A::Item> {
        match self {
            Self::First(items) => items.next(),
            Self::Second(items) => items.next(),
        }
    }

    #[inline]
    fn fold<T, F: FnMut(T, A::Item) -> T>(self, init: T, combine: F) -> T {
        match self {
            Self::First(items) => items.fold(init, combine),
            Self::Second(items) => items.fold(init, combine),
        }
    }
}

/// `a <+ b`: the items of `preferred` if it has any, and else those of `fallback`.
#[inline]
pub fn choice<A: Iterator, B: Iterator<Item = A::Item>>(
    mut preferred: A,
    fallback: impl FnOnce() -> B,
) -> Choice<A::Item, A, B> {
    match preferred.next() {
        None => Choice { first: None, rest: Either::Second(fallback()) },
        first => Choice { first, rest: Either::First(preferred) },
    }
}

/// See [`choice`].
pub struct Choice<T, A, B> {
    first: Option<T>,
    rest: Either<A, B>,
}

impl<T, A: Iterator<Item = T>, B: Iterator<Item = T>> Iterator for Choice<T, A, B> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        self.first.take().or_else(|| self.rest.next())
    }

    #[inline]
    fn fold<S, F: FnMut(S, T) -> S>(self, init: S, mut combine: F) -> S {
        let init = self.first.into_iter().fold(init, &mut combine);
        self.rest.fold(init, combine)
    }
}

/// `a <+ b`, where `a` is one value. The fallback is only there for rustc to check.
#[inline]
pub fn one_of<T, B: Iterator<Item = T>>(preferred: T, _: impl FnOnce() -> B) -> T {
    preferred
}

/// `a <+ b`, where `a` is at least one value.
#[inline]
pub fn all_of<A: Iterator, B: Iterator<Item = A::Item>>(preferred: A, _: impl FnOnce() -> B) -> A {
    preferred
}

/// The values, in a vector.
pub fn collect<I: Iterator>(values: I) -> Vec<I::Item> {
    values.collect()
}
