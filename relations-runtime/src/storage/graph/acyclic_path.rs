//! The links of an `#[acyclic]` path, seen as a plain directed graph.
//!
//! The macro compiles a path to an automaton, whose transitions are ends. The graph is the product of
//! the model and that automaton: it has a node for each object in each state, and an edge wherever a
//! transition follows a link. The path leads back to an object exactly if this graph has a cycle.

use super::Graph;
use crate::schema::{Link, PathInfo, PathStep, TypeIx};
use crate::storage::ranks::Dag;
use crate::storage::table::{Row, TypedRow};

/// A node of the product: a whole object, and a state of the path.
pub type ProductNode = (TypedRow, u16);

#[derive(Clone, Copy)]
pub(crate) struct PathDag<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) path: &'static PathInfo,
}

impl PathDag<'_> {
    /// The number of an object's node in a state, unless it lacks the type of that state.
    pub(crate) fn node(self, TypedRow { ty, row }: TypedRow, state: u16) -> Option<usize> {
        let row = self.graph.cast(ty, row, self.path.states[usize::from(state)])?;
        Some(row.index() * self.path.states.len() + usize::from(state))
    }

    /// The row and the state of a node. The row is in the type of that state.
    fn place(self, node: usize) -> (TypedRow, u16) {
        let (row, state) = (node / self.path.states.len(), node % self.path.states.len());
        (TypedRow { ty: self.path.states[state], row: Row::new(row) }, state as u16)
    }

    pub(crate) fn product_node(self, node: usize) -> ProductNode {
        let (TypedRow { ty, row }, state) = self.place(node);
        (self.graph.whole(ty, row), state)
    }

    /// The two nodes that a link joins, if the transition `step` takes it.
    pub(crate) fn nodes_of(self, step: &PathStep, source: Row, target: Row) -> Option<[usize; 2]> {
        let Link { near, far, .. } = self.graph.schema().link(step.end);
        let (source, target) =
            (TypedRow { ty: near.owner, row: source }, TypedRow { ty: far.owner, row: target });
        let is_a = |&ty: &TypeIx| self.graph.cast(target.ty, target.row, ty).is_some();
        step.narrowed_to
            .iter()
            .all(is_a)
            .then_some([self.node(source, step.from)?, self.node(target, step.to)?])
    }

    /// The transitions from a node, each with its link in that direction, and the row that it
    /// starts from.
    fn transitions(
        self,
        node: usize,
        is_backward: bool,
    ) -> impl Iterator<Item = (&'static PathStep, Link, Row)> {
        let (TypedRow { ty, row }, state) = self.place(node);
        // A free row may still lead to ancestor rows, which another object may have taken since.
        let steps = if self.graph.table(ty).is_live(row) { self.path.steps } else { &[] };
        steps
            .iter()
            .filter(move |step| state == if is_backward { step.to } else { step.from })
            .filter_map(move |step| {
                let link = self.graph.schema().link(step.end);
                let link = if is_backward { link.reversed() } else { link };
                Some((step, link, self.graph.cast(ty, row, link.near.owner)?))
            })
    }
}

impl Dag for PathDag<'_> {
    fn size(&self) -> usize {
        let rows = self.path.states.iter().map(|&ty| self.graph.table(ty).all_rows().len());
        rows.max().unwrap_or(0) * self.path.states.len()
    }

    fn neighbours(&self, node: usize, is_backward: bool) -> impl Iterator<Item = usize> {
        self.transitions(node, is_backward).flat_map(move |(step, link, near)| {
            self.graph.targets(link.end, near).filter_map(move |far| match is_backward {
                false => self.nodes_of(step, near, far).map(|[_, target]| target),
                true => self.nodes_of(step, far, near).map(|[source, _]| source),
            })
        })
    }

    fn degree(&self, node: usize, is_backward: bool) -> usize {
        self.transitions(node, is_backward)
            .map(|(_, link, near)| self.graph.count(link.end, near))
            .sum()
    }

    fn leads_to(&self, from: usize, to: usize) -> bool {
        self.transitions(to, true).any(|(step, back, target)| {
            let mut sources = self.transitions(from, false).filter(|it| std::ptr::eq(it.0, step));
            sources.any(|(_, _, source)| {
                self.graph.is_linked(back, target, source)
                    && self.nodes_of(step, source, target) == Some([from, to])
            })
        })
    }
}
