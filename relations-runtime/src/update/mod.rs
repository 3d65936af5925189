//! The operations on a model, and how each is reversed.
//!
//! Every operation does the same four things. It writes to the data, pushes a step onto the journal,
//! reports the change to the invalidator, and queues the constraints that it may have broken.
//!
//! An operation that fails may have done half of its work. So each that can fail must run in a scope
//! (see `transaction`), which then rolls the journal back.

mod by_key;
mod copy;
mod insert;
mod keys;
mod link;
#[cfg(feature = "serde")]
mod load;
mod order;
mod remove;
mod removed;
mod reverse;
mod serials;
mod sweep;
mod values;

use crate::constraints::Constraints;
use crate::error::{Describer, Error, Subject};
use crate::invalidation::{Evaluator, Invalidator};
use crate::journal::Journal;
use crate::schema::{RawSchema, TypeIx};
use crate::storage::{Columns, Data, Graph, Row, TypedRow};
use by_key::ForwardRefs;
pub(crate) use by_key::{Field, Named};
pub use copy::Copies;
pub(crate) use copy::{CopyPlan, Selection};
pub use removed::Removed;
pub(crate) use reverse::{free_committed, free_rolled_back};
#[cfg(feature = "serde")]
pub use serials::SPARE_NUMBERS;
use serials::Serials;
pub use values::Attribute;

/// A model's data, with all that it takes to change that data safely.
pub(crate) struct Updater<C: ?Sized> {
    journal: Journal,
    constraints: Constraints,
    invalidator: Invalidator,
    serials: Serials,
    /// `None` unless a record of the open transaction has named a key that no object had.
    forward_refs: Option<Box<ForwardRefs>>,
    /// It comes last, so that an `Updater<C>` coerces to an [`AnyUpdater`].
    data: Data<C>,
}

/// The updater of any model. Its methods are compiled once, in this crate, except those that take a
/// [`Plan`](crate::schema::Plan) or a [`Link`](crate::schema::Link) and are inlined to fold it.
pub(crate) type AnyUpdater = Updater<dyn Columns>;

impl<C: Columns> Updater<C> {
    pub(crate) fn new(schema: &'static RawSchema, columns: C) -> Self {
        Self::with(Data::new(schema, columns), Journal::default(), Serials::default())
    }

    /// A copy with empty caches and no open scope. Its journal has the same steps, still to be committed.
    pub(crate) fn fork(&self) -> Self
    where
        C: Clone,
    {
        Self::with(self.data.fork(), self.journal.closed_copy(), self.serials.clone())
    }

    fn with(data: Data<C>, journal: Journal, serials: Serials) -> Self {
        let (constraints, invalidator) = (Constraints::new(data.schema()), Invalidator::default());
        Self { journal, constraints, invalidator, serials, forward_refs: None, data }
    }
}

impl<C: ?Sized> Updater<C> {
    #[inline(always)]
    pub(crate) fn data(&self) -> &Data<C> {
        &self.data
    }

    /// For the writes that need no step: those to a new object, a model being loaded, or a cache.
    #[inline(always)]
    pub(crate) fn data_mut(&mut self) -> &mut Data<C> {
        &mut self.data
    }

    #[inline(always)]
    pub(crate) fn graph(&self) -> &Graph {
        self.data.graph()
    }

    #[inline(always)]
    pub(crate) fn schema(&self) -> &'static RawSchema {
        self.data.schema()
    }

    #[inline(always)]
    pub(crate) fn journal(&self) -> &Journal {
        &self.journal
    }

    #[inline(always)]
    pub(crate) fn journal_mut(&mut self) -> &mut Journal {
        &mut self.journal
    }

    #[inline(always)]
    pub(crate) fn constraints(&self) -> &Constraints {
        &self.constraints
    }
}

impl AnyUpdater {
    #[inline]
    pub(crate) fn describer(&self) -> Describer<'_> {
        Describer::new(&self.data, &self.journal)
    }

    /// How an error names an object.
    #[cold]
    pub(crate) fn subject(&self, ty: TypeIx, row: Row) -> Subject {
        self.describer().subject(ty, row)
    }

    /// Fails on a key that a record has named and no object has, and then on any other broken rule
    /// except an invariant.
    pub(crate) fn verify(&self) -> Result<(), Error> {
        self.verify_forward_refs()?;
        self.constraints.verify(self.describer())
    }

    /// Evaluates the invariants that may have changed, and returns the first that is false.
    pub(crate) fn first_false_invariant(
        &self,
        holds: Evaluator<'_>,
    ) -> Option<(TypedRow, &'static str)> {
        self.invalidator.first_false_invariant(self.graph(), holds)
    }

    /// Does the same, and makes an error of it.
    pub(crate) fn verify_invariants(&self, holds: Evaluator<'_>) -> Result<(), Error> {
        self.first_false_invariant(holds).map_or(Ok(()), |(object, member)| {
            Err(Error::Invariant { object: self.subject(object.ty, object.row), member })
        })
    }

    #[inline(always)]
    pub(crate) fn has_dirty_invariants(&self) -> bool {
        self.invalidator.has_dirty_invariants()
    }

    #[inline]
    pub(crate) fn drop_checked_invariants(&mut self) {
        self.invalidator.drop_checked_invariants();
    }

    /// Gives every object its cells in the caches, and queues its invariants, as a clone needs.
    pub(crate) fn report_all_objects(&mut self) {
        self.invalidator.report_all_objects(&mut self.data);
    }

    /// Lets the next check skip the objects that are valid now. A nested scope does this when it ends.
    #[inline]
    pub(crate) fn skip_valid_objects(&mut self) {
        if self.constraints.has_unchecked_bounds() {
            self.constraints.skip_valid_objects(&self.data);
        }
    }

    #[inline(always)]
    pub(crate) fn has_garbage(&self) -> bool {
        self.invalidator.has_garbage()
    }

    /// Drops the old values of caches. A user's destructor may panic, so an operation never does this.
    #[inline]
    pub(crate) fn drop_garbage(&mut self) {
        if self.has_garbage() {
            self.invalidator.drop_garbage(&mut self.data);
        }
    }

    /// Readies everything for the next transaction. No scope may be open.
    #[inline]
    pub(crate) fn reset(&mut self) {
        self.journal.reset();
        self.constraints.reset(self.data.graph());
        if self.forward_refs.is_some() {
            self.forward_refs = None;
        }
    }

    /// Gives back unused memory. `needed` has, by type, the number of rows that must stay.
    pub(crate) fn shrink_to_fit(&mut self, needed: &[usize]) {
        self.drop_garbage();
        self.data.shrink_to_fit(needed);
        self.invalidator.shrink_to_fit();
        self.journal.shrink_to_fit();
        self.constraints = Constraints::new(self.schema());
    }
}
