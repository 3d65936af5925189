//! Keeping a many-to-many `#[acyclic]` link, such as a task's prerequisites, in a topological
//! order.

use super::Graph;
use crate::schema::{EndIx, Link};
use crate::storage::ranks::{Dag, Ranks};
use crate::storage::table::Row;

/// A link at its declared end. The nodes are the rows of the type that declares it.
struct LinkDag<'a>(&'a Graph, Link);

impl LinkDag<'_> {
    /// The link in the given direction, and the node's row in the type that it starts from.
    #[inline]
    fn source(&self, node: usize, is_backward: bool) -> (Link, Row) {
        let link = if is_backward { self.1.reversed() } else { self.1 };
        (link, self.0.cast(self.1.near.owner, Row::new(node), link.near.owner).unwrap_or(Row::NONE))
    }
}

impl Dag for LinkDag<'_> {
    fn size(&self) -> usize {
        self.0.table(self.1.near.owner).all_rows().len()
    }

    fn neighbours(&self, node: usize, is_backward: bool) -> impl Iterator<Item = usize> {
        let (link, source) = self.source(node, is_backward);
        let targets = self.0.targets(link.end, source);
        targets
            .filter_map(move |row| self.0.cast(link.far.owner, row, self.1.near.owner))
            .map(Row::index)
    }

    fn degree(&self, node: usize, is_backward: bool) -> usize {
        let (link, source) = self.source(node, is_backward);
        self.0.count(link.end, source)
    }

    fn leads_to(&self, from: usize, to: usize) -> bool {
        let (source, target) = (self.source(from, false).1, self.source(to, true).1);
        target != Row::NONE && self.0.is_linked(self.1, source, target)
    }
}

impl Graph {
    /// Whether this link needs a topological order. One with a to-one end forms trees, in which a
    /// cycle is found by walking.
    #[inline]
    pub(crate) fn is_ranked(link: Link) -> bool {
        link.near.can_cycle && !link.near.bounds.is_to_one() && !link.far.bounds.is_to_one()
    }

    /// Fits a new link into the order. If it would close a cycle, this changes no rank and returns
    /// `false`.
    pub(crate) fn rank_link(&mut self, link: Link, source: Row, target: Row) -> bool {
        let (link, source, target) = if self.schema.is_declared(link.end) {
            (link, source, target)
        } else {
            (link.reversed(), target, source)
        };
        // An object that cannot have this link is on no cycle of it.
        let Some(target) = self.cast(link.far.owner, target, link.near.owner) else { return true };
        let (source, target) = (source.index(), target.index());
        if self.ranks.get(&link.end).is_some_and(|ranks| ranks.is_before(source, target)) {
            return true;
        }
        let ranks = self.ranks.remove(&link.end).or_else(|| Ranks::new(&LinkDag(self, link)));
        let Some(mut ranks) = ranks else { return false };
        let is_acyclic = ranks.admit(&LinkDag(self, link), source, target).is_ok();
        self.ranks.insert(link.end, ranks);
        is_acyclic
    }

    /// Whether every link at a declared end agrees with the order, if there is one yet.
    pub(crate) fn is_ranked_rightly(&self, end: EndIx) -> bool {
        self.ranks.get(&end).is_none_or(|ranks| ranks.fits(&LinkDag(self, self.schema.link(end))))
    }
}
