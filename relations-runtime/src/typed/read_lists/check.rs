//! Whether a value's list covers one read.
//!
//! It does if a change to what is read would invalidate the value. So the check searches as
//! invalidation would: from the dependency nodes that read the member, backwards along their edges
//! to the value's own object. `reads(start, next)` thus covers `this.start()`, and not
//! `this.next().start()`.

use hashbrown::{HashMap, HashSet};

use super::Read;
use crate::schema::{
    CacheInfo, CacheIx, CacheKind, Dependencies, DependencyEdge, EndIx, KeyIx, NodeIx, Stored,
    TypeIx,
};
use crate::storage::{Graph, Row, TypedRow};

/// If more objects than this link to one, a search first tries those that the code has come from.
/// That spares it the others, where thousands share one target.
const FEW_LINKS: usize = 8;

/// The check of one value, for as long as it is being evaluated.
pub(super) struct Check {
    /// The address of its model.
    pub(super) model: usize,
    pub(super) info: &'static CacheInfo,
    cache: CacheIx,
    dependencies: &'static Dependencies,
    /// The object whose value it is, or `None` for a query.
    this: Option<TypedRow>,
    /// The pairs of a node and a whole object that earlier searches have found to be covered.
    /// `None` stands for every object.
    reached: HashSet<(NodeIx, Option<TypedRow>)>,
    /// By end: the rows that it has been read from.
    followed: HashMap<EndIx, Vec<Row>>,
    /// The state of one search. It is kept here so that the next search can reuse its memory.
    pending: Vec<Pending>,
    seen: HashSet<(NodeIx, Option<TypedRow>)>,
}

/// What a search has yet to visit.
enum Pending {
    /// An object at a node, or with `None` every object.
    At(NodeIx, Option<TypedRow>),
    /// Every object that leads to this row by the end, at the node.
    Sources(NodeIx, EndIx, Row),
}

type Outcome = Result<(), String>;

impl Check {
    /// `None` if the cache has no list.
    pub(super) fn new(graph: &Graph, model: usize, cache: CacheIx, row: Row) -> Option<Box<Self>> {
        let (dependencies, info) = (graph.schema().dependencies?, graph.schema().cache(cache));
        info.has_read_list.then(|| {
            Box::new(Self {
                model,
                info,
                cache,
                dependencies,
                this: (info.kind != CacheKind::Query).then(|| graph.whole(info.owner, row)),
                reached: HashSet::new(),
                followed: HashMap::new(),
                pending: Vec::new(),
                seen: HashSet::new(),
            })
        })
    }

    /// Fails, with the message for the user, unless the list covers this read.
    pub(super) fn require(&mut self, graph: &Graph, read: Read) -> Outcome {
        let schema = graph.schema();
        match read {
            Read::End(_, Row::NONE) => Ok(()),
            Read::Attribute(attribute, row) => {
                let object = graph.whole(schema.attribute(attribute).owner, row);
                self.require_stored(graph, Stored::Attribute(attribute), Some(object))
            }
            Read::End(end, row) => {
                self.followed.entry(end).or_default().push(row);
                let object = graph.whole(schema.end(end).owner, row);
                self.require_stored(graph, Stored::End(end), Some(object))
            }
            Read::Shortcut(inverse, far, row) => {
                self.require(graph, Read::End(inverse, row))?;
                let role = schema.end(inverse).far_roles[usize::from(far)];
                // All relation instances of this end are at the same nodes, so checking one is
                // enough.
                let instance = graph.last(inverse, row).unwrap_or(Row::NONE);
                self.require(graph, Read::End(role, instance))
            }
            Read::Cached(cache, row) => {
                let info = schema.cache(cache);
                let object = (info.kind != CacheKind::Query).then(|| graph.whole(info.owner, row));
                self.require_cached(graph, info, object)
            }
            Read::Type(ty) => self.require_type(graph, ty),
            Read::Object(ty, row) => {
                let nodes = 0..self.dependencies.nodes.len() as NodeIx;
                match self.reaches(graph, nodes, Some(graph.whole(ty, row))) {
                    true => Ok(()),
                    false => self.require_type(graph, ty),
                }
            }
            Read::Owner(ty, row) => {
                let object = graph.whole(ty, row);
                let mut ends = schema.ty(object.ty).owned_by.iter();
                ends.try_for_each(|&end| self.require_stored(graph, Stored::End(end), Some(object)))
            }
            Read::Everything(ty, row) => {
                let object = graph.whole(ty, row);
                let mut members = schema.members_of(object.ty).filter_map(|member| member.stored);
                members.try_for_each(|member| self.require_stored(graph, member, Some(object)))
            }
            Read::Key(key) => self.require_key(graph, key),
        }
    }

    /// The nodes that read a member, for any cache.
    fn nodes_of(&self, member: Stored) -> impl Iterator<Item = NodeIx> + Clone + use<> {
        let nodes = match member {
            Stored::Attribute(attribute) => self.dependencies.attributes[usize::from(attribute)],
            Stored::End(end) => self.dependencies.ends[usize::from(end)],
        };
        nodes.iter().copied()
    }

    /// Whether the node belongs to the cache that is being checked.
    fn is_own(&self, node: NodeIx) -> bool {
        self.dependencies.nodes[node as usize].cache == self.cache
    }

