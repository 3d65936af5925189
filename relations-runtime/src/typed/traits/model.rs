//! The trait of a generated model, by which the runtime reaches its schema, its store and its own
//! code.

use crate::error::Error;
use crate::schema::{CacheIx, RawSchema};
use crate::storage::{Column, Columns, Row};
use crate::transaction::Store;
use crate::update::AnyUpdater;

/// A generated model.
pub trait Model: Sized + 'static {
    /// The generated struct of its columns and caches.
    #[doc(hidden)]
    type Columns: Columns;

    /// Its declaration. It is a constant, so that the compiler can drop the code that this model
    /// does not need.
    #[doc(hidden)]
    const __SCHEMA: &'static RawSchema;
    /// The same, where no constant is needed.
    #[doc(hidden)]
    #[inline]
    fn schema() -> &'static RawSchema {
        Self::__SCHEMA
    }
    /// A model with these columns, and no objects.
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

    /// Brings a cached value up to date, and returns its version. `None` unless the cache is one
    /// that takes part in early cutoff.
    #[doc(hidden)]
    fn __version(&self, _: CacheIx, _: Row) -> Option<u32> {
        None
    }

    /// Evaluates an invariant for one row of its type. Returns `false` if one of its values is
    /// false.
    #[doc(hidden)]
    fn __holds(&self, _: CacheIx, _: Row) -> bool {
        true
    }

    /// Does the same without its cell, for an invariant that is checked directly.
    #[doc(hidden)]
    fn __holds_now(&self, _: CacheIx, _: Row) -> bool {
        true
    }
}

/// A function from a model's struct of columns to one column.
pub type ColumnOf<M, C> = fn(&mut <M as Model>::Columns) -> &mut Column<C>;

/// A model's updater, without the types of its attributes.
#[inline(always)]
pub(crate) fn updater<M: Model>(model: &M) -> &AnyUpdater {
    model.store().updater()
}

#[inline(always)]
pub(crate) fn updater_mut<M: Model>(model: &mut M) -> &mut AnyUpdater {
    model.store_mut().updater_mut()
}
