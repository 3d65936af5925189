//! Short cuts for updates that are known, before they write, to succeed.
//!
//! Such an update needs no scope, and outside a transaction no journal either. It leaves the
//! model as the general one would, so the two differ only in speed.

use super::{AnyStore, Error, Step, atomically, journal};
use crate::schema::{EndIndex, TypeIndex};
use crate::storage::{PlainLink, PlainLinks, RawId, Row, Status};

impl AnyStore {
    /// False if a commit has work to do, or if there are caches, which the short cuts do not tell.
    #[inline]
    pub(crate) fn allows_short_cuts(&self) -> bool {
        self.graph.schema.dependencies.is_none() && (self.journal.is_open() || !self.is_observed())
    }

    /// Runs an update. If `is_sure`, it breaks no rule, and fails only before it writes.
    #[inline]
    pub(super) fn update<T>(
        &mut self,
        is_sure: bool,
        update: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if !(is_sure && self.allows_short_cuts()) {
            return atomically(self, update);
        }
        let result = update(self);
        self.end_short_cut();
        result
    }

    #[inline]
    fn end_short_cut(&mut self) {
        if self.journal.is_open() {
            self.clear_suspects();
        } else if self.graph.has_sparse_lists() || !self.suspects.is_empty() {
            self.tidy();
        }
    }

    /// Adds an object whose values are in the next row of its table. It has no ancestor and no key.
    #[inline(always)]
    pub(crate) fn insert_plain(&mut self, ty: TypeIndex, links: PlainLinks) -> RawId {
        let id = self.graph.table_mut(ty).allocate(Status::Live);
        let row = id.row();
        self.graph.connect_new(row, links);
        if self.journal.is_open() {
            self.journal.record(Step::Inserted { ty, row });
            // A rollback finds the links by itself, but the feed and a redo need their steps.
            if self.is_observed() {
                for PlainLink { end, target, .. } in links.into_iter().flatten() {
                    self.journal.record(Step::Linked { end, source: row, target });
                }
            }
            self.clear_suspects();
        }
        id
    }

    /// Links two objects if that displaces nothing and can break nothing, and returns whether the
    /// link is new.
    pub(crate) fn link_plain(&mut self, end: EndIndex, source: Row, target: Row) -> Option<bool> {
        let info = self.graph.schema.end(end);
        // Known early, this spares a move the search for a cycle, which the full update repeats.
        let is_taken = |end, row| self.graph.target(end, row).present().is_some();
        if !(info.links_plainly && self.allows_short_cuts())
            || info.can_cycle
                && (is_taken(end, source)
                    || is_taken(info.opposite, target)
                    || self.closes_cycle(end, source, target))
        {
            return None;
        }
        let is_new = self.graph.connect_if_free([end, info.opposite], source, target)?;
        if is_new && self.journal.is_open() {
            self.journal.record(Step::Linked { end, source, target });
            self.clear_suspects();
        }
        Some(is_new)
    }

    /// Removes an object if nothing but its to-one links would change, and returns whether it did.
    #[inline(always)]
    pub(crate) fn remove_plain(&mut self, ty: TypeIndex, id: RawId, ends: &PlainEnds) -> bool {
        let (graph, row) = (&self.graph, id.row());
        let partner = |link: &PlainEnd| graph.target(link.ends[0], row);
        for link in ends.to_one {
            graph.prefetch_head(link.ends[1], partner(link));
        }
        let is_current = graph.table(ty).has_issued(id) && graph.table(ty).row_of(id).is_some();
        for link in ends.to_one {
            graph.prefetch_list(link.ends[1], partner(link), row);
        }

        let can_be_spared = |link: &PlainEnd| {
            link.least == 0 || graph.count(link.ends[1], partner(link)) > link.least
        };
        if !(is_current
            && self.allows_short_cuts()
            && ends.to_many.iter().all(|&end| graph.count(end, row) == 0)
            && ends.to_one.iter().all(can_be_spared))
        {
            return false;
        }
        for link in ends.to_one {
            let end = link.ends[0];
            if let Some(target) = self.graph.target(end, row).present() {
                let positions = self.graph.disconnect_plain(link.ends, row, target);
                self.journal.record(Step::Unlinked { end, source: row, target, positions });
            }
        }
        self.finish_removal(ty, row);
        true
    }

    #[inline(always)]
    fn finish_removal(&mut self, ty: TypeIndex, row: Row) {
        let was = self.graph.table_mut(ty).set_status(row, Status::Gone);
        self.journal.record(Step::Removed { ty, row, was });
        self.end_short_cut();
        if !self.journal.is_open() {
            journal::release(&mut self.graph, &mut self.columns, ty, row);
        }
    }
}

/// The ends of a type that has no ancestor and no key.
pub struct PlainEnds {
    /// Each has a to-many opposite that merely loses a removed object.
    pub to_one: &'static [PlainEnd],
    /// The others.
    pub to_many: &'static [EndIndex],
}

/// A to-one end of such a type.
pub struct PlainEnd {
    /// Itself and its opposite.
    pub ends: [EndIndex; 2],
    /// The lower bound of the opposite.
    pub least: usize,
}
