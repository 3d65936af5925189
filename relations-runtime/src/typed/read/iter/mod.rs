//! The iterators that navigation returns. None allocates.

mod all;
mod indexed;
mod objects;
mod peeks;
mod values;

pub use all::{All, all};
pub use indexed::{By, Indexed, between, indexed, lazily_indexed};
pub use objects::{Objects, objects, shortcut};
pub use peeks::{Peeks, peek_many, peek_many_through};
pub use values::{Strs, copied, refs, strs};

/// Implements the iterator traits for a struct that maps an exact-size iterator in one field,
/// keeping the inner iterator's fast paths.
macro_rules! forward_iterator {
    ([$($generics:tt)*] $ty:ty, $item:ty, $this:ident$(.$inner:ident)+, $map:expr) => {
        impl<$($generics)*> Iterator for $ty {
            type Item = $item;

            #[inline]
            fn next(&mut self) -> Option<$item> {
                let $this = self;
                $this$(.$inner)+.next().map($map)
            }

            #[inline]
            fn size_hint(&self) -> (usize, Option<usize>) {
                self$(.$inner)+.size_hint()
            }

            #[inline]
            fn count(self) -> usize {
                self$(.$inner)+.len()
            }

            #[inline]
            fn last(mut self) -> Option<$item> {
                self.next_back()
            }

            #[inline]
            fn nth(&mut self, n: usize) -> Option<$item> {
                let $this = self;
                $this$(.$inner)+.nth(n).map($map)
            }

            #[inline]
            fn fold<B, F: FnMut(B, $item) -> B>(self, init: B, combine: F) -> B {
                let $this = self;
                $this$(.$inner)+.map($map).fold(init, combine)
            }
        }

        impl<$($generics)*> DoubleEndedIterator for $ty {
            #[inline]
            fn next_back(&mut self) -> Option<$item> {
                let $this = self;
                $this$(.$inner)+.next_back().map($map)
            }
        }

        impl<$($generics)*> ExactSizeIterator for $ty {}

        impl<$($generics)*> std::iter::FusedIterator for $ty {}

        impl<$($generics)*> std::fmt::Debug for $ty {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }
    };
}
use forward_iterator;
