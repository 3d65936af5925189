//! Emptying the cached values that a change affects, and no others.
//!
//! Every step of an update, and of a rollback, reports here at once. A filled value is up to date,
//! so the links that it was worked out over still stand, and following them back from the change
//! leads to it. What a filled value has read of other caches is filled too, so the search ends at
//! values that are already empty.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::AnyStore;
use super::trail::{Place, Trail};
use crate::schema::{
    AttributeIndex, CacheIndex, Dependencies, EndIndex, KeyIndex, Link, Origin, Point, PointIndex,
    Triangle, TypeIndex,
};
use crate::storage::{AnyCache, Columns, Part, Row, SCRATCH_CAPACITY};

/// Most searches end within this many steps, and repeating a few is cheaper than remembering them.
const SHORT_SEARCH: usize = 16;

/// What the search keeps.
#[derive(Default)]
pub(crate) struct Search {
    pending: Vec<Place>,
    /// By cache, as far as any has been kept.
    trails: Vec<Trail>,
    /// The caches that have values left to drop.
    to_drop: Vec<CacheIndex>,
}

impl Search {
    #[inline]
    pub(super) fn has_forgotten(&self) -> bool {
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
        self.reopen_look_ups(dependencies, points, Part { ty: info.owner, row }, Some(attribute));
        self.queue_readers(dependencies, points, info.owner, row);
        self.search(dependencies);
    }

    /// `target` has come or gone; with `None`, the order has changed.
    pub(super) fn end_changed(&mut self, end: EndIndex, source: Row, target: Option<Row>) {
        let Some(dependencies) = self.graph.schema.dependencies else { return };
        for triangle in dependencies.triangles.iter().filter(|triangle| triangle.end == end) {
            if self.has_values(dependencies, dependencies.points[triangle.point as usize].cache) {
                self.queue_corners(triangle, source, target);
            }
        }
        self.queue_readers(
            dependencies,
            dependencies.ends[usize::from(end)],
            self.graph.schema.end(end).owner,
            source,
        );
        self.search(dependencies);
    }

    /// One part of an object has come to life, or has gone.
    pub(super) fn existence_changed(&mut self, ty: TypeIndex, row: Row) {
        let Some(dependencies) = self.graph.schema.dependencies else { return };
        self.unsettle(self.graph.schema.ty(ty).keys, ty, row);
        for &cache in dependencies.declared[usize::from(ty)] {
            self.cache_mut(cache).make_room(row);
            self.catch_up(dependencies, cache);
            self.empty(dependencies, cache, row);
            self.doubt(dependencies, cache, row);
        }
        let points = dependencies.types[usize::from(ty)];
        self.reopen_look_ups(dependencies, points, Part { ty, row }, None);
        self.queue_readers(dependencies, points, ty, row);
        self.search(dependencies);
    }

    /// Has the lazy ones of `indexes` look at an object when they are next read.
    #[inline]
    fn unsettle(&mut self, indexes: &[KeyIndex], ty: TypeIndex, row: Row) {
        for &index in indexes {
            if let Some(lazy) = self.columns.lazy_index_mut(index)
                && let Some(row) = self.graph.cast(ty, row, self.graph.schema.key(index).owner)
            {
                lazy.unsettle(row);
            }
        }
    }

    pub(super) fn cache_mut(&mut self, cache: CacheIndex) -> &mut dyn AnyCache {
        cache_mut(&mut self.columns, cache)
    }

    #[inline]
    fn queue_readers(
        &mut self,
        dependencies: &Dependencies,
        points: &[PointIndex],
        ty: TypeIndex,
        row: Row,
    ) {
        // The points of one member are adjacent.
        let cache = |&point: &PointIndex| dependencies.points[point as usize].cache;
        for points in points.chunk_by(|a, b| cache(a) == cache(b)) {
            if self.has_values(dependencies, cache(&points[0])) {
                let object = self.graph.whole(ty, row);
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
        part: Part,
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
        if !self.search.pending.is_empty() {
            self.search_pending(dependencies);
        }
    }

    fn search_pending(&mut self, dependencies: &Dependencies) {
        let mut steps = 0;
        while let Some(place @ (index, object)) = self.search.pending.pop() {
            let Point { cache, origins } = dependencies.points[index as usize];
            steps += 1;
            let Search { trails, pending, .. } = &mut self.search;
            let trail = trails.get_mut(usize::from(cache));
            let is_passed =
                trail.and_then(|it| it.revisit(place)).map(|it| pending.extend(it)).is_some();
            let before = pending.len();
            for origin in origins.iter().filter(|it| !is_passed || matches!(it, Origin::This)) {
                self.go_back(dependencies, cache, origin, object);
            }
            // From `this` there is no further to go, and a cell is emptied only once anyway.
            let ways = self.search.pending.len() - before;
            if steps + ways > SHORT_SEARCH && !is_passed && !matches!(origins, [Origin::This]) {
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
        object: Part,
    ) {
        let (schema, owner) = (self.graph.schema, dependencies.caches[usize::from(cache)].owner);
        match *origin {
            Origin::This => {
                if let Some(row) = self.graph.cast(object.ty, object.row, owner) {
                    self.empty(dependencies, cache, row);
                }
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
    ) -> Vec<Part> {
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

    fn empty(&mut self, dependencies: &Dependencies, cache: CacheIndex, row: Row) {
        if self.cache_mut(cache).is_filled(row) {
            let info = &dependencies.caches[usize::from(cache)];
            self.unsettle(info.indexes, info.owner, row);
            if self.cache_mut(cache).clear(row) {
                self.search.to_drop.push(cache);
            }
            self.doubt(dependencies, cache, row);
            self.queue_readers(dependencies, info.readers, info.owner, row);
        }
    }

    /// Has an empty value worked out before the commit, if it is an invariant's.
    #[inline]
    fn doubt(&mut self, dependencies: &Dependencies, cache: CacheIndex, row: Row) {
        if let Some(doubts) = &mut self.doubts
            && dependencies.caches[usize::from(cache)].is_invariant
        {
            doubts.add(cache, row);
        }
    }

    /// Runs the destructors of forgotten values. Call it only between updates, in case one panics.
    #[inline]
    pub(crate) fn drop_forgotten(&mut self) {
        if self.search.has_forgotten() {
            self.drop_each_forgotten();
        }
    }

    fn drop_each_forgotten(&mut self) {
        while let Some(cache) = self.search.to_drop.pop() {
            self.cache_mut(cache).drop_forgotten();
        }
    }

    /// A clone starts with empty caches, and with every object waiting for its indexes.
    pub(super) fn introduce_every_object(&mut self) {
        let schema = self.graph.schema;
        for ty in schema.type_indexes().filter(|&ty| schema.ty(ty).is_watched) {
            for row in self.graph.table(ty).live_rows().collect::<Vec<_>>() {
                self.existence_changed(ty, row);
            }
        }
    }
}

fn cache_mut(columns: &mut dyn Columns, cache: CacheIndex) -> &mut dyn AnyCache {
    columns.cache_mut(cache).expect("every cached member has a cache")
}
