//! Reading early what an update is about to need.
//!
//! In a large model, an update's time is that of its cache misses. The processor overlaps those
//! that stand within some 150 instructions of each other, so these functions touch the memory of
//! all sides at once. They accept any row, and change nothing.

use std::hint::black_box;

use super::Graph;
use crate::schema::Link;
use crate::storage::table::Row;

impl Graph {
    /// For an update of the near end at `source`.
    #[inline(always)]
    pub(crate) fn prefetch_head(&self, link: Link, source: Row) {
        if link.near.bounds.is_to_one() {
            black_box(self.target(link.end, source));
        } else {
            self.end(link.end).lists.prefetch_heads(source, 1 + link.near.far_roles.len());
        }
    }

    /// For a search of that end. It waits for the head, so all heads go first.
    #[inline(always)]
    pub(crate) fn prefetch_list(&self, link: Link, source: Row) {
        self.end(link.end).lists.prefetch_slots(source, 1 + link.near.far_roles.len());
    }
}
