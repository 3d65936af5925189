//! Emptying the cached values that a change affects, and no others.
//!
//! Every step of an update, and of a rollback, reports here at once. A filled value is up to date,
//! so the links that it was worked out over still stand, and following them back from the change
//! leads to it. What a filled value has read of other caches is filled too, so the search ends at
//! values that are already empty.

use std::panic::{AssertUnwindSafe, catch_unwind};

use hashbrown::HashSet;

use super::AnyStore;
use crate::schema::{
    AttributeIndex, CacheIndex, Dependencies, EndIndex, KeyIndex, Origin, PointIndex, Triangle,
    TypeIndex,
};
use crate::storage::{AnyCache, MatchColumn, Part, Row, SCRATCH_CAPACITY};

/// Most searches end within this many steps, and repeating a few is cheaper than remembering them.
const SHORT_SEARCH: usize = 16;

/// Scratch space for the search, which holds whole objects.
#[derive(Default)]
pub(crate) struct Search {
    pending: Vec<(PointIndex, Part)>,
    seen: HashSet<(PointIndex, Part)>,
    /// The caches that have values left to drop.
    to_drop: Vec<CacheIndex>,
}

impl AnyStore {
    /// Call it before and after, since a look-up may match the old value or the new.
    #[inline]
    pub(crate) fn attribute_changes(&mut self, attribute: AttributeIndex, row: Row) {
        let Some(dependencies) = self.graph.schema.dependencies else { return };
        let info = self.graph.schema.attribute(attribute);
        self.unsettle(info.keys, info.owner, row);
        self.queue_readers(
            dependencies,
            dependencies.attributes[usize::from(attribute)],
            info.owner,
            row,
        );
        self.search(dependencies);
    }

    /// `target` has come or gone; with `None`, the order has changed.
    #[inline]
    pub(super) fn end_changed(&mut self, end: EndIndex, source: Row, target: Option<Row>) {
        let Some(dependencies) = self.graph.schema.dependencies else { return };
        for triangle in dependencies.triangles.iter().filter(|triangle| triangle.end == end) {
            if !self.cache_mut(dependencies.points[triangle.point as usize].cache).is_empty() {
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
    #[inline]
    pub(super) fn existence_changed(&mut self, ty: TypeIndex, row: Row) {
        let Some(dependencies) = self.graph.schema.dependencies else { return };
        self.unsettle(self.graph.schema.ty(ty).keys, ty, row);
        for &cache in dependencies.declared[usize::from(ty)] {
            self.cache_mut(cache).make_room(row);
            self.empty(dependencies, cache, row);
        }
        self.queue_readers(dependencies, dependencies.types[usize::from(ty)], ty, row);
        self.search(dependencies);
    }

    /// Has those of `indexes` that have a cached part look at an object when they are next read.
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
        self.columns.cache_mut(cache).expect("every cached member has a cache")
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
            if !self.cache_mut(cache(&points[0])).is_empty() {
                let object = self.graph.whole(ty, row);
                self.search.pending.extend(points.iter().map(|&point| (point, object)));
            }
        }
    }

    /// Queues the objects that lead to both sides of a link.
    fn queue_corners(&mut self, triangle: &Triangle, source: Row, target: Option<Row>) {
        let (graph, schema) = (&self.graph, self.graph.schema);
        let (to_source, to_target) =
            (schema.end(triangle.to_source), schema.end(triangle.to_target));
        let leads_to = |corner, target| {
            let corner = graph.cast(to_source.owner, corner, to_target.owner);
            let target = graph.cast(
                schema.opposite(triangle.end).owner,
                target,
                schema.end(to_target.opposite).owner,
            );
            corner
                .zip(target)
                .is_some_and(|(corner, target)| graph.is_linked(triangle.to_target, corner, target))
        };
        let source = graph.cast(
            schema.end(triangle.end).owner,
            source,
            schema.end(to_source.opposite).owner,
        );
        for corner in
            source.into_iter().flat_map(|source| graph.targets(to_source.opposite, source))
        {
            if target.is_none_or(|target| leads_to(corner, target)) {
                self.search.pending.push((triangle.point, graph.whole(to_source.owner, corner)));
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
        while let Some((index, object)) = self.search.pending.pop() {
            let point = &dependencies.points[index as usize];
            steps += 1;
            // From `this` there is no further to go, and a cell is emptied only once anyway.
            let may_repeat = steps <= SHORT_SEARCH || matches!(point.origins, [Origin::This]);
            if may_repeat || self.search.seen.insert((index, object)) {
                for origin in point.origins {
                    self.go_back(dependencies, point.cache, origin, object);
                }
            }
        }
        if steps > SHORT_SEARCH {
            self.search.pending.shrink_to(SCRATCH_CAPACITY);
            self.search.seen.clear();
            self.search.seen.shrink_to(SCRATCH_CAPACITY);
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
                for row in self.graph.table(owner).all_rows() {
                    if self.cache_mut(cache).is_empty() {
                        break;
                    }
                    self.empty(dependencies, cache, row);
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
        let column = |attribute| -> &dyn MatchColumn {
            self.columns
                .match_column(schema.attribute(attribute).column)
                .expect("a looked-up attribute can be matched")
        };
        let (owner, given_column) = (schema.attribute(given).owner, column(given));
        for value in (0..).map_while(|position| column(found).value(row, position)) {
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
            self.queue_readers(dependencies, info.readers, info.owner, row);
        }
    }

    /// Runs the destructors of forgotten values. Call it only between updates, in case one panics.
    #[inline]
    pub(crate) fn drop_forgotten(&mut self) {
        while let Some(cache) = self.search.to_drop.pop() {
            self.cache_mut(cache).drop_forgotten();
        }
    }

    /// A clone starts with empty caches, and with every object waiting for its indexes.
    pub(super) fn introduce_every_object(&mut self) {
        let types =
            self.graph.schema.dependencies.map_or(0, |dependencies| dependencies.types.len());
        for ty in 0..types as TypeIndex {
            for row in self.graph.table(ty).live_rows().collect::<Vec<_>>() {
                self.existence_changed(ty, row);
            }
        }
    }
}
