//! Which objects of a type exist, and under which ids.
//!
//! An object has a row, and its id holds that row and the row's *version*. When an object is
//! removed and another takes the row, the version goes up, so the old id is refused.
//!
//! Since an id holds its row, checking it and reading the row are loads that do not wait for each
//! other. A slotmap in between would cost each update a cache miss for every id.

mod bits;
mod id;
#[cfg(feature = "serde")]
mod replication;
mod row;
mod tag;

pub(crate) use bits::{Bits, SetRows};
pub use id::{ObjectId, RawId};
pub(super) use row::CHUNK;
pub use row::{Row, TypedRow};
pub(crate) use tag::ModelTag;

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::schema::TypeIx;
use crate::storage::capacity::fit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// Its id is refused. Until the row is released, a rollback can bring it back.
    Gone,
    /// It has an id and can be linked to, but has no values yet.
    Reserved,
    Live,
}

/// A row's version, which counts the ids that it has had. The low bit says whether its id is
/// accepted.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Slot(u32);

/// A row that reaches this version is never used again, so no id is ever reissued.
const LAST_VERSION: u32 = u32::MAX >> 1;

impl Slot {
    #[inline]
    fn new(version: u32, is_present: bool) -> Self {
        Self(version << 1 | u32::from(is_present))
    }

    #[inline]
    fn version(self) -> u32 {
        self.0 >> 1
    }
}

/// A [`TypedRow`] without its padding.
#[derive(Clone, Copy)]
#[repr(C, packed(2))]
struct Whole {
    row: Row,
    ty: TypeIx,
}

impl Whole {
    const NONE: Self = Self { row: Row::NONE, ty: 0 };
}

/// Maps ids to rows and back. All operations take amortised constant time.
#[derive(Clone)]
pub(crate) struct Table {
    rows: usize,
    /// An ancestor row has no id, so the table of an abstract type has no slots.
    slots: Vec<Slot>,
    live: Bits,
    live_count: usize,
    /// For each ancestor row, the whole object. It is empty if the type has no subtypes.
    wholes: Vec<Whole>,
    /// For each direct parent, the same object's row there.
    parent_rows: Box<[Vec<Row>]>,
    free: Vec<Row>,
    /// The version that a new row starts with. It is above that of every row that `shrink_to_fit`
    /// has dropped.
    first_version: u32,
    tag: ModelTag,
    /// By row, the tag of an id that was issued before this model was cloned or read again. It is
    /// empty otherwise.
    older_tags: Vec<ModelTag>,
    /// For a row that a redo has taken back to an earlier version, the latest version that it has
    /// had.
    latest_versions: BTreeMap<Row, u32>,
    /// `None` unless some of `older_tags` are [`ModelTag::MOVED`].
    moved: Option<Box<Moved>>,
}

/// The ids that name another row than their object's. Only a model that has been read again from a
/// database has any, after the rows there were renumbered.
#[derive(Clone, Default)]
struct Moved {
    ids: HashMap<Row, RawId>,
    rows: HashMap<RawId, Row>,
}

impl Table {
    pub(super) fn new(tag: ModelTag, parents: usize) -> Self {
        Self {
            rows: 0,
            slots: Vec::new(),
            live: Bits::default(),
            live_count: 0,
            wholes: Vec::new(),
            parent_rows: vec![Vec::new(); parents].into(),
            free: Vec::new(),
            first_version: 1,
            tag,
            older_tags: Vec::new(),
            latest_versions: BTreeMap::new(),
            moved: None,
        }
    }

    /// Whether this table has issued an id, and still accepts it. Nearly every id that it is given is
    /// of this kind.
    #[inline(always)]
    pub(crate) fn is_own_and_current(&self, id: RawId) -> bool {
        self.has_issued(id) && self.has_version_of(id)
    }

    #[inline(always)]
    fn has_version_of(&self, id: RawId) -> bool {
        self.slots.get(id.row().index()) == Some(&Slot::new(id.version(), true))
    }

    #[inline]
    pub(crate) fn row_of(&self, id: RawId) -> Option<Row> {
        if self.has_issued(id) {
            return self.has_version_of(id).then_some(id.row());
        }
        if self.older_tags.get(id.row().index()) == Some(&id.tag) && self.has_version_of(id) {
            return Some(id.row());
        }
        self.moved.as_ref().and_then(|moved| self.moved_row(moved, id))
    }

    #[cold]
    fn moved_row(&self, moved: &Moved, id: RawId) -> Option<Row> {
        let row = *moved.rows.get(&id)?;
        (self.older_tags.get(row.index()) == Some(&ModelTag::MOVED) && self.is_present(row))
            .then_some(row)
    }

