//! Giving objects the rows that they have in another process, which decide the order of `all`.

use super::{Row, Table};

impl Table {
    /// Has the next object of a table that has released no row take this one.
    pub(crate) fn skip_to(&mut self, row: Row) {
        self.rows = row.index();
    }

    /// Frees the rows that were skipped, the first to be taken first.
    pub(crate) fn free_skipped(&mut self) {
        let is_skipped = |&row: &Row| !self.is_present(row) && self.whole_of(row).is_none();
        self.free = (0..self.rows).rev().map(Row::new).filter(is_skipped).collect();
    }

    /// Has the next object take `row`, and returns whether that is free. `places` has where each free
    /// row was last seen in the list, which keeps this to amortised constant time.
    pub(crate) fn offer(&mut self, row: Row, places: &mut Vec<u32>) -> bool {
        if row.index() >= self.rows {
            self.free.extend((self.rows..=row.index()).map(Row::new));
            self.rows = row.index() + 1;
            return true;
        }
        places.resize(places.len().max(self.rows), u32::MAX);
        if self.free.get(places[row.index()] as usize) != Some(&row) {
            // Those that have come since lie on top.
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

    /// Gives an object the id that it has in the same row of `old`.
    pub(crate) fn inherit_id(&mut self, old: &Self, row: Row) {
        self.older_stamps.resize(self.slots.len(), self.stamp);
        self.older_stamps[row.index()] = old.id_at(row).stamp;
        self.slots[row.index()] = old.slots[row.index()];
    }
}
