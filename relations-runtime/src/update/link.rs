//! Making and breaking links.
//!
//! A link has two *halves*, one at each end, and every operation here changes both. A to-one end that
//! is taken does not refuse a new link: its old partner is displaced, which the bounds may then refuse.

use super::AnyUpdater;
use crate::error::Error;
use crate::journal::Step;
use crate::schema::{EndIx, Link, Stored};
use crate::storage::{Direction, Graph, Row, Successors, TypedRow};

impl AnyUpdater {
    /// Fails if `end` is to-one and holds another target. Code that is written for a model type may
    /// take the end for to-many, and must not displace anything by adding to it.
    #[inline]
    pub(crate) fn require_room(&self, end: EndIx, source: Row, target: Row) -> Result<(), Error> {
        if self.graph().target(end, source).present().is_none_or(|held| held == target) {
            return Ok(());
        }
        Err(self.describer().wrong_count(self.schema().end(end).owner, source, Stored::End(end), 2))
    }

    /// Fails if linking the two would take a partner or an owner from either.
    #[inline]
    pub(super) fn require_vacancy(
        &self,
        end: EndIx,
        source: Row,
        target: Row,
    ) -> Result<(), Error> {
        let (graph, link) = (self.graph(), self.schema().link(end));
        for (link, source, target) in [(link, source, target), (link.reversed(), target, source)] {
            self.require_room(link.end, source, target)?;
            let Link { near, .. } = link;
            if near.has_other_owner_ends
                && !graph.is_linked(link, source, target)
                && graph
                    .neighbours(Direction::Owner, graph.whole(near.owner, source))
                    .next()
                    .is_some()
            {
                let (object, bounds) = (self.subject(near.owner, source), near.bounds);
                return Err(Error::Multiplicity { object, member: "owner", bounds, found: 2 });
            }
        }
        Ok(())
    }

    /// Links two objects, at the back of both ends. Returns whether the link is new.
    pub(crate) fn link(&mut self, end: EndIx, source: Row, target: Row) -> Result<bool, Error> {
        self.link_before(self.schema().link(end), source, target, Row::NONE)
    }

