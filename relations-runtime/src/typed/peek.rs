//! Reading stored members while bounds may be broken.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::Deref;

use super::id::Id;
use super::model::{Model, debug_object, id_at, live_row_of, target};
use super::updatable::{Updatable, model_of};
use crate::error::StaleId;
use crate::schema::EndIndex;
use crate::storage::Row;

/// Reading the model `M`, or its transaction whatever state that is in. Only
/// [`relations!`](crate::relations) implements it.
///
/// ```
/// use relations_runtime::{prelude::*, relations};
///
/// relations! {
///     entity Order { lines: Line+ <- ! order }
///     entity Line { price: u32 }
/// }
///
/// Model::new().transaction(|tx| {
///     let order = tx.insert(NewOrder::new())?;
///     assert!(tx.read().is_err()); // the order has no line yet
///     assert_eq!(tx.peek(order)?.lines().count(), 0);
///
///     let line = tx.insert(NewLine::new(30, order))?;
///     assert_eq!(tx.peek(line)?.order().map(|it| it.id()), Some(order));
///     Ok(())
/// })?;
/// # Ok::<(), relations_runtime::Error>(())
/// ```
pub trait Peeking<M: Model>: Updatable<__Model = M> {
    /// The stored members and shortcuts of an object, as they are just now. Constant time.
    ///
    /// # Errors
    /// The id is stale, or only reserved.
    #[inline]
    fn peek<I: Id<Model = M>>(&self, id: I) -> Result<Peek<'_, I>, StaleId> {
        let model = model_of(self);
        live_row_of(model, id).map(|row| Peek::new(model, row))
    }
}

#[diagnostic::do_not_recommend]
impl<U: Updatable> Peeking<U::__Model> for U {}

/// An object whose bounds may be broken, from [`peek`](Peeking::peek). `I` is its id type.
///
/// It has a method for each stored member and each shortcut. An attribute reads as on a view. A
/// to-one end is an `Option` of a peek, and a to-many end is a [`Peeks`](crate::prelude::Peeks). Both pass
/// over objects that are only reserved. Read a member that is named like a method of Rust's own
/// traits as `(*peek).into()`.
pub struct Peek<'m, I: Id> {
    members: I::__Peek<'m>,
    model: &'m I::Model,
    row: Row,
}

/// Says of an id's type that no member is called `id`.
pub enum IdIsFree {}

/// Says that one is.
pub enum IdIsMember {}

impl<'m, I: Id> Peek<'m, I> {
    #[inline]
    pub(super) fn new(model: &'m I::Model, row: Row) -> Self {
        Self { members: I::__peek(model, row), model, row }
    }

    /// `None` unless it is the row of a live object.
    #[inline]
    pub(super) fn at(model: &'m I::Model, row: Row) -> Option<Self> {
        model.store().graph().table(I::__TYPE).is_live(row).then(|| Self::new(model, row))
    }

    /// The object's id, also where `id()` reads a member of that name.
    #[inline]
    #[must_use]
    pub fn id_of(peek: Self) -> I {
        id_at(peek.model, peek.row)
    }
}

impl<I: Id<__IdName = IdIsFree>> Peek<'_, I> {
    /// The object's id.
    #[inline]
    #[must_use]
    pub fn id(self) -> I {
        Self::id_of(self)
    }
}

/// The live target of a to-one end.
#[inline]
pub fn peek_one<I: Id>(model: &I::Model, end: EndIndex, source: Row) -> Option<Peek<'_, I>> {
    Peek::at(model, target(model, end, source))
}

/// The live player of `role` in the live instance at a to-one `inverse`.
#[inline]
pub fn peek_one_through<I: Id>(
    model: &I::Model,
    inverse: EndIndex,
    role: EndIndex,
    source: Row,
) -> Option<Peek<'_, I>> {
    peek_player(model, role, target(model, inverse, source))
}

#[inline]
pub(super) fn peek_player<I: Id>(
    model: &I::Model,
    role: EndIndex,
    instance: Row,
) -> Option<Peek<'_, I>> {
    let is_live = model.store().graph().table(I::Model::schema().end(role).owner).is_live(instance);
    peek_one(model, role, instance).filter(|_| is_live)
}

impl<'m, I: Id> Deref for Peek<'m, I> {
    type Target = I::__Peek<'m>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.members
    }
}

impl<I: Id> Clone for Peek<'_, I> {
    #[inline]
    fn clone(&self) -> Self {
        *self
    }
}

impl<I: Id> Copy for Peek<'_, I> {}

impl<I: Id> PartialEq for Peek<'_, I> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.row == other.row && std::ptr::eq(self.model, other.model)
    }
}

impl<I: Id> Eq for Peek<'_, I> {}

impl<I: Id> Hash for Peek<'_, I> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.row.hash(state);
    }
}

impl<I: Id> fmt::Debug for Peek<'_, I> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        debug_object::<I>(self.model, self.row, f)
    }
}
