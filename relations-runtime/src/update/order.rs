//! Updates of a to-many end that say where its targets go.

use hashbrown::HashSet;

use super::AnyUpdater;
use crate::error::Error;
use crate::journal::Step;
use crate::schema::{EndIx, Link};
use crate::storage::{Row, Side};

impl AnyUpdater {
    /// Links a target at a position, and returns whether the link is new. One that is not stays where it is.
    pub(crate) fn add_at(
        &mut self,
        end: EndIx,
        source: Row,
        target: Row,
        index: usize,
    ) -> Result<bool, Error> {
        self.require_room(end, source, target)?;
        if index > self.graph().count(end, source) {
            return Err(self.bad_index(end, source, index));
        }
        let next = self.graph().targets(end, source).nth(index).unwrap_or(Row::NONE);
        self.link_before(self.schema().link(end), source, target, next)
    }

    pub(crate) fn move_to(
        &mut self,
        end: EndIx,
        source: Row,
        target: Row,
        index: usize,
    ) -> Result<(), Error> {
        let from = self.position(end, source, target)?;
        if index >= self.graph().count(end, source) {
            return Err(self.bad_index(end, source, index));
        }
        self.reposition(end, source, target, from, index);
        Ok(())
    }

    /// Links or moves `target` so that it is next to `anchor`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn put_beside(
        &mut self,
        link: Link,
        source: Row,
        target: Row,
        (side, anchor): (Side, Row),
    ) -> Result<(), Error> {
        let (graph, end) = (self.graph(), link.end);
        if graph.is_linked(link, source, target) || !graph.is_linked(link, source, anchor) {
            return self.move_beside(end, source, target, (side, anchor));
        }
        if link.near.bounds.is_to_one() {
            self.require_room(end, source, target)?;
        }
        let next = if side == Side::Before {
            Some(anchor)
        } else {
            graph.beside(end, source, anchor, side)
        };
        self.link_before(link, source, target, next.unwrap_or(Row::NONE)).map(drop)
    }

    /// Moves a target that is linked already, so that it is next to `anchor`.
    pub(crate) fn move_beside(
        &mut self,
        end: EndIx,
        source: Row,
        target: Row,
        (side, anchor): (Side, Row),
    ) -> Result<(), Error> {
        let gap = self.position(end, source, anchor)? + usize::from(side == Side::After);
        let from = self.position(end, source, target)?;
        self.reposition(end, source, target, from, gap - usize::from(from < gap));
        Ok(())
    }

    /// Links each of `targets` in turn. If `is_exact`, the end then holds those alone, in that order.
    pub(crate) fn add_all(
        &mut self,
        end: EndIx,
        source: Row,
        targets: &[Row],
        is_exact: bool,
    ) -> Result<(), Error> {
        let wanted = self.distinct_targets(end, targets)?;
        if is_exact {
            self.cancel_pending_links(end, source);
            let others: Vec<Row> =
                self.graph().targets(end, source).filter(|it| !wanted.contains(it)).collect();
            self.unlink_each(end, source, &others);
        }
        for &target in targets {
            self.require_room(end, source, target)?;
            self.link(end, source, target)?;
        }
        if is_exact { self.arrange(end, source, targets) } else { Ok(()) }
    }

    /// The targets as a set. Fails if one is given twice.
    pub(super) fn distinct_targets(
        &self,
        end: EndIx,
        targets: &[Row],
    ) -> Result<HashSet<Row>, Error> {
        let mut set = HashSet::with_capacity(targets.len());
        match targets.iter().find(|&&target| !set.insert(target)) {
            Some(&it) => {
                Err(Error::Repeated { object: self.subject(self.schema().opposite(end).owner, it) })
            }
            None => Ok(set),
        }
    }

    pub(crate) fn unlink_each(&mut self, end: EndIx, source: Row, targets: &[Row]) {
        targets.iter().rev().for_each(|&target| _ = self.unlink_at(end, source, target));
    }

    /// Puts all targets of an end in this order.
    pub(crate) fn arrange(&mut self, end: EndIx, source: Row, order: &[Row]) -> Result<(), Error> {
        let is_in_place = |(held, wanted): &(Row, &Row)| held == *wanted;
        let first = self.graph().targets(end, source).zip(order).take_while(is_in_place).count();
        (first..order.len()).try_for_each(|index| self.move_to(end, source, order[index], index))
    }

    fn position(&self, end: EndIx, source: Row, target: Row) -> Result<usize, Error> {
        self.graph().index_of(end, source, target).ok_or_else(|| {
            let Link { near, far, .. } = self.schema().link(end);
            let (object, target) =
                (self.subject(near.owner, source), self.subject(far.owner, target));
            Error::NotLinked { object, member: near.name, target }
        })
    }

    fn bad_index(&self, end: EndIx, source: Row, index: usize) -> Error {
        let info = self.schema().end(end);
        let (object, found) = (self.subject(info.owner, source), self.graph().count(end, source));
        Error::BadIndex { object, member: info.name, index, found }
    }

    /// Makes a link whose step has just been pushed, with the target before `next`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn connect_before(&mut self, link: Link, source: Row, target: Row, next: Row) {
        self.data.graph_mut().reconnect(link, source, target, [next, Row::NONE]);
        self.link_changed(link, source, target);
        if self.journal.is_observed() {
            self.push_position(link.end, source, target);
        }
    }

    /// A rollback only unlinks, but the feed and a redo need the position of a new link.
    fn push_position(&mut self, end: EndIx, source: Row, target: Row) {
        if let Some(to) = self.graph().index_of(end, source, target) {
            let from = self.graph().count(end, source) as u32 - 1;
            self.journal.push(Step::Moved { end, source, target, from, to: to as u32 });
        }
    }

    fn reposition(&mut self, end: EndIx, source: Row, target: Row, from: usize, to: usize) {
        if from != to {
            let (from, to) = (from as u32, to as u32);
            self.shift(end, source, from, to);
            self.journal.push(Step::Moved { end, source, target, from, to });
        }
    }

    pub(super) fn shift(&mut self, end: EndIx, source: Row, from: u32, to: u32) {
        self.data.graph_mut().shift(end, source, from as usize, to as usize);
        self.invalidator.end_changed(&mut self.data, end, source, None);
    }
}
