//! The hash table of a `#[unique]` key.
//!
//! It holds rows and their hashes, but no copy of the key. So every search takes a closure that
//! compares the key with a row's values.

use std::collections::btree_set::{BTreeSet, Range};
use std::hash::{BuildHasher, Hash, Hasher};
use std::hint::black_box;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::storage::table::{Bits, Row};

/// What the values of a key are fed to.
pub type KeyHasher = <DefaultHashBuilder as BuildHasher>::Hasher;

/// The hash table takes about this many entries with one hash. Each search for that hash passes them all.
const MAX_WITH_ONE_HASH: usize = 4;

/// An object in the table. Since it has the hash, growing the table and rolling back run none of
/// the user's code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct KeyEntry {
    hash: u32,
    pub(crate) row: Row,
}

impl KeyEntry {
    /// The hash of its key.
    #[inline]
    pub(crate) fn key_hash(self) -> u32 {
        self.hash
    }

    /// The hash, spread over 64 bits, since hashbrown uses both the top bits and the bottom ones.
    #[inline]
    fn wide_hash(&self) -> u64 {
        u64::from(self.hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }
}

/// The objects that have a value for every member of one key.
#[derive(Clone, Default)]
pub(crate) struct KeyTable {
    entries: HashTable<KeyEntry>,
    /// The entries that found too many with their hash in `entries`. That takes deferred keys, under
    /// which any number of objects may share one.
    overflow: BTreeSet<KeyEntry>,
    hasher: DefaultHashBuilder,
}

impl KeyTable {
    /// The entry for `row`. `write_key` feeds its key to a hasher, or gives `None` if it lacks a
    /// value.
    #[inline(always)]
    pub(crate) fn entry(
        &self,
        row: Row,
        write_key: impl FnOnce(&mut KeyHasher) -> Option<()>,
    ) -> Option<KeyEntry> {
        let mut hasher = self.hasher.build_hasher();
        write_key(&mut hasher)?;
        Some(KeyEntry { hash: hasher.finish() as u32, row })
    }

    /// Looks a key up. `key` must feed a hasher just as the `write_key` of [`Self::entry`] does.
    #[inline]
    pub(crate) fn find_by(&self, key: impl Hash, has_key: impl Fn(Row) -> bool) -> Option<Row> {
        self.find(KeyEntry { hash: self.hasher.hash_one(key) as u32, row: Row::NONE }, has_key)
    }

    /// An object that has the hash of `like`, and passes `has_key`.
    #[inline]
    pub(crate) fn find(&self, like: KeyEntry, has_key: impl Fn(Row) -> bool) -> Option<Row> {
        let matches = |entry: &KeyEntry| entry.hash == like.hash && has_key(entry.row);
        match self.entries.find(like.wide_hash(), matches) {
            None if !self.overflow.is_empty() => {
                self.in_overflow(like).map(|it| it.row).find(|&row| has_key(row))
            }
            found => found.map(|entry| entry.row),
        }
    }

    /// The entries in `overflow` that have the hash of `like`.
    #[cold]
    fn in_overflow(&self, like: KeyEntry) -> Range<'_, KeyEntry> {
        let [first, last] = [Row::new(0), Row::NONE].map(|row| KeyEntry { row, ..like });
        self.overflow.range(first..=last)
    }

    /// Adds an entry, unless an object with its hash passes `has_key`. Returns that object.
    #[inline]
    pub(crate) fn insert_unless(
        &mut self,
        new: KeyEntry,
        has_key: impl Fn(Row) -> bool,
    ) -> Option<Row> {
        if !self.overflow.is_empty()
            && let Some(holder) = self.in_overflow(new).find(|it| has_key(it.row))
        {
            return Some(holder.row);
        }
        let matches = |entry: &KeyEntry| entry.hash == new.hash && has_key(entry.row);
        match self.entries.entry(new.wide_hash(), matches, KeyEntry::wide_hash) {
            Entry::Occupied(holder) => Some(holder.get().row),
            Entry::Vacant(place) => {
                place.insert(new);
                None
            }
        }
    }