    #[cold]
    fn moved_id(&self, row: Row) -> RawId {
        self.moved.as_ref().expect("a moved object has its id on record").ids[&row]
    }

    /// Whether the id has this table's own tag, and so is neither a subtype's nor from before a
    /// clone.
    #[inline]
    pub(crate) fn has_issued(&self, id: RawId) -> bool {
        id.tag == self.tag
    }

    #[inline]
    pub(crate) fn id_at(&self, row: Row) -> RawId {
        let tag = match self.older_tags.get(row.index()) {
            None => self.tag,
            Some(&ModelTag::MOVED) => return self.moved_id(row),
            Some(&tag) => tag,
        };
        RawId::new(row, self.slots[row.index()].version(), tag)
    }

    /// Whether it has so many rows that their data is unlikely to be in the processor's caches.
    #[inline(always)]
    pub(crate) fn is_large(&self) -> bool {
        self.rows > 1 << 15
    }

    /// Whether a whole object is live or reserved.
    #[inline]
    pub(crate) fn is_present(&self, row: Row) -> bool {
        self.slots.get(row.index()).is_some_and(|slot| slot.0 & 1 != 0)
    }

    /// Whether a live or reserved object has this row, as its own or as an ancestor row.
    #[inline]
    pub(crate) fn is_in_use(&self, row: Row) -> bool {
        self.is_present(row) || self.whole_of(row).is_some()
    }

    #[inline]
    pub(crate) fn is_live(&self, row: Row) -> bool {
        self.live.contains(row)
    }

