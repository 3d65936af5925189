//! Questions about `#[owns]` and `#[acyclic]` links.

use super::{EndIx, Model, Shape, TypeIx};

impl Model {
    /// A type's ends of one shape, inherited ones included.
    pub fn ends_shaped(&self, ty: TypeIx, shape: Shape) -> impl Iterator<Item = EndIx> {
        self.all_ends(ty).filter(move |&end| self[end].shape == shape)
    }

    /// The ends that can lead from an object of this type, or of a subtype, to its owner.
    pub fn owner_ends(&self, ty: TypeIx) -> impl Iterator<Item = EndIx> {
        self.end_indexes().filter(move |&end| {
            self[end].shape == Shape::OwnedBy && self.overlap(self[end].owner, ty)
        })
    }

    /// Sets `can_cycle` on each `#[owns]` or `#[acyclic]` link whose types allow a cycle.
    pub(super) fn find_possible_cycles(&mut self) {
        // The graph has a node for each type, and then one for each end. A type leads to its owning
        // ends, and an end to the concrete types that it can hold.
        let node = |end: EndIx| self.types.len() + end.0;
        let types =
            self.type_indexes().map(|ty| self.ends_shaped(ty, Shape::Owns).map(node).collect());
        let ends = self
            .end_indexes()
            .map(|end| self[self.target(end)].concrete.iter().map(|ty| ty.0).collect());
        let edges: Vec<Vec<usize>> = types.chain(ends).collect();
        let cyclic = crate::graph::components(&edges)
            .into_iter()
            .filter(|component| component.len() > 1)
            .flatten();
        let owning = cyclic.filter_map(|node| node.checked_sub(self.types.len())).map(EndIx);

        let is_acyclic = |&end: &EndIx| {
            self[end].shape == Shape::Acyclic && self.overlap(self[end].owner, self.target(end))
        };
        for end in owning.chain(self.end_indexes().filter(is_acyclic)).collect::<Vec<_>>() {
            let opposite = self[end].opposite;
            (self[end].can_cycle, self[opposite].can_cycle) = (true, true);
        }
    }
}
