//! The net effect of several commits.
//!
//! The tables have only the latest values, so the commits cannot be replayed one by one: an object
//! that one creates and the next removes has no row to read. They are replayed as one, in which
//! such an object, and all that was done to it, never appears.

use std::hash::Hash;

use hashbrown::HashMap;
use relations_runtime::__private::replication::{Half, Object};

use super::LogRecord;
use crate::layout::Design;

/// A map that remembers the step at which each item was last mentioned.
struct Latest<K, V>(HashMap<K, (usize, V)>);

impl<K, V> Default for Latest<K, V> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Hash + Eq, V> Latest<K, V> {
    /// The items that `is_valid` accepts, given their step, in the order of their steps.
    fn in_order(self, is_valid: impl Fn(&K, usize) -> bool) -> impl Iterator<Item = (K, V)> {
        let mut items: Vec<_> =
            self.0.into_iter().filter(|(key, (step, _))| is_valid(key, *step)).collect();
        items.sort_unstable_by_key(|(_, (step, _))| *step);
        items.into_iter().map(|(key, (_, value))| (key, value))
    }
}

/// Combines consecutive records into one. They must use the design's indexes.
pub(crate) fn net(design: &Design, records: impl Iterator<Item = LogRecord>) -> LogRecord {
    let (layout, mut net, mut steps) = (&design.layout, LogRecord::default(), 0..);
    let mut step = || steps.next().unwrap_or(usize::MAX);
    // For each slot, the last step at which its object was removed.
    let mut vacated: HashMap<Object, usize> = HashMap::new();
    let (mut created, mut set) = (Latest::default(), Latest::default());
    let (mut linked, mut placed) = (Latest::default(), Latest::default());
    for record in records {
        for link in record.unlinked {
            placed.0.remove(&link);
            placed.0.remove(&layout.reversed(link));
            net.unlinked.extend(linked.0.remove(&link).is_none().then_some(link));
        }
        for typed_rows in record.removed {
            vacated.extend(typed_rows.iter().map(|&typed_row| (typed_row, step())));
            if typed_rows.last().is_none_or(|whole| created.0.remove(whole).is_none()) {
                net.removed.push(typed_rows);
            }
        }
        for typed_rows in record.created {
            if let Some(&(whole, _)) = typed_rows.last() {
                created.0.insert(whole, (step(), typed_rows));
            }
        }
        set.0.extend(record.set.into_iter().map(|it| (it, (step(), ()))));
        linked.0.extend(record.linked.into_iter().map(|it| (it, (step(), ()))));
        placed
            .0
            .extend(record.placed.into_iter().map(|(half, position)| (half, (step(), position))));
    }
    net.created = created.in_order(|_, _| true).map(|(_, typed_rows)| typed_rows).collect();
    let is_new: hashbrown::HashSet<Object> = net.created.iter().flatten().map(|it| it.0).collect();
    let is_there = |object, step| vacated.get(&object).is_none_or(|&left| left < step);
    // A link counts only if both its objects are still there. An older program removes an object
    // without naming the links that it does not know.
    let joins = |&(end, source, target): &Half, step| {
        is_there((layout.end(end).owner, source), step)
            && is_there((layout.target(end), target), step)
    };
    let is_of_survivor = |&(attribute, slot): &_, step| {
        design
            .location(attribute)
            .is_some_and(|it| is_there((it.ty, slot), step) && !is_new.contains(&(it.ty, slot)))
    };
    net.set = set.in_order(is_of_survivor).map(|(cell, ())| cell).collect();
    net.linked = linked.in_order(joins).map(|(link, ())| link).collect();
    net.placed = placed.in_order(joins).collect();
    net
}
