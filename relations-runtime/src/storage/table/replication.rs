//! Giving objects the rows that they have in a database, so that `all` has one order in every
//! process.

use super::id::RawId;
use super::row::Row;
use super::tag::ModelTag;
use super::{Slot, Table};

impl Table {
    /// Makes this the next row to be taken. The table must never have released one.
    pub(crate) fn skip_to(&mut self, row: Row) {
        self.rows = row.index();
    }

    /// Puts the rows that were skipped on the free list, so that the lowest is taken first.
    pub(crate) fn free_skipped(&mut self) {
        let is_skipped = |&row: &Row| !self.is_in_use(row);
        self.free = (0..self.rows).rev().map(Row::new).filter(is_skipped).collect();
    }

    /// Makes every row that is in use live.
    pub(crate) fn set_all_live(&mut self) {
        for row in self.all_rows() {
            if self.is_in_use(row) {
                self.set_live(row, true);
            }
        }
    }

    /// The free rows, in the order in which they will be taken.
    pub(crate) fn free_rows(&self) -> impl Iterator<Item = Row> {
        self.free.iter().rev().copied()
    }

    /// Makes `row` the next to be taken, and returns whether it is free. `places` remembers where
    /// each free row was last seen in the free list, which keeps this to amortised constant time.
    pub(crate) fn offer(&mut self, row: Row, places: &mut Vec<u32>) -> bool {
        if row.index() >= self.rows {
            self.free.extend((self.rows..=row.index()).map(Row::new));
            self.rows = row.index() + 1;
            return true;
        }
        places.resize(places.len().max(self.rows), u32::MAX);
        if self.free.get(places[row.index()] as usize) != Some(&row) {
            // The rows that were freed since `places` was last brought up to date are on top.
            let mut is_found = false;
            for (place, &other) in self.free.iter().enumerate().rev() {
                if std::mem::replace(&mut places[other.index()], place as u32) == place as u32
                    && is_found
                {
                    break;
                }
                is_found |= other == row;
            }
            if !is_found {
                return false;
            }
        }
        let (place, top) = (places[row.index()], self.free.len() - 1);
        self.free.swap(place as usize, top);
        places[self.free[place as usize].index()] = place;
        true
    }

    /// Gives an object the id that it has had in an earlier value of the model.
    pub(crate) fn adopt_id(&mut self, row: Row, id: RawId) {
        self.older_tags.resize(self.slots.len(), self.tag);
        if id.row() == row {
            self.older_tags[row.index()] = id.tag;
            self.slots[row.index()] = Slot::new(id.version(), true);
        } else {
            self.older_tags[row.index()] = ModelTag::MOVED;
            let moved = self.moved.get_or_insert_default();
            moved.ids.insert(row, id);
            moved.rows.insert(id, row);
        }
    }
}
