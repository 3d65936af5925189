//! The [`Loader`], for a caller that names rows by their slots.

use super::{Half, Object, Slot, object, row, slot, typed_row};
use crate::loader::{self, Loader};
use crate::schema::{AttributeIx, EndIx, TypeIx};
use crate::transaction::AnyStore;
use crate::typed::traits::Model;

/// A rule that the loaded rows break. The model must then be dropped.
pub struct Fault {
    /// The row that is at fault.
    pub object: Object,
    /// What is wrong with it.
    pub problem: String,
}

#[cold]
fn worded(fault: loader::Fault) -> Fault {
    Fault { object: object(fault.object), problem: fault.violation.to_string() }
}

/// Fills an empty model whose values have been read: first its rows, then its links.
pub struct Builder<'a>(Loader<'a>);

impl<'a> Builder<'a> {
    /// Starts on a store that has no objects.
    pub fn new(store: &'a mut AnyStore) -> Self {
        Self(Loader::new(store))
    }

    /// Moves a type's values from the slots that they were read into: those in slot `i` to `slots[i]`.
    pub fn move_values(&mut self, ty: TypeIx, slots: &[Slot]) {
        self.0.move_values(ty, &slots.iter().map(|&it| row(it)).collect::<Vec<_>>());
    }

    /// Makes a serial continue after `last`, or after the greatest number in a row if that is greater.
    pub fn resume_serial(&mut self, serial: AttributeIx, last: u128) {
        self.0.resume_serial(serial, last);
    }

    /// Gives a row the `wanted` number of a serial, or else the next one.
    pub fn number(
        &mut self,
        serial: AttributeIx,
        slot: Slot,
        wanted: Option<u128>,
    ) -> Result<(), Fault> {
        self.0.number(serial, row(slot), wanted).map_err(worded)
    }

    /// Adds the row `at` for the object `whole`, with its slots in the parents of that type. The rows
    /// of a type must come in rising order.
    #[inline]
    pub fn add_row(&mut self, at: Object, whole: Object, parents: impl Iterator<Item = Slot>) {
        self.0.add_row(typed_row(at), typed_row(whole), parents.map(row));
    }

    /// Adds a link that is not there yet, at the back of both its ends. All rows must have been added.
    #[inline]
    pub fn link(&mut self, (end, source, target): Half) -> Result<(), Fault> {
        self.0.link(self.0.graph().schema().link(end), row(source), row(target)).map_err(worded)
    }

    /// Completes the to-many ends. No link may be added afterwards.
    pub fn close_links(&mut self) {
        self.0.close_links();
    }

    /// The targets of an end, once the links are closed.
    pub fn targets(&self, end: EndIx, source: Slot) -> impl Iterator<Item = Slot> {
        self.0.graph().targets(end, row(source)).map(slot)
    }

    /// Reorders an end. `order` lists the present indexes of its targets, in their new order.
    pub fn permute(&mut self, end: EndIx, source: Slot, order: &[usize]) {
        self.0.permute(end, row(source), order);
    }

    /// Activates every object, and checks all rules except the invariants.
    pub fn finish(mut self) -> Result<(), Fault> {
        self.0.free_gaps();
        self.0.put_transients();
        self.0.finish().map_err(worded)
    }
}

/// Checks the invariants of a model that a [`Builder`] has finished.
pub fn require_invariants<M: Model>(model: &mut M) -> Result<(), Fault> {
    loader::require_invariants(model).map_err(worded)
}
