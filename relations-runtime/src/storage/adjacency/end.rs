//! One direction of a link, whether to-one or to-many.

use super::lists::Lists;
use super::rows::Rows;
use crate::schema::EndInfo;
use crate::storage::capacity::fit;
use crate::storage::table::Row;

/// The targets of every source row. A row that was never written has none.
///
/// A to-one end uses only `column`, and a to-many end only `lists`. With an enum, code that knows
/// which it wants would still have to test the tag.
#[derive(Clone)]
pub(in crate::storage) struct End {
    is_to_one: bool,
    pub(in crate::storage) column: Vec<Row>,
    pub(in crate::storage) lists: Lists,
}

impl End {
    pub(in crate::storage) fn new(info: &EndInfo, opposite: &EndInfo) -> Self {
        let lists = Lists::new(1 + info.far_roles.len(), opposite.bounds.is_to_one());
        Self { is_to_one: info.bounds.is_to_one(), column: Vec::new(), lists }
    }

    /// The target of a to-one end.
    #[inline(always)]
    pub(in crate::storage) fn target(&self, source: Row) -> Row {
        self.column.get(source.index()).copied().unwrap_or(Row::NONE)
    }

    /// The rows in one lane of a source. A model type may read a to-one end as to-many, in lane 0.
    // Left to itself, the compiler makes this a call in the inner loop of every navigation.
    #[inline(always)]
    pub(in crate::storage) fn lane(&self, source: Row, lane: usize) -> Rows<'_> {
        if !self.is_to_one {
            return self.lists.rows(source, lane);
        }
        let slot = self.column.get(source.index()).filter(|slot| slot.present().is_some());
        Rows::new((slot.map_or(&[], std::slice::from_ref), None))
    }

    #[inline]
    pub(in crate::storage) fn count(&self, source: Row) -> usize {
        if self.is_to_one {
            usize::from(self.target(source) != Row::NONE)
        } else {
            self.lists.len(source)
        }
    }

    #[inline]
    pub(in crate::storage) fn contains(&self, source: Row, target: Row) -> bool {
        if self.is_to_one {
            self.target(source) == target
        } else {
            self.lists.contains(source, target)
        }
    }

    pub(in crate::storage) fn index_of(&self, source: Row, target: Row) -> Option<usize> {
        (self.target(source) == target).then_some(0).or_else(|| self.lists.index_of(source, target))
    }

    #[inline]
    pub(in crate::storage) fn last(&self, source: Row) -> Option<Row> {
        if self.is_to_one { self.target(source).present() } else { self.lists.last(source) }
    }

    /// Keeps room for this many sources. No later row may have a target.
    pub(in crate::storage) fn shrink_to_fit(&mut self, sources: usize) {
        fit(&mut self.column, sources);
        self.lists.shrink_to_fit(sources);
    }
}
