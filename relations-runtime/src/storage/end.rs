//! One direction of a link, whether to-one or to-many.

use super::lists::Lists;
use super::{Row, Rows};
use crate::schema::EndInfo;

/// The targets of every source row. A row that was never written has none.
#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "a box would cost each navigation a load")]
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
    #[inline]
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

    /// A to-one end has only lane 0. A model type may read it as if it were to-many.
    // Left to itself, the compiler makes this a call in the inner loop of every navigation.
    #[inline(always)]
    pub(super) fn lane(&self, source: Row, lane: usize) -> Rows<'_> {
        match self {
            Self::One(targets) => {
                let slot = targets.get(source.index()).filter(|slot| slot.present().is_some());
                Rows::new(slot.map_or(&[], std::slice::from_ref), 0)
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
    pub(super) fn position(&self, source: Row, target: Row) -> Option<usize> {
        match self {
            Self::One(_) => (self.target(source) == target).then_some(0),
            Self::Many(lists) => lists.position(source, target),
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, source: Row, position: Option<usize>, target: Row) {
        match self {
            Self::One(targets) => *source.slot_in(targets, || Row::NONE) = target,
            Self::Many(lists) => lists.insert(source, position, target),
        }
    }

    /// Returns whether the list has just come to need compacting.
    #[inline]
    pub(super) fn remove(&mut self, source: Row, position: usize) -> bool {
        match self {
            Self::One(targets) => {
                targets[source.index()] = Row::NONE;
                false
            }
            Self::Many(lists) => lists.remove(source, position),
        }
    }
}
