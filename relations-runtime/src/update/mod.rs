//! The rules of a model and the updates that keep them.
//!
//! Every update writes to the storage, records each step in the [`Journal`] and notes the
//! [`Suspects`] whose bounds it may have broken. [`atomically`] then commits or rolls back.

mod by_key;
mod change;
mod check;
mod contests;
mod copy;
#[cfg(feature = "serde")]
mod delta;
mod describe;
mod doubts;
mod error;
mod feed;
mod forget;
mod given;
mod history;
mod indexes;
mod insert;
mod invalidate;
mod journal;
mod keys;
mod link;
#[cfg(feature = "serde")]
mod loading;
mod merge;
mod notes;
mod order;
mod paths;
mod remove;
mod removed;
mod revision;
mod scope;
mod serials;
mod shapes;
mod shrink;
#[cfg(feature = "serde")]
mod succession;
mod suspects;
mod sweep;
mod trail;
mod unfinished;
mod vacated;
mod values;
mod waits;

use crate::schema::{AttributeIndex, KeyIndex, RawSchema};
use crate::storage::{AnyColumn, Columns, Graph, KeyIndexTable, SortedRows, Veiled};
pub(crate) use by_key::{Field, Named};
pub use change::Change;
use contests::Contests;
pub(crate) use contests::with_keys_deferred;
pub use copy::Copies;
pub(crate) use copy::{Blueprint, Selection};
#[cfg(feature = "serde")]
pub use delta::{Delta, Half, Object, Slot};
#[cfg(feature = "serde")]
pub(crate) use delta::{row, slot};
use doubts::Doubts;
pub use error::{Error, StaleId, Subject};
pub(crate) use forget::QUERY_ROW;
use given::Given;
use history::History;
use invalidate::Search;
use journal::{Journal, Step};
use paths::PathOrders;
pub use removed::Removed;
pub use revision::Revision;
use revision::Revisions;
pub use scope::{HasStore, transaction};
pub(crate) use scope::{atomically, atomically_then};
#[cfg(feature = "serde")]
pub use serials::SPARE_NUMBERS;
use serials::Serials;
use suspects::Suspects;
use unfinished::Unfinished;
use waits::Waits;

/// Everything that a model holds.
pub struct Store<C: ?Sized> {
    pub(crate) graph: Graph,
    /// Each of the two has an entry for every key and index, and uses those of its kind.
    keys: Box<[KeyIndexTable]>,
    indexes: Box<[SortedRows]>,
    search: Search,
    pub(crate) journal: Journal,
    pub(crate) suspects: Suspects,
    contests: Contests,
    unfinished: Unfinished,
    serials: Serials,
    given: Given,
    /// `None` unless a record of the open transaction has named a key that nothing had.
    waits: Option<Box<Waits>>,
    /// `None` unless the model has acyclic paths.
    path_orders: Option<PathOrders>,
    /// `None` unless the model has invariants.
    doubts: Option<Veiled<Doubts>>,
    revisions: Revisions,
    history: History,
    /// The changes that nobody has taken yet, or `None` if they are not tracked.
    feed: Option<Vec<Change>>,
    /// Whether the history or the change feed needs every update in the journal.
    pub(crate) is_observed: bool,
    /// Last, so that a `Store<C>` coerces to an `AnyStore`.
    pub columns: C,
}

/// The store of any model. Only the steps that take a plan are compiled for each type.
pub type AnyStore = Store<dyn Columns>;

impl<C: Columns> Store<C> {
    /// An empty store.
    pub fn new(schema: &'static RawSchema, mut columns: C) -> Self {
        forget::make_room_for_queries(schema, &mut columns);
        Self {
            graph: Graph::new(schema),
            keys: schema.keys.iter().map(|_| KeyIndexTable::default()).collect(),
            indexes: vec![SortedRows::default(); schema.keys.len()].into(),
            search: Search::default(),
            journal: Journal::default(),
            suspects: Suspects::default(),
            contests: Contests::default(),
            unfinished: Unfinished::default(),
            serials: Serials::default(),
            given: Given::default(),
            waits: None,
            path_orders: PathOrders::new(schema),
            doubts: schema.has_invariants().then(Veiled::default),
            revisions: Revisions::new(),
            history: History::default(),
            feed: None,
            is_observed: false,
            columns,
        }
    }
}

impl<C: ?Sized> Store<C> {
    fn note_observers(&mut self) {
        self.is_observed = self.history.is_kept() || self.feed.is_some();
    }

    #[inline]
    pub(crate) fn key_index(&self, key: KeyIndex) -> &KeyIndexTable {
        &self.keys[usize::from(key)]
    }

    #[inline]
    pub(crate) fn sorted_rows(&self, index: KeyIndex) -> &SortedRows {
        &self.indexes[usize::from(index)]
    }
}

impl AnyStore {
    pub(crate) fn column(&self, attribute: AttributeIndex) -> &dyn AnyColumn {
        let at = self.graph.schema.attribute(attribute).column;
        self.columns.column(at).expect("every attribute has a column")
    }
}

fn column_mut<'a>(
    columns: &'a mut dyn Columns,
    schema: &RawSchema,
    attribute: AttributeIndex,
) -> &'a mut dyn AnyColumn {
    columns.column_mut(schema.attribute(attribute).column).expect("every attribute has a column")
}

impl<C: Columns + Clone> Clone for Store<C> {
    fn clone(&self) -> Self {
        let mut clone = Self {
            graph: self.graph.fork(),
            keys: self.keys.clone(),
            indexes: self.indexes.clone(),
            search: Search::default(),
            journal: self.journal.closed_copy(),
            suspects: Suspects::default(),
            contests: Contests::default(),
            unfinished: Unfinished::default(),
            serials: self.serials.clone(),
            given: Given::default(),
            waits: None,
            path_orders: PathOrders::new(self.graph.schema),
            doubts: self.doubts.as_ref().map(|_| Veiled::default()),
            revisions: self.revisions.fork(),
            history: History::default(),
            feed: None,
            is_observed: false,
            columns: self.columns.clone(),
        };
        // `tx.read()` lends out a model in mid-transaction. Its clone is outside that transaction.
        AnyStore::commit(&mut clone);
        AnyStore::free_rows_of(&mut clone, &self.history);
        AnyStore::introduce_every_object(&mut clone);
        clone
    }
}
