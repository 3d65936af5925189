//! The dependency graph: what each `#[cached]` member reads, as the macro describes it.
//!
//! A *node* stands for the objects that one subexpression can yield. Its *edges* say how an object
//! got there, and so lead back towards the `this` whose value depends on that object.
//! `sum(lines.price)` has a node for `this`, and one for the lines, with a `Link` edge back to the
//! first. `lines` is read at the first node, and `price` at the second. `invalidation` follows the
//! edges.

use super::{AttributeIx, EndIx, KeyIx, TypeIx};

/// A position in [`Dependencies::caches`].
pub type CacheIx = u16;
/// A position in [`Dependencies::nodes`].
pub type NodeIx = u32;

/// The dependency graph of all cached members of a model.
pub struct Dependencies {
    /// Its caches, in declaration order.
    pub caches: &'static [CacheInfo],
    /// The caches that hold invariants, in the same order.
    pub invariants: &'static [CacheIx],
    /// The nodes of all caches. Those of one cache are adjacent.
    pub nodes: &'static [DependencyNode],
    /// By attribute: the nodes at which it is read.
    pub attributes: &'static [&'static [NodeIx]],
    /// By end: the nodes at which it is read.
    pub ends: &'static [&'static [NodeIx]],
    /// The reads of ends that depend on fewer links than a node could say. They are not in `ends`.
    pub triangles: &'static [Triangle],
    /// By type: the nodes that search all objects of that type, and so depend on which exist.
    pub types: &'static [&'static [NodeIx]],
    /// The ends that an incremental aggregate is kept over, each with the cache of its terms.
    pub aggregated: &'static [(EndIx, CacheIx)],
    /// By type: the caches that have a cell for each of its objects.
    pub declared: &'static [&'static [CacheIx]],
    /// Whether some cached member has a `reads(…)` list.
    pub has_read_lists: bool,
}

/// One cached member or query, or one of the two caches of an incremental aggregate.
pub struct CacheInfo {
    /// The member's name, in snake case.
    pub name: &'static str,
    /// The type whose objects have its cells. It means nothing for a query.
    pub owner: TypeIx,
    /// What its cells hold.
    pub kind: CacheKind,
    /// The nodes at which other cached values read it, grouped by how they depend on it.
    pub readers: &'static [(DependencyKind, &'static [NodeIx])],
    /// The lazy indexes that it is a member of.
    pub indexes: &'static [KeyIx],
    /// Its name in messages, such as `Student::average`. A query has no type before its name.
    pub qualified_name: &'static str,
    /// Whether it is an invariant that an update may evaluate without emptying its cell. The cell
    /// then simply stays true.
    pub is_checked_directly: bool,
    /// Whether it has a `reads(…)` list.
    pub has_read_list: bool,
    /// If it has one, the incremental aggregates that the list covers, each by the cache of its
    /// terms.
    pub aggregates: &'static [CacheIx],
}

impl CacheInfo {
    /// Whether its new values are compared with the old ones, because some reader can stay if they are equal.
    #[inline]
    pub(crate) const fn is_compared(&self) -> bool {
        let mut readers = self.readers;
        while let [(DependencyKind::Outright, _), others @ ..] = readers {
            readers = others;
        }
        !readers.is_empty()
    }
}

/// What the cells of a cache hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CacheKind {
    /// The values of a member.
    Member,
    /// The values of an invariant, which must never be false.
    Invariant,
    /// The values of a query, in the only cell.
    Query,
    /// No values. A filled cell says that the object's term may be in an accumulator, and must be
    /// marked dirty there if it changes. The accumulators are over this end, or with `None`, over
    /// the whole type.
    Terms(Option<EndIx>),
    /// No values. A filled cell says that the object has an accumulator whose terms read the object
    /// itself, and which must be dropped if that changes. This names the cache of those terms.
    Accumulators(CacheIx),
}

/// What becomes of a cached value when an input, a cached value that it reads, is invalidated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DependencyKind {
    /// It becomes maybe dirty, and stays if the input turns out the same. It always reads that
    /// input.
    Certain,
    /// It becomes maybe dirty too, but it reads the input only under some condition. Evaluating the
    /// input may panic where that condition is false.
    Possible,
    /// It is invalidated as well.
    Outright,
}

/// The objects that one subexpression of a cached member can yield.
pub struct DependencyNode {
    /// That member's cache.
    pub cache: CacheIx,
    /// Every way by which an object can get here.
    pub edges: &'static [DependencyEdge],
}

/// An intersection such as `author.friends & likers`, which is `to_source.end & to_target`. It
/// depends on a link of `end` only if `this` leads to both objects of that link.
pub struct Triangle {
    /// The node of `this`.
    pub node: NodeIx,
    /// The end of `this` that leads to the source of the link.
    pub to_source: EndIx,
    /// The end that is read.
    pub end: EndIx,
    /// The end of `this` that leads to the target of the link.
    pub to_target: EndIx,
}

/// How an object gets to a node.
pub enum DependencyEdge {
    /// It is `this`.
    This,
    /// It is found in a way that cannot be followed back, so any value may depend on it.
    Anywhere,
    /// Every object at this other node is here too.
    Same(NodeIx),
    /// An object at another node leads to it by this end.
    Link(EndIx, NodeIx),
    /// It is looked up by a value that an object at another node holds.
    Match {
        /// The attribute of the object that is looked up.
        found: AttributeIx,
        /// The attribute of the other object, which gives the value.
        given: AttributeIx,
        /// The node of the other object.
        node: NodeIx,
    },
}
