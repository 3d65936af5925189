//! The objects at a to-many end or shortcut.

use crate::schema::EndIndex;
use crate::storage::{Lane, Row, Rows};
use crate::typed::id::Id;
use crate::typed::model::{Model, row_of};
use crate::typed::non_empty::NonEmpty;

/// The views at a to-many end or shortcut, in order. `I` is their id type.
///
/// Counting and reaching either end take constant time, and `nth` logarithmic time.
#[must_use = "iterators are lazy"]
pub struct Objects<'m, I: Id> {
    model: &'m I::Model,
    rows: Rows<'m>,
    source: Row,
    lane: Lane,
}

/// The targets of a to-many end.
#[inline]
pub fn objects<I: Id>(model: &I::Model, end: EndIndex, source: Row) -> Objects<'_, I> {
    Objects::new(model, Lane::targets(end), source)
}

/// The players of the role `far_roles[far]` in the instances at `inverse`.
#[inline]
pub fn shortcut<I: Id>(
    model: &I::Model,
    inverse: EndIndex,
    far: u16,
    source: Row,
) -> Objects<'_, I> {
    Objects::new(model, Lane::far(inverse, far), source)
}

impl<'m, I: Id> Objects<'m, I> {
    #[inline]
    fn new(model: &'m I::Model, lane: Lane, source: Row) -> Self {
        Self { model, rows: model.store().graph.rows(lane, source), source, lane }
    }

    /// Whether the object is among those not yet yielded. A stale id is not.
    ///
    /// Takes logarithmic time at most for an end. For a shortcut it is linear in the number of relation
    /// instances of whichever of the two objects has fewer.
    #[must_use]
    pub fn contains(&self, id: impl Into<I>) -> bool {
        let graph = &self.model.store().graph;
        row_of(self.model, id.into())
            .is_ok_and(|target| graph.is_among(&self.rows, self.lane, self.source, target))
    }

    /// Whether no object is left.
    #[inline]
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.rows.len() == 0
    }
}

impl<I: Id> NonEmpty<Objects<'_, I>> {
    /// Whether the object is among these, at the cost of [`Objects::contains`].
    #[must_use]
    pub fn contains(&self, id: impl Into<I>) -> bool {
        self.0.contains(id)
    }
}

super::forward_iterator!(['m, I: Id] Objects<'m, I>, I::View<'m>, this.rows, |row| {
    I::__view(this.model, row)
});

impl<I: Id> Clone for Objects<'_, I> {
    #[inline]
    fn clone(&self) -> Self {
        Self { rows: self.rows.clone(), ..*self }
    }
}
