//! Walking along links that form no cycle, and telling whether a new link would close one.
//!
//! Moving a folder into another closes a cycle if the second lies under the first. Walking up from
//! the second usually settles that in a few steps. Nothing here recurses, so a chain may be of any
//! length.

use std::hash::Hash;

use hashbrown::HashSet;

use super::Graph;
use crate::schema::{EndIx, Shape};
use crate::storage::table::TypedRow;

/// Most trees are less deep than this, and walking up one needs no allocation.
const SHORT_WALK: usize = 48;

/// A way through the model that never leads back to where it started.
#[derive(Clone, Copy)]
pub enum Direction {
    /// Along every owning end.
    Owned,
    /// Back along every owning end.
    Owner,
    /// Along one end of an `#[acyclic]` link.
    Along(EndIx),
}

impl Graph {
    /// The whole objects one step on from a whole object.
    pub(crate) fn neighbours(
        &self,
        direction: Direction,
        from: TypedRow,
    ) -> impl Iterator<Item = TypedRow> {
        let (schema, info) = (self.schema, self.schema.ty(from.ty));
        let (several, single) = match direction {
            Direction::Owned => (info.owns, None),
            Direction::Owner => (info.owned_by, None),
            Direction::Along(end) => (&[][..], Some(end)),
        };
        several.iter().copied().chain(single).flat_map(move |end| {
            let source = self.cast(from.ty, from.row, schema.end(end).owner);
            let targets = source.into_iter().flat_map(move |source| self.targets(end, source));
            targets.map(move |target| self.whole(schema.opposite(end).owner, target))
        })
    }

    /// Whether a link from `source` to `target` at `end` would close a cycle.
    ///
    /// Searches on from the target and back from the source in turn, and stops when either runs
    /// out. So it costs the smaller of the two, and a chain builds in linear time from either end.
    #[inline]
    pub(crate) fn would_close_cycle(&self, end: EndIx, source: TypedRow, target: TypedRow) -> bool {
        let info = self.schema.end(end);
        let settled = match info.shape {
            Shape::Owns => self.owns_within_reach(target, source),
            Shape::OwnedBy => self.owns_within_reach(source, target),
            Shape::Plain => None,
        };
        settled.unwrap_or_else(|| self.searches_meet(end, source, target))
    }

    /// Whether `object` is `top` or lies under it. `None` if a short walk up does not tell.
    #[inline]
    fn owns_within_reach(&self, top: TypedRow, mut object: TypedRow) -> Option<bool> {
        let row_at = |end, TypedRow { ty, row }| self.upcast(ty, row, self.schema.end(end).owner);
        if self.schema.ty(top.ty).owns.iter().all(|&end| self.count(end, row_at(end, top)) == 0) {
            return Some(object == top);
        }
        for _ in 0..SHORT_WALK {
            if object == top {
                return Some(true);
            }
            let owner = self.schema.ty(object.ty).owned_by.iter().find_map(|&end| {
                let owner = self.target(end, row_at(end, object)).present()?;
                Some(self.whole(self.schema.opposite(end).owner, owner))
            });
            let Some(owner) = owner else { return Some(false) };
            object = owner;
        }
        None
    }

    #[inline(never)]
    fn searches_meet(&self, end: EndIx, source: TypedRow, target: TypedRow) -> bool {
        let info = self.schema.end(end);
        let (onward, back) = match info.shape {
            Shape::Owns => (Direction::Owned, Direction::Owner),
            Shape::OwnedBy => (Direction::Owner, Direction::Owned),
            Shape::Plain => (Direction::Along(end), Direction::Along(info.opposite)),
        };
        let mut steps = self.steps(onward, target).zip(self.steps(back, source));
        source == target || steps.any(|(ahead, behind)| ahead == source || behind == target)
    }

    /// The far end of every link that can be reached from `start`, one link at a time.
    fn steps(&self, direction: Direction, start: TypedRow) -> impl Iterator<Item = TypedRow> {
        let mut current = self.neighbours(direction, start);
        let (mut seen, mut pending, mut last) = (HashSet::new(), Vec::new(), None);
        std::iter::from_fn(move || {
            // The last object is added only now, so that a search of one step allocates nothing.
            pending.extend(last.filter(|&object| seen.insert(object)));
            loop {
                last = current.next();
                match last {
                    None => current = self.neighbours(direction, pending.pop()?),
                    found => return found,
                }
            }
        })
    }
}

/// Visits what can be reached from `start` in post-order: each node after all that it leads to. It
/// passes over the nodes in `done` and those at a boundary, and adds the others to `done`.
pub(crate) fn visit_furthest_first<N: Copy + Eq + Hash, I: Iterator<Item = N>>(
    start: N,
    neighbours: impl Fn(N) -> I,
    done: &mut HashSet<N>,
    is_boundary: impl Fn(N) -> bool,
    mut visit: impl FnMut(N),
) {
    let unopened = |from| neighbours(from).map(|node| (node, false));
    let mut stack: Vec<(N, bool)> = unopened(start).collect();
    while let Some((node, is_opened)) = stack.pop() {
        if is_opened {
            visit(node);
        } else if !is_boundary(node) && done.insert(node) {
            stack.push((node, true));
            stack.extend(unopened(node));
        }
    }
}
