//! The rules of a model and the updates that keep them.
//!
//! Every update writes to the storage, records each step in the [`Journal`] and notes the
//! [`Suspects`] whose bounds it may have broken. [`atomically`] then commits or rolls back.

mod scope;
mod shrink;

pub use scope::{HasStore, transaction};
pub(crate) use scope::{atomically, atomically_then};

use crate::constraints::{Contests, PathOrders, Suspects, Unfinished};
use crate::history::{Change, History, Revisions};
use crate::invalidation::{Doubts, Search};
use crate::journal::{Given, Journal};
use crate::schema::{AttributeIndex, KeyIndex, RawSchema};
use crate::storage::{AnyColumn, Columns, Graph, KeyTable, OpaqueBox, SortedRows};
use crate::update::{Serials, Waits};

/// Everything that a model holds.
pub struct Store<C: ?Sized> {
    pub(crate) graph: Graph,
    /// Each of the two has an entry for every key and index, and uses those of its kind.
    pub(crate) keys: Box<[KeyTable]>,
    pub(crate) indexes: Box<[SortedRows]>,
    pub(crate) search: Search,
    pub(crate) journal: Journal,
    pub(crate) suspects: Suspects,
    pub(crate) contests: Contests,
    pub(crate) unfinished: Unfinished,
    pub(crate) serials: Serials,
    pub(crate) given: Given,
    /// `None` unless a record of the open transaction has named a key that nothing had.
    pub(crate) waits: Option<Box<Waits>>,
    /// `None` unless the model has acyclic paths.
    pub(crate) path_orders: Option<PathOrders>,
    /// `None` unless the model has invariants.
    pub(crate) doubts: Option<OpaqueBox<Doubts>>,
    pub(crate) revisions: Revisions,
    pub(crate) history: History,
    /// The changes that nobody has taken yet, or `None` if they are not tracked.
    pub(crate) feed: Option<Vec<Change>>,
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
        crate::invalidation::make_room_for_queries(schema, &mut columns);
        Self {
            graph: Graph::new(schema),
            keys: schema.keys.iter().map(|_| KeyTable::default()).collect(),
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
            doubts: schema.has_invariants().then(OpaqueBox::default),
            revisions: Revisions::new(),
            history: History::default(),
            feed: None,
            is_observed: false,
            columns,
        }
    }
}

impl<C: ?Sized> Store<C> {
    pub(crate) fn note_observers(&mut self) {
        self.is_observed = self.history.is_kept() || self.feed.is_some();
    }

    #[inline]
    pub(crate) fn key_table(&self, key: KeyIndex) -> &KeyTable {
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

pub(crate) fn column_mut<'a>(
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
            doubts: self.doubts.as_ref().map(|_| OpaqueBox::default()),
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
