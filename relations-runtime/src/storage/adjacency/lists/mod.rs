//! A to-many end: an ordered set of targets for each source row.
//!
//! Each source has a *head* of 32 bytes, in one array. Up to 7 targets are in the head itself, so
//! most lists cost one cache miss. Up to 128 are in a block of the end's pool, and more are in a
//! B-tree.
//!
//! A list may have several *lanes* of equal length. Lane 0 holds the targets. The others hold
//! shortcuts: beside each of a student's enrollments, lane 1 has that enrollment's course. So
//! `student.courses()` reads one list, and visits no enrollment.

mod bulk;
mod layout;
#[cfg(test)]
mod tests;
mod update;

use std::hint::black_box;

use super::btree::{ListKey, LongLists};
use super::pool::Pool;
use super::rows::Rows;
use super::short_list::ShortList;
use super::side::Side;
use crate::storage::table::{CHUNK, Row};

/// One lane of one list. All lanes of a list have the same length and the same kind of head.
#[derive(Clone, Copy)]
enum Head {
    Short(ShortList),
    Long(ListKey),
}

const EMPTY: Head = Head::Short(ShortList::EMPTY);

/// The lists of all sources of one end.
#[derive(Clone)]
pub(in crate::storage) struct Lists {
    /// By source and then by lane, so that the lanes of one list are adjacent.
    heads: Vec<Head>,
    lanes: usize,
    pool: Pool,
    /// `None` until a list becomes long, which in most ends never happens.
    long: Option<Box<LongLists>>,
    opposite_is_to_one: bool,
}

/// The position of a head. A read may be given [`Row::NONE`], whose position would overflow a
/// 32-bit `usize`, and then this is `None`.
#[inline(always)]
fn head_index<Usize: TryFrom<u64>>(source: Row, lanes: usize, lane: usize) -> Option<Usize> {
    (source.index() as u64 * lanes as u64 + lane as u64).try_into().ok()
}

impl Lists {
    pub(super) fn new(lanes: usize, opposite_is_to_one: bool) -> Self {
        Self { heads: Vec::new(), lanes, pool: Pool::default(), long: None, opposite_is_to_one }
    }

    #[inline]
    fn head(&self, source: Row, lane: usize) -> &Head {
        head_index::<usize>(source, self.lanes, lane)
            .and_then(|it| self.heads.get(it))
            .unwrap_or(&EMPTY)
    }

    #[inline]
    fn long(&self) -> &LongLists {
        self.long.as_ref().expect("a long head has a list")
    }

    #[inline]
    fn long_mut(&mut self) -> &mut LongLists {
        let (lanes, is_to_one) = (self.lanes, self.opposite_is_to_one);
        self.long.get_or_insert_with(|| Box::new(LongLists::new(lanes, is_to_one)))
    }

    #[inline(always)]
    pub(in crate::storage) fn len(&self, source: Row) -> usize {
        match self.head(source, 0) {
            Head::Short(list) => list.len(),
            &Head::Long(list) => self.long().len(list),
        }
    }

    #[inline(always)]
    pub(super) fn rows(&self, source: Row, lane: usize) -> Rows<'_> {
        Rows::new(match self.head(source, lane) {
            Head::Short(list) => (list.slots(&self.pool), None),
            &Head::Long(list) => (&[], Some(self.long().span(list, lane))),
        })
    }

    /// Whether the list's targets are in its head.
    #[inline(always)]
    pub(in crate::storage) fn is_inline(&self, source: Row) -> bool {
        matches!(self.head(source, 0), Head::Short(ShortList::Inline { .. }))
    }

    #[inline]
    pub(in crate::storage) fn contains(&self, source: Row, target: Row) -> bool {
        match self.head(source, 0) {
            Head::Short(list) => list.position(target, &self.pool).is_some(),
            Head::Long(_) => self.long().find(source, target).is_some(),
        }
    }

    /// How many targets come before this one.
    pub(in crate::storage) fn index_of(&self, source: Row, target: Row) -> Option<usize> {
        match self.head(source, 0) {
            Head::Short(list) => list.position(target, &self.pool),
            Head::Long(_) => Some(self.long().index_of(self.long().find(source, target)?)),
        }
    }

    /// The target next to one that is in the list.
    pub(in crate::storage) fn beside(&self, source: Row, target: Row, side: Side) -> Option<Row> {
        match self.head(source, 0) {
            Head::Short(list) => {
                side.of(list.slots(&self.pool), list.position(target, &self.pool)?)
            }
            Head::Long(_) => self.long().beside(self.long().find(source, target)?, side),
        }
    }

    /// The heads of all lanes of a list. The caller passes their number, since it may be a constant
    /// there.
    #[inline(always)]
    fn all_heads(&self, source: Row, lanes: usize) -> &[Head] {
        let first = head_index::<usize>(source, lanes, 0);
        first.and_then(|first| self.heads.get(first..first.checked_add(lanes)?)).unwrap_or_default()
    }

    #[inline(always)]
    pub(in crate::storage) fn prefetch_heads(&self, source: Row, lanes: usize) {
        if let heads @ [first, ..] = self.all_heads(source, lanes) {
            black_box(matches!(first, Head::Long(_)) | matches!(heads[lanes - 1], Head::Long(_)));
        }
    }

    #[inline(always)]
    pub(in crate::storage) fn prefetch_slots(&self, source: Row, lanes: usize) {
        for head in self.all_heads(source, lanes) {
            if let Head::Short(ShortList::Pooled { len, block }) = head {
                // This loads one row from each of the first cache lines, without branching on the
                // length.
                let slots = &self.pool.slots[block.first(usize::from(*len))];
                let row = |line: usize| slots[(line * CHUNK).min(slots.len() - 1)].index();
                black_box(row(0) ^ row(1) ^ row(2) ^ row(3) ^ row(4));
            }
        }
    }
}
