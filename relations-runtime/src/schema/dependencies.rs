//! What each `#[cached]` member reads, as the macro describes it.
//!
//! A *node* stands for the objects that some part of an expression can come to. Each node says
//! how to get back from one of its objects towards the `this` whose value came by it.

use super::{AttributeIndex, EndIndex, KeyIndex, TypeIndex};

/// A position in [`Dependencies::caches`].
pub type CacheIndex = u16;
/// A position in [`Dependencies::nodes`].
pub type NodeIndex = u32;

/// The cached members of a model that has some.
pub struct Dependencies {
    /// In declaration order.
    pub caches: &'static [CacheInfo],
    /// Those of them that are invariants, in order.
    pub invariants: &'static [CacheIndex],
    /// Those of all cached members.
    pub nodes: &'static [DependencyNode],
    /// By attribute: the nodes at which it is read.
    pub attributes: &'static [&'static [NodeIndex]],
    /// By end: the nodes at which it is read.
    pub ends: &'static [&'static [NodeIndex]],
    /// The reads of ends that are not in `ends`.
    pub triangles: &'static [Triangle],
    /// By type: the nodes whose objects are found among all of that type.
    pub types: &'static [&'static [NodeIndex]],
    /// The ends that an incremental aggregate is kept over, each with the cache of its terms.
    pub aggregated: &'static [(EndIndex, CacheIndex)],
    /// By type: the caches that have a cell for each of its objects.
    pub declared: &'static [&'static [CacheIndex]],
    /// Whether some cached member has a `reads(…)` list.
    pub has_read_lists: bool,
}

/// One cached member or query, or one part of an incremental aggregate.
pub struct CacheInfo {
    /// In snake case.
    pub name: &'static str,
    /// The type whose objects have its cells. It means nothing for a query.
    pub owner: TypeIndex,
    /// What its cells hold.
    pub kind: CacheKind,
    /// The nodes at which other cached values read it, by how they hear of a change.
    pub readers: &'static [(DependencyKind, &'static [NodeIndex])],
    /// The indexes that it is a part of.
    pub indexes: &'static [KeyIndex],
    /// As `Student::average`, or for a query its name alone.
    pub qualified_name: &'static str,
    /// Whether it has a `reads(…)` list.
    pub has_read_list: bool,
    /// If so, the terms of the aggregates whose reads are among its own.
    pub aggregates: &'static [CacheIndex],
}

/// What the cells of a cache hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CacheKind {
    /// The values of a member.
    Member,
    /// The same, which must never be false.
    Invariant,
    /// The values of a query, in the only cell.
    Query,
    /// Nothing, but a filled one says that the object's term may be in an accumulator: those of its
    /// sources at this end, or without an end that of the whole type.
    Terms(Option<EndIndex>),
    /// Nothing, but a filled one says that the object has an accumulator whose terms read the object too.
    /// It belongs to the aggregate with these terms.
    Accumulators(CacheIndex),
}

/// How a cached value hears that one which it reads has been forgotten.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DependencyKind {
    /// It stays if that one turns out the same. It is sure to have read that one.
    Certain,
    /// The same, but it may not have read it, and may have had a reason not to.
    Possible,
    /// It is forgotten too.
    Outright,
}

/// A place in the expression of a cached member.
pub struct DependencyNode {
    /// That member.
    pub cache: CacheIndex,
    /// Every way by which an object can come here.
    pub edges: &'static [DependencyEdge],
}

/// `to_source.end & to_target`, which depends on a link only if `this` leads to both of its objects.
pub struct Triangle {
    /// The node of `this`.
    pub node: NodeIndex,
    /// An end of `this`.
    pub to_source: EndIndex,
    /// The end that is read.
    pub end: EndIndex,
    /// An end of `this`.
    pub to_target: EndIndex,
}

/// How an object comes to a node.
pub enum DependencyEdge {
    /// It is `this`.
    This,
    /// It is found in a way that cannot be followed back, so any value may depend on it.
    Anywhere,
    /// It is at another node too.
    Same(NodeIndex),
    /// An object at another node leads to it by this end.
    Link(EndIndex, NodeIndex),
    /// It is looked up by a value that an object at another node holds.
    Match {
        /// Its own attribute.
        found: AttributeIndex,
        /// The other object's.
        given: AttributeIndex,
        /// An index on `given`, without which the other objects are scanned.
        index: Option<KeyIndex>,
        /// Where the other object is.
        node: NodeIndex,
    },
}
