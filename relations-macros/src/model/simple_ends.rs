//! What the runtime may skip or put off when it inserts an object.
//!
//! It makes a new object's many-to-one links in two steps: it sets the forward, to-one direction,
//! and later inserts the inverse into the target's list. That lets a bulk insertion fill each list
//! at once.

use super::{EndIx, Field, Model, Shape, TypeIx};

impl Model {
    /// The ends that are linked in those two steps: the many-to-one ends among the type's fields.
    /// If two fields are `#[owns]` or `#[acyclic]` links, there are none. Those could replace each
    /// other or close a cycle together, and the runtime's checks do not see a link that has only
    /// one direction.
    pub fn simple_ends(&self, ty: TypeIx) -> Vec<EndIx> {
        let mut ends: Vec<EndIx> = self
            .fields(ty)
            .filter_map(|field| if let Field::End(end) = field { Some(end) } else { None })
            .collect();
        let is_shaped = |end: EndIx| self[end].shape != Shape::Plain || self[end].can_cycle;
        let are_apart = ends.iter().filter(|&&end| is_shaped(end)).count() < 2;
        ends.retain(|&end| {
            are_apart && !self[end].bounds.is_many() && self.opposite(end).bounds.is_many()
        });
        ends
    }

    /// Whether a new object is sure to be within all its bounds once `simple_ends` are set, so
    /// that it needs no check.
    pub fn is_valid_on_insert(&self, ty: TypeIx, simple_ends: &[EndIx]) -> bool {
        let is_counted =
            |field| matches!(field, Field::Attribute(it) if self[it].bounds.is_counted());
        self.all_ends(ty).all(|end| !self[end].bounds.can_be_broken() || simple_ends.contains(&end))
            && !self.fields(ty).any(is_counted)
    }
}
