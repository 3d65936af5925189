//! Finding a row among those that an iteration has yet to yield.

use super::{Graph, Lane};
use crate::storage::adjacency::{Rows, Side};
use crate::storage::table::Row;

/// An iteration over one lane of one list.
#[derive(Clone)]
pub(crate) struct Cursor<'a> {
    pub(crate) rest: Rows<'a>,
    source: Row,
    lane: Lane,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub(crate) fn new(graph: &'a Graph, lane: Lane, source: Row) -> Self {
        Self { rest: graph.rows(lane, source), source, lane }
    }

    pub(crate) fn contains(&self, graph: &Graph, target: Row) -> bool {
        let Self { ref rest, source, lane } = *self;
        let is_in_run = rest.run.as_slice().contains(&target);
        let Some(later) = rest.later.filter(|_| !is_in_run) else { return is_in_run };
        let lists = &graph.end(lane.end).lists;
        let indexes = (later.len() < lists.len(source)).then(|| later.indexes());
        let remains = |entry: Row| match &indexes {
            None => lists.contains(source, entry),
            Some(indexes) => lists.index_of(source, entry).is_some_and(|it| indexes.contains(&it)),
        };
        let Some(far) = lane.index.checked_sub(1) else { return remains(target) };
        let far_role = graph.schema.end(lane.end).far_roles[usize::from(far)];
        let mut instances = graph.targets(graph.schema.end(far_role).opposite, target);
        if instances.len() < later.len() {
            instances.any(remains)
        } else {
            rest.clone().any(|row| row == target)
        }
    }

    /// How many rows are yielded before the first `target`.
    pub(crate) fn index_of(&self, graph: &Graph, target: Row) -> Option<usize> {
        let Some(later) = self.rest.later.filter(|_| self.lane.index == 0) else {
            return self.rest.clone().position(|row| row == target);
        };
        let (index, later) = (graph.index_of(self.lane.end, self.source, target)?, later.indexes());
        index.checked_sub(later.start - self.rest.run.len()).filter(|_| index < later.end)
    }

    /// The row that is yielded next to `target`.
    pub(crate) fn beside(&self, graph: &Graph, target: Row, side: Side) -> Option<Row> {
        // If nothing has been yielded yet, the list itself knows the neighbour, without counting.
        if self.lane.index == 0 && self.rest.len() == graph.count(self.lane.end, self.source) {
            return graph.beside(self.lane.end, self.source, target, side);
        }
        self.rest.clone().nth(side.position(self.index_of(graph, target)?)?)
    }
}
