//! Which objects of a type exist, and under which ids.
//!
//! An id holds its row, so checking it and reading the row are loads that do not wait for each
//! other. A slotmap in between would cost each update a cache miss for every id.

use std::iter::Enumerate;
use std::slice;

use super::{Part, RawId, Row, Stamp};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// Its id is refused. Until the row is released, a rollback can bring it back.
    Gone = 0,
    /// Has an id and can be linked to, but has no values yet.
    Reserved = 1,
    Live = 2,
}

/// A row's status in the two low bits, under its version: how many objects have had the row.
#[derive(Clone, Copy)]
struct Slot(u32);

/// A row that reaches this version is never used again, so no id is ever reissued.
const LAST_VERSION: u32 = u32::MAX >> 2;

impl Slot {
    #[inline]
    fn new(version: u32, status: Status) -> Self {
        Self(version << 2 | status as u32)
    }

    #[inline]
    fn version(self) -> u32 {
        self.0 >> 2
    }

    #[inline]
    fn is_live(self) -> bool {
        self.0 & Status::Live as u32 != 0
    }

    #[inline]
    fn status(self) -> Status {
        match self.0 & 3 {
            0 => Status::Gone,
            1 => Status::Reserved,
            _ => Status::Live,
        }
    }
}

/// Maps ids to rows and back. All operations take amortised constant time.
#[derive(Clone)]
pub(crate) struct Table {
    slots: Vec<Slot>,
    /// For the part of a subtype's object, the whole object. Empty if the type has no subtypes.
    wholes: Vec<Option<Part>>,
    /// For each direct parent, the same object's row there.
    parent_rows: Box<[Vec<Row>]>,
    free: Vec<Row>,
    live: usize,
    /// Above that of every row that `shrink_to_fit` has dropped.
    first_version: u32,
    stamp: Stamp,
    /// The stamps of the rows that predate `stamp`. Empty in a model that is not a clone.
    older_stamps: Vec<Stamp>,
}

impl Table {
    pub(super) fn new(stamp: Stamp, parents: usize) -> Self {
        Self {
            slots: Vec::new(),
            wholes: Vec::new(),
            parent_rows: vec![Vec::new(); parents].into(),
            free: Vec::new(),
            live: 0,
            first_version: 1,
            stamp,
            older_stamps: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn row_of(&self, id: RawId) -> Option<Row> {
        let is_ours =
            self.has_issued(id) || self.older_stamps.get(id.row().index()) == Some(&id.stamp);
        // What is left without the version is the status, which must not be `Gone`.
        let status = self.slots.get(id.row().index())?.0 ^ id.version() << 2;
        (is_ours && (1..4).contains(&status)).then_some(id.row())
    }

    /// Whether the id is from this very table, and not from a subtype's or an original's.
    #[inline]
    pub(crate) fn has_issued(&self, id: RawId) -> bool {
        id.stamp == self.stamp
    }

    #[inline]
    pub(crate) fn id_at(&self, row: Row) -> RawId {
        RawId::new(row, self.slots[row.index()].version(), self.stamp_at(row))
    }

    #[inline]
    fn stamp_at(&self, row: Row) -> Stamp {
        self.older_stamps.get(row.index()).copied().unwrap_or(self.stamp)
    }

    #[inline]
    pub(crate) fn status(&self, row: Row) -> Status {
        self.slots.get(row.index()).map_or(Status::Gone, |slot| slot.status())
    }

    #[inline]
    pub(crate) fn is_live(&self, row: Row) -> bool {
        self.slots.get(row.index()).is_some_and(|slot| slot.is_live())
    }

    #[inline]
    pub(crate) fn live_rows(&self) -> LiveRows<'_> {
        LiveRows { slots: self.slots.iter().enumerate(), remaining: self.live }
    }

    /// Every row, in use or not.
    pub(crate) fn all_rows(&self) -> impl ExactSizeIterator<Item = Row> + use<> {
        (0..self.slots.len()).map(Row::new)
    }

    /// The row that the next object gets.
    #[inline]
    pub(crate) fn next_row(&self) -> Row {
        self.free.last().copied().unwrap_or(Row::new(self.slots.len()))
    }

    /// Takes the next row, under a new id.
    #[inline]
    pub(crate) fn allocate(&mut self, status: Status) -> RawId {
        let (row, version) = if let Some(row) = self.free.pop() {
            let slot = &mut self.slots[row.index()];
            *slot = Slot::new(slot.version() + 1, status);
            if let Some(whole) = self.wholes.get_mut(row.index()) {
                *whole = None;
            }
            if let Some(stamp) = self.older_stamps.get_mut(row.index()) {
                *stamp = self.stamp;
            }
            (row, slot.version())
        } else {
            let row = Row::new(self.slots.len()).present().expect("a type has 2^32 objects");
            self.slots.push(Slot::new(self.first_version, status));
            (row, self.first_version)
        };
        self.live += usize::from(status == Status::Live);
        RawId::new(row, version, self.stamp)
    }

    /// A reserved row for the part of a subtype's object, whose id its own table keeps.
    pub(super) fn allocate_part(&mut self, whole: Part) -> Row {
        let row = self.allocate(Status::Reserved).row();
        row.put_in(&mut self.wholes, Some(whole), || None);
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
        row.put_in(&mut self.parent_rows[parent], parent_row, || Row::NONE);
    }

    /// Changes the status of an unreleased row, and returns the old one.
    #[inline]
    pub(crate) fn set_status(&mut self, row: Row, status: Status) -> Status {
        let slot = &mut self.slots[row.index()];
        let old = std::mem::replace(slot, Slot::new(slot.version(), status));
        self.live = self.live + usize::from(status == Status::Live) - usize::from(old.is_live());
        old.status()
    }

    /// Gives up a gone object's id for good, and lets another object take its row.
    #[inline]
    pub(crate) fn release(&mut self, row: Row) {
        if self.slots[row.index()].version() < LAST_VERSION {
            self.free.push(row);
        }
    }

    /// Has the last `count` released rows reused in order, so that new objects lie close together.
    pub(crate) fn sort_released(&mut self, count: usize) {
        let first = self.free.len().saturating_sub(count);
        self.free[first..].sort_unstable_by(|a, b| b.cmp(a));
    }

    /// Stamps future objects afresh. The existing ones keep their ids.
    pub(super) fn restamp(&mut self, fresh: Stamp) {
        self.older_stamps.resize(self.slots.len(), self.stamp);
        self.stamp = fresh.for_type(self.stamp.type_index());
    }

    /// Drops the free rows after the last one in use.
    pub(super) fn shrink_to_fit(&mut self) {
        self.free.sort_unstable();
        while let Some(row) = self.free.pop_if(|row| {
            // A much-used row stays, or every new row would start out nearly worn.
            row.index() + 1 == self.slots.len()
                && self.slots[row.index()].version() < LAST_VERSION / 2
        }) {
            self.first_version = self.first_version.max(self.slots[row.index()].version() + 1);
            self.slots.pop();
        }
        self.free.reverse();
        self.free.shrink_to_fit();
        let rows = self.slots.len();
        super::fit(&mut self.slots, rows);
        super::fit(&mut self.wholes, rows);
        super::fit(&mut self.older_stamps, rows);
        self.parent_rows.iter_mut().for_each(|column| super::fit(column, rows));
    }

    /// Whether the rows agree with the count of live objects, and with the free list.
    pub(crate) fn is_consistent(&self) -> bool {
        self.slots.iter().filter(|slot| slot.is_live()).count() == self.live
            && self.free.iter().all(|&row| self.status(row) == Status::Gone)
    }
}

/// The rows of a table's live objects.
#[derive(Clone)]
pub(crate) struct LiveRows<'a> {
    slots: Enumerate<slice::Iter<'a, Slot>>,
    remaining: usize,
}

