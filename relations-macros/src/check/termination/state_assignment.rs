//! Decides whether a recursion follows an `#[acyclic]` path.
//!
//! It does if each member can be given one state of the path's automaton, such that every read
//! leads from the reader's state to that of the member that it reads. Take the path
//! `inputs.source`, with the states 0 (a node) and 1 (an input). If `Node::value` reads
//! `inputs.value`, and `Input::value` reads `source.value`, they get the states 0 and 1. An endless
//! recursion would then go round the path for ever, which a finite model without cycles does not
//! allow.
//!
//! The search tries each state for the first reader, in both directions, and propagates from there.
//! That reaches all members, because they form one strongly connected component.

use std::collections::BTreeMap;

use super::walk_set::{States, WalkSet};
use crate::model::{AcyclicPath, DerivedIx, Model};

/// A reader, the member of its group that it reads, and the walks to the objects that it reads it
/// on.
pub type Read = (DerivedIx, DerivedIx, WalkSet);

/// The proof that a group of members follows a path.
pub struct StateAssignment {
    /// Whether the reads go against the path's direction.
    pub is_backward: bool,
    /// The state of the path that each member is evaluated in.
    pub states: BTreeMap<DerivedIx, usize>,
    /// Whether no read passes over an object in state 0, so that each goes at most one round.
    pub is_one_step: bool,
}

impl StateAssignment {
    pub fn find(model: &Model, path: &AcyclicPath, reads: &[Read]) -> Option<Self> {
        let mut starts = [false, true]
            .into_iter()
            .flat_map(|is_backward| (0..path.states.len()).map(move |state| (is_backward, state)));
        starts.find_map(|(is_backward, state)| {
            let mut assignment =
                Self { is_backward, states: [(reads.first()?.0, state)].into(), is_one_step: true };
            assignment.propagate(model, path, reads).map(|()| assignment)
        })
    }

    /// Gives the other members their states, starting from the one that has a state. Returns `None`
    /// if some read leaves the path.
    fn propagate(&mut self, model: &Model, path: &AcyclicPath, reads: &[Read]) -> Option<()> {
        let mut pending: Vec<_> = self.states.clone().into_iter().collect();
        while let Some((member, start)) = pending.pop() {
            for (_, read, walks) in reads.iter().filter(|(reader, ..)| *reader == member) {
                let mut states = States::MAX;
                for walk in walks.0.as_ref()? {
                    let (reached, passes_start) = walk.follow(model, path, self.is_backward, start);
                    (states, self.is_one_step) =
                        (states & reached, self.is_one_step && !passes_start);
                }
                let first = (states != 0).then(|| states.trailing_zeros() as usize)?;
                let state = *self.states.entry(*read).or_insert_with(|| {
                    pending.push((*read, first));
                    first
                });
                (states >> state & 1 == 1).then_some(())?;
            }
        }
        Some(())
    }
}
