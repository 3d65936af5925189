//! Making, breaking and reordering links.

use super::{AnyStore, Error, Step, atomically};
use crate::schema::{EndIndex, Shape};
use crate::storage::Row;

/// Whole updates.
impl AnyStore {
    /// Returns whether the link is new.
    #[inline(always)]
    pub(crate) fn add(&mut self, end: EndIndex, source: Row, target: Row) -> Result<bool, Error> {
        self.link_plain(end, source, target)
            .map_or_else(|| self.add_in_full(end, source, target), Ok)
    }

    fn add_in_full(&mut self, end: EndIndex, source: Row, target: Row) -> Result<bool, Error> {
        let is_sure = !self.graph.schema.end(end).linking_can_break_rule;
        self.update(is_sure, |store| store.link(end, source, target))
    }

    /// Returns whether there was a link.
    pub(crate) fn take_out(
        &mut self,
        end: EndIndex,
        source: Row,
        target: Row,
    ) -> Result<bool, Error> {
        self.graph.prefetch_list(end, source, target);
        self.graph.prefetch_list(self.graph.schema.end(end).opposite, target, source);
        self.update(self.can_always_unlink(end), |store| {
            Ok(store.unlink(end, source, Some(target)))
        })
    }

    pub(crate) fn clear(&mut self, end: EndIndex, source: Row) -> Result<(), Error> {
        self.update(self.can_always_unlink(end), |store| {
            store.unlink_all(end, source);
            Ok(())
        })
    }

    #[inline]
    fn can_always_unlink(&self, end: EndIndex) -> bool {
        let schema = self.graph.schema;
        [schema.end(end), schema.opposite(end)]
            .iter()
            .all(|info| info.bounds.lower() == 0 && info.keys.is_empty())
    }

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
        atomically(self, |store| {
            let is_new = store.link(end, source, target)?;
            if is_new {
                store.move_to(end, source, target, index)?;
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
        if !self.graph.is_linked(end, source, target) {
            return Err(Error::NotLinked {
                object: self.subject(schema.end(end).owner, source),
                member: schema.end(end).name,
                target: self.subject(schema.opposite(end).owner, target),
            });
        }
        if index >= self.graph.count(end, source) {
            return Err(self.bad_index(end, source, index));
        }
        atomically(self, |store| {
            store
                .reposition(end, source, target, index)
                .into_iter()
                .for_each(|step| store.journal.record(step));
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
        if self.graph.is_linked(end, source, target) {
            return Ok(false);
        }
        let (info, opposite) = (self.graph.schema.end(end), self.graph.schema.opposite(end));
        if info.can_cycle && self.closes_cycle(end, source, target) {
            let (object, target) =
                (self.subject(info.owner, source), self.subject(opposite.owner, target));
            return Err(Error::Cycle { object, member: info.name, target });
        }
        if info.bounds.is_to_one() {
            self.displace_partner(end, source);
        }
        if opposite.bounds.is_to_one() {
            self.note_displacement(end, target);
            self.displace_partner(info.opposite, target);
        }
        self.connect(end, source, target);
        self.journal.record(Step::Linked { end, source, target });
        if info.is_keyed {
            self.index(info.keys, info.owner, source)?;
            self.index(opposite.keys, opposite.owner, target)?;
        }
        Ok(true)
    }

    /// Frees a to-one end. An object has one owner at most, across all owning ends.
    #[inline]
    fn displace_partner(&mut self, end: EndIndex, row: Row) {
        let (schema, info) = (self.graph.schema, self.graph.schema.end(end));
        if info.shape != Shape::OwnedBy {
            return self.unlink_all(end, row);
        }
        let object = self.graph.whole(info.owner, row);
        for &end in schema.ty(object.ty).owned_by {
            self.unlink_all(end, self.graph.upcast(object.ty, object.row, schema.end(end).owner));
        }
    }

    pub(super) fn closes_cycle(&self, end: EndIndex, source: Row, target: Row) -> bool {
        let (graph, schema) = (&self.graph, self.graph.schema);
        graph.would_close_cycle(
            end,
            graph.whole(schema.end(end).owner, source),
            graph.whole(schema.opposite(end).owner, target),
        )
    }

    /// Breaks the link to `target`, or without one the last. Returns whether there was one.
    fn unlink(&mut self, end: EndIndex, source: Row, target: Option<Row>) -> bool {
        let info = self.graph.schema.end(end);
        if info.is_keyed {
            let last = || self.graph.targets(end, source).next_back();
            let Some(target) =
                target.or_else(last).filter(|&row| self.graph.is_linked(end, source, row))
            else {
                return false;
            };
            let opposite = self.graph.schema.opposite(end);
            self.unindex(info.keys, info.owner, source);
            self.unindex(opposite.keys, opposite.owner, target);
        }
        self.disconnect(end, source, target).map(|step| self.journal.record(step)).is_some()
    }

    #[inline]
    pub(super) fn unlink_all(&mut self, end: EndIndex, source: Row) {
        // From the back, so that nothing shifts.
        for _ in 0..self.graph.count(end, source) {
            self.unlink(end, source, None);
        }
    }

    #[inline]
    pub(super) fn connect(&mut self, end: EndIndex, source: Row, target: Row) {
        self.graph.connect(end, source, target);
        self.link_changed(end, source, target);
    }

    /// Returns the step that it took.
    #[inline(always)]
    pub(super) fn disconnect(
        &mut self,
        end: EndIndex,
        source: Row,
        target: Option<Row>,
    ) -> Option<Step> {
        let (target, positions) = self.graph.disconnect(end, source, target)?;
        self.link_changed(end, source, target);
        Some(Step::Unlinked { end, source, target, positions })
    }

    /// Moves a linked target to an index that the end has, and returns the step if that was one.
    pub(super) fn reposition(
        &mut self,
        end: EndIndex,
        source: Row,
        target: Row,
        index: usize,
    ) -> Option<Step> {
        let displaced = self.graph.targets(end, source).nth(index).filter(|&row| row != target)?;
        let to = self.graph.linked_position(end, source, displaced);
        let (from_position, to_index) = (self.shift(end, source, target, to) as u32, index as u32);
        Some(Step::Moved { end, source, target, from_position, to_index })
    }

    /// Returns the position that the target had.
    pub(super) fn shift(&mut self, end: EndIndex, source: Row, target: Row, to: usize) -> usize {
        let from = self.graph.shift(end, source, target, to);
        self.end_changed(end, source, None);
        from
    }

    /// Tells the caches, and suspects each side that is now out of its bounds.
    #[inline]
    pub(super) fn link_changed(&mut self, end: EndIndex, source: Row, target: Row) {
        let schema = self.graph.schema;
        let opposite = schema.end(end).opposite;
        if schema.dependencies.is_some() {
            self.end_changed(end, source, Some(target));
            self.end_changed(opposite, target, Some(source));
        }
        if schema.end(end).is_bounded {
            self.suspect_if_broken(end, source);
            self.suspect_if_broken(opposite, target);
        }
    }

    /// An object that is not live is suspected when it comes to life.
    #[inline]
    fn suspect_if_broken(&mut self, end: EndIndex, row: Row) {
        let info = self.graph.schema.end(end);
        if info.bounds.can_be_broken()
            && !info.bounds.admit(self.graph.count(end, row))
            && self.graph.table(info.owner).is_live(row)
        {
            self.suspects.add(info.owner, row);
        }
    }
}
