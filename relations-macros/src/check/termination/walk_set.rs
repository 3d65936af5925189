//! The exact abstract domain, which keeps the sequences of ends that lead to the objects.
//!
//! Such a sequence is a *walk*. For example, `mother | father.mother` has the walks `[mother]` and
//! `[father, mother]`. A walk also keeps the types that casts have established along it, since an
//! `#[acyclic]` path may hold only for some subtypes.

use std::collections::BTreeSet;

use super::domain::Domain;
use crate::model::{AcyclicPath, EndIx, Model, TypeIx};

/// With more walks than this, or longer ones, the objects count as lying anywhere.
pub const MAX_SIZE: usize = 64;

/// The walks that lead to the objects, or `None` if those may lie anywhere.
#[derive(Clone, PartialEq)]
pub struct WalkSet(pub Option<Vec<Walk>>);

#[derive(Clone, PartialEq)]
pub struct Walk {
    pub ends: Vec<EndIx>,
    /// One position before the first end, and one after each.
    pub positions: Vec<Position>,
}

/// What is known of an object at one place along a walk.
#[derive(Clone, Default, PartialEq)]
pub struct Position {
    /// The object has all of these types.
    pub types: BTreeSet<TypeIx>,
    /// Whether a closure starts again here.
    pub is_repeated: bool,
}

/// A set of an automaton's states, with one bit for each. That limits their number.
pub type States = u128;

impl Position {
    fn is_a(&self, model: &Model, ty: TypeIx) -> bool {
        self.types.iter().any(|&known| model.is_a(known, ty))
    }
}

impl Walk {
    fn then(&self, next: &Self) -> Self {
        let mut walk = self.clone();
        let joint = &mut walk.positions[self.ends.len()];
        joint.types.extend(&next.positions[0].types);
        joint.is_repeated |= next.positions[0].is_repeated;
        walk.ends.extend(&next.ends);
        walk.positions.extend_from_slice(&next.positions[1..]);
        walk
    }

    pub fn reversed(&self, model: &Model) -> Self {
        let ends = self.ends.iter().rev().map(|&end| model[end].opposite).collect();
        Self { ends, positions: self.positions.iter().rev().cloned().collect() }
    }

    /// Runs the automaton `path` over this walk from the state `start`, against its transitions if
    /// `is_backward`. Returns the states that it is sure to reach, and whether it may pass through
    /// state 0 on the way.
    pub fn follow(
        &self,
        model: &Model,
        path: &AcyclicPath,
        is_backward: bool,
        start: usize,
    ) -> (States, bool) {
        let admitted = |states: States, position: &Position| {
            let fits = |&state: &usize| {
                position.is_a(model, path.states[state]) && (state == 0 || !position.is_repeated)
            };
            (0..path.states.len()).filter(fits).fold(0, |all, state| all | states & 1 << state)
        };
        let (mut states, mut passes_start) = (admitted(1 << start, &self.positions[0]), false);
        for (index, &end) in self.ends.iter().enumerate() {
            passes_start |= index > 0 && states & 1 == 1;
            let (end, target) =
                if is_backward { (model[end].opposite, index) } else { (end, index + 1) };
            let taken = path.steps.iter().filter(|step| {
                step.end == end
                    && step.narrowed_to.iter().all(|&ty| self.positions[target].is_a(model, ty))
            });
            let moves = taken
                .map(|step| if is_backward { (step.to, step.from) } else { (step.from, step.to) });
            let next = moves.fold(0, |next, (from, to)| next | (states >> from & 1) << to);
            states = admitted(next, &self.positions[index + 1]);
        }
        (states, passes_start || self.positions.iter().any(|position| position.is_repeated))
    }
}

impl WalkSet {
    /// The set of these walks, or `ANYWHERE` if it is too large.
    fn of(all: impl IntoIterator<Item = Walk>) -> Self {
        let mut walks = Vec::new();
        for walk in all {
            if !walks.contains(&walk) {
                walks.push(walk);
            }
        }
        Self(Some(walks).filter(|walks| {
            walks.len() <= MAX_SIZE && walks.iter().all(|walk| walk.ends.len() <= MAX_SIZE)
        }))
    }

    fn at_last_position(mut self, change: impl Fn(&mut Position)) -> Self {
        self.0.iter_mut().flatten().filter_map(|walk| walk.positions.last_mut()).for_each(change);
        self
    }
}

impl Domain for WalkSet {
    const NOWHERE: Self = Self(Some(Vec::new()));
    const ANYWHERE: Self = Self(None);

    fn this() -> Self {
        Self::of([Walk { ends: Vec::new(), positions: vec![Position::default()] }])
    }

    fn along(model: &Model, end: EndIx) -> Self {
        let positions = [model[end].owner, model.target(end)]
            .map(|ty| Position { types: [ty].into(), is_repeated: false });
        Self::of([Walk { ends: vec![end], positions: positions.into() }])
    }

    fn then(self, next: &Self) -> Self {
        let (Some(first), Some(next)) = (&self.0, &next.0) else { return Self::ANYWHERE };
        Self::of(first.iter().flat_map(|first| next.iter().map(|next| first.then(next))))
    }

    fn or(self, other: &Self) -> Self {
        self.0.zip(other.0.clone()).map_or(Self::ANYWHERE, |(a, b)| Self::of([a, b].concat()))
    }

    fn only(self, ty: TypeIx) -> Self {
        self.at_last_position(|position| _ = position.types.insert(ty))
    }

    fn reversed(&self, model: &Model) -> Self {
        Self(self.0.as_ref().map(|walks| walks.iter().map(|walk| walk.reversed(model)).collect()))
    }

    fn repeated(self) -> Self {
        self.at_last_position(|position| position.is_repeated = true)
    }

    fn may_be_this(&self) -> bool {
        self.0.iter().flatten().any(|walk| walk.ends.is_empty())
    }
}
