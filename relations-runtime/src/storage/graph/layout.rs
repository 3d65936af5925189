//! Changing how much room the links take, and not what they are.

use super::Graph;
use crate::schema::{EndIndex, EndInfo};
use crate::storage::end::End;
use crate::storage::{Row, Table};
#[cfg(feature = "serde")]

impl Graph {
    #[inline]
    pub(crate) fn has_sparse_lists(&self) -> bool {
        !self.sparse.is_empty()
    }

    /// Without `may_compact`, positions stay valid.
    pub(crate) fn shrink_to_fit(&mut self, may_compact: bool) {
        self.tables.iter_mut().for_each(Table::shrink_to_fit);
        let rows = |info: &EndInfo| self.tables[usize::from(info.owner)].all_rows().len();
        for (end, info) in self.ends.iter_mut().zip(self.schema.ends) {
            end.shrink_to_fit(rows(info), rows(self.schema.end(info.opposite)), may_compact);
        }
        self.sparse.shrink_to_fit();
    }

    /// Makes room for every row at both ends of each link that will be used.
    #[cfg(feature = "serde")]
    pub(crate) fn reserve_links(&mut self, links_by_end: &[usize]) {
        for (index, info) in self.schema.ends.iter().enumerate() {
            let links = links_by_end[index] + links_by_end[usize::from(info.opposite)];
            if links > 0 {
                let rows = self.table(info.owner).all_rows().len();
                match &mut self.ends[index] {
                    End::One(targets) => targets.resize(rows, Row::NONE),
                    End::Many(lists) => {
                        lists.cover(rows);
                        lists.reserve_positions(links);
                    }
                }
            }
        }
    }

    /// Closes the holes that removals have left, which invalidates positions. `note` sees the
    /// slots of each list just before.
    #[inline]
    pub(crate) fn compact(&mut self, mut note: impl FnMut(EndIndex, Row, &[Row])) {
        while let Some((end, source)) = self.sparse.pop() {
            self.end_mut(end).lists_mut().compact(source, |slots| note(end, source, slots));
        }
    }

    /// Reverses the compaction of a list whose targets had `positions`.
    pub(crate) fn spread(&mut self, end: EndIndex, source: Row, positions: &[u32]) {
        self.end_mut(end).lists_mut().spread(source, positions);
    }
}