    /// Links two objects, with the target before `next`, or last if that is none. Returns whether the
    /// link is new; one that is not stays where it is.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn link_before(
        &mut self,
        link: Link,
        source: Row,
        target: Row,
        next: Row,
    ) -> Result<bool, Error> {
        let Link { end, near, far } = link;
        if self.graph().is_linked(link, source, target) {
            return Ok(false);
        }
        if near.can_cycle && self.closes_cycle(link, source, target) {
            return Err(self.cycle(end, source, target));
        }
        if far.bounds.is_to_one() && !near.keys.is_empty() {
            self.take_partner(link, source, target)?;
        }
        if near.bounds.is_to_one() {
            self.displace_partner(link, source);
        }
        if far.bounds.is_to_one() {
            if near.bounds.is_exactly_one() {
                self.constraints.queue_displaced(self.data.graph(), end, target);
            }
            self.displace_partner(link.reversed(), target);
        }
        self.journal.push(Step::Linked { end, source, target });
        if next == Row::NONE {
            self.connect(link, source, target);
        } else {
            self.connect_before(link, source, target, next);
        }
        self.insert_keys(near.keys, near.owner, source)?;
        self.insert_keys(far.keys, far.owner, target)?;
        Ok(true)
    }

    /// Frees a to-one end that the caller fills again at once, so its own bounds need no check. An
    /// object has one owner at most, so for an end that leads to the owner, this frees the other such
    /// ends too.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn displace_partner(&mut self, link: Link, row: Row) {
        if let Some(partner) = self.graph().target(link.end, row).present() {
            self.leave_keys(link, row, partner);
            if let Some(next) = self.data.graph_mut().disconnect(link, row, partner) {
                self.report_half(link, row, partner);
                self.half_changed(link.reversed(), partner, row);
                self.journal.push(Step::Unlinked {
                    end: link.end,
                    source: row,
                    target: partner,
                    next,
                });
            }
        } else if link.near.has_other_owner_ends {
            self.leave_owner(self.graph().whole(link.near.owner, row));
        }
    }

    fn leave_owner(&mut self, object: TypedRow) {
        let schema = self.schema();
        for &end in schema.ty(object.ty).owned_by {
            self.unlink_all(end, self.graph().upcast(object.ty, object.row, schema.end(end).owner));
        }
    }

    #[inline]
    fn closes_cycle(&mut self, link: Link, source: Row, target: Row) -> bool {
        let graph = self.data.graph_mut();
        if Graph::is_ranked(link) {
            return !graph.rank_link(link, source, target);
        }
        let [source, target] =
            [graph.whole(link.near.owner, source), graph.whole(link.far.owner, target)];
        graph.would_close_cycle(link.end, source, target)
    }

    #[cold]
    fn cycle(&self, end: EndIx, source: Row, target: Row) -> Error {
        let Link { near, far, .. } = self.schema().link(end);
        let (object, target) = (self.subject(near.owner, source), self.subject(far.owner, target));
        Error::Cycle { object, member: near.name, target }
    }

    /// Makes room in the topological order for a link that is about to be restored. It closes no
    /// cycle, but the order may have changed since it was broken.
    pub(super) fn rank_again(&mut self, link: Link, source: Row, target: Row) {
        if Graph::is_ranked(link) {
            self.data.graph_mut().rank_link(link, source, target);
        }
    }

    /// Breaks a link, and returns whether there was one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn unlink(&mut self, link: Link, source: Row, target: Row) -> bool {
        self.leave_keys(link, source, target);
        self.unlink_without_keys(link, source, target)
    }

    /// Takes two objects out of the keys of which their link, if they have one, is a member.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leave_keys(&mut self, link: Link, source: Row, target: Row) {
        let Link { near, far, .. } = link;
        if !(near.keys.is_empty() && far.keys.is_empty())
            && self.graph().is_linked(link, source, target)
        {
            self.remove_keys(near.keys, near.owner, source);
            self.remove_keys(far.keys, far.owner, target);
        }
    }

    /// Does an [`unlink`](Self::unlink) for an end that is known only at run time.
    pub(crate) fn unlink_at(&mut self, end: EndIx, source: Row, target: Row) -> bool {
        self.unlink(self.schema().link(end), source, target)
    }

    /// Does the same for objects that are in no key of which the link is a member.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn unlink_without_keys(&mut self, link: Link, source: Row, target: Row) -> bool {
        let Some(next) = self.disconnect(link, source, target) else { return false };
        self.journal.push(Step::Unlinked { end: link.end, source, target, next });
        true
    }

    #[inline(always)]
    pub(crate) fn unlink_all(&mut self, end: EndIx, source: Row) {
        // Going from the back shifts no other target.
        while self.graph().count(end, source) > 0
            && let Some(target) = self.graph().last(end, source)
        {
            self.unlink_at(end, source, target);
        }
    }

    /// Writes a link and reports it. The step is the caller's concern.
    #[inline(always)]
    pub(super) fn connect(&mut self, link: Link, source: Row, target: Row) {
        self.data.graph_mut().connect(link, source, target);
        self.link_changed(link, source, target);
    }

    /// Erases a link and reports it, and returns where it was. The step is the caller's concern.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn disconnect(
        &mut self,
        link: Link,
        source: Row,
        target: Row,
    ) -> Option<Successors> {
        let next = self.data.graph_mut().disconnect(link, source, target)?;
        self.link_changed(link, source, target);
        Some(next)
    }

    #[inline(always)]
    pub(super) fn link_changed(&mut self, link: Link, source: Row, target: Row) {
        self.half_changed(link, source, target);
        self.half_changed(link.reversed(), target, source);
    }

    /// Reports one half of a link to the caches, the acyclic paths and the bounds that depend on it.
    #[inline(always)]
    pub(super) fn half_changed(&mut self, link: Link, source: Row, target: Row) {
        self.report_half(link, source, target);
        self.constraints.queue_if_end_broken(self.data.graph(), link, source);
    }

    /// Does the same, except for the bounds.
    #[inline(always)]
    fn report_half(&mut self, link: Link, source: Row, target: Row) {
        if link.near.is_cache_input {
            self.invalidator.end_changed(&mut self.data, link.end, source, Some(target));
        }
        if link.near.is_on_path {
            self.constraints.path_link_changed(self.data.graph(), link, source, target);
        }
    }
}
