//! The editor of a to-many end.

use std::cmp::Ordering;
use std::fmt;
use std::marker::PhantomData;

use super::editor::HasViews;
use super::ends::{NamesEnd, Updates};
use super::order_mut::OrderMut;
use super::outcome::{Failure, narrow};
use crate::error::{Error, StaleId};
use crate::storage::Side;
use crate::typed::traits::{Direct, Id, InTx, id_at};

/// Edits one to-many end of one object; the opposite end follows.
///
/// `I` is the id type that the end holds; the ids of its subtypes are accepted too. `M` is
/// [`Direct`] or [`InTx`]. The rest follows from the link's multiplicities: `A` is how
/// [`add`](Self::add) can fail and `R` how [`remove`](Self::remove) can, each [`StaleId`] or
/// [`Error`].
#[must_use = "call `add`, `remove` or another method to change the end"]
pub struct EndMut<'e, I: Id, M = Direct, A = StaleId, R = StaleId, const MAY_BE_EMPTY: bool = true>
{
    order: OrderMut<'e, I, M>,
    updates: Updates<I>,
    failures: PhantomData<fn() -> (A, R)>,
}

/// The modes in which an end can be emptied.
#[diagnostic::on_unimplemented(
    message = "this end must hold at least one object, so `clear` would always fail",
    label = "only allowed in a transaction",
    note = "clear it and add its new objects in one `db.transaction(|tx| …)`"
)]
pub trait CanClear<const MAY_BE_EMPTY: bool> {}

#[diagnostic::do_not_recommend]
impl CanClear<true> for Direct {}
#[diagnostic::do_not_recommend]
impl<const MAY_BE_EMPTY: bool> CanClear<MAY_BE_EMPTY> for InTx {}

impl<'e, I: Id, M, A, R, const MAY_BE_EMPTY: bool> EndMut<'e, I, M, A, R, MAY_BE_EMPTY> {
    #[inline]
    pub(crate) fn new<E: NamesEnd>(order: OrderMut<'e, I, M>) -> Self {
        Self { order, updates: Updates::of::<E>(), failures: PhantomData }
    }

    #[inline]
    fn put_beside(&mut self, side: Side, anchor: I, id: I) -> Result<(), Error> {
        let OrderMut { editor, end } = &mut self.order;
        (self.updates.put_beside)(editor.model, *end, editor.row, id, (side, anchor))
    }

    /// Links each object. If `is_exact`, the end holds nothing else afterwards, and has their
    /// order.
    fn add_all(
        &mut self,
        ids: impl IntoIterator<Item: Into<I>>,
        is_exact: bool,
    ) -> Result<(), Error> {
        let targets: Vec<_> =
            ids.into_iter().map(|id| self.order.row_of(id)).collect::<Result<_, _>>()?;
        self.order.update(|updater, end, source| updater.add_all(end, source, &targets, is_exact))
    }
}

