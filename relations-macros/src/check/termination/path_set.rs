//! A reach as the very ends that lead to the objects, and how those fit an `#[acyclic]` path.

use std::collections::BTreeSet;

use super::domain::Reach;
use crate::model::{AcyclicPath, EndIx, Model, TypeIx};

/// With more ways than this, or longer ones, the objects count as lying anywhere.
pub const MOST: usize = 64;

/// `None` if the objects may lie anywhere.
#[derive(Clone, PartialEq)]
pub struct Ways(pub Option<Vec<Way>>);

#[derive(Clone, PartialEq)]
pub struct Way {
    pub ends: Vec<EndIx>,
    /// One before the ends, and one after each.
    pub stops: Vec<Stop>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Stop {
    /// An object that comes here has all of them.
    pub types: BTreeSet<TypeIx>,
    /// Whether a closure starts again here.
    pub is_repeated: bool,
}

/// A set of a path's states, of which there are no more than bits.
pub type States = u128;

impl Stop {
    fn is_a(&self, model: &Model, ty: TypeIx) -> bool {
        self.types.iter().any(|&known| model.is_a(known, ty))
    }
}

impl Way {
    fn then(&self, next: &Self) -> Self {
        let mut way = self.clone();
        let joint = &mut way.stops[self.ends.len()];
        joint.types.extend(&next.stops[0].types);
        joint.is_repeated |= next.stops[0].is_repeated;
        way.ends.extend(&next.ends);
        way.stops.extend_from_slice(&next.stops[1..]);
        way
    }

    pub fn reversed(&self, model: &Model) -> Self {
        let ends = self.ends.iter().rev().map(|&end| model[end].opposite).collect();
        Self { ends, stops: self.stops.iter().rev().cloned().collect() }
    }

    /// The states that `path` is sure to be in after this way, and whether it may pass through
    /// state 0 in between.
    pub fn follow(
        &self,
        model: &Model,
        path: &AcyclicPath,
        is_backward: bool,
        start: usize,
    ) -> (States, bool) {
        let admitted = |states: States, stop: &Stop| {
            let fits = |&state: &usize| {
                stop.is_a(model, path.states[state]) && (state == 0 || !stop.is_repeated)
            };
            (0..path.states.len()).filter(fits).fold(0, |all, state| all | states & 1 << state)
        };
        let (mut states, mut passes_start) = (admitted(1 << start, &self.stops[0]), false);
        for (index, &end) in self.ends.iter().enumerate() {
            passes_start |= index > 0 && states & 1 == 1;
            let (end, target) =
                if is_backward { (model[end].opposite, index) } else { (end, index + 1) };
            let taken = path.steps.iter().filter(|step| {
                step.end == end
                    && step.narrowed_to.iter().all(|&ty| self.stops[target].is_a(model, ty))
            });
            let moves = taken
                .map(|step| if is_backward { (step.to, step.from) } else { (step.from, step.to) });
            let next = moves.fold(0, |next, (from, to)| next | (states >> from & 1) << to);
            states = admitted(next, &self.stops[index + 1]);
        }
        (states, passes_start || self.stops.iter().any(|stop| stop.is_repeated))
    }
}

impl Ways {
    fn of(all: impl IntoIterator<Item = Way>) -> Self {
        let mut ways = Vec::new();
        for way in all {
            if !ways.contains(&way) {
                ways.push(way);
            }
        }
        Self(
            Some(ways)
                .filter(|ways| ways.len() <= MOST && ways.iter().all(|way| way.ends.len() <= MOST)),
        )
    }

    fn at_last_stop(mut self, change: impl Fn(&mut Stop)) -> Self {
        self.0.iter_mut().flatten().filter_map(|way| way.stops.last_mut()).for_each(change);
        self
    }
}

impl Reach for Ways {
    const NOWHERE: Self = Self(Some(Vec::new()));
    const ANYWHERE: Self = Self(None);

    fn this() -> Self {
        Self::of([Way { ends: Vec::new(), stops: vec![Stop::default()] }])
    }

    fn along(model: &Model, end: EndIx) -> Self {
        let stops = [model[end].owner, model.target(end)]
            .map(|ty| Stop { types: [ty].into(), is_repeated: false });
        Self::of([Way { ends: vec![end], stops: stops.into() }])
    }

    fn then(self, next: &Self) -> Self {
        let (Some(first), Some(next)) = (&self.0, &next.0) else { return Self::ANYWHERE };
        Self::of(first.iter().flat_map(|first| next.iter().map(|next| first.then(next))))
    }

    fn or(self, other: &Self) -> Self {
        self.0.zip(other.0.clone()).map_or(Self::ANYWHERE, |(a, b)| Self::of([a, b].concat()))
    }

    fn only(self, ty: TypeIx) -> Self {
        self.at_last_stop(|stop| _ = stop.types.insert(ty))
    }

    fn reversed(&self, model: &Model) -> Self {
        Self(self.0.as_ref().map(|ways| ways.iter().map(|way| way.reversed(model)).collect()))
    }

    fn repeated(self) -> Self {
        self.at_last_stop(|stop| stop.is_repeated = true)
    }

    fn may_be_this(&self) -> bool {
        self.0.iter().flatten().any(|way| way.ends.is_empty())
    }
}
