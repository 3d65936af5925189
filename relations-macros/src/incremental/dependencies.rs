//! What each cache reads, and the ways back from there to its `this`.
//!
//! A *point* stands for the objects that a part of an expression can come to. Anything uncertain
//! errs towards more objects, which costs a recomputation and never a stale value.

use std::collections::{BTreeMap, BTreeSet};

use super::IncrementalAggregate;
use crate::graph;
use crate::model::{
    AttributeIx, Declared, Dependency, DerivedIx, EndIx, Member, Model, TypeIx, ValueType,
};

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

    /// Call it once every cache has been traced.
    pub(super) fn choose_kinds(&mut self, model: &Model) {
        let readers =
            |cached| self.readers.get(&Dependency::Cached(cached)).into_iter().flatten().copied();
        let mut edges: Vec<Vec<usize>> = model
            .cached()
            .map(|cached| readers(cached).map(|it| self.nodes[it].cache).collect())
            .collect();
        edges.resize(self.caches.len(), Vec::new());
        let mut cycle_of = vec![0; edges.len()];
        for (cycle, caches) in graph::components(&edges).into_iter().enumerate() {
            caches.into_iter().for_each(|cache| cycle_of[cache] = cycle);
        }
        for (index, cached) in model.cached().enumerate() {
            let ty = model.member_signature(Member::Derived(cached)).ty;
            let is_comparable =
                matches!(&ty, Declared::Value(ty) if ty.is_float()) || has_exact_equality(&ty);
            for node in readers(cached) {
                let (cache, is_certain) =
                    (self.nodes[node].cache, self.certain.contains(&(cached, node)));
                let kind = match self.caches[cache] {
                    // In a cycle, trying what may not be read could go on for ever.
                    Cache::Of(reader)
                        if is_comparable && (is_certain || cycle_of[cache] != cycle_of[index]) =>
                    {
                        self.compared.extend([cached, reader]);
                        if is_certain { DependencyKind::Certain } else { DependencyKind::Possible }
                    }
                    _ => DependencyKind::Outright,
                };
                self.readers_by_kind.entry(cached).or_default().entry(kind).or_default().push(node);
            }
        }
    }
}

/// Whether a reader cannot tell two equal values apart. It can for `0.0` and `-0.0`, so the runtime
/// compares a float by its bits. It may for any type that the macro does not know, such as a decimal.
fn has_exact_equality(ty: &Declared) -> bool {
    match ty {
        Declared::Object(_) | Declared::Value(ValueType::String) => true,
        Declared::Value(ty @ ValueType::Primitive(_)) => !ty.is_float(),
        Declared::Value(ValueType::Other(_)) => false,
        Declared::Tuple(parts) => parts.iter().all(|(_, ty)| has_exact_equality(ty)),
    }
}
