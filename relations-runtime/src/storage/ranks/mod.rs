//! An incremental topological order, by which most new links are known at once to close no cycle.
//!
//! Every node has a *rank*, and every link leads to a higher one. A new link that does so too needs
//! no work. For one that does not, as in Pearce and Kelly's algorithm, only the nodes that rank
//! between its two matter. One search goes forwards from its target, and another backwards from its
//! source, each to the nearest rank first. If they meet, there is a cycle. Once they have passed
//! each other, the nodes that they have visited are given new ranks in the gap.
//!
//! With a → b ranked 0 and 1, and c ranked 2, the link c → a has the backward search visit c, which
//! moves below a. Ranks start far apart, so that there is nearly always room.

mod range;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use hashbrown::HashMap;

use range::NodesByRank;

/// Wide enough that no run of updates can exhaust it.
type Rank = i128;

const GAP: Rank = 1 << 40;

/// A directed graph with numbered nodes, which is meant to have no cycle.
pub(crate) trait Dag {
    /// How many nodes there are.
    fn size(&self) -> usize;
    fn neighbours(&self, node: usize, is_backward: bool) -> impl Iterator<Item = usize>;
    /// An upper bound on the number of neighbours, found in constant time.
    fn degree(&self, node: usize, is_backward: bool) -> usize;
    /// Whether there is a link from one node to another, found without going through the neighbours.
    fn leads_to(&self, from: usize, to: usize) -> bool;
}

/// Each node ranks below those that it leads to, except by links that are not yet
/// [admitted](Self::admit).
#[derive(Clone, Default)]
pub(crate) struct Ranks {
    ranks: Vec<Rank>,
    /// By node, the mark of the last search that has seen it.
    seen: Vec<u64>,
    searches: u64,
    by_rank: NodesByRank,
}

/// The nodes of a cycle, from the target of the link that closes it to its source.
pub(crate) type Cycle = Vec<usize>;

/// One of the two searches. The backward one sees all ranks negated, and is otherwise the same.
struct Side {
    sign: Rank,
    /// What it writes into [`Ranks::seen`].
    mark: u64,
    /// The nodes that it has seen and not visited, the nearest first.
    frontier: BinaryHeap<Reverse<(Rank, usize)>>,
    /// The nodes that it has visited, in order. These get new ranks.
    movers: Vec<usize>,
    work: usize,
}

impl Side {
    fn new(sign: Rank, start: usize, ranks: &mut Ranks) -> Self {
        ranks.searches += 1;
        let (frontier, movers) = (BinaryHeap::new(), Vec::new());
        let mut side = Self { sign, mark: ranks.searches, frontier, movers, work: 0 };
        side.see(start, ranks);
        side
    }

    fn see(&mut self, node: usize, ranks: &mut Ranks) {
        if std::mem::replace(&mut ranks.seen[node], self.mark) != self.mark {
            self.frontier.push(Reverse((self.sign * ranks.of(node), node)));
        }
    }

    fn nearest(&self) -> Option<(Rank, usize)> {
        self.frontier.peek().map(|nearest| nearest.0)
    }

    /// Gives the movers ranks just before `bound`. None moves back, where it could pass a node that
    /// stays.
    fn rerank(&self, bound: Rank, spacing: Rank, ranks: &mut Ranks) {
        for (&node, step) in self.movers.iter().rev().zip(1..) {
            ranks.set(node, self.sign * (self.sign * ranks.of(node)).max(bound - spacing * step));
        }
    }
}

impl Ranks {
    /// Ranks all nodes from scratch, in linear time. `None` if there is a cycle.
    pub(crate) fn new(dag: &impl Dag) -> Option<Self> {
        let mut waiting = vec![0_u32; dag.size()];
        (0..dag.size())
            .flat_map(|node| dag.neighbours(node, false))
            .for_each(|next| waiting[next] += 1);
        let mut ready: Vec<usize> = (0..dag.size()).filter(|&node| waiting[node] == 0).collect();
        let mut all = Self::default();
        all.cover(waiting.len());
        while let Some(node) = ready.pop() {
            for next in dag.neighbours(node, false) {
                all.ranks[next] = all.ranks[next].max(all.ranks[node] + GAP);
                waiting[next] -= 1;
                ready.extend((waiting[next] == 0).then_some(next));
            }
        }
        all.by_rank = NodesByRank::of(&all.ranks);
        waiting.iter().all(|&count| count == 0).then_some(all)
    }

    /// A node that has never been moved ranks by its number.
    #[inline]
    fn of(&self, node: usize) -> Rank {
        self.ranks.get(node).copied().unwrap_or(node as Rank * GAP)
    }

    fn set(&mut self, node: usize, rank: Rank) {
        let old = std::mem::replace(&mut self.ranks[node], rank);
        self.by_rank.log_move(node, old, self.ranks.len());
    }

