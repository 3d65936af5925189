//! What each cache reads, and the ways back from there to its `this`.
//!
//! A *point* stands for the objects that a part of an expression can come to. Anything uncertain
//! errs towards more objects, which costs a recomputation and never a stale value.

use std::collections::{BTreeMap, BTreeSet};

use super::IncrementalAggregate;
use crate::model::{AttributeIx, Dependency, DerivedIx, EndIx, Model, TypeIx};

#[derive(Default)]
pub struct Dependencies {
    /// Those of members and queries first, in the order of [`Model::cached`].
    pub caches: Vec<Cache>,
    pub aggregates: Vec<IncrementalAggregate>,
    pub nodes: Vec<DependencyNode>,
    /// For each thing that can change, the points at which it is read.
    pub readers: BTreeMap<Dependency, BTreeSet<usize>>,
    /// The cached members that are sure to be read for every object at a point.
    pub certain: BTreeSet<(DerivedIx, usize)>,
    /// By cached member: its readers again, by how they hear of a change.
    pub readers_by_kind: BTreeMap<DerivedIx, BTreeMap<DependencyKind, Vec<usize>>>,
    /// The cached members that are kept if those that they read turn out the same, and those others.
    pub compared: BTreeSet<DerivedIx>,
    /// As the runtime's `Triangle`: the point of `this`, and `a`, `b` and `c` in `a.b & c`.
    pub triangles: Vec<(usize, [EndIx; 3])>,
    /// The position of a cache, and that of a tally whose every read it hears of.
    pub aggregates_read: BTreeSet<(usize, usize)>,
}

/// As the runtime's `CacheKind`. The last two have the position of their tally.
#[derive(Clone, Copy, PartialEq)]
pub enum Cache {
    Of(DerivedIx),
    Terms(usize),
    Accumulators(usize),
}

/// As the runtime's `Notice`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum DependencyKind {
    Certain,
    Possible,
    Outright,
}

pub struct DependencyNode {
    /// A position in [`Dependencies::caches`].
    pub cache: usize,
    pub edges: Vec<DependencyEdge>,
}

/// As the runtime's `Origin`.
#[derive(Clone, Copy, PartialEq)]
pub enum DependencyEdge {
    This,
    Anywhere,
    Same(usize),
    Link(EndIx, usize),
    Match { found: AttributeIx, given: AttributeIx, node: usize },
}

impl Dependencies {
    /// The type whose objects have the cells, unless it is a query's.
    pub fn owner(&self, model: &Model, cache: Cache) -> Option<TypeIx> {
        match cache {
            Cache::Of(derived) => model[derived].owner,
            Cache::Terms(aggregate) => Some(self.aggregates[aggregate].root.term_owner(model)),
            Cache::Accumulators(aggregate) => {
                self.aggregates[aggregate].root.end(model).map(|end| model[end].owner)
            }
        }
    }

    pub fn position(&self, cache: Cache) -> usize {
        self.caches.iter().take_while(|&&earlier| earlier != cache).count()
    }
}
