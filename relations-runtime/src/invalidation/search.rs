//! Finding the cached values that a change affects, and no others.
//!
//! Every step of an update, and of a rollback, reports here at once. A value that is filled or in
//! doubt was worked out over links that still stand, so following them back from the change leads to
//! it. Each value that stops being filled starts a search of its own, for the values that read it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::cells::QUERY_ROW;
use super::visited::{Place, Trail};
use crate::schema::{
    AttributeIndex, CacheIndex, CacheKind, Dependencies, EndIndex, KeyIndex, Link, Notice, Origin,
    Point, PointIndex, Triangle, TypeIndex,
};
use crate::storage::{
    AnyCache, Columns, DirtyInput, Graph, Input, Row, SCRATCH_CAPACITY, TypedRow,
};
use crate::transaction::AnyStore;

/// Most searches end within this many steps, and repeating a few is cheaper than remembering them.
const SHORT_SEARCH: usize = 16;

/// How much of a value's budget a search takes that has gone further than that.
const LONG_SEARCH_COST: u8 = 8;

/// What the search keeps.
#[derive(Default)]
pub(crate) struct Search {
    pending: Vec<Place>,
    /// The news for what is found, or `None` if it is forgotten outright.
    pub(crate) doubt: Option<DirtyInput>,
    /// How many searches have had news.
    searches: u16,
    /// Values whose readers have yet to hear.
    pub(crate) emptied: Vec<Emptied>,
    /// By cache, as far as any has been kept.
    trails: Vec<Trail>,
    /// The caches that have values left to drop.
    pub(crate) to_drop: Vec<CacheIndex>,
}

/// A cell that was filled, and its object.
pub(crate) struct Emptied {
    pub(crate) cache: CacheIndex,
    pub(crate) row: Row,
    pub(crate) object: TypedRow,
    /// `None` if the next value cannot be compared with it.
    pub(crate) version: Option<u32>,
}

impl Search {
    #[inline]
    pub(crate) fn has_forgotten(&self) -> bool {
        !self.to_drop.is_empty()
    }

    #[inline]
    fn kept_trail(&mut self, cache: CacheIndex) -> Option<&mut Trail> {
        self.trails.get_mut(usize::from(cache)).filter(|trail| trail.is_kept())
    }
}

impl AnyStore {
    /// Call it before and after, since a look-up may match the old value or the new.
    pub(crate) fn attribute_changes(&mut self, attribute: AttributeIndex, row: Row) {
        let Some(dependencies) = self.graph.schema.dependencies else { return };
        let info = self.graph.schema.attribute(attribute);
        self.unsettle(info.keys, info.owner, row);
        let points = dependencies.attributes[usize::from(attribute)];
        self.reopen_look_ups(
            dependencies,
            points,
            TypedRow { ty: info.owner, row },
            Some(attribute),
        );
        self.queue_readers(dependencies, points, |graph| graph.whole(info.owner, row));
        self.search(dependencies);
    }

    /// `target` has come or gone; with `None`, the order has changed.
    pub(crate) fn end_changed(&mut self, end: EndIndex, source: Row, target: Option<Row>) {
        let Some(dependencies) = self.graph.schema.dependencies else { return };
        for &(_, terms) in dependencies.tallied.iter().filter(|&&(tallied, _)| tallied == end) {
            target
                .into_iter()
                .for_each(|target| self.note_term(terms, Some((end, source)), target));
        }
        for triangle in dependencies.triangles.iter().filter(|triangle| triangle.end == end) {
            if self.has_values(dependencies, dependencies.points[triangle.point as usize].cache) {
                self.queue_corners(triangle, source, target);
            }
        }
        self.queue_readers(dependencies, dependencies.ends[usize::from(end)], |graph| {
            graph.whole(graph.schema.end(end).owner, source)
        });
        self.search(dependencies);
    }

    /// One part of an object has come to life, or has gone.
    pub(crate) fn existence_changed(&mut self, ty: TypeIndex, row: Row) {
        let Some(dependencies) = self.graph.schema.dependencies else { return };
        self.unsettle(self.graph.schema.ty(ty).keys, ty, row);
        for &cache in dependencies.declared[usize::from(ty)] {
            self.cache_mut(cache).make_room(row);
            self.catch_up(dependencies, cache);
            self.start_afresh(dependencies, cache, row);
        }
        let points = dependencies.types[usize::from(ty)];
        self.reopen_look_ups(dependencies, points, TypedRow { ty, row }, None);
        self.queue_readers(dependencies, points, |graph| graph.whole(ty, row));
        self.search(dependencies);
    }

