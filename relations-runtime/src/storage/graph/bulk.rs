//! Making and breaking many links at once.

use super::Graph;
#[cfg(feature = "serde")]
use crate::schema::EndIx;
use crate::schema::{Link, TypeIx};
use crate::storage::capacity::BATCH;
use crate::storage::table::{Bits, Row};

/// One pass over all rows of a type is faster than a search for each, once it has work in one row
/// of this many.
const WORTH_A_PASS: usize = 8;

impl Graph {
    /// Inserts the inverses of the links whose forward halves `sources` have set, in that order. If
    /// they are many, it counts them first, so that each list is made in its final size.
    pub(crate) fn insert_inverses(&mut self, link: Link, sources: &[Row]) {
        if self.is_worth_a_pass(link.far.owner, sources.len()) {
            let mut counts = vec![0_u32; self.table(link.far.owner).all_rows().len()];
            for &source in sources {
                if let Some(count) = counts.get_mut(self.target(link.end, source).index()) {
                    *count += 1;
                }
            }
            self.end_mut(link.near.opposite).lists.reserve(&counts);
        }
        for batch in sources.chunks(BATCH) {
            for &source in batch {
                self.prefetch_head(link.reversed(), self.target(link.end, source));
            }
            for &source in batch {
                if let Some(target) = self.target(link.end, source).present() {
                    self.insert_inverse(link, source, target);
                }
            }
        }
    }

    /// Whether a pass over all rows of a type is the faster way to do this many things there.
    pub(crate) fn is_worth_a_pass(&self, ty: TypeIx, count: usize) -> bool {
        count >= self.table(ty).all_rows().len() / WORTH_A_PASS
    }

    /// Breaks the many-to-one links of all `removed` sources. For each, it calls `on_broken` with
    /// the source, the target, and what followed the source in the target's list.
    pub(crate) fn sweep(
        &mut self,
        link: Link,
        removed: &Bits,
        mut on_broken: impl FnMut(Row, Row, Row),
    ) {
        let lists = &mut self.end_mut(link.near.opposite).lists;
        lists.sweep(
            |row| removed.contains(row),
            |target, source, next| on_broken(source, target, next),
        );
        let targets = &mut self.end_mut(link.end).column;
        for row in removed.rows(removed.count(), false) {
            if let Some(target) = targets.get_mut(row.index()) {
                *target = Row::NONE;
            }
        }
    }

    /// Reorders a list. `order` has the old position of each target.
    #[cfg(feature = "serde")]
    pub(crate) fn permute(&mut self, end: EndIx, source: Row, order: &[usize]) {
        self.end_mut(end).lists.permute(source, order);
    }
}
