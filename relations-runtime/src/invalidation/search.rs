//! The search itself: a depth-first walk from a changed object back to the cells that depend on it.
//!
//! It moves between *places*, each of which is an object at a node of the dependency graph. It skips
//! caches that hold no value, and so many updates between two reads empty each value only once.

use super::visited::Visited;
use super::{Emptied, Invalidator, look_up};
use crate::schema::{
    AttributeIx, CacheIx, CacheKind, Dependencies, DependencyEdge, DependencyKind, DependencyNode,
    Link, NodeIx, Triangle,
};
use crate::storage::{
    AnyData, DirtyInput, Graph, Input, QUERY_ROW, Row, SCRATCH_CAPACITY, TypedRow,
};

/// Most searches end within this many steps, and repeating those is cheaper than remembering them.
const SHORT_SEARCH: usize = 16;

/// How much a longer search takes from the budget of each maybe-dirty value that it finds.
const LONG_SEARCH_COST: u8 = 8;

impl Invalidator {
    /// Queues a whole object at each of the nodes whose cache has something to invalidate.
    #[inline]
    pub(super) fn queue_readers(
        &mut self,
        data: &mut AnyData,
        dependencies: &Dependencies,
        nodes: &[NodeIx],
        object: impl Fn(&Graph) -> TypedRow,
    ) {
        // The nodes of one cache are adjacent.
        let cache = |&node: &NodeIx| dependencies.nodes[node as usize].cache;
        for nodes in nodes.chunk_by(|a, b| cache(a) == cache(b)) {
            if self.has_values(data, cache(&nodes[0])) {
                let object = object(data.graph());
                self.pending.extend(nodes.iter().map(|&node| (node, object)));
            }
        }
    }

    /// Whether a search could find anything in a cache. It also brings the cache's visited set up to
    /// date, so every search must ask this first.
    #[inline(always)]
    pub(super) fn has_values(&mut self, data: &mut AnyData, cache: CacheIx) -> bool {
        self.follow_fills(data, cache);
        !data.cache_mut(cache).is_empty()
    }

    #[inline]
    fn visited_in_use(&mut self, cache: CacheIx) -> Option<&mut Visited> {
        self.visited.get_mut(usize::from(cache)).filter(|visited| visited.is_in_use())
    }

    /// The visited set of a cache, to add to. From now on the cache logs the cells that are filled.
    fn start_visited(&mut self, data: &mut AnyData, cache: CacheIx) -> &mut Visited {
        if self.visited_in_use(cache).is_none() {
            data.cache_mut(cache).log_fills(true);
        }
        Row::new(cache.into()).slot_in(&mut self.visited, Visited::default)
    }

    /// Passes the cells that reads have filled since the last search to the cache's visited set.
    /// Whatever empties a cell must call this first, or the log of those cells would grow for ever.
    #[inline(always)]
    pub(super) fn follow_fills(&mut self, data: &mut AnyData, cache: CacheIx) {
        if let Some(visited) = self.visited_in_use(cache) {
            visited.follow_fills(data, cache);
        }
    }

    /// An object that is new, or has another value for `attribute`, may now match look-ups that did
    /// not find it before. So what earlier searches have learnt about it no longer holds.
    #[inline]
    pub(super) fn reopen_look_ups(
        &mut self,
        data: &AnyData,
        dependencies: &Dependencies,
        nodes: &[NodeIx],
        changed: TypedRow,
        attribute: Option<AttributeIx>,
    ) {
        let is_affected = |edge: &DependencyEdge| match *edge {
            DependencyEdge::Match { found, .. } => attribute.is_none_or(|it| it == found),
            _ => false,
        };
        for &index in nodes {
            let node = &dependencies.nodes[index as usize];
            if let Some(visited) = self.visited_in_use(node.cache)
                && node.edges.iter().any(is_affected)
            {
                visited.remove((index, data.graph().whole(changed.ty, changed.row)));
            }
        }
    }

    /// Queues the *corners* of a triangle: the objects that lead to both sides of the changed link.
    /// It walks the side that has fewer of them, and tests each against the other side.
    pub(super) fn queue_corners(
        &mut self,
        graph: &Graph,
        triangle: &Triangle,
        source: Row,
        target: Option<Row>,
    ) {
        let link = graph.schema().link(triangle.end);
        let side = |end, ty, row| {
            let back = graph.schema().link(end).reversed();
            Some((back, graph.cast(ty, row, back.near.owner)?))
        };
        let Some(mut walked) = side(triangle.to_source, link.near.owner, source) else { return };
        let mut tested = match target.map(|row| side(triangle.to_target, link.far.owner, row)) {
            Some(None) => return,
            other => other.flatten(),
        };
        let count = |&(back, row): &(Link, Row)| graph.count(back.end, row);
        if let Some(tested) = tested.as_mut().filter(|tested| count(tested) < count(&walked)) {
            std::mem::swap(tested, &mut walked);
        }
        let ty = walked.0.far.owner;
        for corner in graph.targets(walked.0.end, walked.1) {
            if tested.is_none_or(|(back, row)| {
                let corner = graph.cast(ty, corner, back.far.owner);
                corner.is_some_and(|corner| graph.is_linked(back, row, corner))
            }) {
                self.pending.push((triangle.node, graph.whole(ty, corner)));
            }
        }
    }

