//! The editor of a to-many end.

use std::fmt;
use std::marker::PhantomData;

use super::edit::{Direct, Editor, InTx};
use super::ends::{self, NamesEnd, Update};
use super::id::Id;
use super::model::{Model, row_of};
use super::outcome::{Failure, narrow};
use crate::schema::EndIndex;
use crate::storage::Row;
use crate::update::{AnyStore, Error, StaleId};

/// Edits one to-many end of one object; the opposite end follows.
///
/// `I` is the id type that the end holds; the ids of its subtypes are accepted too. `M` is [`Direct`] or [`InTx`]. The rest follows from
/// the link's multiplicities: `A` is how [`add`](Self::add) can fail and `R` how
/// [`remove`](Self::remove) can, each [`StaleId`] or [`Error`].
#[must_use = "call `add`, `remove` or another method to change the end"]
pub struct EndMut<'e, I: Id, M = Direct, A = StaleId, R = StaleId, const MAY_BE_EMPTY: bool = true>
{
    editor: Editor<'e, I::Model, M>,
    end: EndIndex,
    add: Update<I>,
    take_out: Update<I>,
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
    pub(crate) fn new<E: NamesEnd>(editor: Editor<'e, I::Model, M>, end: EndIndex) -> Self {
        let (add, take_out) = (ends::add::<I, E>, ends::take_out::<I, E>);
        Self { editor, end, add, take_out, failures: PhantomData }
    }

    #[inline]
    fn update<T>(
        &mut self,
        id: impl Into<I>,
        update: impl FnOnce(&mut AnyStore, EndIndex, Row, Row) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let source = self.editor.row;
        let target = row_of(self.editor.model, id.into())?;
        update(self.editor.store(), self.end, source, target)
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
    /// The id is stale, or the link would break a bound or a key, or form a forbidden cycle.
    #[inline]
    pub fn add(&mut self, id: impl Into<I>) -> Result<bool, A> {
        narrow((self.add)(self.editor.model, self.end, self.editor.row, id.into()))
    }

    /// Unlinks the object, in logarithmic time at most. Returns whether it was linked. The object
    /// itself stays in the model.
    ///
    /// # Errors
    /// The id is stale, or either end would fall below its bound.
    #[inline]
    pub fn remove(&mut self, id: impl Into<I>) -> Result<bool, R> {
        narrow((self.take_out)(self.editor.model, self.end, self.editor.row, id.into()))
    }

    /// Like [`add`](Self::add), but places the object at `index`, in logarithmic time.
    /// An object that is already linked stays where it is.
    ///
    /// # Errors
    /// As for `add`, or `index` is greater than the end's length.
    pub fn insert(&mut self, index: usize, id: impl Into<I>) -> Result<bool, Error> {
        self.update(id, |store, end, source, target| store.add_at(end, source, target, index))
    }

    /// Moves a linked object so that it ends up at `index`, in logarithmic time.
    ///
    /// # Errors
    /// The id is stale or not linked, or `index` is not less than the end's length.
    pub fn move_to(&mut self, index: usize, id: impl Into<I>) -> Result<(), Error> {
        self.update(id, |store, end, source, target| store.move_to(end, source, target, index))
    }

    /// Unlinks every object, in time linear in their number.
    ///
    /// Returns `()` if neither end has a lower bound, and otherwise `Result<(), Error>`. An end
    /// that must hold an object can be cleared only in a transaction.
    pub fn clear(&mut self) -> R::WithoutId
    where
        M: CanClear<MAY_BE_EMPTY>,
    {
        let source = self.editor.row;
        narrow::<(), _>(self.editor.store().clear(self.end, source))
    }
}

impl<I: Id, M, A, R, const MAY_BE_EMPTY: bool> fmt::Debug for EndMut<'_, I, M, A, R, MAY_BE_EMPTY> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let end = I::Model::schema().end(self.end);
        let object = self.editor.model.store().graph.object_id(end.owner, self.editor.row);
        write!(f, "EndMut({object:?}.{})", end.name)
    }
}
