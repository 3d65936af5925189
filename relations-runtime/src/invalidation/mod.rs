//! From a change to the cached values that it affects.
//!
//! No dependency is recorded at run time. The macro describes what each cached member reads as a
//! graph (see [`Dependencies`](crate::schema::Dependencies)), and a change is followed backwards
//! through that graph, over the inverse links. Take `#[cached] total = sum(lines.price)` on an order.
//! Setting a price starts at the node that reads `price`, goes from the line to its order by the
//! inverse of `lines`, and empties that order's `total`. Each value that is emptied starts a search of
//! its own, for the values that read it. Nothing is evaluated until it is read.
//!
//! This relies on every step of an update, a rollback or an undo being reported at once. A filled
//! value was then evaluated over links that still stand, so following them back is sure to find it.

mod cells;
mod invariants;
mod look_up;
mod plan;
mod search;
mod visited;

use crate::schema::{AttributeIx, CacheIx, EndIx, TypeIx};
use crate::storage::{AnyData, DirtyInput, Row, TypedRow};
use cells::mark_lazy_indexes;
use invariants::DirtyInvariants;
pub(crate) use invariants::Evaluator;
pub use plan::SearchPlan;
pub(crate) use plan::Unchecked;
use visited::{Place, Visited};

/// The state that searches keep, within one and from one to the next.
#[derive(Default)]
pub(crate) struct Invalidator {
    /// Where the current search has yet to go.
    pending: Vec<Place>,
    /// The cached value that the current search is for, if its readers need only be marked as maybe
    /// dirty. With `None`, they are emptied.
    dirty_input: Option<DirtyInput>,
    /// Tells one search for such readers from the next.
    search_number: u16,
    /// The values that have been emptied, and whose readers have yet to be searched for.
    emptied: Vec<Emptied>,
    /// By cache. It is only as long as the caches that have had a long search need.
    visited: Vec<Visited>,
    /// The caches that have old values left to drop.
    garbage: Vec<CacheIx>,
    invariants: DirtyInvariants,
}

/// A cell that was filled until this update.
struct Emptied {
    cache: CacheIx,
    row: Row,
    /// The whole object that has the cell.
    object: TypedRow,
    /// The version of the old value, or `None` if the next value will not be compared with it.
    version: Option<u32>,
}

impl Invalidator {
    /// Reports a write to a cell. A look-up may match the old value or the new, so each write is
    /// reported both before and after it is made.
    pub(crate) fn attribute_changed(
        &mut self,
        data: &mut AnyData,
        attribute: AttributeIx,
        row: Row,
    ) {
        let Some(dependencies) = data.schema().dependencies else { return };
        let info = data.schema().attribute(attribute);
        mark_lazy_indexes(data, info.keys, info.owner, row);
        let nodes = dependencies.attributes[usize::from(attribute)];
        let changed = TypedRow { ty: info.owner, row };
        self.reopen_look_ups(data, dependencies, nodes, changed, Some(attribute));
        self.queue_readers(data, dependencies, nodes, |graph| graph.whole(info.owner, row));
        self.search(data, dependencies);
    }

    /// Reports that an end has gained or lost `target`, or with `None`, that its order has changed.
    pub(crate) fn end_changed(
        &mut self,
        data: &mut AnyData,
        end: EndIx,
        source: Row,
        target: Option<Row>,
    ) {
        let Some(dependencies) = data.schema().dependencies else { return };
        for &(_, terms) in dependencies.aggregated.iter().filter(|&&(over, _)| over == end) {
            if let Some(target) = target {
                cells::mark_term(data, terms, Some((end, source)), target);
            }
        }
        for triangle in dependencies.triangles.iter().filter(|triangle| triangle.end == end) {
            let cache = dependencies.nodes[triangle.node as usize].cache;
            if self.has_values(data, cache) {
                self.queue_corners(data.graph(), triangle, source, target);
            }
        }
        self.queue_readers(data, dependencies, dependencies.ends[usize::from(end)], |graph| {
            graph.whole(graph.schema().end(end).owner, source)
        });
        self.search(data, dependencies);
    }

    /// Reports that a row has become live or has stopped being so. An object of a subtype is reported
    /// once for each of its rows.
    pub(crate) fn existence_changed(&mut self, data: &mut AnyData, ty: TypeIx, row: Row) {
        let Some(dependencies) = data.schema().dependencies else { return };
        let indexes = data.schema().ty(ty).keys;
        mark_lazy_indexes(data, indexes, ty, row);
        for &cache in dependencies.declared[usize::from(ty)] {
            data.cache_mut(cache).make_room(row);
            self.follow_fills(data, cache);
            self.reset_cell(data, dependencies, cache, row);
        }
        let nodes = dependencies.types[usize::from(ty)];
        self.reopen_look_ups(data, dependencies, nodes, TypedRow { ty, row }, None);
        self.queue_readers(data, dependencies, nodes, |graph| graph.whole(ty, row));
        self.search(data, dependencies);
    }

    /// Reports every live object as new, for a model that was cloned or loaded.
    pub(crate) fn report_all_objects(&mut self, data: &mut AnyData) {
        let schema = data.schema();
        for ty in schema.type_indexes().filter(|&ty| schema.ty(ty).is_cache_input) {
            for row in data.graph().table(ty).live_rows().collect::<Vec<_>>() {
                self.existence_changed(data, ty, row);
            }
        }
    }

    #[inline(always)]
    pub(crate) fn has_garbage(&self) -> bool {
        !self.garbage.is_empty()
    }

    /// Drops the old values of emptied cells. A user's destructor may panic, so this must run only
    /// between updates.
    pub(crate) fn drop_garbage(&mut self, data: &mut AnyData) {
        while let Some(cache) = self.garbage.pop() {
            data.cache_mut(cache).drop_garbage();
        }
    }

    /// The garbage must have been dropped, and the caches must stop logging their fills.
    pub(crate) fn shrink_to_fit(&mut self) {
        *self = Self { invariants: std::mem::take(&mut self.invariants), ..Self::default() };
    }
}
