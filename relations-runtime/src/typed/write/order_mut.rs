//! The editor of the order of a to-many end.

use std::cmp::Ordering;
use std::fmt;

use super::editor::HasViews;
use super::transaction::update;
use crate::error::Error;
use crate::schema::EndIx;
use crate::storage::{Row, Side};
use crate::typed::traits::{Direct, Editor, Id, Model, row_of};
use crate::update::AnyUpdater;

/// Reorders the relation instances in which one object plays an `#[ordered]` role. Its shortcuts
/// follow. The manual has [an example](crate::manual::updates#order).
///
/// `I` is their id type, and `M` is [`Direct`] or [`InTx`](crate::InTx). Each method is one atomic update.
#[must_use = "call `move_to` or another method to change the order"]
pub struct OrderMut<'e, I: Id, M = Direct> {
    pub(super) editor: Editor<'e, I::Model, M>,
    pub(super) end: EndIx,
}

impl<I: Id, M> OrderMut<'_, I, M> {
    /// Moves an object so that it ends up at `index`, in logarithmic time.
    ///
    /// # Errors
    /// The id is stale or not in the end, `index` is not less than the end's length, or an
    /// invariant would be false.
    pub fn move_to(&mut self, index: usize, id: impl Into<I>) -> Result<(), Error> {
        let target = self.row_of(id)?;
        self.update(|updater, end, source| updater.move_to(end, source, target, index))
    }

    /// Moves an object to just before `anchor`, in logarithmic time.
    ///
    /// # Errors
    /// An id is stale or not in the end, or an invariant would be false.
    pub fn insert_before(&mut self, anchor: impl Into<I>, id: impl Into<I>) -> Result<(), Error> {
        self.move_beside(Side::Before, anchor.into(), id.into())
    }

    /// Moves an object to just after `anchor`, in logarithmic time.
    ///
    /// # Errors
    /// An id is stale or not in the end, or an invariant would be false.
    pub fn insert_after(&mut self, anchor: impl Into<I>, id: impl Into<I>) -> Result<(), Error> {
        self.move_beside(Side::After, anchor.into(), id.into())
    }

    /// Sorts the objects by a key, which is computed once for each. Equal ones keep their order.
    /// For a key that borrows from the view, or a float, use [`sort_by`](Self::sort_by).
    ///
    /// # Errors
    /// An invariant would be false.
    pub fn sort_by_key<K: Ord>(
        &mut self,
        mut key: impl FnMut(I::View<'_>) -> K,
    ) -> Result<(), Error>
    where
        M: HasViews,
    {
        let mut order = self.rows();
        order.sort_by_cached_key(|&row| key(I::__view(self.editor.model, row)));
        self.update(|updater, end, source| updater.arrange(end, source, &order))
    }

    /// Sorts the objects by a comparison. Equal ones keep their order.
    ///
    /// # Errors
    /// An invariant would be false.
    pub fn sort_by(
        &mut self,
        mut compare: impl for<'m> FnMut(I::View<'m>, I::View<'m>) -> Ordering,
    ) -> Result<(), Error>
    where
        M: HasViews,
    {
        let (mut order, model) = (self.rows(), &*self.editor.model);
        order.sort_by(|&a, &b| compare(I::__view(model, a), I::__view(model, b)));
        self.update(|updater, end, source| updater.arrange(end, source, &order))
    }

    fn move_beside(&mut self, side: Side, anchor: I, id: I) -> Result<(), Error> {
        let (anchor, target) = (self.row_of(anchor)?, self.row_of(id)?);
        self.update(|updater, end, source| updater.move_beside(end, source, target, (side, anchor)))
    }

    pub(super) fn row_of(&self, id: impl Into<I>) -> Result<Row, Error> {
        Ok(row_of(self.editor.model, id.into())?)
    }

    pub(super) fn rows(&self) -> Vec<Row> {
        self.editor.model.store().graph().targets(self.end, self.editor.row).collect()
    }

    pub(super) fn update<T>(
        &mut self,
        steps: impl FnOnce(&mut AnyUpdater, EndIx, Row) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let (end, source) = (self.end, self.editor.row);
        update(self.editor.model, |updater| steps(updater, end, source))
    }

    pub(super) fn print_as(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = I::Model::schema().end(self.end);
        let object = self.editor.model.store().graph().object_id(end.owner, self.editor.row);
        write!(f, "{name}({object:?}.{})", end.name)
    }
}

impl<I: Id, M> fmt::Debug for OrderMut<'_, I, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.print_as("OrderMut", f)
    }
}