    /// Has the lazy ones of `indexes` look at an object when they are next read.
    #[inline]
    pub(crate) fn unsettle(&mut self, indexes: &[KeyIndex], ty: TypeIndex, row: Row) {
        for &index in indexes {
            if let Some(lazy) = self.columns.lazy_index_mut(index)
                && let Some(row) = self.graph.cast(ty, row, self.graph.schema.key(index).owner)
            {
                lazy.mark_dirty(row);
            }
        }
    }

    pub(crate) fn cache_mut(&mut self, cache: CacheIndex) -> &mut dyn AnyCache {
        cache_mut(&mut self.columns, cache)
    }

    #[inline]
    fn queue_readers(
        &mut self,
        dependencies: &Dependencies,
        points: &[PointIndex],
        object: impl Fn(&Graph) -> TypedRow,
    ) {
        // The points of one member are adjacent.
        let cache = |&point: &PointIndex| dependencies.points[point as usize].cache;
        for points in points.chunk_by(|a, b| cache(a) == cache(b)) {
            if self.has_values(dependencies, cache(&points[0])) {
                let object = object(&self.graph);
                self.search.pending.extend(points.iter().map(|&point| (point, object)));
            }
        }
    }

    /// Whether a search could find anything in the cache. Ask it before one starts.
    #[inline]
    fn has_values(&mut self, dependencies: &Dependencies, cache: CacheIndex) -> bool {
        self.catch_up(dependencies, cache);
        !self.cache_mut(cache).is_empty()
    }

    /// Tells a cache's trail of the values that have been filled.
    #[inline]
    fn catch_up(&mut self, dependencies: &Dependencies, cache: CacheIndex) {
        let Some(trail) = self.search.kept_trail(cache) else { return };
        let (values, mut rows) = (cache_mut(&mut self.columns, cache), Vec::new());
        values.take_fills(&mut rows);
        if !rows.is_empty() {
            trail.follow(&self.graph, dependencies.caches[usize::from(cache)].owner, &rows);
            values.note_fills(trail.is_kept());
        }
    }

    /// The trail of a cache, for something to be noted in.
    fn start_trail(&mut self, cache: CacheIndex) -> &mut Trail {
        if self.search.kept_trail(cache).is_none() {
            self.cache_mut(cache).note_fills(true);
        }
        Row::new(cache.into()).slot_in(&mut self.search.trails, Trail::default)
    }

    /// An object that is new, or has another value for `attribute`, may match look-ups that did not
    /// come to it before.
    #[inline]
    fn reopen_look_ups(
        &mut self,
        dependencies: &Dependencies,
        points: &[PointIndex],
        part: TypedRow,
        attribute: Option<AttributeIndex>,
    ) {
        let is_affected = |origin: &Origin| matches!(*origin, Origin::Match { found, .. } if attribute.is_none_or(|it| it == found));
        for &index in points {
            let point = &dependencies.points[index as usize];
            if let Some(trail) = self.search.kept_trail(point.cache)
                && point.origins.iter().any(is_affected)
            {
                trail.reopen((index, self.graph.whole(part.ty, part.row)));
            }
        }
    }

