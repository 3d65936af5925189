//! Setting an attribute, compiled for that attribute where generated code can name it.
//!
//! A setter has one write, which is easy to take back. So outside a transaction, and if no history or
//! feed reads the journal, most setters need no scope. The others, and all setters at other times, run
//! in one like any update.

use std::{mem, thread};

use super::outcome::narrow;
use crate::error::Error;
use crate::invalidation::{SearchPlan, Unchecked};
use crate::schema::{AttributeIx, CacheIx, Stored};
use crate::storage::{Cell, Row};
use crate::transaction::atomically;
use crate::typed::traits::{
    ColumnOf, Editor, InPlaceValue, Model, check_restored, updater, updater_mut,
};
use crate::update::Attribute;

/// An attribute that the compiler knows. A model type has only an [`AttributeIx`].
#[derive(Clone, Copy)]
pub struct KnownAttribute<const ATTRIBUTE: AttributeIx>;

/// Either of those.
pub trait NamesAttribute: Copy {
    /// The attribute that it names in `M`.
    fn in_model<M: Model>(self) -> Attribute;
}

impl<const ATTRIBUTE: AttributeIx> NamesAttribute for KnownAttribute<ATTRIBUTE> {
    #[inline(always)]
    fn in_model<M: Model>(self) -> Attribute {
        Attribute {
            index: ATTRIBUTE,
            info: const { &{ M::__SCHEMA.attributes[ATTRIBUTE as usize] } },
            plan: const { &SearchPlan::of(M::__SCHEMA, ATTRIBUTE) }.as_ref(),
        }
    }
}

impl NamesAttribute for AttributeIx {
    #[inline(always)]
    fn in_model<M: Model>(self) -> Attribute {
        Attribute::of(M::schema(), self)
    }
}

impl<M: Model, Mode> Editor<'_, M, Mode> {
    /// Sets an attribute that no rule reads.
    #[inline]
    pub fn set<C: Cell>(&mut self, name: impl NamesAttribute, column: ColumnOf<M, C>, value: C) {
        let attribute = name.in_model::<M>();
        let (row, store) = (self.row_in(attribute.info.owner), self.model.store_mut());
        if !store.updater().journal().is_idle() {
            return set_with_journal(self.model, name, column, row, value);
        }
        store.change_in_place(attribute, column, row, |cell| mem::replace(cell, value));
        if attribute.info.is_cache_input {
            updater_mut(self.model).drop_garbage();
        }
    }

    /// Sets an attribute that a rule or an index reads.
    #[inline]
    pub fn set_checked<C: Cell>(
        &mut self,
        name: impl NamesAttribute,
        column: ColumnOf<M, C>,
        value: C,
    ) -> Result<(), Error> {
        let attribute = name.in_model::<M>();
        let (row, updater) =
            (self.row_in(attribute.info.owner), self.model.store_mut().updater_mut());
        let Some(plan) = updater.direct_plan(attribute) else {
            return set_in_scope(self.model, name, column, row, value);
        };
        let invariants = updater.report_directly(plan, row);
        let old = column(updater.data_mut().columns_mut()).replace(row, value);
        let mut write = Write { model: self.model, name, column, row, invariants, old: Some(old) };
        let model = &*write.model;
        if let Some((invariant, row)) = invariants.first_false(
            #[inline(always)]
            |invariant, row| model.__holds_now(invariant, row),
        ) {
            return Err(broken(model, invariant, row));
        }
        let old = write.old.take();
        drop(write);
        self.model.store_mut().commit_cell(attribute, row);
        drop(old);
        updater_mut(self.model).drop_garbage();
        Ok(())
    }

    /// Changes an `#[in_place]` attribute. If the old value may be needed, `change` gets a clone.
    pub fn update<V: InPlaceValue, C: Cell<Value = V>, T>(
        &mut self,
        name: impl NamesAttribute,
        column: ColumnOf<M, C>,
        change: impl FnOnce(&mut C::Contents) -> T,
    ) -> Result<T, Error> {
        let attribute @ Attribute { info, index, .. } = name.in_model::<M>();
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
        // At once, in a transaction too, because a peek reads it as not empty.
        if cell.values().is_empty() && info.bounds.lower() > 0 {
            let member = Stored::Attribute(index);
            return Err(updater(self.model).describer().wrong_count(info.owner, row, member, 0));
        }
        self.set_checked(name, column, cell)?;
        updater_mut(self.model).journal_mut().mark_saved(index, row);
        Ok(result)
    }
}

/// Sets an attribute that no rule reads, in a transaction or while the journal is observed.
#[inline(never)]
fn set_with_journal<M: Model, C: Cell>(
    model: &mut M,
    name: impl NamesAttribute,
    column: ColumnOf<M, C>,
    row: Row,
    value: C,
) {
    let (attribute, store) = (name.in_model::<M>(), model.store_mut());
    let is_open = store.updater().journal().is_open();
    if is_open && !store.updater().constraints().has_incomplete() {
        store.updater_mut().overwrite(attribute, column, row, value);
    } else if is_open || store.needs_old_value(attribute, row) {
        narrow::<(), ()>(set_in_scope(model, name, column, row, value));
    } else {
        store.change_in_place(attribute, column, row, |cell| mem::replace(cell, value));
    }
    updater_mut(model).drop_garbage();
}

#[inline(never)]
fn set_in_scope<M: Model, C: Cell>(
    model: &mut M,
    name: impl NamesAttribute,
    column: ColumnOf<M, C>,
    row: Row,
    value: C,
) -> Result<(), Error> {
    atomically(
        model,
        #[inline(always)]
        |model| {
            let updater = model.store_mut().updater_mut();
            updater.overwrite_checked(name.in_model::<M>(), column, row, value)
        },
    )
}

#[cold]
fn broken<M: Model>(model: &M, invariant: CacheIx, row: Row) -> Error {
    let (updater, info) = (updater(model), M::schema().cache(invariant));
    let object = updater.graph().whole(info.owner, row);
    Error::Invariant { object: updater.subject(object.ty, object.row), member: info.name }
}

/// A write whose invariants are being checked. If one is false or panics, this is dropped while it
/// still has the old value, and takes the write back.
struct Write<'m, M: Model, A: NamesAttribute, C: Cell> {
    model: &'m mut M,
    name: A,
    column: ColumnOf<M, C>,
    row: Row,
    invariants: Unchecked,
    old: Option<C>,
}

impl<M: Model, A: NamesAttribute, C: Cell> Drop for Write<'_, M, A, C> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(old) = self.old.take() {
            let attribute = (self.name.in_model::<M>(), self.column);
            take_back(self.model, attribute, self.row, old, self.invariants);
        }
    }
}

#[cold]
#[inline(never)]
fn take_back<M: Model, C: Cell>(
    model: &mut M,
    attribute: (Attribute, ColumnOf<M, C>),
    row: Row,
    old: C,
    invariants: Unchecked,
) {
    let refused = model.store_mut().updater_mut().take_back(attribute, row, old, invariants);
    drop(refused);
    updater_mut(model).drop_garbage();
    if !thread::panicking() {
        check_restored(model);
    }
}
