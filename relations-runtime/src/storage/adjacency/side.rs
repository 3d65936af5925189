//! The two neighbours of a row in a list.

use crate::storage::table::Row;

/// Where one row of an end is, seen from another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Before,
    After,
}

impl Side {
    /// The position on this side of another.
    #[inline]
    pub(crate) fn position(self, of: usize) -> Option<usize> {
        if self == Self::Before { of.checked_sub(1) } else { Some(of + 1) }
    }

    /// The row on this side of a position.
    #[inline]
    pub(super) fn of(self, rows: &[Row], position: usize) -> Option<Row> {
        rows.get(self.position(position)?).copied()
    }
}
