//! Updates of a to-many end that say where its targets go, inside a scope.

use hashbrown::HashSet;

use crate::error::Error;
use crate::journal::Step;
use crate::schema::{EndIndex, Link};
use crate::storage::{Row, Side};
use crate::transaction::AnyStore;

impl AnyStore {
    /// Returns whether the link is new. One that is not stays where it is.
    pub(crate) fn add_at(
        &mut self,
        end: EndIndex,
        source: Row,
        target: Row,
        index: usize,
    ) -> Result<bool, Error> {
        self.require_room(end, source, target)?;
        if index > self.graph.count(end, source) {
            return Err(self.bad_index(end, source, index));
        }
        let next = self.graph.targets(end, source).nth(index).unwrap_or(Row::NONE);
        self.link_before(self.graph.schema.link(end), source, target, next)
    }

    pub(crate) fn move_to(
        &mut self,
        end: EndIndex,
        source: Row,
        target: Row,
        index: usize,
    ) -> Result<(), Error> {
        let from = self.position(end, source, target)?;
        if index >= self.graph.count(end, source) {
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
        let (graph, end) = (&self.graph, link.end);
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

    /// The same, for a target that must be linked already.
    pub(crate) fn move_beside(
        &mut self,
        end: EndIndex,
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
        end: EndIndex,
        source: Row,
        targets: &[Row],
        is_exact: bool,
    ) -> Result<(), Error> {
        let mut wanted = HashSet::with_capacity(targets.len());
        if let Some(&target) = targets.iter().find(|&&target| !wanted.insert(target)) {
            let object = self.subject(self.graph.schema.opposite(end).owner, target);
            return Err(Error::Repeated { object });
        }
        if is_exact {
            self.withdraw(end, source);
            let others: Vec<Row> =
                self.graph.targets(end, source).filter(|it| !wanted.contains(it)).collect();
            self.unlink_each(end, source, &others);
        }
        for &target in targets {
            self.require_room(end, source, target)?;
            self.link(end, source, target)?;
        }
        if is_exact { self.arrange(end, source, targets) } else { Ok(()) }
    }

    pub(crate) fn unlink_each(&mut self, end: EndIndex, source: Row, targets: &[Row]) {
        targets.iter().rev().for_each(|&target| _ = self.unlink_at(end, source, target));
    }

    /// Puts all targets of an end in this order.
    pub(crate) fn arrange(
        &mut self,
        end: EndIndex,
        source: Row,
        order: &[Row],
    ) -> Result<(), Error> {
        let is_in_place = |(held, wanted): &(Row, &Row)| held == *wanted;
        let first = self.graph.targets(end, source).zip(order).take_while(is_in_place).count();
        (first..order.len()).try_for_each(|index| self.move_to(end, source, order[index], index))
    }

    fn position(&self, end: EndIndex, source: Row, target: Row) -> Result<usize, Error> {
        self.graph.index_of(end, source, target).ok_or_else(|| {
            let Link { near, far, .. } = self.graph.schema.link(end);
            let (object, target) =
                (self.subject(near.owner, source), self.subject(far.owner, target));
            Error::NotLinked { object, member: near.name, target }
        })
    }

    fn bad_index(&self, end: EndIndex, source: Row, index: usize) -> Error {
        let info = self.graph.schema.end(end);
        let (object, found) = (self.subject(info.owner, source), self.graph.count(end, source));
        Error::BadIndex { object, member: info.name, index, found }
    }

    /// Makes a link whose step has just been recorded, with the target before `next`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn connect_before(&mut self, link: Link, source: Row, target: Row, next: Row) {
        self.graph.reconnect(link, source, target, [next, Row::NONE]);
        self.link_changed(link, source, target);
        if self.is_observed {
            self.note_place(link.end, source, target);
        }
    }

    /// A rollback only unlinks, but the feed and a redo need the place of a new link.
    fn note_place(&mut self, end: EndIndex, source: Row, target: Row) {
        if let Some(to) = self.graph.index_of(end, source, target) {
            let from = self.graph.count(end, source) as u32 - 1;
            self.journal.record(Step::Moved { end, source, target, from, to: to as u32 });
        }
    }

    fn reposition(&mut self, end: EndIndex, source: Row, target: Row, from: usize, to: usize) {
        if from != to {
            let (from, to) = (from as u32, to as u32);
            self.shift(end, source, from, to);
            self.journal.record(Step::Moved { end, source, target, from, to });
        }
    }

    pub(crate) fn shift(&mut self, end: EndIndex, source: Row, from: u32, to: u32) {
        self.graph.shift(end, source, from as usize, to as usize);
        self.end_changed(end, source, None);
    }
}
