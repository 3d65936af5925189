//! A to-many end: an ordered set of targets for each source row.

mod layout;
mod update;

use std::hint::black_box;

use super::long_list::{LongList, PositionIndex};
use super::pool::Pool;
use super::short_list::ShortList;
use super::{Row, Rows};

/// One lane of one list. All lanes of a list have the same length and the same kind of head.
#[derive(Clone, Copy)]
enum Head {
    Short(ShortList),
    Long(u32),
}

const EMPTY: Head = Head::Short(ShortList::EMPTY);

/// What was taken out of an end.
pub(super) struct Removal {
    pub(super) target: Row,
    pub(super) position: u32,
    /// Whether the list has just come to need it.
    pub(super) needs_compacting: bool,
}

/// Lists in which adding, finding and removing a target take amortised constant time.
///
/// Lane 0 of a list holds its targets. Each further lane holds, beside a relation instance, the
/// player that a shortcut leads to.
///
/// A *position* is a slot in a list and counts holes; an *index* does not. Positions stay valid
/// until [`compact`](Self::compact), which is what lets a rollback restore the order.
#[derive(Clone)]
pub(super) struct Lists {
    /// The lanes of a source are adjacent.
    heads: Vec<Head>,
    lanes: usize,
    pool: Pool,
    long: Vec<LongList>,
    free_long: Vec<u32>,
    positions: PositionIndex,
}

/// A read may be given any row, [`Row::NONE`] too, whose heads a 32-bit `usize` could not count to.
#[inline(always)]
fn head_index<Usize: TryFrom<u64>>(source: Row, lanes: usize, lane: usize) -> Option<Usize> {
    (source.index() as u64 * lanes as u64 + lane as u64).try_into().ok()
}

impl Lists {
    #[inline]
    fn head(&self, source: Row, lane: usize) -> &Head {
        head_index::<usize>(source, self.lanes, lane)
            .and_then(|it| self.heads.get(it))
            .unwrap_or(&EMPTY)
    }

    #[inline(always)]
    pub(super) fn len(&self, source: Row) -> usize {
        match self.head(source, 0) {
            Head::Short(list) => list.len(),
            &Head::Long(list) => self.long[list as usize].len(),
        }
    }

    #[inline(always)]
    pub(super) fn rows(&self, source: Row, lane: usize) -> Rows<'_> {
        match self.head(source, lane) {
            Head::Short(list) => Rows::new(list.slots(&self.pool), 0),
            &Head::Long(list) => self.long[list as usize].rows(lane),
        }
    }

    /// A whole lane, by position.
    #[inline]
    pub(super) fn slots(&self, source: Row, lane: usize) -> &[Row] {
        match self.head(source, lane) {
            Head::Short(list) => list.slots(&self.pool),
            &Head::Long(list) => self.long[list as usize].lane(lane),
        }
    }

    #[inline(always)]
    pub(super) fn position(&self, source: Row, target: Row) -> Option<usize> {
        match self.head(source, 0) {
            Head::Short(list) => list.position(target, &self.pool),
            &Head::Long(list) => self.long[list as usize].position(source, target, &self.positions),
        }
    }

    #[inline(always)]
    pub(super) fn prefetch_head(&self, source: Row) {
        black_box(matches!(self.head(source, 0), Head::Long(_)));
    }

    /// `target` is the one that will be looked for.
    #[inline(always)]
    pub(super) fn prefetch_slots(&self, source: Row, target: Row) {
        match self.head(source, 0) {
            Head::Short(ShortList::Inline { .. }) => {}
            Head::Short(ShortList::Pooled { .. }) => {
                for head in &self.heads[source.index() * self.lanes..][..self.lanes] {
                    if let Head::Short(ShortList::Pooled { len, block }) = head {
                        let range = block.first(usize::from(*len) - 1);
                        black_box((self.pool.slots[range.start], self.pool.slots[range.end]));
                    }
                }
            }
            Head::Long(_) => _ = black_box(self.position(source, target)),
        }
    }

    /// How many targets come before a position.
    pub(super) fn index_at(&self, source: Row, position: usize) -> usize {
        match self.head(source, 0) {
            Head::Short(_) => position,
            &Head::Long(list) => self.long[list as usize].index_at(position),
        }
    }
}

#[cfg(test)]
#[test]
fn a_head_takes_half_a_cache_line() {
    assert_eq!(size_of::<Head>(), 32);
}

#[cfg(test)]
#[test]
fn no_row_has_no_head_on_a_32_bit_target() {
    assert_eq!([Row::NONE, Row::new(3)].map(|row| head_index::<u32>(row, 2, 1)), [None, Some(7)]);
}
