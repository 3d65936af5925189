//! `#[acyclic]` on a shortcut or a derived member.

use super::{EndIx, Model, TypeIx};

/// The steps of such a member, as a machine that starts in state 0 and returns to it.
pub struct AcyclicPath {
    pub name: String,
    /// The type of the objects in each state.
    pub states: Vec<TypeIx>,
    pub steps: Vec<PathStep>,
}

#[derive(PartialEq)]
pub struct PathStep {
    pub end: EndIx,
    pub from: usize,
    pub to: usize,
    /// What a target must be, beside the type of its state.
    pub narrowed_to: Vec<TypeIx>,
}

impl Model {
    /// Whether some path follows this end.
    pub fn is_followed(&self, end: EndIx) -> bool {
        self.paths.iter().flat_map(|path| &path.steps).any(|step| step.end == end)
    }

    /// Whether some path follows its link, either way.
    pub fn is_on_path(&self, end: EndIx) -> bool {
        self.is_followed(end) || self.is_followed(self[end].opposite)
    }
}
