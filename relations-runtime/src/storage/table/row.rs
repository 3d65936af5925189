//! Row numbers.

use crate::schema::TypeIx;

/// How many rows are compared at once in a search. They fill a cache line.
pub(in crate::storage) const CHUNK: usize = 16;

/// The place of an object in the table of its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Row(u32);

/// A row together with the type whose table it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypedRow {
    pub(crate) ty: TypeIx,
    pub(crate) row: Row,
}

impl Row {
    /// No row, as in a to-one end that is not set.
    pub(crate) const NONE: Self = Self(u32::MAX);

    /// The index always fits, since a table refuses to outgrow `u32`.
    #[inline]
    pub(crate) const fn new(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn present(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }

    /// This row's place in a column that grows only when it is written.
    #[inline]
    pub(crate) fn slot_in<T>(self, column: &mut Vec<T>, mut blank: impl FnMut() -> T) -> &mut T {
        let index = self.index();
        if index == column.len() {
            column.push(blank());
        } else if index > column.len() {
            column.resize_with(index + 1, blank);
        }
        &mut column[index]
    }

    /// Writes this row's place in such a column.
    #[inline(always)]
    pub(crate) fn put_in<T>(self, column: &mut Vec<T>, value: T, blank: impl FnMut() -> T) {
        if let Some(slot) = column.get_mut(self.index()) {
            *slot = value;
            return;
        }
        if column.len() < self.index() {
            pad(column, self.index(), blank);
        }
        column.push(value);
    }

    /// Its first position among `slots`, or a number that is at least `N`. It has no branch, so the
    /// compiler can compare all slots at once.
    #[inline(always)]
    pub(in crate::storage) fn position_in<const N: usize>(self, slots: &[Self; N]) -> usize {
        let matches =
            (0..N).fold(0_u32, |mask, index| mask | u32::from(slots[index] == self) << index);
        matches.trailing_zeros() as usize
    }

    /// Its position among the first `len` of `slots`, which are whole chunks. The slots after those
    /// may hold anything.
    #[inline(always)]
    pub(in crate::storage) fn position_in_chunks(
        self,
        slots: &[Self],
        len: usize,
    ) -> Option<usize> {
        let mut first = 0;
        for chunk in slots.as_chunks::<CHUNK>().0 {
            if chunk.iter().fold(false, |found, &row| found | (row == self)) {
                return Some(first + self.position_in(chunk)).filter(|&position| position < len);
            }
            first += CHUNK;
            if first >= len {
                break;
            }
        }
        None
    }
}

#[cold]
fn pad<T>(column: &mut Vec<T>, len: usize, blank: impl FnMut() -> T) {
    column.resize_with(len, blank);
}
