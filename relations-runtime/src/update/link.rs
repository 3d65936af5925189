//! Making, breaking and reordering links.

use super::{AnyStore, Error, Step, atomically};
use crate::schema::{EndIndex, Link};
use crate::storage::{Graph, Part, Row, Successors};

/// Whole updates.
impl AnyStore {
    /// Returns whether the link is new.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn add(&mut self, link: Link, source: Row, target: Row) -> Result<bool, Error> {
        atomically(
            self,
            #[inline(always)]
            |store| store.link_inline(link, source, target),
        )
    }

    /// Returns whether there was a link.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn take_out(&mut self, link: Link, source: Row, target: Row) -> Result<bool, Error> {
        self.graph.prefetch_list(link, source);
        self.graph.prefetch_list(link.reversed(), target);
        atomically(
            self,
            #[inline(always)]
            |store| Ok(store.unlink(link, source, target)),
        )
    }

    pub(crate) fn clear(&mut self, end: EndIndex, source: Row) -> Result<(), Error> {
        atomically(self, |store| {
            store.unlink_all(end, source);
            Ok(())
        })
    }

    pub(crate) fn add_at(
        &mut self,
        end: EndIndex,
        source: Row,
        target: Row,
        index: usize,
    ) -> Result<bool, Error> {
        self.require_room(end, source, target)?;
        let last = self.graph.count(end, source);
        if index > last {
            return Err(self.bad_index(end, source, index));
        }
        atomically(self, |store| {
            let is_new = store.link(end, source, target)?;
            if is_new {
                store.reposition(end, source, target, last, index);
            }
            Ok(is_new)
        })
    }

    pub(crate) fn move_to(
        &mut self,
        end: EndIndex,
        source: Row,
        target: Row,
        index: usize,
    ) -> Result<(), Error> {
        let schema = self.graph.schema;
        let Some(from) = self.graph.index_of(end, source, target) else {
            return Err(Error::NotLinked {
                object: self.subject(schema.end(end).owner, source),
                member: schema.end(end).name,
                target: self.subject(schema.opposite(end).owner, target),
            });
        };
        if index >= self.graph.count(end, source) {
            return Err(self.bad_index(end, source, index));
        }
        atomically(self, |store| {
            store.reposition(end, source, target, from, index);
            Ok(())
        })
    }

    /// A model type may have a to-many end where the model has a to-one, which must not displace.
    #[inline]
    pub(crate) fn require_room(
        &self,
        end: EndIndex,
        source: Row,
        target: Row,
    ) -> Result<(), Error> {
        if self.graph.target(end, source).present().is_none_or(|held| held == target) {
            return Ok(());
        }
        let info = self.graph.schema.end(end);
        Err(Error::Multiplicity {
            object: self.subject(info.owner, source),
            member: info.name,
            bounds: info.bounds,
            found: 2,
        })
    }

    #[cold]
    fn cycle(&self, end: EndIndex, source: Row, target: Row) -> Error {
        let Link { near, far, .. } = self.graph.schema.link(end);
        let (object, target) = (self.subject(near.owner, source), self.subject(far.owner, target));
        Error::Cycle { object, member: near.name, target }
    }

    fn bad_index(&self, end: EndIndex, source: Row, index: usize) -> Error {
        let info = self.graph.schema.end(end);
        let (object, found) = (self.subject(info.owner, source), self.graph.count(end, source));
        Error::BadIndex { object, member: info.name, index, found }
    }
}

