//! A shortcut or a derived member that is `#[acyclic]`, as the macro describes it.

use super::{EndIndex, TypeIndex};

/// A machine that starts in state 0, and is in it again at each object that the member holds.
pub struct PathInfo {
    /// The member's name.
    pub name: &'static str,
    /// The type of the objects in each state.
    pub states: &'static [TypeIndex],
    /// Every way from one state to another.
    pub steps: &'static [PathStep],
}

/// From the objects in one state to those in another.
pub struct PathStep {
    /// The end that it follows.
    pub end: EndIndex,
    /// The state of the source.
    pub from: u16,
    /// The state of the target.
    pub to: u16,
    /// What a target must be, beside the type of its state.
    pub narrowed_to: &'static [TypeIndex],
}
