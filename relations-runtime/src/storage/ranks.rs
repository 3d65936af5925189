//! A topological order for a many-to-many `#[acyclic]` link, so that most new links are known at
//! once to close no cycle.
//!
//! As with Pearce and Kelly, a link against the order is followed up only among the objects that
//! rank between its two. Here the search runs from both towards each other, nearest rank first, and
//! ends when the two have passed. Ranks are far apart, so that what it has found fits in between.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Graph, Row};
use crate::schema::{EndIndex, Link, TypeIndex};

/// Wide enough that no run of updates can exhaust it.
type Rank = i128;

const GAP: Rank = 1 << 40;

/// By row of the type that declares the link. Each object ranks below those that it leads to.
#[derive(Clone, Default)]
pub(super) struct Ranks {
    ranks: Vec<Rank>,
    /// Which side of which search has seen each object last.
    seen: Vec<u64>,
    searches: u64,
}

impl Ranks {
    /// An object that has never been moved ranks by its row.
    fn of(&self, row: Row) -> Rank {
        self.ranks.get(row.index()).copied().unwrap_or(row.index() as Rank * GAP)
    }

    fn cover(&mut self, rows: usize) {
        self.ranks.extend((self.ranks.len()..rows).map(|row| row as Rank * GAP));
        self.seen.resize(rows, 0);
    }
}

/// One side of a search. The backward one sees all ranks negated, and is otherwise the same.
struct Side {
    link: Link,
    sign: Rank,
    /// What it writes into [`Ranks::seen`].
    mark: u64,
    /// The nearest first.
    frontier: BinaryHeap<Reverse<(Rank, Row)>>,
    /// What has left the frontier, in order.
    movers: Vec<Row>,
    work: usize,
}

impl Side {
    fn new(link: Link, sign: Rank, start: Row, ranks: &mut Ranks) -> Self {
        ranks.searches += 1;
        let (frontier, movers) = (BinaryHeap::new(), Vec::new());
        let mut side = Self { link, sign, mark: ranks.searches, frontier, movers, work: 0 };
        side.see(start, ranks);
        side
    }

    fn see(&mut self, row: Row, ranks: &mut Ranks) {
        if std::mem::replace(&mut ranks.seen[row.index()], self.mark) != self.mark {
            self.frontier.push(Reverse((self.sign * ranks.of(row), row)));
        }
    }

    fn nearest(&self) -> Option<(Rank, Row)> {
        self.frontier.peek().map(|nearest| nearest.0)
    }

    /// Lines the movers up before `bound`. None goes back, where it could pass an object that stays.
    fn settle(&self, bound: Rank, spacing: Rank, ranks: &mut Ranks) {
        for (row, step) in self.movers.iter().rev().zip(1..) {
            let rank = &mut ranks.ranks[row.index()];
            *rank = self.sign * (self.sign * *rank).max(bound - spacing * step);
        }
    }
}

impl Graph {
    /// Whether links at this end are kept in order. The others form trees, which are searched.
    pub(crate) fn is_ranked(link: Link) -> bool {
        link.near.can_cycle && !link.near.bounds.is_to_one() && !link.far.bounds.is_to_one()
    }

    /// Puts the order right for a new link. Returns `false`, and changes no rank, if the link would
    /// close a cycle.
    pub(crate) fn rank_link(&mut self, link: Link, source: Row, target: Row) -> bool {
        let (link, source, target) = if self.schema.is_declared(link.end) {
            (link, source, target)
        } else {
            (link.reversed(), target, source)
        };
        // An object that cannot have this link is on no cycle of it.
        let Some(target) = self.cast(link.far.owner, target, link.near.owner) else { return true };
        let is_in_order = |ranks: &Ranks| ranks.of(source) < ranks.of(target);
        if self.ranks.get(&link.end).is_some_and(is_in_order) {
            return true;
        }
        let mut ranks = self.ranks.remove(&link.end).unwrap_or_else(|| self.rank_all(link));
        let is_acyclic = is_in_order(&ranks)
            || source != target && self.reorder(link, source, target, &mut ranks);
        self.ranks.insert(link.end, ranks);
        is_acyclic
    }

