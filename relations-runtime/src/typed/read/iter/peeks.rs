//! The objects at a to-many end or shortcut, while bounds may be broken.

use std::fmt;
use std::iter::{FusedIterator, successors};

use crate::schema::EndIx;
use crate::storage::{Cursor, Lane, Row, Side};
use crate::typed::read::peek::{peek_at, peek_player};
use crate::typed::read_lists::{Read, note_read};
use crate::typed::traits::{Id, Model, live_row_of, updater};

/// The [peeks](crate::Peeking) at a to-many end or shortcut, in order. It passes over objects that are only
/// reserved. Counting and `nth` cost what they do for views, except in a transaction that has reserved
/// an id, or for a shortcut while a bound is broken. Then they take linear time.
#[must_use = "iterators are lazy"]
pub struct Peeks<'m, I: Id> {
    model: &'m I::Model,
    cursor: Cursor<'m>,
    /// For a shortcut, the role to follow from each relation instance. The lane that views read for
    /// a shortcut may be out of date while a bound is broken.
    role: Option<EndIx>,
}

/// The live targets of a to-many end.
#[inline]
pub fn peek_many<I: Id>(model: &I::Model, end: EndIx, source: Row) -> Peeks<'_, I> {
    note_read(model, Read::End(end, source));
    Peeks {
        model,
        cursor: Cursor::new(model.store().graph(), Lane::targets(end), source),
        role: None,
    }
}

/// The live players of `role` in the live instances at `inverse`.
#[inline]
pub fn peek_many_through<I: Id>(
    model: &I::Model,
    inverse: EndIx,
    role: EndIx,
    source: Row,
) -> Peeks<'_, I> {
    Peeks { role: Some(role), ..peek_many(model, inverse, source) }
}

impl<'m, I: Id> Peeks<'m, I> {
    /// Whether the object is among those not yet yielded. Takes logarithmic time at most for an
    /// end, and linear time for a shortcut.
    #[must_use]
    pub fn contains(&self, id: impl Into<I>) -> bool {
        let id = id.into();
        match (self.role, live_row_of(self.model, id)) {
            (None, Ok(row)) => self.cursor.contains(self.model.store().graph(), row),
            _ => self.role.is_some() && self.index_of(id).is_some(),
        }
    }

    /// How many of the objects not yet yielded come before this one. Takes linear time.
    #[must_use]
    pub fn index_of(&self, id: impl Into<I>) -> Option<usize> {
        let wanted = I::__peek(self.model, live_row_of(self.model, id.into()).ok()?);
        self.clone().position(|peek| peek == wanted)
    }

    /// The object that follows this one, at the cost of [`contains`](Self::contains).
    #[must_use]
    pub fn after(&self, id: impl Into<I>) -> Option<I::Peek<'m>> {
        self.beside(id.into(), Side::After)
    }

    /// The object that this one follows, at the cost of [`contains`](Self::contains).
    #[must_use]
    pub fn before(&self, id: impl Into<I>) -> Option<I::Peek<'m>> {
        self.beside(id.into(), Side::Before)
    }

    /// Whether no object is left.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.clone().next().is_none()
    }

    fn beside(&self, id: I, side: Side) -> Option<I::Peek<'m>> {
        if self.role.is_some() {
            return self.clone().nth(side.position(self.index_of(id)?)?);
        }
        let step = |&row: &Row| self.cursor.beside(self.model.store().graph(), row, side);
        let first = step(&live_row_of(self.model, id).ok()?);
        successors(first, step).find_map(|row| peek_at::<I>(self.model, row))
    }

    /// Whether each row of the end is sure to have a peek.
    #[inline]
    fn is_exact(&self) -> bool {
        let constraints = updater(self.model).constraints();
        constraints.are_all_live() && !(self.role.is_some() && constraints.has_unchecked_bounds())
    }

    /// A function from a row of the end to its peek, if it has one.
    #[inline]
    fn reader(&self) -> impl Fn(Row) -> Option<I::Peek<'m>> + use<'m, I> {
        let Self { model, role, .. } = *self;
        move |row| {
            role.map_or_else(|| peek_at::<I>(model, row), |role| peek_player::<I>(model, role, row))
        }
    }
}

impl<'m, I: Id> Iterator for Peeks<'m, I> {
    type Item = I::Peek<'m>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let reader = self.reader();
        self.cursor.rest.find_map(reader)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let rows = self.cursor.rest.len();
        (if self.is_exact() { rows } else { 0 }, Some(rows))
    }

    #[inline]
    fn count(self) -> usize {
        if self.is_exact() { self.cursor.rest.len() } else { self.fold(0, |count, _| count + 1) }
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Self::Item> {
        let reader = self.reader();
        if self.is_exact() {
            return self.cursor.rest.nth(n).and_then(reader);
        }
        self.cursor.rest.by_ref().filter_map(reader).nth(n)
    }

    #[inline]
    fn last(mut self) -> Option<Self::Item> {
        self.next_back()
    }
}

impl<I: Id> DoubleEndedIterator for Peeks<'_, I> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        let reader = self.reader();
        self.cursor.rest.by_ref().rev().find_map(reader)
    }
}

impl<I: Id> FusedIterator for Peeks<'_, I> {}

impl<I: Id> Clone for Peeks<'_, I> {
    fn clone(&self) -> Self {
        Self { cursor: self.cursor.clone(), ..*self }
    }
}

impl<I: Id> fmt::Debug for Peeks<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
