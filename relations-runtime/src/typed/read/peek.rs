//! Peeks, which read stored members as views do, but in a transaction, where bounds may be broken.

use super::views::target;
use crate::error::StaleId;
use crate::schema::EndIx;
use crate::storage::Row;
use crate::typed::traits::{Id, Model, live_row_of};

/// The model `M` or its transaction, as the bound of a helper that reads either. Only
/// [`relations!`](crate::relations) implements it.
///
/// A *peek*, such as `LinePeek<'_>`, reads the stored members of an object even while a bound is
/// broken. So it promises no multiplicity: a to-one end is an `Option` of a peek, and a to-many end
/// is a [`Peeks`](crate::Peeks).
///
/// ```
/// use relations_runtime::{Peeking, StaleId, relations};
///
/// relations! {
///     model Shop;
///     entity Order { lines: Line+ <- ! order }
///     entity Line { price: u32 }
/// }
///
/// fn total(shop: &impl Peeking<Shop>, order: OrderId) -> Result<u32, StaleId> {
///     Ok(shop.peek(order)?.lines().map(LinePeek::price).sum())
/// }
///
/// let mut db = Shop::new();
/// let order = db.transaction(|tx| {
///     let order = tx.insert(NewOrder::new())?;
///     assert!(tx.read().is_err()); // the order has no line yet
///     assert_eq!(total(tx, order)?, 0);
///     tx.insert(NewLine::new(30, order)).map(|_| order)
/// })?;
/// assert_eq!(total(&db, order)?, 30);
/// # Ok::<(), relations_runtime::Error>(())
/// ```
pub trait Peeking<M: Model> {
    /// The stored members and shortcuts of an object, as they are just now. Constant time.
    ///
    /// # Errors
    /// The id is stale, or only reserved.
    #[inline]
    fn peek<I: Id<Model = M>>(&self, id: I) -> Result<I::Peek<'_>, StaleId> {
        let model = Self::__model(self, Permit(()));
        live_row_of(model, id).map(|row| I::__peek(model, row))
    }

    #[doc(hidden)]
    fn __model(this: &Self, permit: Permit) -> &M;
}

/// Only this module can make one, so no other code can take the model out of an open transaction
/// through [`Peeking`], and read views of it.
pub struct Permit(());

#[diagnostic::do_not_recommend]
impl<M: Model> Peeking<M> for M {
    #[inline]
    fn __model(this: &Self, _: Permit) -> &M {
        this
    }
}

/// The peek of the object in a row, unless the row is absent or only reserved.
#[inline]
pub(super) fn peek_at<I: Id>(model: &I::Model, row: Row) -> Option<I::Peek<'_>> {
    model.store().graph().table(I::__TYPE).is_live(row).then(|| I::__peek(model, row))
}

/// The live target of a to-one end.
#[inline]
pub fn peek_one<I: Id>(model: &I::Model, end: EndIx, source: Row) -> Option<I::Peek<'_>> {
    peek_at::<I>(model, target(model, end, source))
}

/// The live player of `role` in the live instance at a to-one `inverse`.
#[inline]
pub fn peek_one_through<I: Id>(
    model: &I::Model,
    inverse: EndIx,
    role: EndIx,
    source: Row,
) -> Option<I::Peek<'_>> {
    peek_player::<I>(model, role, target(model, inverse, source))
}

/// The live player of `role` in a relation instance, if that is live too.
#[inline]
pub(super) fn peek_player<I: Id>(
    model: &I::Model,
    role: EndIx,
    instance: Row,
) -> Option<I::Peek<'_>> {
    let is_live = model.store().graph().table(I::Model::schema().end(role).owner).is_live(instance);
    peek_one::<I>(model, role, instance).filter(|_| is_live)
}