    fn reorder(&self, link: Link, source: Row, target: Row, ranks: &mut Ranks) -> bool {
        let ty = link.near.owner;
        ranks.cover(self.table(ty).all_rows().len());
        let mut sides =
            [Side::new(link, 1, target, ranks), Side::new(link.reversed(), -1, source, ranks)];
        loop {
            let gaps = (sides[0].movers.len() + sides[1].movers.len() + 1) as Rank;
            // A side that has run out can have all the room that it wants.
            let bounds = match sides.each_ref().map(Side::nearest) {
                [Some((ahead, _)), Some((behind, _))] => [ahead, behind],
                [Some((ahead, _)), None] => [ahead, GAP * gaps - ahead],
                [None, behind] => {
                    let behind = behind.map_or(0, |(rank, _)| rank);
                    [GAP * gaps - behind, behind]
                }
            };
            // Asking more room for more movers keeps a crowded spot from being reworked every time.
            let room = bounds[0] + bounds[1];
            if room >= gaps * gaps {
                for (side, bound) in sides.iter().zip(bounds) {
                    side.settle(bound, (room / gaps).min(GAP), ranks);
                }
                return true;
            }
            let costs = sides.each_ref().map(|side| {
                let next =
                    side.nearest().map(|(_, row)| self.ranked_neighbours(side.link, ty, row));
                side.work + next.and_then(|rows| rows.size_hint().1).unwrap_or(0)
            });
            let cheaper = usize::from(costs[1] < costs[0]);
            let (other, side) = (sides[1 - cheaper].mark, &mut sides[cheaper]);
            let Reverse((_, row)) =
                side.frontier.pop().expect("a side that has run out ends the search");
            side.work = costs[cheaper] + 1;
            side.movers.push(row);
            for next in self.ranked_neighbours(side.link, ty, row) {
                if ranks.seen[next.index()] == other {
                    return false;
                }
                side.see(next, ranks);
            }
        }
    }

    /// `row` and the results are rows of `ty`.
    fn ranked_neighbours(&self, link: Link, ty: TypeIndex, row: Row) -> impl Iterator<Item = Row> {
        let source = self.cast(ty, row, link.near.owner).unwrap_or(Row::NONE);
        self.targets(link.end, source).filter_map(move |row| self.cast(link.far.owner, row, ty))
    }

    /// An order from scratch, as a loaded model needs.
    fn rank_all(&self, link: Link) -> Ranks {
        let (ty, rows) = (link.near.owner, || self.table(link.near.owner).all_rows());
        let mut waiting = vec![0_u32; rows().len()];
        for next in rows().flat_map(|row| self.ranked_neighbours(link, ty, row)) {
            waiting[next.index()] += 1;
        }
        let mut ready: Vec<Row> = rows().filter(|row| waiting[row.index()] == 0).collect();
        let mut all = Ranks::default();
        all.cover(waiting.len());
        let ranks = &mut all.ranks;
        while let Some(row) = ready.pop() {
            for next in self.ranked_neighbours(link, ty, row) {
                ranks[next.index()] = ranks[next.index()].max(ranks[row.index()] + GAP);
                waiting[next.index()] -= 1;
                ready.extend((waiting[next.index()] == 0).then_some(next));
            }
        }
        all
    }

    /// Whether every link at a declared end agrees with the order, if there is one yet.
    pub(crate) fn is_ranked_rightly(&self, end: EndIndex) -> bool {
        let link = self.schema.link(end);
        self.ranks.get(&end).is_none_or(|ranks| {
            self.table(link.near.owner).live_rows().all(|row| {
                let mut targets = self.ranked_neighbours(link, link.near.owner, row);
                targets.all(|next| ranks.of(row) < ranks.of(next))
            })
        })
    }
}
