//! Which objects of a type exist, and under which ids.

use std::iter::Enumerate;
use std::slice;

use slotmap::{DefaultKey, Key, SlotMap};

use super::{Part, Row, Stamp};
use crate::id::RawId;

/// A slotmap reissues a key after 2^31 reuses of its slot, so a table changes stamp before then.
const RELEASES_PER_STAMP: u32 = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// Has an id and can be linked to, but has no values yet.
    Reserved,
    Live,
    /// Its id is refused. Until the row is released, a rollback can bring it back.
    Gone,
}

/// Maps ids to rows and back. All operations take amortised constant time.
#[derive(Clone)]
pub(crate) struct Table {
    /// [`Row::NONE`] for an object that is gone but not yet released.
    rows: SlotMap<DefaultKey, Row>,
    /// Null for the part of a subtype's object, whose id its own table keeps.
    keys: Vec<DefaultKey>,
    /// For such a part, the whole object. Empty if the type has no subtypes.
    wholes: Vec<Option<Part>>,
    /// For each direct parent, the same object's row there.
    parent_rows: Box<[Vec<Row>]>,
    statuses: Vec<Status>,
    free: Vec<Row>,
    live: usize,
    stamp: Stamp,
    /// The stamps of the rows that predate `stamp`. Empty in a model that is not a clone.
    older_stamps: Vec<Stamp>,
    releases: u32,
}

impl Table {
    pub(super) fn new(stamp: Stamp, parents: usize) -> Self {
        Self {
            rows: SlotMap::new(),
            keys: Vec::new(),
            wholes: Vec::new(),
            parent_rows: vec![Vec::new(); parents].into(),
            statuses: Vec::new(),
            free: Vec::new(),
            live: 0,
            stamp,
            older_stamps: Vec::new(),
            releases: 0,
        }
    }

    #[inline]
    pub(crate) fn row_of(&self, id: RawId) -> Option<Row> {
        let row = self.rows.get(id.key)?.present()?;
        (self.stamp_at(row) == id.stamp).then_some(row)
    }

    #[inline]
    pub(crate) fn id_at(&self, row: Row) -> RawId {
        RawId { key: self.keys[row.index()], stamp: self.stamp_at(row) }
    }

    #[inline]
    fn stamp_at(&self, row: Row) -> Stamp {
        self.older_stamps.get(row.index()).copied().unwrap_or(self.stamp)
    }

    #[inline]
    pub(crate) fn status(&self, row: Row) -> Status {
        self.statuses.get(row.index()).copied().unwrap_or(Status::Gone)
    }

    #[inline]
    pub(crate) fn is_live(&self, row: Row) -> bool {
        self.status(row) == Status::Live
    }

