//! Moving lists between their heads, the pool and the B-trees, without changing what they hold.

use std::mem;

use super::{EMPTY, Head, Lists};
use crate::storage::adjacency::btree::ListKey;
use crate::storage::adjacency::pool::SHORT_LIMIT;
use crate::storage::adjacency::short_list::ShortList;
use crate::storage::capacity::{fit, grow};
use crate::storage::table::Row;

/// A long list becomes a short one at this length. It is well below [`SHORT_LIMIT`], so that a list
/// near the limit does not move back and forth.
const RETURN_LIMIT: usize = SHORT_LIMIT / 2;

impl Lists {
    /// Gives heads to at least this many sources.
    pub(in crate::storage) fn cover(&mut self, sources: usize) {
        if self.heads.len() < sources * self.lanes {
            grow(&mut self.heads, sources * self.lanes, EMPTY);
        }
    }

    /// Readies a list for one more target, and returns its key if it is a long list.
    #[inline]
    pub(super) fn make_room(&mut self, source: Row) -> Option<ListKey> {
        match self.heads.get(source.index() * self.lanes) {
            None => self.cover(source.index() + 1),
            Some(&Head::Long(list)) => return Some(list),
            Some(Head::Short(list)) if list.len() == SHORT_LIMIT => {
                let lanes = self.take(source);
                return Some(self.put_long(source, &lanes));
            }
            Some(Head::Short(_)) if self.pool.should_repack(self.heads.len()) => self.repack(),
            Some(Head::Short(_)) => {}
        }
        None
    }

    pub(super) fn shorten_if_due(&mut self, source: Row, list: ListKey) {
        if self.long().len(list) <= RETURN_LIMIT {
            let lanes = self.take(source);
            self.put(source, &lanes);
        }
    }

    /// Frees a list and returns its lanes. The caller must put others in their place.
    #[cold]
    pub(super) fn take(&mut self, source: Row) -> Vec<Vec<Row>> {
        if let &Head::Long(list) = self.head(source, 0) {
            return self.long_mut().dissolve(list);
        }
        let lanes = (0..self.lanes).map(|lane| self.rows(source, lane).collect()).collect();
        self.each_short(source, |_, list, pool| list.release(pool));
        lanes
    }

    pub(super) fn put(&mut self, source: Row, lanes: &[Vec<Row>]) {
        if lanes[0].len() > SHORT_LIMIT {
            self.put_long(source, lanes);
            return;
        }
        let heads = Self::heads_of(&mut self.heads, self.lanes, source);
        for (head, rows) in heads.iter_mut().zip(lanes) {
            *head = Head::Short(ShortList::of(rows, &mut self.pool));
        }
    }

    fn put_long(&mut self, source: Row, lanes: &[Vec<Row>]) -> ListKey {
        let list = self.long_mut().create(source, lanes);
        Self::heads_of(&mut self.heads, self.lanes, source).fill(Head::Long(list));
        list
    }

    /// Moves the pooled lists, in order, to a new pool.
    fn repack(&mut self) {
        let old = mem::take(&mut self.pool);
        self.pool.slots.reserve_exact(old.slots_in_use() + old.slots_in_use() / 8);
        for head in &mut self.heads {
            if let Head::Short(list @ ShortList::Pooled { .. }) = head {
                *list = ShortList::of(list.slots(&old), &mut self.pool);
            }
        }
    }

    /// Keeps room for this many sources. No later row may have a target.
    pub(in crate::storage) fn shrink_to_fit(&mut self, sources: usize) {
        fit(&mut self.heads, sources * self.lanes);
        // A slotmap never shrinks, so the long lists move to a new one.
        if let Some(old) = self.long.take() {
            for source in (0..self.heads.len() / self.lanes).map(Row::new) {
                if let &Head::Long(list) = self.head(source, 0) {
                    self.put(source, &old.lanes_of(list));
                }
            }
        }
        self.repack();
        self.pool.slots.shrink_to_fit();
    }
}