    fn require_stored(
        &mut self,
        graph: &Graph,
        member: Stored,
        object: Option<TypedRow>,
    ) -> Outcome {
        let (schema, nodes) = (graph.schema(), self.nodes_of(member));
        if self.reaches(graph, nodes.clone(), object) {
            return Ok(());
        }
        let info = schema.stored(member);
        Err(self.complaint(&format!("{}::{}", schema.ty(info.owner).name, info.name), nodes))
    }

    fn require_cached(
        &mut self,
        graph: &Graph,
        info: &CacheInfo,
        object: Option<TypedRow>,
    ) -> Outcome {
        let nodes = info.readers.iter().flat_map(|(_, nodes)| *nodes).copied();
        match self.reaches(graph, nodes.clone(), object) {
            true => Ok(()),
            false => Err(self.complaint(info.qualified_name, nodes)),
        }
    }

    fn require_type(&self, graph: &Graph, ty: TypeIx) -> Outcome {
        let schema = graph.schema();
        let is_listed = |ty: TypeIx| {
            let mut nodes =
                schema.lineage(ty).flat_map(|it| self.dependencies.types[usize::from(it)]);
            nodes.any(|&node| self.is_own(node))
        };
        let mut concrete =
            schema.type_indexes().filter(|&it| schema.is_a(it, ty) && !schema.ty(it).is_abstract);
        match is_listed(ty) || concrete.all(is_listed) {
            true => Ok(()),
            false => Err(self.complaint(schema.ty(ty).name, [].into_iter())),
        }
    }

    /// A look-up counts as reading each member of the key, on every object.
    fn require_key(&mut self, graph: &Graph, key: KeyIx) -> Outcome {
        for &member in graph.schema().key(key).stored {
            self.require_stored(graph, member, None)?;
        }
        let mut cached = self.dependencies.caches.iter().filter(|it| it.indexes.contains(&key));
        cached.try_for_each(|info| self.require_cached(graph, info, None))
    }

    #[cold]
    fn complaint(&self, read: &str, mut nodes: impl Iterator<Item = NodeIx>) -> String {
        let lack = match nodes.any(|node| self.is_own(node)) {
            true => " of an object that its `reads(…)` does not lead to",
            false => ", which its `reads(…)` does not list",
        };
        format!("`{}` reads `{read}`{lack}; add the path to it there", self.info.qualified_name)
    }

    /// Whether the list leads to the object at one of these nodes. Those of other caches are passed
    /// over.
    fn reaches(
        &mut self,
        graph: &Graph,
        nodes: impl Iterator<Item = NodeIx> + Clone,
        object: Option<TypedRow>,
    ) -> bool {
        if nodes.clone().any(|node| self.reached.contains(&(node, object))) {
            return true;
        }
        for node in nodes {
            if self.is_own(node) && self.search(graph, node, object) {
                self.reached.insert((node, object));
                return true;
            }
        }
        false
    }

    /// Whether the edges lead back from the object at `start` to the value's own object.
    fn search(&mut self, graph: &Graph, start: NodeIx, object: Option<TypedRow>) -> bool {
        self.pending.clear();
        // Clearing a set takes time in proportion to its capacity, so a large one is replaced.
        if self.seen.capacity() > 64 {
            self.seen = HashSet::new()
        } else {
            self.seen.clear()
        }
        self.pending.push(Pending::At(start, object));
        while let Some(next) = self.pending.pop() {
            let (node, object) = match next {
                Pending::At(node, object) => (node, object),
                Pending::Sources(node, end, row) => {
                    let info = graph.schema().end(end);
                    let sources =
                        graph.targets(info.opposite, row).map(|it| graph.whole(info.owner, it));
                    self.pending.extend(sources.map(|source| Pending::At(node, Some(source))));
                    continue;
                }
            };
            if self.reached.contains(&(node, object)) {
                return true;
            }
            if !self.seen.insert((node, object)) {
                continue;
            }
            for edge in self.dependencies.nodes[node as usize].edges {
                match (edge, object) {
                    (DependencyEdge::Anywhere | DependencyEdge::Match { .. }, _) => return true,
                    (DependencyEdge::This, Some(_)) if object == self.this => return true,
                    (&DependencyEdge::Same(earlier), _) => {
                        self.pending.push(Pending::At(earlier, object))
                    }
                    (&DependencyEdge::Link(end, earlier), Some(object)) => {
                        self.go_back(graph, end, earlier, object)
                    }
                    _ => {}
                }
            }
        }
        false
    }

    /// Queues the objects that link to `object` by `end`, to be visited at `node`.
    fn go_back(&mut self, graph: &Graph, end: EndIx, node: NodeIx, object: TypedRow) {
        let link = graph.schema().link(end);
        let Some(row) = graph.cast(object.ty, object.row, link.far.owner) else { return };
        self.pending.push(Pending::Sources(node, end, row));
        let count = graph.count(link.near.opposite, row);
        if count > FEW_LINKS {
            let mut followed = self.followed.get(&end).into_iter().flatten().rev().take(count);
            let source = followed.find(|&&source| graph.is_linked(link, source, row));
            self.pending.extend(
                source.map(|&it| Pending::At(node, Some(graph.whole(link.near.owner, it)))),
            );
        }
    }
}
