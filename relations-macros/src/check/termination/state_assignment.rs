//! Recursion along an `#[acyclic]` path, and which marker would make a recursion such.

use std::collections::BTreeMap;

use super::walk_set::{States, WalkSet};
use crate::model::{AcyclicPath, DerivedIx, Model};

/// One member's use of another in its group, with the ways to the objects that it reads.
pub type Read = (DerivedIx, DerivedIx, WalkSet);

/// How a group of members goes round a path.
pub struct StateAssignment {
    pub is_backward: bool,
    /// The state of the path that each member is evaluated in.
    pub states: BTreeMap<DerivedIx, usize>,
    /// Whether no read passes over an object in state 0.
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

    /// Gives the other members their states. `None` if some read leaves the path.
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