/// Steps of an update, for use inside a scope.
impl AnyStore {
    /// Links two objects, displacing their old partners at to-one ends.
    pub(crate) fn link(&mut self, end: EndIndex, source: Row, target: Row) -> Result<bool, Error> {
        self.link_inline(self.graph.schema.link(end), source, target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn link_inline(&mut self, link: Link, source: Row, target: Row) -> Result<bool, Error> {
        let Link { end, near, far } = link;
        if self.graph.is_linked(link, source, target) {
            return Ok(false);
        }
        if near.can_cycle && self.closes_cycle(link, source, target) {
            return Err(self.cycle(end, source, target));
        }
        if near.bounds.is_to_one() {
            self.displace_partner(link, source);
        }
        if far.bounds.is_to_one() {
            if near.bounds.is_exactly_one() {
                self.note_displacement(end, target);
            }
            self.displace_partner(link.reversed(), target);
        }
        self.journal.record(Step::Linked { end, source, target });
        self.connect(link, source, target);
        self.index(near.keys, near.owner, source)?;
        self.index(far.keys, far.owner, target)?;
        Ok(true)
    }

    /// Frees a to-one end. An object has one owner at most, across all owning ends.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn displace_partner(&mut self, link: Link, row: Row) {
        if let Some(partner) = self.graph.target(link.end, row).present() {
            self.unlink_at(link.end, row, partner);
        } else if link.near.has_rivals {
            self.leave_owner(self.graph.whole(link.near.owner, row));
        }
    }

    fn leave_owner(&mut self, object: Part) {
        let schema = self.graph.schema;
        for &end in schema.ty(object.ty).owned_by {
            self.unlink_all(end, self.graph.upcast(object.ty, object.row, schema.end(end).owner));
        }
    }

    #[inline]
    fn closes_cycle(&mut self, link: Link, source: Row, target: Row) -> bool {
        let graph = &mut self.graph;
        if Graph::is_ranked(link) {
            return !graph.rank_link(link, source, target);
        }
        let [source, target] =
            [graph.whole(link.near.owner, source), graph.whole(link.far.owner, target)];
        graph.would_close_cycle(link.end, source, target)
    }

    /// Call it before a link that was there once is made again.
    pub(super) fn rank_again(&mut self, link: Link, source: Row, target: Row) {
        if Graph::is_ranked(link) {
            self.graph.rank_link(link, source, target);
        }
    }

    /// Returns whether there was a link.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unlink(&mut self, link: Link, source: Row, target: Row) -> bool {
        let Link { near, far, .. } = link;
        if !(near.keys.is_empty() && far.keys.is_empty())
            && self.graph.is_linked(link, source, target)
        {
            self.unindex(near.keys, near.owner, source);
            self.unindex(far.keys, far.owner, target);
        }
        self.cut(link, source, target)
    }

    /// The same, compiled once for all ends.
    pub(super) fn unlink_at(&mut self, end: EndIndex, source: Row, target: Row) -> bool {
        self.unlink(self.graph.schema.link(end), source, target)
    }

    /// The same, where no key has the link as a part.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn cut(&mut self, link: Link, source: Row, target: Row) -> bool {
        let Some(next) = self.disconnect(link, source, target) else { return false };
        self.journal.record(Step::Unlinked { end: link.end, source, target, next });
        true
    }

    #[inline]
    pub(super) fn unlink_all(&mut self, end: EndIndex, source: Row) {
        // From the back, so that nothing shifts.
        while let Some(target) = self.graph.last(end, source) {
            self.unlink_at(end, source, target);
        }
    }

    #[inline(always)]
    pub(super) fn connect(&mut self, link: Link, source: Row, target: Row) {
        self.graph.connect(link, source, target);
        self.link_changed(link, source, target);
    }

    /// Returns where the link was.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn disconnect(
        &mut self,
        link: Link,
        source: Row,
        target: Row,
    ) -> Option<Successors> {
        let next = self.graph.disconnect(link, source, target)?;
        self.link_changed(link, source, target);
        Some(next)
    }

    fn reposition(&mut self, end: EndIndex, source: Row, target: Row, from: usize, to: usize) {
        if from != to {
            let (from, to) = (from as u32, to as u32);
            self.shift(end, source, from, to);
            self.journal.record(Step::Moved { end, source, target, from, to });
        }
    }

    pub(super) fn shift(&mut self, end: EndIndex, source: Row, from: u32, to: u32) {
        self.graph.shift(end, source, from as usize, to as usize);
        self.end_changed(end, source, None);
    }

    #[inline(always)]
    pub(super) fn link_changed(&mut self, link: Link, source: Row, target: Row) {
        self.half_changed(link, source, target);
        self.half_changed(link.reversed(), target, source);
    }

    /// Tells the caches, and suspects `source` if it is now out of its bounds.
    #[inline(always)]
    pub(super) fn half_changed(&mut self, link: Link, source: Row, target: Row) {
        if link.near.is_watched {
            self.end_changed(link.end, source, Some(target));
        }
        self.suspect_if_broken(link, source);
    }

    /// An object that is not live is suspected when it comes to life.
    #[inline(always)]
    pub(super) fn suspect_if_broken(&mut self, Link { end, near, .. }: Link, row: Row) {
        if near.bounds.can_be_broken()
            && self.graph.table(near.owner).is_live(row)
            && !near.bounds.admit(self.graph.count(end, row))
        {
            self.suspects.add(near.owner, row);
        }
    }
}
