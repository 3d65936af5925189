//! Fills an empty store, with no journal. Files and databases are both loaded through this.
//!
//! Inserting the objects one by one would journal each step, and could not choose their rows.
//! Instead the caller reads all values straight into the columns, and then goes through these steps
//! in order:
//!
//! 1. [`move_values`](Loader::move_values) and [`add_row`](Loader::add_row) put each object in its
//!    rows.
//! 2. [`resume_serial`](Loader::resume_serial) and [`number`](Loader::number) continue the serials.
//! 3. [`link`](Loader::link) adds each link, and [`close_links`](Loader::close_links) follows the
//!    last.
//! 4. [`permute`](Loader::permute) orders the ends that are not in the order in which they were
//!    linked.
//! 5. [`finish`](Loader::finish) and [`require_invariants`] check every rule.
//!
//! For example, linking 1,000 albums to their artist only sets each album's `artist`. Closing the
//! links then builds the artist's `albums` at once, at its final size.
//!
//! Nothing can be rolled back. So this relies on the caller dropping the model after any [`Fault`].

mod fault;

pub(crate) use fault::{Fault, Violation};

use crate::constraints::ownership_fault;
use crate::schema::{AttributeIx, EndIx, Link, TypeIx};
use crate::storage::{Graph, Row, TypedRow};
use crate::transaction::AnyStore;
use crate::typed::traits::{Model, broken_invariant};
use crate::update::AnyUpdater;

/// A store that is being filled.
pub(crate) struct Loader<'a> {
    updater: &'a mut AnyUpdater,
    /// For each many-to-one end: the sources of the links whose inverses are still to be inserted.
    pending: Vec<Vec<Row>>,
}

impl<'a> Loader<'a> {
    /// Starts on a store that has no objects.
    pub(crate) fn new(store: &'a mut AnyStore) -> Self {
        let updater = store.updater_mut();
        Self { pending: vec![Vec::new(); updater.schema().ends.len()], updater }
    }

    /// The rows and links so far.
    #[inline]
    pub(crate) fn graph(&self) -> &Graph {
        self.updater.graph()
    }

    #[inline]
    fn graph_mut(&mut self) -> &mut Graph {
        self.updater.data_mut().graph_mut()
    }

    /// Moves the values of a type from the rows that they were read into: those in row `i` to `rows[i]`.
    pub(crate) fn move_values(&mut self, ty: TypeIx, rows: &[Row]) {
        self.updater.data_mut().move_values(ty, rows);
    }

    /// Adds the row `at` for the object `whole`, whose type is `at.ty` or a subtype. `parents` are its
    /// rows in the parents of `at.ty`. The rows of a type must come in rising order, and may leave gaps.
    #[inline]
    pub(crate) fn add_row(
        &mut self,
        at: TypedRow,
        whole: TypedRow,
        parents: impl Iterator<Item = Row>,
    ) {
        let graph = self.graph_mut();
        graph.table_mut(at.ty).skip_to(at.row);
        graph.append_row(at.ty, whole, parents);
    }

    /// Makes the gaps that [`add_row`](Self::add_row) has left available to new objects.
    pub(crate) fn free_gaps(&mut self) {
        for ty in self.updater.schema().type_indexes() {
            self.graph_mut().table_mut(ty).free_skipped();
        }
    }

    /// Gives every object the initial values of its transient attributes, if reading has not.
    pub(crate) fn put_transients(&mut self) {
        let attributes = self.updater.schema().attributes.iter().zip(0..);
        for (info, attribute) in attributes.filter(|it| it.0.is_transient) {
            for row in self.graph().table(info.owner).all_rows() {
                if self.graph().table(info.owner).is_in_use(row) {
                    self.updater.data_mut().put_initial(attribute, row);
                }
            }
        }
    }

    /// Makes a serial continue after `last`, or after the greatest number in a row if that is greater.
    pub(crate) fn resume_serial(&mut self, serial: AttributeIx, last: u128) {
        let rows = self.graph().table(self.updater.schema().attribute(serial).owner).all_rows();
        self.updater.pass_serials_of(serial, rows);
        self.updater.pass_serial(serial, last);
    }

    /// Gives a row the `wanted` number of a serial, or else the next one.
    pub(crate) fn number(
        &mut self,
        serial: AttributeIx,
        row: Row,
        wanted: Option<u128>,
    ) -> Result<(), Fault> {
        let object = TypedRow { ty: self.updater.schema().attribute(serial).owner, row };
        self.updater.number(serial, row, wanted).map_err(|error| Fault::of(object, error))
    }

    /// Makes room for this many links at an end.
    pub(crate) fn reserve_links(&mut self, end: EndIx, count: usize) {
        self.pending[usize::from(end)].reserve_exact(count);
    }

    /// Adds a link at the back of both its ends. The caller must not add the same link twice. Fails if
    /// a to-one end has a target already.
    #[inline]
    pub(crate) fn link(&mut self, link: Link, source: Row, target: Row) -> Result<(), Fault> {
        let graph = self.graph_mut();
        for (Link { end, near, .. }, row) in [(link, source), (link.reversed(), target)] {
            if near.bounds.is_to_one() && graph.target(end, row).present().is_some() {
                return Err(Fault::second_target(near, row));
            }
        }
        if link.is_many_to_one() {
            graph.set_forward(link.end, source, target);
            self.pending[usize::from(link.end)].push(source);
        } else {
            graph.connect(link, source, target);
        }
        Ok(())
    }

    /// Inserts the inverses of all many-to-one links, and so completes the to-many ends. No link may
    /// be added afterwards.
    pub(crate) fn close_links(&mut self) {
        for (sources, end) in std::mem::take(&mut self.pending).into_iter().zip(0..) {
            if !sources.is_empty() {
                let link = self.updater.schema().link(end);
                self.graph_mut().insert_inverses(link, &sources);
            }
        }
    }

    /// Reorders an end. `order` lists the present indexes of its targets, in their new order.
    pub(crate) fn permute(&mut self, end: EndIx, source: Row, order: &[usize]) {
        if order.len() > 1 {
            self.graph_mut().permute(end, source, order);
        }
    }

    /// Activates every object, and checks all rules except the invariants.
    pub(crate) fn finish(self) -> Result<(), Fault> {
        self.updater.activate_all().map_err(|(object, error)| Fault::of(object, error))?;
        ownership_fault(self.graph()).map_or(Ok(()), |(object, fault)| {
            Err(Fault { object, violation: Violation::Other(format!("this object {fault}")) })
        })
    }
}

/// Checks the invariants of a model that a [`Loader`] has finished. They are the model's own code, so
/// they need the model and not only its store.
pub(crate) fn require_invariants<M: Model>(model: &mut M) -> Result<(), Fault> {
    broken_invariant(model).map_or(Ok(()), |(object, member, panic)| {
        Err(Fault { object, violation: Violation::Invariant { member, panic } })
    })
}
