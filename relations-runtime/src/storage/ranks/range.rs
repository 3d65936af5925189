//! Reordering the few nodes between two ranks, without going through their neighbours.
//!
//! A search has to look at every neighbour of a node that it visits. When a link between two hubs is
//! turned round, that is slow, although hardly any node may rank between them. So the nodes of that
//! range are listed instead, and each pair of them is tested for a link, as in the algorithm of
//! Marchetti-Spaccamela, Nanni and Rohnert. Those that the new link's target leads to move behind the
//! others. No node leaves the range, so no link from outside can come to disagree with the order.

use std::collections::BTreeSet;

use super::{Cycle, Dag, GAP, Rank, Ranks};

/// With fewer neighbours than this at either node, a search is quick enough.
const HUB: usize = 64;

/// The nodes in the order of their ranks. Most models never ask, so a move is only logged.
#[derive(Clone, Default)]
pub(super) struct NodesByRank {
    /// It has the nodes below its length.
    nodes: BTreeSet<(Rank, usize)>,
    /// Each node that has moved since, with the rank that it had.
    moved: Vec<(Rank, usize)>,
}

impl NodesByRank {
    pub(super) fn of(ranks: &[Rank]) -> Self {
        Self { nodes: ranks.iter().copied().zip(0..).collect(), moved: Vec::new() }
    }

    /// Once there are more moves than nodes, sorting afresh is as quick as following them.
    pub(super) fn log_move(&mut self, node: usize, old: Rank, size: usize) {
        if node < self.nodes.len() {
            self.moved.push((old, node));
            if self.moved.len() > size {
                *self = Self::default();
            }
        }
    }

    fn up_to_date(&mut self, ranks: &[Rank]) -> &BTreeSet<(Rank, usize)> {
        for (old, node) in self.moved.drain(..) {
            if self.nodes.remove(&(old, node)) {
                self.nodes.insert((ranks[node], node));
            }
        }
        let known = self.nodes.len();
        self.nodes.extend(ranks.iter().copied().zip(0..).skip(known));
        &self.nodes
    }
}

impl Ranks {
    /// Admits a link against the order, or gives `None` if a search is the quicker way.
    pub(super) fn reorder_range(
        &mut self,
        dag: &impl Dag,
        source: usize,
        target: usize,
    ) -> Option<Result<(), Cycle>> {
        let degree = Some(dag.degree(target, false)).filter(|&degree| degree >= HUB)?;
        let degree = Some(degree.min(dag.degree(source, true))).filter(|&degree| degree >= HUB)?;
        let (first, last) = ((self.of(target), 0), (self.of(source), usize::MAX));
        let all = self.by_rank.up_to_date(&self.ranks);
        let most = degree.isqrt();
        let nodes: Vec<usize> = all.range(first..=last).take(most + 1).map(|it| it.1).collect();
        let below = all.range(..first).next_back().map_or(first.0 - GAP, |it| it.0);
        let above = all.range(last..).next().map_or(last.0 + GAP, |it| it.0);
        let spacing = (above - below) / (nodes.len() as Rank + 1);
        if nodes.len() > most || spacing == 0 {
            return None;
        }
        let (mut reached, mut others) = (vec![target], Vec::new());
        for node in nodes.into_iter().filter(|&node| node != target) {
            let leads_here = |&from: &usize| self.is_before(from, node) && dag.leads_to(from, node);
            if reached.iter().any(leads_here) { &mut reached } else { &mut others }.push(node);
        }
        if reached.contains(&source) {
            return Some(Err(self.path_back(dag, 1, &reached, source).into_iter().rev().collect()));
        }
        for (node, step) in others.into_iter().chain(reached).zip(1..) {
            self.set(node, below + spacing * step);
        }
        Some(Ok(()))
    }
}
