//! Emptying one cell of a cache, and telling the indexes, invariants and ledgers that rest on it.

use super::search::Emptied;
use crate::schema::{CacheIndex, CacheInfo, CacheKind, Dependencies, EndIndex, Notice, RawSchema};
use crate::storage::{AnyTally, Columns, Row, SHORT_END, TypedRow};
use crate::transaction::AnyStore;

/// The row of a query's cell.
pub(crate) const QUERY_ROW: Row = Row::new(0);

impl AnyStore {
    /// For a cell that the current search has found.
    #[inline]
    pub(crate) fn empty(&mut self, dependencies: &Dependencies, cache: CacheIndex, row: Row) {
        let info = &dependencies.caches[usize::from(cache)];
        let is_compared = info.readers.iter().any(|&(notice, _)| notice != Notice::Outright);
        if self.forget(info, cache, row, is_compared) {
            self.follow_up(info, cache, row);
        }
    }

    /// For the cell of an object that has come or gone.
    pub(crate) fn start_afresh(
        &mut self,
        dependencies: &Dependencies,
        cache: CacheIndex,
        row: Row,
    ) {
        let info = &dependencies.caches[usize::from(cache)];
        if self.forget(info, cache, row, false)
            || matches!(info.kind, CacheKind::Invariant | CacheKind::Terms(None))
        {
            self.follow_up(info, cache, row);
        }
    }

    /// Returns whether the cell was filled.
    #[inline]
    fn forget(&mut self, info: &CacheInfo, cache: CacheIndex, row: Row, is_compared: bool) -> bool {
        let doubt = self.search.doubt;
        let outcome = self.cache_mut(cache).invalidate(row, doubt, is_compared);
        if outcome.has_garbage {
            self.search.to_drop.push(cache);
        }
        if outcome.version.is_some() && !info.readers.is_empty() {
            let object = match info.kind {
                CacheKind::Query => TypedRow { ty: info.owner, row },
                _ => self.graph.whole(info.owner, row),
            };
            self.search.emptied.push(Emptied {
                cache,
                row,
                object,
                version: outcome.version.filter(|_| is_compared),
            });
        }
        outcome.version.is_some()
    }

    fn follow_up(&mut self, info: &CacheInfo, cache: CacheIndex, row: Row) {
        self.unsettle(info.indexes, info.owner, row);
        match info.kind {
            CacheKind::Member | CacheKind::Query => {}
            CacheKind::Invariant => {
                self.doubts.iter_mut().for_each(|doubts| doubts.add(cache, row))
            }
            CacheKind::Terms(None) => self.note_term(cache, None, row),
            CacheKind::Terms(Some(end)) => self.note_term_everywhere(cache, end, row),
            CacheKind::Ledgers(terms) => tally_mut(&mut self.columns, terms).discard(row),
        }
    }

    /// Goes through the ledgers or through the object's sources, whichever are fewer.
    fn note_term_everywhere(&mut self, terms: CacheIndex, end: EndIndex, row: Row) {
        let (tally, graph) = (tally_mut(&mut self.columns, terms), &self.graph);
        let (link, sources) =
            (graph.schema.link(end), graph.targets(graph.schema.end(end).opposite, row));
        let fewer = (sources.len() > SHORT_END).then(|| tally.sources(sources.len())).flatten();
        let note = |source| tally.note(source, row, graph.count(end, source));
        match fewer {
            Some(fewer) => fewer
                .into_iter()
                .filter(|&source| graph.is_linked(link, source, row))
                .for_each(note),
            None => sources.for_each(note),
        }
    }

    /// Has the ledger of one object's end, or that of the whole type, work out a term again.
    pub(crate) fn note_term(&mut self, terms: CacheIndex, at: Option<(EndIndex, Row)>, row: Row) {
        let (source, size) = match (at, self.cache_info(terms)) {
            (Some((end, source)), _) => (source, self.graph.count(end, source)),
            (None, info) => (Row::NONE, self.cells_of(info)),
        };
        tally_mut(&mut self.columns, terms).note(source, row, size);
    }

    fn cache_info(&self, cache: CacheIndex) -> &'static CacheInfo {
        &self.graph.schema.dependencies.map_or(&[][..], |it| it.caches)[usize::from(cache)]
    }

    /// How many cells a cache has.
    pub(crate) fn cells_of(&self, info: &CacheInfo) -> usize {
        if info.kind == CacheKind::Query {
            1
        } else {
            self.graph.table(info.owner).all_rows().len()
        }
    }

    /// Whether the cell is a query's, or a live object's.
    pub(crate) fn has_cell(&self, cache: CacheIndex, row: Row) -> bool {
        let info = self.cache_info(cache);
        info.kind == CacheKind::Query || self.graph.table(info.owner).is_live(row)
    }

    /// Runs the destructors of forgotten values. Call it only between updates, in case one panics.
    #[inline]
    pub(crate) fn drop_garbage(&mut self) {
        if self.search.has_forgotten() {
            self.drop_each_forgotten();
        }
    }

    fn drop_each_forgotten(&mut self) {
        while let Some(cache) = self.search.to_drop.pop() {
            self.cache_mut(cache).drop_garbage();
        }
    }

    /// A clone starts with empty caches, and with every object waiting for its indexes.
    pub(crate) fn introduce_every_object(&mut self) {
        let schema = self.graph.schema;
        make_room_for_queries(schema, &mut self.columns);
        for ty in schema.type_indexes().filter(|&ty| schema.ty(ty).is_watched) {
            for row in self.graph.table(ty).live_rows().collect::<Vec<_>>() {
                self.existence_changed(ty, row);
            }
        }
    }
}

pub(crate) fn make_room_for_queries(schema: &RawSchema, columns: &mut dyn Columns) {
    let caches = schema.dependencies.iter().flat_map(|it| it.caches).zip(0..);
    for (_, query) in caches.filter(|(info, _)| info.kind == CacheKind::Query) {
        columns.cache_mut(query).into_iter().for_each(|cache| cache.make_room(QUERY_ROW));
    }
}

fn tally_mut(columns: &mut dyn Columns, terms: CacheIndex) -> &mut dyn AnyTally {
    columns.tally_mut(terms).expect("every cache of terms has a tally")
}
