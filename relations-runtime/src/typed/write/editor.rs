//! The updates that the methods of a generated editor forward to.

use super::end_mut::EndMut;
use super::ends::{self, NamesEnd};
use super::order_mut::OrderMut;
use super::transaction::update;
use crate::error::{Error, StaleId};
use crate::schema::{EndIx, TypeIx};
use crate::storage::Row;
use crate::typed::traits::{Direct, Editor, Id, Model, id_at, row_of, updater};

/// Implemented by the editors outside a transaction, which alone have the method `view`.
#[diagnostic::on_unimplemented(
    message = "an editor has no view in a transaction, because a bound may be broken until it commits",
    label = "not in a transaction",
    note = "read first, with `tx.peek(id)?` or `tx.read()?.view(id)`, and then edit"
)]
pub trait OutsideTransaction {}

/// Implemented by the mode in which a closure can be given views.
#[diagnostic::on_unimplemented(
    message = "an end cannot be sorted by its views in a transaction, because a bound may be broken until it commits",
    label = "not in a transaction",
    note = "sort the ids, read with `tx.peek(id)?`, and give them to `set`"
)]
pub trait HasViews {}

#[diagnostic::do_not_recommend]
impl HasViews for Direct {}

/// The editor of an object that is live, or is a copy that still lacks a required attribute.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn edit<I: Id, M>(model: &mut I::Model, id: I) -> Result<I::Mut<'_, M>, StaleId> {
    let (row, updater) = (row_of(model, id)?, updater(model));
    // Only a transaction has objects that are not live, and a setter makes this test anyway.
    if !updater.journal().is_idle()
        && !updater.graph().table(I::__TYPE).is_live(row)
        && !updater.constraints().is_incomplete(I::__raw(id))
    {
        return Err(StaleId(id.into()));
    }
    Ok(I::__editor(Editor::new(model, I::__TYPE, row)))
}

impl<M: Model, Mode> Editor<'_, M, Mode> {
    /// The object's row in the type that declares a member.
    #[inline(always)]
    pub(super) fn row_in(&self, owner: TypeIx) -> Row {
        self.model.store().graph().upcast(self.ty, self.row, owner)
    }

    /// The id of the edited object.
    pub fn id<I: Id<Model = M>>(&self) -> I {
        id_at(self.model, self.row)
    }

    /// Its view. Only for use outside a transaction.
    #[inline]
    pub fn view<I: Id<Model = M>>(&self) -> I::View<'_> {
        I::__view(self.model, self.row)
    }

    /// Sets or clears a to-one end.
    #[inline]
    pub fn set_end<I: Id<Model = M>, E: NamesEnd>(
        &mut self,
        end: E,
        id: Option<I>,
    ) -> Result<(), Error> {
        let end = end.index();
        let source = self.row_in(E::link::<M>(end).near.owner);
        match id {
            Some(id) => ends::set::<I, E>(self.model, end, source, id).map(drop),
            None => self.clear(end, source),
        }
    }

    pub(super) fn clear(&mut self, end: EndIx, source: Row) -> Result<(), Error> {
        update(self.model, |updater| {
            updater.cancel_pending_links(end, source);
            updater.unlink_all(end, source);
            Ok(())
        })
    }

    /// The editor of a to-many end.
    #[inline]
    pub fn end_mut<I: Id<Model = M>, E: NamesEnd, A, R, const MAY_BE_EMPTY: bool>(
        &mut self,
        end: E,
    ) -> EndMut<'_, I, Mode, A, R, MAY_BE_EMPTY> {
        EndMut::new::<E>(self.order_mut(end))
    }

    /// The editor of the order of a to-many end.
    #[inline]
    pub fn order_mut<I: Id<Model = M>, E: NamesEnd>(&mut self, end: E) -> OrderMut<'_, I, Mode> {
        let end = end.index();
        let owner = E::link::<M>(end).near.owner;
        let row = self.row_in(owner);
        OrderMut { editor: Editor::new(self.model, owner, row), end }
    }
}
