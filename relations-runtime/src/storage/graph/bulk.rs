//! Making and breaking many links at once.

use super::Graph;
#[cfg(feature = "serde")]
use crate::schema::EndIndex;
use crate::schema::Link;
use crate::storage::{Bits, Row};

/// A pass over all lists of an end pays once it has work in one of this many.
const WORTH_A_PASS: usize = 8;

impl Graph {
    /// Mirrors the attached links of `sources`, in that order. If they are many, it counts them
    /// first, so that each list is made in its final size.
    pub(crate) fn mirror_all(&mut self, link: Link, sources: &[Row]) {
        let players = self.table(link.far.owner).all_rows().len();
        if sources.len() >= players / WORTH_A_PASS {
            let mut counts = vec![0_u32; players];
            for &source in sources {
                if let Some(count) = counts.get_mut(self.target(link.end, source).index()) {
                    *count += 1;
                }
            }
            self.end_mut(link.near.opposite).lists_mut().reserve(&counts);
        }
        for &source in sources {
            if let Some(target) = self.target(link.end, source).present() {
                self.mirror(link, source, target);
            }
        }
    }

    /// Whether [`sweep`](Self::sweep) is the faster way to unlink this many sources.
    pub(crate) fn is_worth_sweeping(&self, link: Link, sources: usize) -> bool {
        let rows = |ty| self.table(ty).all_rows().len();
        link.is_many_to_one()
            && sources >= (rows(link.near.owner) + rows(link.far.owner)) / WORTH_A_PASS
    }

    /// Removes the many-to-one links of all `doomed` sources. `note` hears of each: its source, its
    /// target, and what came after the source in the target's list.
    pub(crate) fn sweep(&mut self, link: Link, doomed: &Bits, mut note: impl FnMut(Row, Row, Row)) {
        let lists = self.end_mut(link.near.opposite).lists_mut();
        lists.sweep(|row| doomed.contains(row), |target, source, next| note(source, target, next));
        let targets = self.end_mut(link.end).column_mut();
        for row in doomed.rows(doomed.count(), false) {
            if let Some(target) = targets.get_mut(row.index()) {
                *target = Row::NONE;
            }
        }
    }

    /// Puts a list in a new order, which gives each target's old index.
    #[cfg(feature = "serde")]
    pub(crate) fn permute(&mut self, end: EndIndex, source: Row, order: &[usize]) {
        self.end_mut(end).lists_mut().permute(source, order);
    }
}