impl<I: Id, M, A: Failure, R: Failure, const MAY_BE_EMPTY: bool>
    EndMut<'_, I, M, A, R, MAY_BE_EMPTY>
{
    /// Links the object, at the back of this end, in logarithmic time at most. Returns whether the
    /// link is new. If the opposite end is to-one, the object leaves its old partner. An owning
    /// end takes it from its old owner.
    ///
    /// # Errors
    /// The id is stale, or the link would break a rule.
    #[inline]
    pub fn add(&mut self, id: impl Into<I>) -> Result<bool, A> {
        let OrderMut { editor, end } = &mut self.order;
        narrow((self.updates.add)(editor.model, *end, editor.row, id.into()))
    }

    /// Unlinks the object, in logarithmic time at most. Returns whether it was linked. The object
    /// itself stays in the model.
    ///
    /// # Errors
    /// The id is stale, either end would fall below its bound, or an invariant would be false.
    #[inline]
    pub fn remove(&mut self, id: impl Into<I>) -> Result<bool, R> {
        let OrderMut { editor, end } = &mut self.order;
        narrow((self.updates.remove)(editor.model, *end, editor.row, id.into()))
    }

    /// Like [`add`](Self::add), but places the object at `index`, in logarithmic time.
    /// An object that is already linked stays where it is.
    ///
    /// # Errors
    /// As for `add`, or `index` is greater than the end's length.
    pub fn insert(&mut self, index: usize, id: impl Into<I>) -> Result<bool, Error> {
        let target = self.order.row_of(id)?;
        self.order.update(|updater, end, source| updater.add_at(end, source, target, index))
    }

    /// Puts the object just before `anchor`, in logarithmic time. One that is already linked moves.
    ///
    /// # Errors
    /// As for [`add`](Self::add), or `anchor` is not in this end.
    #[inline]
    pub fn insert_before(&mut self, anchor: impl Into<I>, id: impl Into<I>) -> Result<(), Error> {
        self.put_beside(Side::Before, anchor.into(), id.into())
    }

    /// Puts the object just after `anchor`, in logarithmic time. One that is already linked moves.
    ///
    /// # Errors
    /// As for [`add`](Self::add), or `anchor` is not in this end.
    #[inline]
    pub fn insert_after(&mut self, anchor: impl Into<I>, id: impl Into<I>) -> Result<(), Error> {
        self.put_beside(Side::After, anchor.into(), id.into())
    }

    /// Does an [`add`](Self::add) for each object, as one update.
    ///
    /// # Errors
    /// As for `add`, or an id is given twice.
    pub fn extend(&mut self, ids: impl IntoIterator<Item: Into<I>>) -> Result<(), Error> {
        self.add_all(ids, false)
    }

    /// Makes the end hold exactly these objects, in this order. A link that stays keeps its place
    /// at the opposite end. Costs an `add` or a `remove` for each object that it held or holds.
    ///
    /// # Errors
    /// As for [`add`](Self::add) and [`remove`](Self::remove), or an id is given twice.
    pub fn set(&mut self, ids: impl IntoIterator<Item: Into<I>>) -> Result<(), Error> {
        self.add_all(ids, true)
    }

    /// Does a [`remove`](Self::remove) for each object that `keep` turns down, as one update.
    ///
    /// # Errors
    /// Either end would fall below its bound, or an invariant would be false.
    pub fn retain(&mut self, mut keep: impl FnMut(I) -> bool) -> Result<(), Error> {
        let mut targets = self.order.rows();
        targets.retain(|&row| !keep(id_at(self.order.editor.model, row)));
        self.order.update(|updater, end, source| {
            updater.unlink_each(end, source, &targets);
            Ok(())
        })
    }

    /// Moves a linked object so that it ends up at `index`, in logarithmic time.
    ///
    /// # Errors
    /// The id is stale or not linked, `index` is not less than the end's length, or an invariant
    /// would be false.
    pub fn move_to(&mut self, index: usize, id: impl Into<I>) -> Result<(), Error> {
        self.order.move_to(index, id)
    }

    /// Sorts the objects by a key, which is computed once for each. Equal ones keep their order.
    /// For a key that borrows from the view, or a float, use [`sort_by`](Self::sort_by).
    ///
    /// # Errors
    /// An invariant would be false.
    pub fn sort_by_key<K: Ord>(&mut self, key: impl FnMut(I::View<'_>) -> K) -> Result<(), Error>
    where
        M: HasViews,
    {
        self.order.sort_by_key(key)
    }

    /// Sorts the objects by a comparison. Equal ones keep their order.
    ///
    /// # Errors
    /// An invariant would be false.
    pub fn sort_by(
        &mut self,
        compare: impl for<'m> FnMut(I::View<'m>, I::View<'m>) -> Ordering,
    ) -> Result<(), Error>
    where
        M: HasViews,
    {
        self.order.sort_by(compare)
    }

    /// Unlinks every object, in time linear in their number.
    ///
    /// Returns `()` if no rule can be broken, and otherwise `Result<(), Error>`. An end that must
    /// hold an object can be cleared only in a transaction.
    pub fn clear(&mut self) -> R::WithoutId
    where
        M: CanClear<MAY_BE_EMPTY>,
    {
        let OrderMut { editor, end } = &mut self.order;
        narrow::<(), _>(editor.clear(*end, editor.row))
    }
}

impl<I: Id, M, A, R, const MAY_BE_EMPTY: bool> fmt::Debug for EndMut<'_, I, M, A, R, MAY_BE_EMPTY> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.order.print_as("EndMut", f)
    }
}