    /// Searches from what has been queued, and then from each value that this has emptied.
    #[inline]
    pub(super) fn search(&mut self, data: &mut AnyData, dependencies: &Dependencies) {
        if !self.pending.is_empty() || !self.emptied.is_empty() {
            self.search_all(data, dependencies);
        }
    }

    fn search_all(&mut self, data: &mut AnyData, dependencies: &Dependencies) {
        self.search_pending(data, dependencies);
        while let Some(Emptied { cache, row, object, version }) = self.emptied.pop() {
            for &(kind, nodes) in dependencies.caches[usize::from(cache)].readers {
                self.dirty_input =
                    version.filter(|_| kind != DependencyKind::Outright).map(|version| {
                        let is_certain = kind == DependencyKind::Certain;
                        self.start_search_for(Input { cache, row, version, is_certain })
                    });
                self.queue_readers(data, dependencies, nodes, |_| object);
                self.search_pending(data, dependencies);
            }
        }
        self.dirty_input = None;
        self.emptied.shrink_to(SCRATCH_CAPACITY);
    }

    /// Numbers a new search, for the readers of `input`.
    #[inline(always)]
    pub(super) fn start_search_for(&mut self, input: Input) -> DirtyInput {
        self.search_number = self.search_number.wrapping_add(1);
        DirtyInput { input, search: self.search_number, cost: 1 }
    }

    fn search_pending(&mut self, data: &mut AnyData, dependencies: &Dependencies) {
        let mut steps = 0;
        while let Some(place @ (node, object)) = self.pending.pop() {
            let DependencyNode { cache, edges } = dependencies.nodes[node as usize];
            steps += 1;
            if let Some(dirty_input) = self.dirty_input.as_mut().filter(|_| steps > SHORT_SEARCH) {
                dirty_input.cost = LONG_SEARCH_COST;
            }
            // The search ends at `this`, so the visited set could save it nothing here.
            if let [DependencyEdge::This] = edges {
                self.follow_edge(data, dependencies, cache, &DependencyEdge::This, object);
                continue;
            }
            let visited = self.visited.get_mut(usize::from(cache));
            let arrivals = visited.and_then(|visited| visited.revisit(place));
            let was_visited = arrivals.map(|arrivals| self.pending.extend(arrivals)).is_some();
            let before = self.pending.len();
            for edge in edges.iter().filter(|it| !was_visited || matches!(it, DependencyEdge::This))
            {
                self.follow_edge(data, dependencies, cache, edge, object);
            }
            let queued = self.pending.len() - before;
            if steps + queued > SHORT_SEARCH && !was_visited {
                self.start_visited(data, cache).insert(dependencies, place, queued);
            }
        }
        if steps > SCRATCH_CAPACITY {
            self.pending.shrink_to(SCRATCH_CAPACITY);
        }
    }

    /// Takes one step back from a whole object, towards the cells of `cache`.
    #[inline]
    fn follow_edge(
        &mut self,
        data: &mut AnyData,
        dependencies: &Dependencies,
        cache: CacheIx,
        edge: &DependencyEdge,
        object: TypedRow,
    ) {
        let (graph, info) = (data.graph(), &dependencies.caches[usize::from(cache)]);
        let row_in = |ty| graph.cast(object.ty, object.row, ty);
        match *edge {
            DependencyEdge::This => {
                if let Some(row) = row_in(info.owner) {
                    self.invalidate(data, dependencies, cache, row);
                }
            }
            DependencyEdge::Anywhere if info.kind == CacheKind::Query => {
                self.invalidate(data, dependencies, cache, QUERY_ROW);
            }
            DependencyEdge::Anywhere => {
                let all_rows = graph.table(info.owner).all_rows();
                let filled = self.start_visited(data, cache).take_filled();
                let invalidate = |row| self.invalidate(data, dependencies, cache, row);
                match filled {
                    Some(rows) => rows.into_iter().for_each(invalidate),
                    None => all_rows.for_each(invalidate),
                }
            }
            DependencyEdge::Same(node) => self.pending.push((node, object)),
            DependencyEdge::Link(end, node) => {
                let Link { near, far, .. } = graph.schema().link(end);
                if let Some(row) = row_in(far.owner) {
                    for source in graph.targets(near.opposite, row) {
                        self.pending.push((node, graph.whole(near.owner, source)));
                    }
                }
            }
            DependencyEdge::Match { found, given, node, .. } => {
                let Some(row) = row_in(graph.schema().attribute(found).owner) else { return };
                match look_up::holders(data, [found, given], row) {
                    Some(holders) => self.pending.extend(holders.into_iter().map(|it| (node, it))),
                    None => self.follow_edge(
                        data,
                        dependencies,
                        cache,
                        &DependencyEdge::Anywhere,
                        object,
                    ),
                }
            }
        }
    }
}