    /// Queues the objects that lead to both sides of a link.
    fn queue_corners(&mut self, triangle: &Triangle, source: Row, target: Option<Row>) {
        let (graph, schema) = (&self.graph, self.graph.schema);
        let link = schema.link(triangle.end);
        // From one side of the link back to its corners.
        let way = |end, ty, row| {
            let back = schema.link(end).reversed();
            Some((back, graph.cast(ty, row, back.near.owner)?))
        };
        let Some(mut walked) = way(triangle.to_source, link.near.owner, source) else { return };
        let mut tested = match target.map(|row| way(triangle.to_target, link.far.owner, row)) {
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
                self.search.pending.push((triangle.point, graph.whole(ty, corner)));
            }
        }
    }

    #[inline]
    fn search(&mut self, dependencies: &Dependencies) {
        if !self.search.pending.is_empty() || !self.search.emptied.is_empty() {
            self.search_all(dependencies);
        }
    }

    fn search_all(&mut self, dependencies: &Dependencies) {
        self.search_pending(dependencies);
        while let Some(Emptied { cache, row, object, version }) = self.search.emptied.pop() {
            for &(notice, points) in dependencies.caches[usize::from(cache)].readers {
                self.search.searches = self.search.searches.wrapping_add(1);
                self.search.doubt = version.filter(|_| notice != Notice::Outright).map(|version| {
                    let input =
                        Input { cache, row, version, is_certain: notice == Notice::Certain };
                    DirtyInput { input, search: self.search.searches, cost: 1 }
                });
                self.queue_readers(dependencies, points, |_| object);
                self.search_pending(dependencies);
            }
        }
        self.search.doubt = None;
        self.search.emptied.shrink_to(SCRATCH_CAPACITY);
    }

    fn search_pending(&mut self, dependencies: &Dependencies) {
        let mut steps = 0;
        while let Some(place @ (index, object)) = self.search.pending.pop() {
            let Point { cache, origins } = dependencies.points[index as usize];
            steps += 1;
            let Search { trails, pending, doubt, .. } = &mut self.search;
            if let Some(doubt) = doubt.as_mut().filter(|_| steps > SHORT_SEARCH) {
                doubt.cost = LONG_SEARCH_COST;
            }
            // From `this` there is no further to go, so the trail has nothing to say of it.
            if let [Origin::This] = origins {
                self.go_back(dependencies, cache, &Origin::This, object);
                continue;
            }
            let trail = trails.get_mut(usize::from(cache));
            let is_passed =
                trail.and_then(|it| it.revisit(place)).map(|it| pending.extend(it)).is_some();
            let before = pending.len();
            for origin in origins.iter().filter(|it| !is_passed || matches!(it, Origin::This)) {
                self.go_back(dependencies, cache, origin, object);
            }
            let ways = self.search.pending.len() - before;
            if steps + ways > SHORT_SEARCH && !is_passed {
                self.start_trail(cache).pass(dependencies, place, ways);
            }
        }
        if steps > SCRATCH_CAPACITY {
            self.search.pending.shrink_to(SCRATCH_CAPACITY);
        }
    }

    #[inline]
    fn go_back(
        &mut self,
        dependencies: &Dependencies,
        cache: CacheIndex,
        origin: &Origin,
        object: TypedRow,
    ) {
        let (schema, owner) = (self.graph.schema, dependencies.caches[usize::from(cache)].owner);
        match *origin {
            Origin::This => {
                if let Some(row) = self.graph.cast(object.ty, object.row, owner) {
                    self.empty(dependencies, cache, row);
                }
            }
            Origin::Anywhere
                if dependencies.caches[usize::from(cache)].kind == CacheKind::Query =>
            {
                self.empty(dependencies, cache, QUERY_ROW)
            }
            Origin::Anywhere => {
                let (rows, trail) = (self.graph.table(owner).all_rows(), self.start_trail(cache));
                match trail.filled.replace(Vec::new()) {
                    Some(rows) => {
                        rows.into_iter().for_each(|row| self.empty(dependencies, cache, row))
                    }
                    None => rows.for_each(|row| self.empty(dependencies, cache, row)),
                }
            }
            Origin::Same(point) => self.search.pending.push((point, object)),
            Origin::Link(end, point) => {
                let info = schema.end(end);
                if let Some(row) =
                    self.graph.cast(object.ty, object.row, schema.opposite(end).owner)
                {
                    let sources = self.graph.targets(info.opposite, row);
                    for source in sources {
                        self.search.pending.push((point, self.graph.whole(info.owner, source)));
                    }
                }
            }
            Origin::Match { found, given, index, point } => {
                if let Some(row) =
                    self.graph.cast(object.ty, object.row, schema.attribute(found).owner)
                {
                    let holders =
                        AssertUnwindSafe(|| self.holders_of_same_value(found, row, given, index));
                    // A user's comparison must not stop a step, or a rollback, halfway.
                    match catch_unwind(holders) {
                        Ok(holders) => self
                            .search
                            .pending
                            .extend(holders.into_iter().map(|holder| (point, holder))),
                        Err(_) => self.go_back(dependencies, cache, &Origin::Anywhere, object),
                    }
                }
            }
        }
    }

    /// The objects whose `given` has a value that `found` has at `row`.
    #[inline(never)]
    fn holders_of_same_value(
        &self,
        found: AttributeIndex,
        row: Row,
        given: AttributeIndex,
        index: Option<KeyIndex>,
    ) -> Vec<TypedRow> {
        let (schema, mut holders) = (self.graph.schema, Vec::new());
        let (owner, at) = (schema.attribute(given).owner, schema.attribute(given).column);
        let given_column =
            self.columns.match_column(at).expect("a look-up's attribute can be matched");
        for value in (0..).map_while(|position| self.column(found).value(row, position)) {
            let whole = |row| self.graph.whole(owner, row);
            match index {
                Some(index) => {
                    let (mut rows, order) =
                        (self.sorted_rows(index).all(), self.order_column(given));
                    rows.skip_while_sorted(|row| order.compare_with(row, value).is_lt());
                    holders.extend(
                        rows.take_while(|&row| order.compare_with(row, value).is_eq()).map(whole),
                    );
                }
                None => holders.extend(
                    self.graph
                        .table(owner)
                        .live_rows()
                        .filter(|&row| given_column.holds(row, value))
                        .map(whole),
                ),
            }
        }
        holders
    }
}

fn cache_mut(columns: &mut dyn Columns, cache: CacheIndex) -> &mut dyn AnyCache {
    columns.cache_mut(cache).expect("every cached member has a cache")
}
