//! The objects of an `#[index]`, in its order.

use std::borrow::Borrow;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::{Bound, RangeBounds};

use crate::schema::KeyIx;
use crate::storage::{LazyIndex, Row, Run, is_nan, total};
use crate::typed::read_lists::{self, Read, Task, note_read};
use crate::typed::traits::{Id, Model, updater};

/// The views of the objects in an `#[index]`, smallest first; [`rev`](Iterator::rev) gives the
/// largest first. Equal ones come in the order of `all`.
///
/// [`equal`](Self::equal) and [`range`](Self::range) narrow it down by the first of the attributes
/// that remain, which `Attributes` lists. Each takes logarithmic time.
#[must_use = "iterators are lazy"]
pub struct Indexed<'m, I: Id, Attributes = ()> {
    model: &'m I::Model,
    rows: Run<'m>,
    attributes: Attributes,
}

/// One link in the list of an index's members: a function that reads a value of type `V` from a
/// row, and the `Rest` of the list.
pub struct By<M, V: ?Sized, Rest>(pub fn(&M, Row) -> &V, pub Rest);

/// The whole of an index.
#[inline]
pub fn indexed<I: Id, A>(model: &I::Model, index: KeyIx, attributes: A) -> Indexed<'_, I, A> {
    note_read(model, Read::Key(index));
    Indexed { model, rows: model.store().data().sorted_rows(index).all(), attributes }
}

/// The whole of an index with a cached member, after moving the objects whose values have changed.
/// `key` gives the values of one object.
#[inline]
pub fn lazily_indexed<'m, I: Id, K: Ord, A>(
    model: &'m I::Model,
    (position, index): (KeyIx, &'m LazyIndex<K>),
    key: impl Fn(Row) -> Option<K>,
    attributes: A,
) -> Indexed<'m, I, A> {
    let table = model.store().graph().table(I::__TYPE);
    let rows = index.clean().unwrap_or_else(|| {
        // A member of the index can read the index itself only through Rust code, which needs a
        // `reads(…)` list. So other models need not watch for that cycle.
        let has_lists = const { I::Model::__SCHEMA.has_read_lists() };
        let _entered = has_lists.then(|| read_lists::enter(updater(model), Task::Index(position)));
        let _outer = read_lists::suspend::<I::Model>();
        index.refresh(|row| table.is_live(row).then(|| key(row)).flatten())
    });
    note_read(model, Read::Key(position));
    Indexed { model, rows: rows.all(), attributes }
}

/// The objects of an index whose value lies within the limits. As with `<`, a NaN matches nothing.
pub fn between<'m, I: Id, V: PartialOrd + ?Sized>(
    mut index: Indexed<'m, I, By<I::Model, V, ()>>,
    lower: Bound<&V>,
    upper: Bound<&V>,
) -> Indexed<'m, I> {
    let has_nan = [lower, upper]
        .iter()
        .any(|limit| matches!(limit, Bound::Included(it) | Bound::Excluded(it) if is_nan(*it)));
    index.keep(lower, upper);
    let (model, read) = (index.model, index.attributes.0);
    if has_nan || index.rows.clone().next_back().is_some_and(|row| is_nan(read(model, row))) {
        index.rows.take_while_sorted(|row| !has_nan && !is_nan(read(model, row)));
    }
    Indexed { model, rows: index.rows, attributes: () }
}

impl<'m, I: Id, V: PartialOrd + ?Sized, Rest> Indexed<'m, I, By<I::Model, V, Rest>> {
    /// Those with this value. They can be narrowed further by the next attribute.
    pub fn equal(mut self, value: impl Borrow<V>) -> Indexed<'m, I, Rest> {
        self.keep(Bound::Included(value.borrow()), Bound::Included(value.borrow()));
        Indexed { model: self.model, rows: self.rows, attributes: self.attributes.1 }
    }

    /// Those with a value in the range. A range that runs backwards has none.
    pub fn range<B: Borrow<V>>(mut self, range: impl RangeBounds<B>) -> Indexed<'m, I> {
        self.keep(range.start_bound().map(B::borrow), range.end_bound().map(B::borrow));
        Indexed { model: self.model, rows: self.rows, attributes: () }
    }

    fn keep(&mut self, start: Bound<&V>, end: Bound<&V>) {
        let (model, read) = (self.model, self.attributes.0);
        match start {
            Bound::Included(start) => {
                self.rows.skip_while_sorted(|row| total(read(model, row), start).is_lt())
            }
            Bound::Excluded(start) => {
                self.rows.skip_while_sorted(|row| total(read(model, row), start).is_le())
            }
            Bound::Unbounded => {}
        }
        match end {
            Bound::Included(end) => {
                self.rows.take_while_sorted(|row| total(read(model, row), end).is_le())
            }
            Bound::Excluded(end) => {
                self.rows.take_while_sorted(|row| total(read(model, row), end).is_lt())
            }
            Bound::Unbounded => {}
        }
    }
}

impl<'m, I: Id, A> Iterator for Indexed<'m, I, A> {
    type Item = I::View<'m>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        self.rows.next().map(|row| I::__view(self.model, row))
    }

    fn count(self) -> usize {
        self.rows.remaining()
    }

    #[inline]
    fn last(mut self) -> Option<Self::Item> {
        self.next_back()
    }
}

impl<I: Id, A> DoubleEndedIterator for Indexed<'_, I, A> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.rows.next_back().map(|row| I::__view(self.model, row))
    }
}

impl<I: Id, A> FusedIterator for Indexed<'_, I, A> {}

impl<M, V: ?Sized, Rest: Clone> Clone for By<M, V, Rest> {
    fn clone(&self) -> Self {
        Self(self.0, self.1.clone())
    }
}

impl<I: Id, A: Clone> Clone for Indexed<'_, I, A> {
    fn clone(&self) -> Self {
        Self { model: self.model, rows: self.rows.clone(), attributes: self.attributes.clone() }
    }
}

impl<I: Id, A: Clone> fmt::Debug for Indexed<'_, I, A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
