//! The updates that the methods of a generated editor forward to.

use std::mem;

use super::end_mut::EndMut;
use super::ends::{self, NamesEnd};
use super::order_mut::OrderMut;
use super::outcome::narrow;
use super::transaction::update;
use crate::error::{Error, StaleId};
use crate::schema::{AttributeIndex, EndIndex, Stored, TypeIndex};
use crate::storage::{Cell, Row};
use crate::transaction::atomically;
use crate::typed::traits::{
    ColumnOf, Direct, Editor, Id, InPlaceValue, Model, id_at, row_of, updater, updater_mut,
};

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
#[inline]
pub fn edit<I: Id, M>(model: &mut I::Model, id: I) -> Result<I::Mut<'_, M>, StaleId> {
    let (row, updater) = (row_of(model, id)?, updater(model));
    if !updater.graph().table(I::__TYPE).is_live(row)
        && !updater.constraints().is_incomplete(I::__raw(id))
    {
        return Err(StaleId(id.into()));
    }
    Ok(I::__editor(Editor::new(model, I::__TYPE, row)))
}

impl<M: Model, Mode> Editor<'_, M, Mode> {
    /// The object's row in the type that declares a member.
    #[inline(always)]
    fn row_in(&self, owner: TypeIndex) -> Row {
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

    /// Sets an attribute that no rule or index reads. That cannot fail, so it opens a scope only if
    /// the old value must go into the history, or an incomplete copy may be waiting for the value.
    #[inline]
    pub fn set<C: Cell>(&mut self, attribute: AttributeIndex, column: ColumnOf<M, C>, value: C) {
        let row = self.row_in(M::schema().attribute(attribute).owner);
        let store = self.model.store_mut();
        let is_open = store.updater().journal().is_open();
        if is_open && !store.updater().constraints().has_incomplete() {
            store.updater_mut().overwrite(attribute, column, row, value);
        } else if is_open || store.needs_old_value(attribute, row) {
            narrow::<(), ()>(self.set_checked(attribute, column, value));
        } else {
            store.change_in_place(attribute, column, row, |cell| mem::replace(cell, value));
        }
        updater_mut(self.model).drop_garbage();
    }

    /// Sets an attribute in a scope of its own, as a rule or an index needs.
    pub fn set_checked<C: Cell>(
        &mut self,
        attribute: AttributeIndex,
        column: ColumnOf<M, C>,
        value: C,
    ) -> Result<(), Error> {
        let row = self.row_in(M::schema().attribute(attribute).owner);
        atomically(self.model, |model| {
            model.store_mut().updater_mut().overwrite_checked(attribute, column, row, value)
        })
    }

    /// Changes an `#[in_place]` attribute. If the old value may be needed, `change` gets a clone.
    pub fn update<V: InPlaceValue, C: Cell<Value = V>, T>(
        &mut self,
        attribute: AttributeIndex,
        column: ColumnOf<M, C>,
        change: impl FnOnce(&mut C::Contents) -> T,
    ) -> Result<T, Error> {
        let info = M::schema().attribute(attribute);
        let row = self.row_in(info.owner);
        let store = self.model.store_mut();
        let can_be_refused = info.is_invariant_input && !store.updater().journal().is_open()
            || info.keys.iter().any(|&key| !M::schema().key(key).is_lazy)
            || !info.bounds.is_to_one() && info.bounds.can_be_broken();
        if !can_be_refused && !store.needs_old_value(attribute, row) {
            let result =
                store.change_in_place(attribute, column, row, |cell| change(cell.contents()));
            updater_mut(self.model).drop_garbage();
            return Ok(result);
        }
        let mut cell = column(store.columns_mut()).cell(row).duplicate();
        let result = change(cell.contents());
        // This is refused even in a transaction, because a peek reads a `+` attribute as a
        // `NonEmpty`.
        if cell.values().is_empty() && info.bounds.lower() > 0 {
            let member = Stored::Attribute(attribute);
            return Err(updater(self.model).describer().wrong_count(info.owner, row, member, 0));
        }
        self.set_checked(attribute, column, cell)?;
        updater_mut(self.model).journal_mut().mark_saved(attribute, row);
        Ok(result)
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

    pub(super) fn clear(&mut self, end: EndIndex, source: Row) -> Result<(), Error> {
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
