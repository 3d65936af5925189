//! What each `#[cached]` member reads, as the macro describes it.
//!
//! A *point* stands for the objects that some part of an expression can come to. Each point says
//! how to get back from one of its objects towards the `this` whose value came by it.

use super::{AttributeIndex, EndIndex, KeyIndex, TypeIndex};

/// A position in [`Dependencies::caches`].
pub type CacheIndex = u16;
/// A position in [`Dependencies::points`].
pub type PointIndex = u32;

/// The cached members of a model that has some.
pub struct Dependencies {
    /// In declaration order.
    pub caches: &'static [CacheInfo],
    /// Those of them that are invariants, in order.
    pub invariants: &'static [CacheIndex],
    /// Those of all cached members.
    pub points: &'static [Point],
    /// By attribute: the points at which it is read.
    pub attributes: &'static [&'static [PointIndex]],
    /// By end: the points at which it is read.
    pub ends: &'static [&'static [PointIndex]],
    /// The reads of ends that are not in `ends`.
    pub triangles: &'static [Triangle],
    /// By type: the points whose objects are found among all of that type.
    pub types: &'static [&'static [PointIndex]],
    /// By type: the cached members that it declares.
    pub declared: &'static [&'static [CacheIndex]],
}

/// One cached member.
pub struct CacheInfo {
    /// In snake case.
    pub name: &'static str,
    /// The type that declares it.
    pub owner: TypeIndex,
    /// Whether it must never be false.
    pub is_invariant: bool,
    /// The points at which other cached values read it.
    pub readers: &'static [PointIndex],
    /// The indexes that it is a part of.
    pub indexes: &'static [KeyIndex],
}

/// A place in the expression of a cached member.
pub struct Point {
    /// That member.
    pub cache: CacheIndex,
    /// Every way by which an object can come here.
    pub origins: &'static [Origin],
}

/// `to_source.end & to_target`, which depends on a link only if `this` leads to both of its objects.
pub struct Triangle {
    /// The point of `this`.
    pub point: PointIndex,
    /// An end of `this`.
    pub to_source: EndIndex,
    /// The end that is read.
    pub end: EndIndex,
    /// An end of `this`.
    pub to_target: EndIndex,
}

/// How an object comes to a point.
pub enum Origin {
    /// It is `this`.
    This,
    /// It is found in a way that cannot be followed back, so any value may depend on it.
    Anywhere,
    /// It is at another point too.
    Same(PointIndex),
    /// An object at another point leads to it by this end.
    Link(EndIndex, PointIndex),
    /// It is looked up by a value that an object at another point holds.
    Match {
        /// Its own attribute.
        found: AttributeIndex,
        /// The other object's.
        given: AttributeIndex,
        /// An index on `given`, without which the other objects are scanned.
        index: Option<KeyIndex>,
        /// Where the other object is.
        point: PointIndex,
    },
}
