//! The objects at a to-many end or shortcut.

use crate::schema::EndIx;
use crate::storage::{Cursor, Lane, Row, Side};
use crate::typed::read::non_empty::NonEmpty;
use crate::typed::read_lists::{Read, note_read};
use crate::typed::traits::{Id, Model, row_of};

/// The views at a to-many end or shortcut, in order. `I` is their id type.
///
/// Counting and reaching either end take constant time, and `nth` logarithmic time.
#[must_use = "iterators are lazy"]
pub struct Objects<'m, I: Id> {
    model: &'m I::Model,
    cursor: Cursor<'m>,
}

/// The targets of a to-many end.
#[inline]
pub fn objects<I: Id>(model: &I::Model, end: EndIx, source: Row) -> Objects<'_, I> {
    note_read(model, Read::End(end, source));
    Objects::new(model, Lane::targets(end), source)
}

/// The players of the role `far_roles[far]` in the instances at `inverse`.
#[inline]
pub fn shortcut<I: Id>(model: &I::Model, inverse: EndIx, far: u16, source: Row) -> Objects<'_, I> {
    note_read(model, Read::Shortcut(inverse, far, source));
    Objects::new(model, Lane::far(inverse, far), source)
}

impl<'m, I: Id> Objects<'m, I> {
    #[inline]
    fn new(model: &'m I::Model, lane: Lane, source: Row) -> Self {
        Self { model, cursor: Cursor::new(model.store().graph(), lane, source) }
    }

    /// Whether the object is among those not yet yielded. A stale id is not.
    ///
    /// Takes logarithmic time at most for an end. For a shortcut it is linear in the number of relation
    /// instances of whichever of the two objects has fewer.
    #[must_use]
    pub fn contains(&self, id: impl Into<I>) -> bool {
        let graph = self.model.store().graph();
        row_of(self.model, id.into()).is_ok_and(|target| self.cursor.contains(graph, target))
    }

    /// How many of the objects not yet yielded come before this one, if it is among them.
    ///
    /// Takes logarithmic time for an end. For a shortcut it is linear, and finds the first place.
    #[must_use]
    pub fn index_of(&self, id: impl Into<I>) -> Option<usize> {
        self.cursor.index_of(self.model.store().graph(), row_of(self.model, id.into()).ok()?)
    }

    /// The object that follows this one, at no more than the cost of [`index_of`](Self::index_of).
    #[must_use]
    pub fn after(&self, id: impl Into<I>) -> Option<I::View<'m>> {
        self.beside(id.into(), Side::After)
    }

    /// The object that this one follows, at no more than the cost of [`index_of`](Self::index_of).
    #[must_use]
    pub fn before(&self, id: impl Into<I>) -> Option<I::View<'m>> {
        self.beside(id.into(), Side::Before)
    }

    #[inline]
    fn beside(&self, id: I, side: Side) -> Option<I::View<'m>> {
        let row =
            self.cursor.beside(self.model.store().graph(), row_of(self.model, id).ok()?, side);
        Some(I::__view(self.model, row?))
    }

    /// Whether no object is left.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.cursor.rest.len() == 0
    }
}

impl<'m, I: Id> NonEmpty<Objects<'m, I>> {
    /// Whether the object is among these, at the cost of [`Objects::contains`].
    #[must_use]
    pub fn contains(&self, id: impl Into<I>) -> bool {
        self.0.contains(id)
    }

    /// As [`Objects::index_of`].
    #[must_use]
    pub fn index_of(&self, id: impl Into<I>) -> Option<usize> {
        self.0.index_of(id)
    }

    /// As [`Objects::after`].
    #[must_use]
    pub fn after(&self, id: impl Into<I>) -> Option<I::View<'m>> {
        self.0.after(id)
    }

    /// As [`Objects::before`].
    #[must_use]
    pub fn before(&self, id: impl Into<I>) -> Option<I::View<'m>> {
        self.0.before(id)
    }
}

super::forward_iterator!(['m, I: Id] Objects<'m, I>, I::View<'m>, this.cursor.rest, |row| {
    I::__view(this.model, row)
});

impl<I: Id> Clone for Objects<'_, I> {
    #[inline]
    fn clone(&self) -> Self {
        Self { model: self.model, cursor: self.cursor.clone() }
    }
}
