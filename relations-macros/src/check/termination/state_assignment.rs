//! Recursion along an `#[acyclic]` path, and which marker would make a recursion such.

use std::collections::BTreeMap;

use super::path_set::{States, Ways};
use crate::model::{AcyclicPath, DerivedIx, Model};

/// One member's use of another in its group, with the ways to the objects that it reads.
pub type Read = (DerivedIx, DerivedIx, Ways);

/// How a group of members goes round a path.
pub struct StateAssignment {
    pub is_backward: bool,
    /// The state of the path that each member is evaluated in.
    pub states: BTreeMap<DerivedIx, usize>,
    /// Whether no read passes over an object in state 0.
    pub is_near: bool,
}

impl StateAssignment {
    pub fn find(model: &Model, path: &AcyclicPath, reads: &[Read]) -> Option<Self> {
        let mut starts = [false, true]
            .into_iter()
            .flat_map(|is_backward| (0..path.states.len()).map(move |state| (is_backward, state)));
        starts.find_map(|(is_backward, state)| {
            let mut round =
                Self { is_backward, states: [(reads.first()?.0, state)].into(), is_near: true };
            round.spread(model, path, reads).map(|()| round)
        })
    }

    /// Gives the other members their states. `None` if some read leaves the path.
    fn spread(&mut self, model: &Model, path: &AcyclicPath, reads: &[Read]) -> Option<()> {
        let mut pending: Vec<_> = self.states.clone().into_iter().collect();
        while let Some((member, start)) = pending.pop() {
            for (_, read, ways) in reads.iter().filter(|(reader, ..)| *reader == member) {
                let mut states = States::MAX;
                for way in ways.0.as_ref()? {
                    let (reached, passes_start) = way.follow(model, path, self.is_backward, start);
                    (states, self.is_near) = (states & reached, self.is_near && !passes_start);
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
