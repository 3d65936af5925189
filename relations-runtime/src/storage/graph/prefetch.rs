//! Loading early what an update is about to need.
//!
//! In a large model, an update spends most of its time on cache misses. The processor overlaps
//! those that lie within about 150 instructions of each other, so an update first touches the
//! memory of all its ends at once. Safe Rust has no prefetch instruction, so these functions make a
//! real load. They accept any row, and change nothing.

use std::hint::black_box;

use super::Graph;
use crate::schema::Link;
use crate::storage::table::Row;

impl Graph {
    /// Whether a link is between so many objects that prefetching saves more than it costs.
    #[inline(always)]
    pub(crate) fn is_worth_prefetching(&self, link: Link) -> bool {
        self.table(link.near.owner).is_large() || self.table(link.far.owner).is_large()
    }

    /// Loads the head of the list, or the target, that `source` has at the near end.
    #[inline(always)]
    pub(crate) fn prefetch_head(&self, link: Link, source: Row) {
        if link.near.bounds.is_to_one() {
            black_box(self.target(link.end, source));
        } else {
            self.end(link.end).lists.prefetch_heads(source, 1 + link.near.far_roles.len());
        }
    }

    /// Loads the targets of that list. This has to wait for the head, so all heads should be loaded
    /// first.
    #[inline(always)]
    pub(crate) fn prefetch_list(&self, link: Link, source: Row) {
        self.end(link.end).lists.prefetch_slots(source, 1 + link.near.far_roles.len());
    }
}
