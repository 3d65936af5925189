//! A shortcut or a derived member that is `#[acyclic]`, as the macro describes it.

use super::{EndIx, TypeIx};

/// A finite automaton over links. It starts in state 0, and is in state 0 again at each object that
/// the member holds. The shortcut `parts` through the relation `Use` has two states: 0 at a part,
/// and 1 at a use.
pub struct PathInfo {
    /// The member's name.
    pub name: &'static str,
    /// The type of the objects in each state.
    pub states: &'static [TypeIx],
    /// Its transitions.
    pub steps: &'static [PathStep],
}

/// A transition from the objects in one state to those in another.
pub struct PathStep {
    /// The end that it follows.
    pub end: EndIx,
    /// The state of the source.
    pub from: u16,
    /// The state of the target.
    pub to: u16,
    /// The types that a target must have, beside that of its state.
    pub narrowed_to: &'static [TypeIx],
}