    #[inline]
    pub(crate) fn live_rows(&self) -> LiveRows<'_> {
        LiveRows { statuses: self.statuses.iter().enumerate(), remaining: self.live }
    }

    /// Every row that has ever been used.
    pub(crate) fn all_rows(&self) -> impl Iterator<Item = Row> + use<> {
        (0..self.statuses.len()).map(Row::new)
    }

    /// A reserved row with a new id.
    #[inline]
    pub(crate) fn allocate(&mut self) -> Row {
        let row = self.take_row();
        self.keys[row.index()] = self.rows.insert(row);
        if let Some(whole) = self.wholes.get_mut(row.index()) {
            *whole = None;
        }
        if let Some(stamp) = self.older_stamps.get_mut(row.index()) {
            *stamp = self.stamp;
        }
        row
    }

    /// A reserved row for the part of a subtype's object.
    pub(super) fn allocate_part(&mut self, whole: Part) -> Row {
        let row = self.take_row();
        *row.slot_in(&mut self.wholes, || None) = Some(whole);
        row
    }

    #[inline]
    fn take_row(&mut self) -> Row {
        let row = self.free.pop().unwrap_or(Row::new(self.keys.len()));
        assert!(row.present().is_some(), "a type has 2^32 objects");
        *row.slot_in(&mut self.keys, DefaultKey::null) = DefaultKey::null();
        *row.slot_in(&mut self.statuses, || Status::Gone) = Status::Reserved;
        row
    }

    #[inline]
    pub(super) fn whole_of(&self, row: Row) -> Option<Part> {
        *self.wholes.get(row.index())?
    }

    #[inline]
    pub(crate) fn parent_row(&self, parent: usize, row: Row) -> Row {
        self.parent_rows[parent][row.index()]
    }

    pub(super) fn set_parent_row(&mut self, parent: usize, row: Row, parent_row: Row) {
        *row.slot_in(&mut self.parent_rows[parent], || Row::NONE) = parent_row;
    }

    /// Changes the status of an unreleased row, and returns the old one.
    #[inline]
    pub(crate) fn set_status(&mut self, row: Row, status: Status) -> Status {
        let old = std::mem::replace(&mut self.statuses[row.index()], status);
        self.live += usize::from(status == Status::Live);
        self.live -= usize::from(old == Status::Live);
        if (old == Status::Gone || status == Status::Gone)
            && let Some(leads_to) = self.rows.get_mut(self.keys[row.index()])
        {
            *leads_to = if status == Status::Gone { Row::NONE } else { row };
        }
        old
    }

    /// Gives up a gone object's id for good, and lets another object take its row.
    #[inline]
    pub(crate) fn release(&mut self, row: Row) {
        self.rows.remove(self.keys[row.index()]);
        self.free.push(row);
        self.releases += 1;
        if self.releases == RELEASES_PER_STAMP {
            self.restamp(Stamp::fresh());
        }
    }

    /// Stamps future objects afresh. The existing ones keep their ids.
    #[cold]
    pub(super) fn restamp(&mut self, fresh: Stamp) {
        self.older_stamps.resize(self.keys.len(), self.stamp);
        self.stamp = fresh.for_type(self.stamp.type_index());
        self.releases = 0;
    }

    /// Whether ids, rows and the count of live objects agree.
    pub(crate) fn is_consistent(&self) -> bool {
        let live = || self.all_rows().filter(|&row| self.is_live(row));
        let wholes = || live().filter(|&row| self.whole_of(row).is_none());
        live().count() == self.live
            && wholes().all(|row| self.row_of(self.id_at(row)) == Some(row))
            && self.rows.values().filter_map(|row| row.present()).count() == wholes().count()
            && self.free.iter().all(|&row| self.status(row) == Status::Gone)
    }
}

/// The rows of a table's live objects.
#[derive(Clone)]
pub(crate) struct LiveRows<'a> {
    statuses: Enumerate<slice::Iter<'a, Status>>,
    remaining: usize,
}

impl Iterator for LiveRows<'_> {
    type Item = Row;

    #[inline]
    fn next(&mut self) -> Option<Row> {
        self.remaining = self.remaining.checked_sub(1)?;
        self.statuses.find(|(_, status)| **status == Status::Live).map(|(index, _)| Row::new(index))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl DoubleEndedIterator for LiveRows<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Row> {
        self.remaining = self.remaining.checked_sub(1)?;
        let found = self.statuses.rfind(|(_, status)| **status == Status::Live);
        found.map(|(index, _)| Row::new(index))
    }
}

impl ExactSizeIterator for LiveRows<'_> {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stamp_changes_before_a_slot_version_can_wrap() {
        let mut table = Table::new(Stamp::fresh().for_type(7), 0);
        let (kept, dropped) = (table.allocate(), table.allocate());
        let (kept_id, dropped_id) = (table.id_at(kept), table.id_at(dropped));

        table.releases = RELEASES_PER_STAMP - 1;
        table.set_status(dropped, Status::Gone);
        table.release(dropped);
        let reused = table.allocate();

        assert_eq!(table.row_of(kept_id), Some(kept));
        assert_eq!(table.id_at(reused).stamp.type_index(), 7);
        let wrapped = RawId { key: table.id_at(reused).key, stamp: dropped_id.stamp };
        assert_eq!(table.row_of(wrapped), None);
    }
}
