//! What is known of a new object before it is inserted.

use super::{EndIx, Field, Model, Shape, TypeIx};

impl Model {
    /// The many-to-one ends among its fields. There are none if two fields could displace each
    /// other or close a cycle together, since the runtime would not see a link that is half made.
    pub fn forward_ends(&self, ty: TypeIx) -> Vec<EndIx> {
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

    /// Whether it is sure to be within its bounds once it has its `forward_ends` ends.
    pub fn is_valid_on_insert(&self, ty: TypeIx, forward_ends: &[EndIx]) -> bool {
        let is_counted =
            |field| matches!(field, Field::Attribute(it) if self[it].bounds.is_counted());
        self.all_ends(ty)
            .all(|end| !self[end].bounds.can_be_broken() || forward_ends.contains(&end))
            && !self.fields(ty).any(is_counted)
    }
}
