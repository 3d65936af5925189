//! The typed operations on a whole model, to which its generated methods forward.

use std::fmt;
use std::hash::Hash;

use super::edit::Editor;
use super::id::{Id, plan_of};
use super::reads::{Read, note_read};
use crate::error::{Error, StaleId};
use crate::schema::{CacheIndex, EndIndex, KeyIndex, RawSchema};
use crate::storage::{Column, Columns, RawId, Row, TypedRow};
use crate::transaction::{AnyStore, HasStore, Store, atomically};
use crate::update::{AnyUpdater, Removed};

/// A generated model.
pub trait Model: Sized + 'static {
    /// Its attributes.
    #[doc(hidden)]
    type Columns: Columns;

    /// Its declaration.
    #[doc(hidden)]
    const __SCHEMA: &'static RawSchema;
    /// The same.
    #[doc(hidden)]
    #[inline]
    fn schema() -> &'static RawSchema {
        Self::__SCHEMA
    }
    /// A model with these values, and no objects.
    #[doc(hidden)]
    fn __with_columns(columns: Self::Columns) -> Self;
    /// Its contents.
    #[doc(hidden)]
    fn store(&self) -> &Store<Self::Columns>;
    /// Its contents, to update.
    #[doc(hidden)]
    fn store_mut(&mut self) -> &mut Store<Self::Columns>;
    /// Compares each cached value with a fresh one.
    #[doc(hidden)]
    fn __verify_caches(&self) -> Result<(), Error>;

    /// Fills the cell of a cache that others read, and gives its version.
    #[doc(hidden)]
    fn __version(&self, _: CacheIndex, _: Row) -> Option<u32> {
        None
    }

    /// Works an invariant out for one row of its type, and tells whether no value is false.
    #[doc(hidden)]
    fn __holds(&self, _: CacheIndex, _: Row) -> bool {
        true
    }
}

/// Leads from the attributes of a model to one of them.
pub type ColumnOf<M, C> = fn(&mut <M as Model>::Columns) -> &mut Column<C>;

impl<M: Model> HasStore for M {
    const HAS_RECORDS: bool = M::__SCHEMA.has_records;

    #[inline]
    fn any_store(&mut self) -> &mut AnyStore {
        self.store_mut()
    }

    #[inline]
    fn check_invariants(&mut self) -> Result<(), Error> {
        if const { M::__SCHEMA.has_invariants() } {
            verify_invariants(self)?;
            updater_mut(self).drop_checked_invariants();
        }
        Ok(())
    }
}

fn verify_invariants<M: Model>(model: &M) -> Result<(), Error> {
    updater(model).verify_invariants(&|invariant, row| model.__holds(invariant, row))
}

/// For data that has just been loaded: the first invariant that does not hold, its object, and if it
/// has panicked, as on an overflow, the message.
#[cfg(feature = "serde")]
pub(crate) fn broken_invariant<M: Model>(
    model: &mut M,
) -> Option<(TypedRow, &'static str, Option<String>)> {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    let message = std::cell::Cell::new(None);
    let broken = updater(model).first_false_invariant(&|invariant, row| {
        catch_unwind(AssertUnwindSafe(|| model.__holds(invariant, row))).unwrap_or_else(|panic| {
            let text = panic
                .downcast_ref::<&str>()
                .copied()
                .or(panic.downcast_ref::<String>().map(String::as_str));
            message.set(Some(text.unwrap_or("its code has panicked").to_owned()));
            false
        })
    });
    updater_mut(model).drop_checked_invariants();
    broken.map(|(object, member)| (object, member, message.take()))
}

/// For a state that held before. Working its invariants out now spares the next update that cost.
pub fn check_restored<M: Model>(model: &mut M) {
    _ = model.check_invariants();
}

/// Makes one update of the store, which may have many steps.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(super) fn update<M: Model, T>(
    model: &mut M,
    steps: impl FnOnce(&mut AnyUpdater) -> Result<T, Error>,
) -> Result<T, Error> {
    atomically(
        model,
        #[inline(always)]
        |model| steps(updater_mut(model)),
    )
}

/// A model's updater, without the types of its attributes.
#[inline(always)]
pub(crate) fn updater<M: Model>(model: &M) -> &AnyUpdater {
    model.store().updater()
}

#[inline(always)]
pub(crate) fn updater_mut<M: Model>(model: &mut M) -> &mut AnyUpdater {
    model.store_mut().updater_mut()
}

/// The row of an object that exists or is reserved.
#[inline(always)]
pub fn row_of<I: Id>(model: &I::Model, id: I) -> Result<Row, StaleId> {
    let (graph, raw) = (model.store().graph(), I::__raw(id));
    let table = graph.table(I::__TYPE);
    let row = if table.has_issued(raw) { table.row_of(raw) } else { graph.row_in(I::__TYPE, raw) };
    row.ok_or_else(|| StaleId(id.into()))
}

/// The row of an object that is more than reserved.
#[inline]
pub(super) fn live_row_of<I: Id>(model: &I::Model, id: I) -> Result<Row, StaleId> {
    let row = row_of(model, id)?;
    if model.store().graph().table(I::__TYPE).is_live(row) {
        Ok(row)
    } else {
        Err(StaleId(id.into()))
    }
}

