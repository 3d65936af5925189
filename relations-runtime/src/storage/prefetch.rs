//! Reading early what an update is about to need.
//!
//! In a large model, an update's time is that of its cache misses. The processor overlaps those
//! that stand close together in the code, so these functions touch the memory of both sides of a
//! link at once. They accept any row, and change nothing.

use std::hint::black_box;

use super::end::End;
use super::{Graph, Row};
use crate::schema::{EndIndex, Link};

impl Graph {
    /// For an update of `end` at `source`.
    #[inline(always)]
    pub(crate) fn prefetch_head(&self, end: EndIndex, source: Row) {
        match self.end(end) {
            End::One(targets) => _ = black_box(targets.get(source.index()).copied()),
            End::Many(lists) => lists.prefetch_head(source),
        }
    }

    /// For a search of that end. It waits for the head, so all heads go first.
    #[inline(always)]
    pub(crate) fn prefetch_list(&self, link: Link, source: Row) {
        if let End::Many(lists) = self.end(link.end) {
            lists.prefetch_slots(source, 1 + link.near.far_roles.len());
        }
    }
}
