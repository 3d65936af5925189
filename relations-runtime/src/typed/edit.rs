//! What every generated editor wraps.

use std::marker::PhantomData;

use super::end_mut::EndMut;
use super::ends::{self, NamesEnd};
use super::id::Id;
use super::model::{Model, id_at};
use super::outcome::narrow;
use crate::schema::{AttributeIndex, TypeIndex};
use crate::storage::{Cell, Column, Row};
use crate::update::{AnyStore, Error, atomically};

/// Marks an editor outside a transaction: every update is checked at once.
#[derive(Debug)]
pub enum Direct {}

/// Marks an editor inside a transaction: bounds are checked when the outermost one commits.
#[derive(Debug)]
pub enum InTx {}

/// An editor that has a view.
#[diagnostic::on_unimplemented(
    message = "an editor has no view in a transaction, because a bound may be broken until it commits",
    label = "not in a transaction",
    note = "read first, with `tx.read()?.view(id)`, which fails while a bound is broken, and then edit"
)]
pub trait OutsideTransaction {}

/// Exclusive access to a model, on behalf of one live object.
pub struct Editor<'m, M, Mode> {
    pub(crate) model: &'m mut M,
    pub(crate) ty: TypeIndex,
    pub(crate) row: Row,
    mode: PhantomData<Mode>,
}

impl<'m, M: Model, Mode> Editor<'m, M, Mode> {
    #[inline]
    pub(crate) fn new(model: &'m mut M, ty: TypeIndex, row: Row) -> Self {
        Self { model, ty, row, mode: PhantomData }
    }

    #[inline]
    pub(crate) fn store(&mut self) -> &mut AnyStore {
        self.model.store_mut()
    }

    /// The object's row in the type that declares a member.
    #[inline(always)]
    fn row_in(&self, owner: TypeIndex) -> Row {
        self.model.store().graph.upcast(self.ty, self.row, owner)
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

    /// Sets an attribute that is in no key or index, and has no count.
    #[inline]
    pub fn set<C: Cell>(
        &mut self,
        attribute: AttributeIndex,
        column: fn(&mut M::Columns) -> &mut Column<C>,
        value: C,
    ) {
        let row = self.row_in(M::schema().attribute(attribute).owner);
        let store = self.model.store_mut();
        if store.journal.is_open() {
            store.overwrite(attribute, column, row, value);
        } else if store.is_observed {
            narrow::<(), ()>(self.set_checked(attribute, column, value));
        } else {
            store.replace(attribute, column, row, value);
        }
        AnyStore::drop_forgotten(self.model.store_mut());
    }

    /// Sets an attribute in a scope of its own, as a key, an index or a count needs.
    pub fn set_checked<C: Cell>(
        &mut self,
        attribute: AttributeIndex,
        column: fn(&mut M::Columns) -> &mut Column<C>,
        value: C,
    ) -> Result<(), Error> {
        let info = M::schema().attribute(attribute);
        let row = self.row_in(info.owner);
        atomically(self.model, |model| {
            let store = model.store_mut();
            AnyStore::unindex(store, info.keys, info.owner, row);
            store.overwrite(attribute, column, row, value);
            store.suspects.add(info.owner, row);
            AnyStore::index(store, info.keys, info.owner, row)
        })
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
            None => self.store().clear(end, source),
        }
    }

    /// The editor of a to-many end.
    #[inline]
    pub fn end_mut<I: Id<Model = M>, E: NamesEnd, A, R, const MAY_BE_EMPTY: bool>(
        &mut self,
        end: E,
    ) -> EndMut<'_, I, Mode, A, R, MAY_BE_EMPTY> {
        let end = end.index();
        let owner = E::link::<M>(end).near.owner;
        let row = self.row_in(owner);
        EndMut::new::<E>(Editor::new(self.model, owner, row), end)
    }
}