    #[inline]
    pub(crate) fn live_rows(&self) -> SetRows<'_> {
        self.live.rows(self.live_count, self.live_count == self.rows)
    }

    /// Every row, in use or not.
    pub(crate) fn all_rows(&self) -> impl ExactSizeIterator<Item = Row> + use<> {
        (0..self.rows).map(Row::new)
    }

    #[inline(always)]
    fn take_row(&mut self) -> Row {
        self.free.pop().unwrap_or_else(|| {
            let row = Row::new(self.rows).present().expect("a type has 2^32 objects");
            self.rows += 1;
            row
        })
    }

    /// Reserves the next row, under a new id.
    #[inline(always)]
    pub(super) fn allocate(&mut self) -> RawId {
        let row = self.take_row();
        let version = if let Some(slot) = self.slots.get_mut(row.index()) {
            *slot = Slot::new(slot.version() + 1, true);
            if let Some(tag) = self.older_tags.get_mut(row.index()) {
                *tag = self.tag;
            }
            slot.version()
        } else {
            let first = self.first_version;
            row.put_in(&mut self.slots, Slot::new(first, true), move || {
                Slot::new(first - 1, false)
            });
            first
        };
        RawId::new(row, version, self.tag)
    }

    /// Takes an ancestor row for an object of a subtype, whose own table has its id.
    #[inline(always)]
    pub(super) fn allocate_ancestor_row(&mut self, whole: TypedRow) -> Row {
        let row = self.take_row();
        self.set_whole(row, whole);
        row
    }

    #[inline(always)]
    pub(super) fn set_whole(&mut self, row: Row, whole: TypedRow) {
        row.put_in(&mut self.wholes, Whole { row: whole.row, ty: whole.ty }, || Whole::NONE);
    }

    #[inline]
    pub(super) fn whole_of(&self, row: Row) -> Option<TypedRow> {
        let Whole { row, ty } = *self.wholes.get(row.index())?;
        row.present().map(|row| TypedRow { ty, row })
    }

    #[inline]
    pub(crate) fn parent_row(&self, parent: usize, row: Row) -> Row {
        self.parent_rows[parent][row.index()]
    }

    #[inline(always)]
    pub(super) fn set_parent_row(&mut self, parent: usize, row: Row, parent_row: Row) {
        row.put_in(&mut self.parent_rows[parent], parent_row, || Row::NONE);
    }

    /// Sets whether the id of a whole object is accepted.
    #[inline(always)]
    pub(crate) fn set_present(&mut self, row: Row, is_present: bool) {
        let slot = &mut self.slots[row.index()];
        *slot = Slot::new(slot.version(), is_present);
    }

    #[inline(always)]
    pub(crate) fn set_live(&mut self, row: Row, is_live: bool) {
        if is_live {
            self.live_count += usize::from(self.live.insert(row));
        } else {
            self.live_count -= usize::from(self.live.remove(row));
        }
    }

    /// Gives up a gone object's id for good, and lets another object take its row.
    #[inline(always)]
    pub(crate) fn release(&mut self, row: Row) {
        if let Some(whole) = self.wholes.get_mut(row.index()) {
            *whole = Whole::NONE;
        }
        if !self.latest_versions.is_empty() {
            self.return_to_latest_version(row);
        }
        if self.version_at(row) < LAST_VERSION {
            self.free.push(row);
        }
    }

    #[cold]
    fn return_to_latest_version(&mut self, row: Row) {
        if let Some(version) = self.latest_versions.remove(&row) {
            self.slots[row.index()] = Slot::new(version, false);
        }
    }

    /// Gives a released row the id that it once had. The ids that it has had since stay refused.
    pub(super) fn restore_version(&mut self, row: Row, version: u32) {
        let latest =
            std::mem::replace(&mut self.slots[row.index()], Slot::new(version, false)).version();
        if latest != version {
            self.latest_versions.insert(row, latest);
        }
    }

    /// Takes a row off the free list, if it is the next to be used.
    pub(crate) fn take_if_next(&mut self, row: Row) -> bool {
        self.free.pop_if(|next| *next == row).is_some()
    }

    /// Takes rows off the free list, in time linear in that list.
    pub(crate) fn take_all(&mut self, is_taken: impl Fn(Row) -> bool) {
        self.free.retain(|&row| !is_taken(row));
    }

    /// Arranges the free list so that the next objects come in a given order in `all`. `order`
    /// lists them in that order, each by how many are inserted before it.
    pub(crate) fn line_up(&mut self, order: &[usize]) {
        let mut rows: Vec<Row> = order.iter().map(|_| self.take_row()).collect();
        rows.sort_unstable();
        let length = self.free.len() + rows.len();
        self.free.resize(length, Row::NONE);
        order.iter().zip(rows).for_each(|(turn, row)| self.free[length - 1 - turn] = row);
    }

    #[inline]
    fn version_at(&self, row: Row) -> u32 {
        self.slots.get(row.index()).map_or(0, |slot| slot.version())
    }

    /// Sorts the last `count` released rows, so that the objects that take them lie close together.
    pub(crate) fn sort_released(&mut self, count: usize) {
        let first = self.free.len().saturating_sub(count);
        let released = &mut self.free[first..];
        if released.len() < self.rows / 256 {
            return released.sort_unstable_by(|a, b| b.cmp(a));
        }
        let mut set = Bits::default();
        released.iter().for_each(|&row| _ = set.insert(row));
        let in_order = set.rows(released.len(), false);
        released.iter_mut().rev().zip(in_order).for_each(|(place, row)| *place = row);
    }

    /// Gives future objects another tag. The existing ones keep their ids.
    pub(super) fn retag(&mut self, fresh: ModelTag) {
        self.older_tags.resize(self.slots.len(), self.tag);
        self.tag = fresh.for_type(self.tag.type_index());
    }

    /// Drops the free rows after the last one in use, but keeps `needed` rows.
    pub(super) fn shrink_to_fit(&mut self, needed: usize) {
        self.free.sort_unstable();
        // A row with a high version stays, or every new row would start close to the last version.
        while let Some(&row) = self.free.last()
            && row.index() + 1 == self.rows
            && self.rows > needed
            && self.version_at(row) < LAST_VERSION / 2
        {
            self.first_version = self.first_version.max(self.version_at(row) + 1);
            self.free.pop();
            self.rows -= 1;
        }
        self.free.reverse();
        self.free.shrink_to_fit();
        let rows = self.rows;
        self.live.shrink_to_fit(rows);
        fit(&mut self.slots, rows);
        fit(&mut self.wholes, rows);
        fit(&mut self.older_tags, rows);
        self.parent_rows.iter_mut().for_each(|column| fit(column, rows));
    }

    /// Whether the rows agree with the count of live objects, and with the free list.
    pub(crate) fn is_consistent(&self) -> bool {
        let is_taken = |row| self.is_in_use(row);
        self.live.count() == self.live_count
            && self.live_rows().all(is_taken)
            && !self.free.iter().copied().any(is_taken)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn remove(table: &mut Table, row: Row) {
        table.set_present(row, false);
        table.release(row);
    }

    #[test]
    fn a_row_is_retired_before_its_version_can_wrap() {
        let mut table =
            Table { first_version: LAST_VERSION - 1, ..Table::new(ModelTag::fresh(), 0) };
        let ids = [(); 3].map(|()| {
            let id = table.allocate();
            remove(&mut table, id.row());
            id
        });
        assert_eq!(ids.map(|id| id.row().index()), [0, 0, 1]);
    }

    #[test]
    fn a_row_that_was_dropped_comes_back_under_another_id() {
        let mut table = Table::new(ModelTag::fresh(), 0);
        let old = table.allocate();
        remove(&mut table, old.row());
        table.shrink_to_fit(0);
        assert_eq!(table.all_rows().len(), 0);
        let new = table.allocate();
        assert_eq!((table.row_of(old), table.row_of(new)), (None, Some(old.row())));
    }
}