    /// Fills an empty table. If some rows have the same key, it returns the first that repeats a key,
    /// after the row that has it. `entries` must be in the order of their rows.
    #[cfg(feature = "serde")]
    pub(crate) fn fill(
        &mut self,
        entries: Vec<KeyEntry>,
        are_equal: impl Fn([Row; 2]) -> bool,
    ) -> Option<[Row; 2]> {
        const REGIONS: usize = 256;
        self.reserve(entries.len());
        // Writing all over a large table would miss the processor's caches at every entry. So the
        // entries are first grouped by the region of the table that they fall in.
        let buckets = self.entries.capacity().next_power_of_two().max(REGIONS);
        let region = |it: &KeyEntry| {
            (it.wide_hash() as usize & (buckets - 1)) >> (buckets / REGIONS).ilog2()
        };
        let mut regions = vec![Vec::new(); REGIONS];
        regions.iter_mut().for_each(|it| it.reserve(entries.len() / REGIONS * 9 / 8));
        entries.into_iter().for_each(|it| regions[region(&it)].push(it));
        let mut insert = |new: KeyEntry| {
            Some([self.insert_unless(new, |other| are_equal([new.row, other]))?, new.row])
        };
        regions.into_iter().flatten().filter_map(&mut insert).min_by_key(|rows| rows[1])
    }

    /// Adds an entry that is not there, whether or not another object has its key.
    pub(crate) fn insert(&mut self, entry: KeyEntry) {
        let alike = self.entries.iter_hash(entry.wide_hash()).filter(|it| it.hash == entry.hash);
        if alike.count() < MAX_WITH_ONE_HASH {
            self.entries.insert_unique(entry.wide_hash(), entry, KeyEntry::wide_hash);
        } else {
            self.overflow.insert(entry);
        }
    }

    pub(crate) fn contains(&self, entry: KeyEntry) -> bool {
        self.entries.find(entry.wide_hash(), |other| *other == entry).is_some()
            || self.overflow.contains(&entry)
    }

    /// Returns whether the entry was there.
    #[inline]
    pub(crate) fn remove(&mut self, entry: KeyEntry) -> bool {
        let found = self.entries.find_entry(entry.wide_hash(), |other| *other == entry);
        found.map(|occupied| occupied.remove()).is_ok() || self.overflow.remove(&entry)
    }

    /// Whether it is unlikely to be in the processor's nearer caches.
    #[inline]
    pub(crate) fn is_large(&self) -> bool {
        self.entries.capacity() > 1 << 16
    }

    /// Looks for each entry, in a loop short enough for the cache misses to overlap.
    pub(crate) fn prefetch(&self, entries: &[KeyEntry]) {
        for entry in entries {
            black_box(self.entries.find(entry.wide_hash(), |_| true).is_some());
        }
    }

    /// Whether one pass over the table beats this many searches. It goes by the capacity, since a
    /// refused batch may have left the table much larger than its type.
    pub(crate) fn is_worth_sweeping(&self, count: usize) -> bool {
        count >= self.entries.capacity() / 32
    }

    /// Removes the entries of the `removed` rows, and calls `on_removed` with each.
    pub(crate) fn sweep(&mut self, removed: &Bits, mut on_removed: impl FnMut(KeyEntry)) {
        self.entries.extract_if(|entry| removed.contains(entry.row)).for_each(&mut on_removed);
        let (gone, kept) = self.overflow.iter().partition(|entry| removed.contains(entry.row));
        self.overflow = kept;
        BTreeSet::<KeyEntry>::into_iter(gone).for_each(on_removed);
    }

    pub(crate) fn reserve(&mut self, additional: usize) {
        self.entries.reserve(additional, KeyEntry::wide_hash);
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.entries.shrink_to_fit(KeyEntry::wide_hash);
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len() + self.overflow.len()
    }
}
