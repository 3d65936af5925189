//! The dependency graph, which leads from a change to the cached values that it affects.
//!
//! A *node* stands for the objects that one part of an expression can evaluate to. Its *edges* say
//! where those objects come from, and the runtime follows them backwards. For
//! `#[cached] total: i64 = sum(lines.price)` on `Order`, the graph is in essence:
//!
//! ```text
//! node 0   edge: This             reads Order::lines
//! node 1   edge: Link(lines, 0)   reads Line::price
//! ```
//!
//! When the price of a line changes, the runtime starts at node 1, goes back over the inverse of
//! `lines` to the line's order at node 0, and invalidates that order's `total`.
//!
//! The graph may lead to too many objects, which only costs a recomputation. It must never lead to
//! too few, which would leave a stale value. `expand` writes these types out as the runtime's
//! tables.

use std::collections::{BTreeMap, BTreeSet};

use super::IncrementalAggregate;
use crate::model::{AttributeIx, Dependency, DerivedIx, EndIx, Model, TypeIx};

/// The graph for all caches of a model. A node is named by its position in `nodes`.
#[derive(Default)]
pub struct Dependencies {
    /// The caches of members and queries, in the order of [`Model::cached`], and then those of the
    /// incremental aggregates.
    pub caches: Vec<Cache>,
    pub aggregates: Vec<IncrementalAggregate>,
    pub nodes: Vec<DependencyNode>,
    /// For each thing that can change, the nodes on whose objects it is read.
    pub readers: BTreeMap<Dependency, BTreeSet<usize>>,
    /// Pairs of a cached member and a node, where the member is sure to be read on every object of
    /// the node.
    pub certain: BTreeSet<(DerivedIx, usize)>,
    /// For each cached member, its nodes in `readers`, grouped by how they depend on it.
    pub readers_by_kind: BTreeMap<DerivedIx, BTreeMap<DependencyKind, Vec<usize>>>,
    /// The cached members that take part in early cutoff, whether they read or are read.
    pub compared: BTreeSet<DerivedIx>,
    /// The invariants that an update may evaluate without emptying their cells.
    pub checked_directly: BTreeSet<DerivedIx>,
    /// Each `a.b & c` where `a` and `c` are ends of `this`: the node of `this`, and the three ends.
    /// A link of `b` matters only if `this` leads to both of its objects, so `b` is not in
    /// `readers`.
    pub triangles: Vec<(usize, [EndIx; 3])>,
    /// Pairs of positions of a cache and of an incremental aggregate that it evaluates. All that
    /// the aggregate reads counts as read by the cache.
    pub aggregates_read: BTreeSet<(usize, usize)>,
}

/// A column of cells that updates invalidate.
#[derive(Clone, Copy, PartialEq)]
pub enum Cache {
    /// The values of a cached member or query.
    Of(DerivedIx),
    /// For the incremental aggregate at this position: a cell without a value for each object that
    /// has a term. Invalidating it tells the accumulators to evaluate that term again.
    Terms(usize),
    /// For an incremental aggregate whose terms read `this`: a cell without a value for each object
    /// that has an accumulator. Invalidating it puts all of that accumulator's terms out of date.
    Accumulators(usize),
}

/// What happens to a cached value when another that it reads is invalidated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum DependencyKind {
    /// It is kept if the other turns out unchanged, and it is sure to have read the other.
    Certain,
    /// It is kept if the other turns out unchanged, but it may not have read the other.
    Possible,
    /// It is invalidated too.
    Outright,
}

/// The objects that one part of a cached expression can evaluate to.
pub struct DependencyNode {
    /// The cache whose expression it is, as a position in [`Dependencies::caches`].
    pub cache: usize,
    pub edges: Vec<DependencyEdge>,
}

/// One way in which an object can come to be at a node.
#[derive(Clone, Copy, PartialEq)]
pub enum DependencyEdge {
    /// It is the object that has the cached value.
    This,
    /// It is found in a way that cannot be followed back, so every value of the cache may depend on
    /// it.
    Anywhere,
    /// It is at this other node.
    Same(usize),
    /// This end leads to it from an object at the other node.
    Link(EndIx, usize),
    /// It is looked up by its attribute `found`, which equals the attribute `given` of an object at
    /// `node`.
    Match { found: AttributeIx, given: AttributeIx, node: usize },
}

impl Dependencies {
    /// The type that has a cell for each object, or `None` if the cache has a single cell, as that
    /// of a query does.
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
