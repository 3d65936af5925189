//! A short list of targets. Each source has a *head* of 32 bytes, which holds the list while it fits,
//! and otherwise says where it is in the end's pool.

use std::hint::select_unpredictable;

use super::pool::{Block, Pool};
use crate::storage::table::Row;

/// This many rows and their number fit in half a cache line.
const INLINE: usize = 7;

/// A pooled list returns to its head at this length. It is below [`INLINE`], so that a list near
/// the limit does not move back and forth.
const RETURN_LIMIT: usize = 5;

#[derive(Clone, Copy)]
pub(super) enum ShortList {
    Inline { len: u8, slots: [Row; INLINE] },
    Pooled { len: u8, block: Block },
}

impl ShortList {
    pub(super) const EMPTY: Self = Self::Inline { len: 0, slots: [Row::NONE; INLINE] };

    /// A copy of `rows` that takes no more room than it must.
    pub(super) fn of(rows: &[Row], pool: &mut Pool) -> Self {
        let len = rows.len() as u8;
        let mut list = if rows.len() <= INLINE {
            Self::Inline { len, slots: [Row::NONE; INLINE] }
        } else {
            Self::Pooled { len, block: pool.allocate(rows.len()) }
        };
        list.slots_mut(pool).copy_from_slice(rows);
        list
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        let (Self::Inline { len, .. } | Self::Pooled { len, .. }) = *self;
        len.into()
    }

    #[inline]
    pub(super) fn slots<'a>(&'a self, pool: &'a Pool) -> &'a [Row] {
        match self {
            // The mask changes nothing, but spares a bounds check.
            Self::Inline { len, slots } => &slots[..usize::from(*len) & INLINE],
            Self::Pooled { len, block } => &pool.slots[block.first(usize::from(*len))],
        }
    }

    #[inline]
    pub(super) fn slots_mut<'a>(&'a mut self, pool: &'a mut Pool) -> &'a mut [Row] {
        match self {
            Self::Inline { len, slots } => &mut slots[..usize::from(*len) & INLINE],
            Self::Pooled { len, block } => &mut pool.slots[block.first(usize::from(*len))],
        }
    }

    #[inline]
    pub(super) fn capacity(&self) -> usize {
        match self {
            Self::Inline { .. } => INLINE,
            Self::Pooled { block, .. } => block.capacity.into(),
        }
    }

    #[inline(always)]
    pub(super) fn position(&self, row: Row, pool: &Pool) -> Option<usize> {
        match self {
            Self::Inline { len, slots } => {
                Some(row.position_in(slots)).filter(|&position| position < usize::from(*len))
            }
            Self::Pooled { len, block } => row.position_in_chunks(
                &pool.slots[block.first(block.capacity.into())],
                usize::from(*len),
            ),
        }
    }

    /// Appends a row if there is room, and returns whether there was.
    #[inline(always)]
    pub(super) fn try_push(&mut self, row: Row, pool: &mut Pool) -> bool {
        let (len, slot) = match self {
            Self::Inline { len, slots } if usize::from(*len) < INLINE => {
                let slot = &mut slots[usize::from(*len)];
                (len, slot)
            }
            Self::Pooled { len, block } if *len < block.capacity => {
                let slot = &mut pool.slots[block.first(usize::from(*len)).end];
                (len, slot)
            }
            _ => return false,
        };
        (*len, *slot) = (*len + 1, row);
        true
    }

    /// Appends a row. The list must be shorter than the pool's limit.
    pub(super) fn push(&mut self, row: Row, pool: &mut Pool) {
        while !self.try_push(row, pool) {
            self.enlarge(self.len() + 1, pool);
        }
    }

    /// Moves to a block with room for `room` rows.
    pub(super) fn enlarge(&mut self, room: usize, pool: &mut Pool) {
        let (len, new) = (self.len(), pool.allocate(room));
        match *self {
            Self::Inline { slots, .. } => pool.slots[new.first(INLINE)].copy_from_slice(&slots),
            Self::Pooled { block, .. } => {
                pool.slots.copy_within(block.first(len), new.first(len).start)
            }
        }
        self.release(pool);
        *self = Self::Pooled { len: len as u8, block: new };
    }

    /// Keeps the rows at these positions, which ascend.
    #[inline]
    pub(super) fn keep(&mut self, positions: &[u8], pool: &mut Pool) {
        let slots = self.slots_mut(pool);
        for (to, &from) in positions.iter().enumerate() {
            slots[to] = slots[usize::from(from)];
        }
        let (Self::Inline { len, .. } | Self::Pooled { len, .. }) = self;
        *len = positions.len() as u8;
        if matches!(self, Self::Pooled { .. }) && positions.len() <= RETURN_LIMIT {
            self.return_to_head(pool);
        }
    }

    #[inline(always)]
    pub(super) fn remove(&mut self, position: usize, pool: &mut Pool) {
        match self {
            Self::Inline { len, slots } => {
                // The processor cannot predict the position, so this avoids branching on it.
                for index in 0..INLINE - 1 {
                    slots[index] =
                        select_unpredictable(index < position, slots[index], slots[index + 1]);
                }
                *len -= 1;
            }
            Self::Pooled { len, block } => {
                pool.slots[block.first(usize::from(*len))].copy_within(position + 1.., position);
                *len -= 1;
                if usize::from(*len) == RETURN_LIMIT {
                    self.return_to_head(pool);
                }
            }
        }
    }

    #[cold]
    fn return_to_head(&mut self, pool: &mut Pool) {
        let (len, mut slots) = (self.len(), [Row::NONE; INLINE]);
        slots[..len].copy_from_slice(self.slots(pool));
        self.release(pool);
        *self = Self::Inline { len: len as u8, slots };
    }

    /// Frees its block, if it has one. The caller must then overwrite the list.
    pub(super) fn release(&self, pool: &mut Pool) {
        if let Self::Pooled { block, .. } = *self {
            pool.release(block);
        }
    }
}
