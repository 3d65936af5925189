//! Reads a model's objects and links by their rows.

use super::{Delta, Half, Object, Slot, row, slot};
use crate::schema::{AttributeIx, EndIx, TypeIx};
use crate::storage::{RawId, Side};
use crate::transaction::AnyStore;

/// A view of the rows of any model. It also works during a transaction.
#[derive(Clone, Copy)]
pub struct Tables<'a>(pub &'a AnyStore);

impl<'a> Tables<'a> {
    /// The rows of a type's objects and of those of its subtypes.
    #[inline]
    pub fn slots(self, ty: TypeIx) -> impl ExactSizeIterator<Item = Slot> + Clone + 'a {
        self.0.graph().table(ty).live_rows().map(slot)
    }

    /// How many rows the type has, in use or not.
    #[must_use]
    pub fn extent(self, ty: TypeIx) -> Slot {
        self.0.graph().table(ty).all_rows().len() as Slot
    }

    /// The rows that new objects would take, in that order. The iterator is endless.
    pub fn free_slots(self, ty: TypeIx) -> impl Iterator<Item = Slot> + 'a {
        self.0.graph().table(ty).free_rows().map(slot).chain(self.extent(ty)..)
    }

    /// Whether the type exists, and has an object in that row.
    #[inline]
    #[must_use]
    pub fn is_live(self, (ty, slot): Object) -> bool {
        usize::from(ty) < self.0.graph().schema().types.len()
            && self.0.graph().table(ty).is_live(row(slot))
    }

    /// The same object's row in an ancestor.
    #[inline]
    #[must_use]
    pub fn slot_in(self, (ty, at): Object, ancestor: TypeIx) -> Slot {
        slot(self.0.graph().upcast(ty, row(at), ancestor))
    }

    /// The ends that start at a type, without those that it inherits.
    #[must_use]
    pub fn ends(self, ty: TypeIx) -> &'static [EndIx] {
        self.0.graph().schema().ty(ty).ends
    }

    /// The target of a to-one end.
    #[inline]
    #[must_use]
    pub fn target(self, end: EndIx, source: Slot) -> Option<Slot> {
        self.0.graph().target(end, row(source)).present().map(slot)
    }

    /// The targets of any end, in order.
    #[inline]
    pub fn targets(self, end: EndIx, source: Slot) -> impl Iterator<Item = Slot> + 'a {
        self.0.graph().targets(end, row(source)).map(slot)
    }

    /// How many targets an end has.
    #[must_use]
    pub fn count(self, end: EndIx, source: Slot) -> usize {
        self.0.graph().count(end, row(source))
    }

    /// The index of a target in a to-many end.
    #[must_use]
    pub fn index_of(self, (end, source, target): Half) -> Option<usize> {
        self.0.graph().index_of(end, row(source), row(target))
    }

    /// The target at an index of a to-many end.
    #[must_use]
    pub fn nth(self, end: EndIx, source: Slot, index: usize) -> Option<Slot> {
        self.0.graph().targets(end, row(source)).nth(index).map(slot)
    }

    /// The id of an object, given its whole row.
    #[must_use]
    pub fn id(self, (ty, slot): Object) -> RawId {
        self.0.graph().table(ty).id_at(row(slot))
    }

    /// The target that comes just before this one in its end, or just after it.
    #[must_use]
    pub fn beside(self, (end, source, target): Half, is_after: bool) -> Option<Slot> {
        let side = if is_after { Side::After } else { Side::Before };
        self.0.graph().beside(end, row(source), row(target), side).map(slot)
    }

    /// The greatest number that a serial has given.
    #[must_use]
    pub fn last_number(self, serial: AttributeIx) -> u128 {
        self.0.updater().last_serial(serial)
    }

    /// What the open transaction has changed.
    #[must_use]
    pub fn delta(self) -> Delta {
        Delta::of(self.0.graph(), self.0.updater().journal().steps())
    }
}