impl Iterator for LiveRows<'_> {
    type Item = Row;

    #[inline]
    fn next(&mut self) -> Option<Row> {
        self.remaining = self.remaining.checked_sub(1)?;
        self.slots.find(|(_, slot)| slot.is_live()).map(|(index, _)| Row::new(index))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<Row> {
        if self.remaining == self.slots.len() {
            let found = self.slots.nth(n);
            self.remaining = self.slots.len();
            return found.map(|(index, _)| Row::new(index));
        }
        for _ in 0..n {
            self.next()?;
        }
        self.next()
    }

    #[inline]
    fn fold<B, F: FnMut(B, Row) -> B>(self, init: B, combine: F) -> B {
        self.slots
            .filter(|(_, slot)| slot.is_live())
            .map(|(index, _)| Row::new(index))
            .fold(init, combine)
    }
}

impl DoubleEndedIterator for LiveRows<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Row> {
        self.remaining = self.remaining.checked_sub(1)?;
        self.slots.rfind(|(_, slot)| slot.is_live()).map(|(index, _)| Row::new(index))
    }
}

impl ExactSizeIterator for LiveRows<'_> {}

#[cfg(test)]
mod tests {
    use super::*;

    fn remove(table: &mut Table, row: Row) {
        table.set_status(row, Status::Gone);
        table.release(row);
    }

    #[test]
    fn a_row_is_retired_before_its_version_can_wrap() {
        let mut table = Table { first_version: LAST_VERSION - 1, ..Table::new(Stamp::fresh(), 0) };
        let ids = [(); 3].map(|()| {
            let id = table.allocate(Status::Live);
            remove(&mut table, id.row());
            id
        });
        assert_eq!(ids.map(|id| id.row().index()), [0, 0, 1]);
    }

    #[test]
    fn a_row_that_was_dropped_comes_back_under_another_id() {
        let mut table = Table::new(Stamp::fresh(), 0);
        let old = table.allocate(Status::Live);
        remove(&mut table, old.row());
        table.shrink_to_fit();
        assert_eq!(table.all_rows().len(), 0);
        let new = table.allocate(Status::Live);
        assert_eq!((table.row_of(old), table.row_of(new)), (None, Some(old.row())));
    }
}
