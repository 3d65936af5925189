//! Emptying one cell of a cache, and marking the indexes, invariants and aggregates that use it.

use super::{Emptied, Invalidator};
use crate::schema::{CacheInfo, CacheIx, CacheKind, Dependencies, EndIx, KeyIx, TypeIx};
use crate::storage::{AnyAggregate, AnyData, Columns, DirtyInput, Row, SHORT_END, TypedRow};

impl Invalidator {
    /// Invalidates a cell that the current search has found.
    #[inline]
    pub(super) fn invalidate(
        &mut self,
        data: &mut AnyData,
        dependencies: &Dependencies,
        cache: CacheIx,
        row: Row,
    ) {
        let info = &dependencies.caches[usize::from(cache)];
        if self.empty_for_readers(data, info, cache, row, info.is_compared()) {
            self.mark_users(data, info, cache, row);
        }
    }

    /// Invalidates the cell of an object that has come or gone. A new object's cell is empty already,
    /// but its invariants must still be checked, and its terms added to the aggregates over its type.
    pub(super) fn reset_cell(
        &mut self,
        data: &mut AnyData,
        dependencies: &Dependencies,
        cache: CacheIx,
        row: Row,
    ) {
        let info = &dependencies.caches[usize::from(cache)];
        if self.empty_for_readers(data, info, cache, row, false)
            || matches!(info.kind, CacheKind::Invariant | CacheKind::Terms(None))
        {
            self.mark_users(data, info, cache, row);
        }
    }

    /// Returns the version of the old value, if the cell was filled. If `is_compared`, the cache keeps
    /// that value, so that the readers can stay as they are if the next is equal.
    #[inline(always)]
    pub(super) fn empty_cell(
        &mut self,
        data: &mut AnyData,
        cache: CacheIx,
        row: Row,
        dirty_input: Option<DirtyInput>,
        is_compared: bool,
    ) -> Option<u32> {
        let outcome = data.cache_mut(cache).invalidate(row, dirty_input, is_compared);
        if outcome.has_garbage {
            self.garbage.push(cache);
        }
        outcome.version
    }

    /// Empties a cell, and has the search go on to its readers. Returns whether it was filled.
    #[inline]
    fn empty_for_readers(
        &mut self,
        data: &mut AnyData,
        info: &CacheInfo,
        cache: CacheIx,
        row: Row,
        is_compared: bool,
    ) -> bool {
        let version = self.empty_cell(data, cache, row, self.dirty_input, is_compared);
        if version.is_some() && !info.readers.is_empty() {
            let object = match info.kind {
                CacheKind::Query => TypedRow { ty: info.owner, row },
                _ => data.graph().whole(info.owner, row),
            };
            let version = version.filter(|_| is_compared);
            self.emptied.push(Emptied { cache, row, object, version });
        }
        version.is_some()
    }

    fn mark_users(&mut self, data: &mut AnyData, info: &CacheInfo, cache: CacheIx, row: Row) {
        mark_lazy_indexes(data, info.indexes, info.owner, row);
        match info.kind {
            CacheKind::Member | CacheKind::Query => {}
            CacheKind::Invariant => self.queue_invariant(cache, row),
            CacheKind::Terms(None) => mark_term(data, cache, None, row),
            CacheKind::Terms(Some(end)) => mark_term_at_all_sources(data, cache, end, row),
            CacheKind::Accumulators(terms) => aggregate_mut(data.columns_mut(), terms).discard(row),
        }
    }
}

/// Has the lazy ones among `indexes` place an object again when they are next read.
#[inline]
pub(super) fn mark_lazy_indexes(data: &mut AnyData, indexes: &[KeyIx], ty: TypeIx, row: Row) {
    let (graph, columns) = data.graph_and_columns_mut();
    for &index in indexes {
        if let Some(lazy) = columns.lazy_index_mut(index)
            && let Some(row) = graph.cast(ty, row, graph.schema().key(index).owner)
        {
            lazy.mark_dirty(row);
        }
    }
}

/// Has one accumulator evaluate the term of `row` again. That is the accumulator over the end `over`
/// of one source, or with `None`, the one over the whole type.
pub(super) fn mark_term(data: &mut AnyData, terms: CacheIx, over: Option<(EndIx, Row)>, row: Row) {
    let (source, size) = match over {
        Some((end, source)) => (source, data.graph().count(end, source)),
        None => (Row::NONE, data.cell_count(terms)),
    };
    aggregate_mut(data.columns_mut(), terms).mark_dirty(source, row, size);
}

/// Does the same for each source that holds `row` at `end`. Few sources may have an accumulator, so
/// this goes through the accumulators or through the sources, whichever are fewer.
fn mark_term_at_all_sources(data: &mut AnyData, terms: CacheIx, end: EndIx, row: Row) {
    let (graph, columns) = data.graph_and_columns_mut();
    let (aggregate, link) = (aggregate_mut(columns, terms), graph.schema().link(end));
    let sources = graph.targets(link.near.opposite, row);
    let fewer = (sources.len() > SHORT_END).then(|| aggregate.sources(sources.len())).flatten();
    let mark = |source| aggregate.mark_dirty(source, row, graph.count(end, source));
    match fewer {
        Some(fewer) => {
            fewer.into_iter().filter(|&it| graph.is_linked(link, it, row)).for_each(mark)
        }
        None => sources.for_each(mark),
    }
}

fn aggregate_mut(columns: &mut dyn Columns, terms: CacheIx) -> &mut dyn AnyAggregate {
    columns.aggregate_mut(terms).expect("every cache of terms belongs to an aggregate")
}
