//! What set operations, sorting and closures need. Each takes time linear in what it visits,
//! except that sorting adds a logarithm.

use std::collections::VecDeque;
use std::hash::{BuildHasher, Hash};
use std::vec;

pub use hashbrown::HashSet as Set;
use hashbrown::{DefaultHashBuilder, HashTable};

use crate::storage::total;

/// The keys, as a set.
pub fn set_of<I: Iterator<Item: Hash + Eq>>(keys: I) -> Set<I::Item> {
    keys.collect()
}

/// Each value at its first occurrence.
pub fn distinct<I: Iterator, K: Hash + Eq, F: FnMut(&I::Item) -> K>(
    values: I,
    key: F,
) -> SetFilter<I, K, F> {
    SetFilter { values, keys: Set::new(), key, keeps_members: false }
}

/// Each value that has one of `keys`, once.
pub fn intersection<I: Iterator, K: Hash + Eq, F: FnMut(&I::Item) -> K>(
    values: I,
    keys: Set<K>,
    key: F,
) -> SetFilter<I, K, F> {
    SetFilter { values, keys, key, keeps_members: true }
}

/// Each value that has none of `keys`, once.
pub fn difference<I: Iterator, K: Hash + Eq, F: FnMut(&I::Item) -> K>(
    values: I,
    keys: Set<K>,
    key: F,
) -> SetFilter<I, K, F> {
    SetFilter { values, keys, key, keeps_members: false }
}

/// The values whose keys are in a set, or those whose keys are not. Each that is yielded is taken out of
/// the set, or put in, so that it is yielded only once.
pub struct SetFilter<I, K, F> {
    values: I,
    keys: Set<K>,
    key: F,
    keeps_members: bool,
}

impl<I: Iterator, K: Hash + Eq, F: FnMut(&I::Item) -> K> Iterator for SetFilter<I, K, F> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        loop {
            let value = self.values.next()?;
            let key = (self.key)(&value);
            if if self.keeps_members { self.keys.remove(&key) } else { self.keys.insert(key) } {
                return Some(value);
            }
        }
    }
}

/// The values by their keys, equal ones in their old order. Each key is evaluated once.
pub fn sorted<I: Iterator, K: Ord>(
    values: I,
    key: impl FnMut(&I::Item) -> K,
) -> vec::IntoIter<I::Item> {
    let mut values: Vec<_> = values.collect();
    values.sort_by_cached_key(key);
    values.into_iter()
}

/// The values that have a key, sorted by it. Equal ones keep their order.
pub fn ascending<T: Copy, K: PartialOrd>(
    values: impl Iterator<Item = T>,
    mut key: impl FnMut(T) -> Option<K>,
) -> vec::IntoIter<T> {
    let mut keyed: Vec<_> = values.filter_map(|value| Some((key(value)?, value))).collect();
    keyed.sort_by(|a, b| total(&a.0, &b.0));
    keyed.into_iter().map(|(_, value)| value).collect::<Vec<_>>().into_iter()
}

/// Whether `a` is known to have no more items than `b`.
pub fn is_shorter(a: &impl Iterator, b: &impl ExactSizeIterator) -> bool {
    a.size_hint().1.is_some_and(|length| length <= b.len())
}

/// Each key with what `add` has made of the values that have it, in the order in which the keys
/// first appear.
pub fn grouped<I: Iterator, K: Hash + Eq, A>(
    values: I,
    mut key: impl FnMut(&I::Item) -> Option<K>,
    start: impl Fn() -> A,
    mut add: impl FnMut(&mut A, I::Item),
) -> vec::IntoIter<(K, A)> {
    let (hasher, mut positions) = (DefaultHashBuilder::default(), HashTable::<usize>::new());
    let mut groups = Vec::<(K, A)>::new();
    values.for_each(|value| {
        let Some(key) = key(&value) else { return };
        let hash = hasher.hash_one(&key);
        let position = positions
            .find(hash, |&position| groups[position].0 == key)
            .copied()
            .unwrap_or_else(|| {
                positions.insert_unique(hash, groups.len(), |&position| {
                    hasher.hash_one(&groups[position].0)
                });
                groups.push((key, start()));
                groups.len() - 1
            });
        add(&mut groups[position].1, value);
    });
    groups.into_iter()
}

/// The values from the last to the first.
pub fn reversed<I: Iterator>(values: I) -> vec::IntoIter<I::Item> {
    let mut values: Vec<_> = values.collect();
    values.reverse();
    values.into_iter()
}

/// A count for `take`: none for a negative one, and all for one that is too large.
pub fn at_most<N: TryInto<usize> + PartialOrd + Default>(count: N) -> usize {
    if count < N::default() { 0 } else { count.try_into().unwrap_or(usize::MAX) }
}

/// `start` and all that `step` leads to from there, each once and nearest first.
pub fn closure<T: Copy + Hash + Eq, J: Iterator<Item = T>, F: FnMut(T) -> J>(
    start: impl Iterator<Item = T>,
    step: F,
) -> Closure<T, F> {
    let mut closure = Closure { seen: Set::new(), queue: VecDeque::new(), last: None, step };
    closure.enqueue(start);
    closure
}

/// See [`closure`].
pub struct Closure<T, F> {
    seen: Set<T>,
    queue: VecDeque<T>,
    /// The object that was yielded last. It is stepped from only when another is asked for.
    last: Option<T>,
    step: F,
}

impl<T: Copy + Hash + Eq, F> Closure<T, F> {
    fn enqueue(&mut self, objects: impl Iterator<Item = T>) {
        self.queue.extend(objects.filter(|&object| self.seen.insert(object)));
    }
}

impl<T: Copy + Hash + Eq, J: Iterator<Item = T>, F: FnMut(T) -> J> Iterator for Closure<T, F> {
    type Item = T;

    fn next(&mut self) -> Option<T> {
        if let Some(onward) = self.last.map(&mut self.step) {
            self.enqueue(onward);
        }
        self.last = self.queue.pop_front();
        self.last
    }
}
