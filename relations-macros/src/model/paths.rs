//! The form in which `#[acyclic]` on a shortcut or a derived member reaches the runtime.

use super::{EndIx, Model, TypeIx};

/// The ends that such a member follows, as a finite automaton. Following the member once leads from
/// state 0 back to state 0, so `inputs.source.node` has three states and three steps.
pub struct AcyclicPath {
    pub name: String,
    /// The type of the objects in each state.
    pub states: Vec<TypeIx>,
    pub steps: Vec<PathStep>,
}

/// A transition from one state to another, along an end.
#[derive(PartialEq)]
pub struct PathStep {
    pub end: EndIx,
    pub from: usize,
    pub to: usize,
    /// The types that a target must have, beside that of the state `to`. They come from casts with
    /// `as`.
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
