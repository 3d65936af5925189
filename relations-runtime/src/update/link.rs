//! Making and breaking links, inside a scope.

use crate::error::Error;
use crate::journal::Step;
use crate::schema::{EndIndex, Link};
use crate::storage::{Direction, Graph, Row, Successors, TypedRow};
use crate::transaction::AnyStore;

impl AnyStore {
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

    /// Fails if linking the two would take a partner or an owner from either.
    #[inline]
    pub(crate) fn require_vacancy(
        &self,
        end: EndIndex,
        source: Row,
        target: Row,
    ) -> Result<(), Error> {
        let link = self.graph.schema.link(end);
        for (link, source, target) in [(link, source, target), (link.reversed(), target, source)] {
            self.require_room(link.end, source, target)?;
            let object = || self.graph.whole(link.near.owner, source);
            if link.near.has_rivals
                && !self.graph.is_linked(link, source, target)
                && self.graph.neighbours(Direction::Owner, object()).next().is_some()
            {
                let object = self.subject(link.near.owner, source);
                return Err(Error::Multiplicity {
                    object,
                    member: "owner",
                    bounds: link.near.bounds,
                    found: 2,
                });
            }
        }
        Ok(())
    }

    #[cold]
    fn cycle(&self, end: EndIndex, source: Row, target: Row) -> Error {
        let Link { near, far, .. } = self.graph.schema.link(end);
        let (object, target) = (self.subject(near.owner, source), self.subject(far.owner, target));
        Error::Cycle { object, member: near.name, target }
    }

    /// Links two objects, displacing their old partners at to-one ends.
    pub(crate) fn link(&mut self, end: EndIndex, source: Row, target: Row) -> Result<bool, Error> {
        self.link_before(self.graph.schema.link(end), source, target, Row::NONE)
    }

    /// The same, with the target before `next`, or last if that is none. Returns whether the link is
    /// new; one that is not stays where it is.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn link_before(
        &mut self,
        link: Link,
        source: Row,
        target: Row,
        next: Row,
    ) -> Result<bool, Error> {
        let Link { end, near, far } = link;
        if self.graph.is_linked(link, source, target) {
            return Ok(false);
        }
        if near.can_cycle && self.closes_cycle(link, source, target) {
            return Err(self.cycle(end, source, target));
        }
        if far.bounds.is_to_one() && !near.keys.is_empty() {
            self.claim_partner(link, source, target)?;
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
        if next == Row::NONE {
            self.connect(link, source, target);
        } else {
            self.connect_before(link, source, target, next);
        }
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

    fn leave_owner(&mut self, object: TypedRow) {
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
    pub(crate) fn rank_again(&mut self, link: Link, source: Row, target: Row) {
        if Graph::is_ranked(link) {
            self.graph.rank_link(link, source, target);
        }
    }

    /// Returns whether there was a link.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn unlink(&mut self, link: Link, source: Row, target: Row) -> bool {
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
    pub(crate) fn unlink_at(&mut self, end: EndIndex, source: Row, target: Row) -> bool {
        self.unlink(self.graph.schema.link(end), source, target)
    }

    /// The same, where no key has the link as a part.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn cut(&mut self, link: Link, source: Row, target: Row) -> bool {
        let Some(next) = self.disconnect(link, source, target) else { return false };
        self.journal.record(Step::Unlinked { end: link.end, source, target, next });
        true
    }

    #[inline]
    pub(crate) fn unlink_all(&mut self, end: EndIndex, source: Row) {
        // From the back, so that nothing shifts.
        while let Some(target) = self.graph.last(end, source) {
            self.unlink_at(end, source, target);
        }
    }

    #[inline(always)]
    pub(crate) fn connect(&mut self, link: Link, source: Row, target: Row) {
        self.graph.connect(link, source, target);
        self.link_changed(link, source, target);
    }

    /// Returns where the link was.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn disconnect(
        &mut self,
        link: Link,
        source: Row,
        target: Row,
    ) -> Option<Successors> {
        let next = self.graph.disconnect(link, source, target)?;
        self.link_changed(link, source, target);
        Some(next)
    }

    #[inline(always)]
    pub(crate) fn link_changed(&mut self, link: Link, source: Row, target: Row) {
        self.half_changed(link, source, target);
        self.half_changed(link.reversed(), target, source);
    }

    /// Tells the caches and the paths, and suspects `source` if it is now out of its bounds.
    #[inline(always)]
    pub(crate) fn half_changed(&mut self, link: Link, source: Row, target: Row) {
        if link.near.is_watched {
            self.end_changed(link.end, source, Some(target));
        }
        if link.near.is_on_path {
            self.path_link_changed(link, source, target);
        }
        self.suspect_if_broken(link, source);
    }

    /// An object that is not live is suspected when it comes to life.
    #[inline(always)]
    pub(crate) fn suspect_if_broken(&mut self, Link { end, near, .. }: Link, row: Row) {
        if near.bounds.can_be_broken()
            && self.graph.table(near.owner).is_live(row)
            && !near.bounds.admit(self.graph.count(end, row))
        {
            self.suspects.add(near.owner, row);
        }
    }
}
