//! The typed operations on a whole model, to which its generated methods forward.

use crate::error::Error;
use crate::schema::{CacheIndex, RawSchema};
use crate::storage::{Column, Columns, Row};
use crate::transaction::Store;
use crate::update::AnyUpdater;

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

/// A model's updater, without the types of its attributes.
#[inline(always)]
pub(crate) fn updater<M: Model>(model: &M) -> &AnyUpdater {
    model.store().updater()
}

#[inline(always)]
pub(crate) fn updater_mut<M: Model>(model: &mut M) -> &mut AnyUpdater {
    model.store_mut().updater_mut()
}
