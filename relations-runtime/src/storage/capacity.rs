//! How much memory the containers keep in reserve.

/// Scratch space keeps room for this many items between updates, and gives the rest back.
pub(crate) const SCRATCH_CAPACITY: usize = 1024;

/// A bulk update prefetches for this many objects in one tight loop, so that the cache misses
/// overlap.
pub(crate) const BATCH: usize = 128;

/// Cuts a column down to `rows`, with no room to spare.
pub(super) fn fit<T>(column: &mut Vec<T>, rows: usize) {
    column.truncate(rows);
    column.shrink_to_fit();
}

/// Lengthens one of the large arrays of an end. Doubling would leave too much of them unused.
#[inline]
pub(super) fn grow<T: Clone>(array: &mut Vec<T>, len: usize, blank: T) {
    if len > array.capacity() {
        array.reserve_exact(len.max(array.len() + array.len() / 8 + 4) - array.len());
    }
    array.resize(len, blank);
}