    fn cover(&mut self, nodes: usize) {
        self.ranks.extend((self.ranks.len()..nodes).map(|node| node as Rank * GAP));
        self.seen.resize(nodes, 0);
    }

    #[inline]
    pub(crate) fn is_before(&self, a: usize, b: usize) -> bool {
        self.of(a) < self.of(b)
    }

    /// Whether every link agrees with the order.
    pub(crate) fn fits(&self, dag: &impl Dag) -> bool {
        (0..dag.size())
            .all(|node| dag.neighbours(node, false).all(|next| self.is_before(node, next)))
    }

    /// Fits a new link into the order. If it closes a cycle, this changes no rank and returns that.
    pub(crate) fn admit(
        &mut self,
        dag: &impl Dag,
        source: usize,
        target: usize,
    ) -> Result<(), Cycle> {
        if self.is_before(source, target) {
            return Ok(());
        }
        if source == target {
            return Err(vec![source]);
        }
        self.cover(dag.size());
        self.reorder_range(dag, source, target).unwrap_or_else(|| self.search(dag, source, target))
    }

    /// A path from the first of `visited` to `last`, backwards. Each of those nodes must have been
    /// reached from one before it, along the links or, with `sign` -1, against them.
    fn path_back(
        &self,
        dag: &impl Dag,
        sign: Rank,
        visited: &[usize],
        mut last: usize,
    ) -> Vec<usize> {
        let mut path = vec![last];
        for &node in visited.iter().rev() {
            let (from, to) = if sign > 0 { (node, last) } else { (last, node) };
            if self.is_before(from, to) && dag.leads_to(from, to) {
                path.push(node);
                last = node;
            }
        }
        path
    }

    fn search(&mut self, dag: &impl Dag, source: usize, target: usize) -> Result<(), Cycle> {
        let mut sides = [Side::new(1, target, self), Side::new(-1, source, self)];
        loop {
            let gaps = (sides[0].movers.len() + sides[1].movers.len() + 1) as Rank;
            // A search that has run out of nodes sets no bound, so there is as much room as needed.
            let bounds = match sides.each_ref().map(Side::nearest) {
                [Some((ahead, _)), Some((behind, _))] => [ahead, behind],
                [Some((ahead, _)), None] => [ahead, GAP * gaps - ahead],
                [None, behind] => {
                    let behind = behind.map_or(0, |(rank, _)| rank);
                    [GAP * gaps - behind, behind]
                }
            };
            // More movers need more room each, or a crowded range would be reworked by every link.
            let room = bounds[0] + bounds[1];
            if room >= gaps * gaps {
                for (side, bound) in sides.iter().zip(bounds) {
                    side.rerank(bound, (room / gaps).min(GAP), self);
                }
                return Ok(());
            }
            let costs = sides.each_ref().map(|side| {
                side.work + side.nearest().map_or(0, |(_, node)| dag.degree(node, side.sign < 0))
            });
            let cheaper = usize::from(costs[1] < costs[0]);
            let (other, side) = (sides[1 - cheaper].mark, &mut sides[cheaper]);
            let Reverse((rank, node)) =
                side.frontier.pop().expect("a side that has run out ends the search");
            side.work = costs[cheaper] + 1;
            side.movers.push(node);
            for next in dag.neighbours(node, side.sign < 0) {
                if side.sign * self.of(next) <= rank {
                    // This link has yet to be admitted.
                    continue;
                }
                if self.seen[next] == other {
                    let [ahead, behind] = if cheaper == 0 { [node, next] } else { [next, node] };
                    let mut cycle = self.path_back(dag, 1, &sides[0].movers, ahead);
                    cycle.reverse();
                    cycle.extend(self.path_back(dag, -1, &sides[1].movers, behind));
                    return Err(cycle);
                }
                side.see(next, self);
            }
        }
    }
}

/// The nodes of some cycle that can be reached from `starts`, in order. This needs no ranks.
pub(crate) fn find_cycle(
    dag: &impl Dag,
    starts: impl IntoIterator<Item = usize>,
) -> Option<Vec<usize>> {
    // Each node that has been seen, with its position on the stack for as long as it is there.
    let (mut seen, mut stack) = (HashMap::<usize, Option<usize>>::new(), Vec::new());
    let mut starts = starts.into_iter();
    loop {
        let next = match stack.last_mut() {
            Some((_, rest)) => Iterator::next(rest),
            None => Some(starts.next()?),
        };
        match next.map(|node| (node, seen.get(&node))) {
            None => _ = seen.insert(stack.pop()?.0, None),
            Some((_, Some(&Some(first)))) => {
                return Some(stack[first..].iter().map(|&(node, _)| node).collect());
            }
            Some((node, None)) => {
                seen.insert(node, Some(stack.len()));
                stack.push((node, dag.neighbours(node, false)));
            }
            Some(_) => {}
        }
    }
}
