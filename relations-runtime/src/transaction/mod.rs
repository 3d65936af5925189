//! The [`Store`] that every model wraps, and the scopes that make its updates atomic.

mod in_place;
mod scope;

use crate::history::{Change, History};
use crate::schema::RawSchema;
use crate::storage::{Columns, Data, Graph};
use crate::update::{AnyUpdater, Updater};
pub use scope::{HasStore, transaction};
pub(crate) use scope::{atomically, atomically_if_needed, atomically_then, with_keys_deferred};

/// Everything that a model holds. `C` is the struct of columns and caches that the macro generates.
pub struct Store<C: ?Sized> {
    history: History,
    /// It comes last, so that a `Store<C>` coerces to an [`AnyStore`].
    updater: Updater<C>,
}

/// The store of any model.
pub type AnyStore = Store<dyn Columns>;

impl<C: Columns> Store<C> {
    /// An empty store.
    pub fn new(schema: &'static RawSchema, columns: C) -> Self {
        Self { history: History::default(), updater: Updater::new(schema, columns) }
    }
}

impl<C: Columns + Clone> Clone for Store<C> {
    fn clone(&self) -> Self {
        let mut updater = self.updater.fork();
        let history = self.history.fork(&mut updater);
        AnyUpdater::report_all_objects(&mut updater);
        Self { history, updater }
    }
}

impl<C: ?Sized> Store<C> {
    /// The values of all attributes, and the caches.
    #[inline(always)]
    pub fn columns(&self) -> &C {
        self.updater.data().columns()
    }

    /// For writes that need no step, as to an object that is being inserted.
    #[inline(always)]
    pub(crate) fn columns_mut(&mut self) -> &mut C {
        self.updater.data_mut().columns_mut()
    }

    #[inline(always)]
    pub(crate) fn graph(&self) -> &Graph {
        self.updater.graph()
    }

    #[inline(always)]
    pub(crate) fn data(&self) -> &Data<C> {
        self.updater.data()
    }

    #[inline(always)]
    pub(crate) fn updater(&self) -> &Updater<C> {
        &self.updater
    }

    #[inline(always)]
    pub(crate) fn updater_mut(&mut self) -> &mut Updater<C> {
        &mut self.updater
    }

    #[inline(always)]
    pub(crate) fn history(&self) -> &History {
        &self.history
    }

    #[cfg(feature = "serde")]
    pub(crate) fn history_mut(&mut self) -> &mut History {
        &mut self.history
    }
}

impl AnyStore {
    /// Turns the change feed on or off.
    pub fn track_changes(&mut self, is_on: bool) {
        self.history.track_changes(is_on);
        self.updater.journal_mut().set_observed(self.history.needs_every_step());
    }

    /// Empties the change feed.
    pub fn take_changes(&mut self) -> Vec<Change> {
        self.history.take_changes()
    }

    /// Keeps this many transactions to undo.
    pub fn set_undo_limit(&mut self, limit: usize) {
        self.history.set_limit(&mut self.updater, limit);
    }

    /// Whether there is a transaction to undo.
    pub fn can_undo(&self) -> bool {
        self.history.can_undo()
    }

    /// Whether one was undone, and nothing has changed since.
    pub fn can_redo(&self) -> bool {
        self.history.can_redo()
    }

    pub(crate) fn undo(&mut self) -> bool {
        self.history.undo(&mut self.updater)
    }

    pub(crate) fn redo(&mut self) -> bool {
        self.history.redo(&mut self.updater)
    }

    pub(crate) fn merge_undo(&mut self) -> bool {
        self.history.merge_last_two(&mut self.updater)
    }

    /// Gives back the memory that holds nothing, in time about linear in the model.
    pub fn shrink_to_fit(&mut self) {
        let needed = self.history.shrink_to_fit(self.updater.schema());
        self.updater.shrink_to_fit(&needed);
    }
}
