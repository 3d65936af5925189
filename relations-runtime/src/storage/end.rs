//! One direction of a link, whether to-one or to-many.

use super::lists::Lists;
use super::{Row, Rows};
use crate::schema::EndInfo;

/// The targets of every source row. A row that was never written has none.
#[derive(Clone)]
pub(super) enum End {
    One(Vec<Row>),
    Many(Lists),
}

impl End {
    pub(super) fn new(info: &EndInfo, opposite: &EndInfo) -> Self {
        if info.bounds.is_to_one() {
            Self::One(Vec::new())
        } else {
            Self::Many(Lists::new(1 + info.far_roles.len(), opposite.bounds.is_to_one()))
        }
    }

    /// The target of a to-one end.
    #[inline(always)]
    pub(super) fn target(&self, source: Row) -> Row {
        match self {
            Self::One(targets) => targets.get(source.index()).copied().unwrap_or(Row::NONE),
            Self::Many(_) => Row::NONE,
        }
    }

    #[inline]
    pub(super) fn lists(&self) -> &Lists {
        match self {
            Self::Many(lists) => lists,
            Self::One(_) => unreachable!("only a to-many end has lists"),
        }
    }

    #[inline]
    pub(super) fn lists_mut(&mut self) -> &mut Lists {
        match self {
            Self::Many(lists) => lists,
            Self::One(_) => unreachable!("only a to-many end has lists"),
        }
    }

    #[inline]
    pub(super) fn column_mut(&mut self) -> &mut Vec<Row> {
        match self {
            Self::One(targets) => targets,
            Self::Many(_) => unreachable!("only a to-one end has a column"),
        }
    }

    /// A to-one end has only lane 0. A model type may read it as if it were to-many.
    // Left to itself, the compiler makes this a call in the inner loop of every navigation.
    #[inline(always)]
    pub(super) fn lane(&self, source: Row, lane: usize) -> Rows<'_> {
        match self {
            Self::One(targets) => {
                let slot = targets.get(source.index()).filter(|slot| slot.present().is_some());
                Rows::new((slot.map_or(&[], std::slice::from_ref), None))
            }
            Self::Many(lists) => lists.rows(source, lane),
        }
    }

    #[inline]
    pub(super) fn count(&self, source: Row) -> usize {
        match self {
            Self::One(_) => usize::from(self.target(source).present().is_some()),
            Self::Many(lists) => lists.len(source),
        }
    }

    #[inline]
    pub(super) fn contains(&self, source: Row, target: Row) -> bool {
        match self {
            Self::One(_) => self.target(source) == target,
            Self::Many(lists) => lists.contains(source, target),
        }
    }

    #[inline]
    pub(super) fn last(&self, source: Row) -> Option<Row> {
        match self {
            Self::One(_) => self.target(source).present(),
            Self::Many(lists) => lists.last(source),
        }
    }

    /// Sets a to-one end, or appends to a list.
    #[inline(always)]
    pub(super) fn push(&mut self, source: Row, target: Row) {
        match self {
            Self::One(targets) => source.put_in(targets, target, || Row::NONE),
            Self::Many(lists) => lists.push(source, target),
        }
    }

    pub(super) fn insert_before(&mut self, source: Row, next: Row, target: Row) {
        match self {
            Self::One(targets) => source.put_in(targets, target, || Row::NONE),
            Self::Many(lists) => lists.insert_before(source, next, target),
        }
    }

    /// Every source is below `sources`.
    pub(super) fn shrink_to_fit(&mut self, sources: usize) {
        match self {
            Self::One(column) => super::fit(column, sources),
            Self::Many(lists) => lists.shrink_to_fit(sources),
        }
    }
}