/// The id of the object in a row.
#[inline]
pub fn id_at<I: Id>(model: &I::Model, row: Row) -> I {
    I::__from_raw(model.store().graph().object_id(I::__TYPE, row).raw)
}

/// The view of an object, unless the id is stale.
#[inline]
pub fn get<I: Id>(model: &I::Model, id: I) -> Option<I::View<'_>> {
    let row = row_of(model, id).ok();
    note_read(model, row.map_or(Read::Type(I::__TYPE), |row| Read::Object(I::__TYPE, row)));
    row.map(|row| I::__view(model, row))
}

/// The view of an object; panics on a stale id.
#[inline]
#[track_caller]
pub fn view<I: Id>(model: &I::Model, id: I) -> I::View<'_> {
    match row_of(model, id) {
        Ok(row) => I::__view(model, row),
        Err(stale) => panic!("{stale}"),
    }
}

/// The editor of a live object.
#[inline]
pub fn edit<I: Id, M>(model: &mut I::Model, id: I) -> Result<I::Mut<'_, M>, StaleId> {
    let (row, store) = (row_of(model, id)?, updater(model));
    if !store.graph().table(I::__TYPE).is_live(row)
        && !store.constraints().is_incomplete(I::__raw(id))
    {
        return Err(StaleId(id.into()));
    }
    Ok(I::__editor(Editor::new(model, I::__TYPE, row)))
}

/// Removes an object and what goes with it.
#[inline]
pub fn remove<I: Id>(model: &mut I::Model, id: I) -> Result<Removed, Error> {
    let (store, raw) = (updater(model), I::__raw(id));
    let table = store.graph().table(I::__TYPE);
    let others = if table.has_issued(raw) && table.row_of(raw).is_some() {
        update(
            model,
            #[inline(always)]
            |store| store.remove(plan_of::<I>(), raw.row()),
        )?
    } else {
        let object = store.graph().whole(I::__TYPE, row_of(model, id)?);
        remove_any(model, object)?
    };
    Ok(Removed { first: Some(id.into()), others })
}

#[inline(never)]
fn remove_any<M: Model>(model: &mut M, object: TypedRow) -> Result<Vec<RawId>, Error> {
    update(model, |store| store.remove_any(object))
}

/// A model that may be breaking its bounds. Were it a plain reference, rustc would answer
/// `tx.view(…)` by suggesting the field that holds it.
pub struct Unchecked<'t, M>(&'t mut M);

impl<'t, M> Unchecked<'t, M> {
    /// Hides a model for the length of a transaction.
    #[inline]
    pub fn new(model: &'t mut M) -> Self {
        Self(model)
    }

    /// For reading attributes and keys only.
    #[inline]
    pub fn model(this: &Self) -> &M {
        this.0
    }

    /// For updating.
    #[inline]
    pub fn model_mut(this: &mut Self) -> &mut M {
        this.0
    }
}

/// Nothing implements this. It is there for its message.
#[diagnostic::on_unimplemented(
    message = "a transaction has no views, because a bound may be broken until it commits",
    label = "not in a transaction",
    note = "write `tx.read()?.view(id)`, which fails while a bound is broken, or `tx.peek(id)?`, which does not"
)]
pub trait ViewInTransaction: Id {}

/// The model of an open transaction, if no rule is broken just now.
pub fn read<M: Model>(model: &M) -> Result<&M, Error> {
    updater(model).verify()?;
    verify_invariants(model).map(|()| model)
}

/// Verifies every rule, and the storage itself.
pub fn check<M: Model>(model: &M) -> Result<(), Error> {
    updater(model).constraints().audit(updater(model).describer())?;
    verify_invariants(model)?;
    model.__verify_caches()
}

/// The target of a `!` end.
#[inline]
pub fn one<I: Id>(model: &I::Model, end: EndIndex, source: Row) -> I::View<'_> {
    I::__view(model, target(model, end, source))
}

/// The target of a `?` end.
#[inline]
pub fn optional<I: Id>(model: &I::Model, end: EndIndex, source: Row) -> Option<I::View<'_>> {
    target(model, end, source).present().map(|row| I::__view(model, row))
}

/// The row that a to-one end leads to, or none. From no row it leads to none.
#[inline]
pub fn target<M: Model>(model: &M, end: EndIndex, source: Row) -> Row {
    note_read(model, Read::End(end, source));
    key_target(model, end, source)
}

/// The same, for a part of a key. The look-up counts as one read.
#[inline(always)]
pub fn key_target<M: Model>(model: &M, end: EndIndex, source: Row) -> Row {
    model.store().graph().target(end, source)
}

/// The object with a key. `parts` is a tuple of the key's values, with rows for objects.
#[inline]
pub fn find<M: Model>(
    model: &M,
    key: KeyIndex,
    parts: impl Hash,
    has_key: impl Fn(Row) -> bool,
) -> Option<Row> {
    note_read(model, Read::Key(key));
    model.store().data().key_table(key).find_by(parts, has_key)
}

/// Prints every object.
pub fn debug_model<M: Model>(model: &M, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    updater(model).data().debug_model(f)
}

/// Prints one object.
pub fn debug_object<I: Id>(model: &I::Model, row: Row, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    note_read(model, Read::Everything(I::__TYPE, row));
    updater(model).data().debug_object(I::__TYPE, row, f)
}
