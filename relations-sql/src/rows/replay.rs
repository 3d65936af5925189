//! Applies a log record to a model, with the values that the tables have.
//!
//! A new object must get the same slot as it has in every other process. But a transaction frees
//! the slot of a removed object only as it commits. So if a record removes the object in slot 3 and
//! creates another there, the new one is first made in a spare slot, and a second transaction moves
//! it to slot 3. The model is valid after each transaction, and the change feed reports only the
//! first.

use hashbrown::{HashMap, HashSet};
use relations_runtime::__private::replication::{
    self, Half, Object, Replayer, Slot, Tables, feed_length, require, rewrite_feed,
};
use relations_runtime::Error as Refusal;

use super::{KeyMap, LogRecord, Sequences, StoredValues};
use crate::codec::{AnyModel, Storable};
use crate::layout::{Design, Layout};

/// Returns `false` if the record does not fit the model, which must then be reloaded. Either way
/// the model is valid, and the key map fits it.
pub(crate) fn replay<M: Storable>(
    model: &mut M,
    design: &Design,
    keys: &mut KeyMap,
    (mut record, values, sequences): (LogRecord, &StoredValues, &Sequences),
) -> bool {
    if complete(&mut record, &design.layout, model.tables()).is_none() {
        return false;
    }
    let mut run = |model: &mut M, record: &LogRecord| {
        let step = Step { design, record, values, sequences };
        replication::replay(model, |model| step.apply(model, keys))
            .map(|()| step.enter(keys))
            .is_ok()
    };
    let spares = spare_rows(&record, model.tables());
    if spares.is_empty() {
        return run(model, &record);
    }
    let [first, second] = split(record, &design.layout, &spares);
    let start = feed_length(model.contents());
    if !run(model, &first) {
        return false;
    }
    let spare_ids: Vec<_> =
        second.removed.iter().filter_map(|it| Some(model.tables().id(*it.last()?))).collect();
    let told = start..feed_length(model.contents());
    if !run(model, &second) {
        return false;
    }
    let objects = second.created.iter().filter_map(|it| Some(it.last()?.0));
    rewrite_feed(model.contents_mut(), told, spare_ids.into_iter().zip(objects));
    true
}

/// Adapts a record from a program with another declaration. It puts the rows of each new object in
/// this model's order, and adds the links of removed objects that the writer did not know. `None`
/// if the record does not fit the model.
fn complete(record: &mut LogRecord, layout: &Layout, tables: Tables<'_>) -> Option<()> {
    for typed_rows in &mut record.created {
        let lineage = &layout.ty(typed_rows.last()?.0.0).lineage;
        typed_rows.sort_by_key(|((ty, _), _)| lineage.iter().position(|it| it == ty));
        typed_rows.iter().map(|it| &it.0.0).eq(lineage).then_some(())?;
    }
    let mut unlinked: HashSet<Half> = record.unlinked.iter().copied().collect();
    for &typed_row @ (ty, slot) in record.removed.iter().flatten() {
        tables.is_live(typed_row).then_some(())?;
        for &end in tables.ends(ty) {
            let links = tables.targets(end, slot).map(|target| (end, slot, target));
            record.unlinked.extend(
                links.map(|it| it.min(layout.reversed(it))).filter(|&it| unlinked.insert(it)),
            );
        }
    }
    Some(())
}

/// Chooses a spare slot for each row of the new objects whose own slots are not all free yet.
fn spare_rows(record: &LogRecord, tables: Tables<'_>) -> HashMap<Object, Slot> {
    let blocked =
        record.created.iter().filter(|typed_rows| typed_rows.iter().any(|it| tables.is_live(it.0)));
    let (mut free, mut wanted) = (HashMap::new(), None);
    let spare = |&(typed_row @ (ty, _), _): &(Object, i64)| {
        let wanted: &HashSet<Object> =
            wanted.get_or_insert_with(|| record.created.iter().flatten().map(|it| it.0).collect());
        let slots = free.entry(ty).or_insert_with(|| tables.free_slots(ty));
        Some((typed_row, slots.find(|&slot| !wanted.contains(&(ty, slot)))?))
    };
    blocked.flatten().filter_map(spare).collect()
}

/// Splits a record in two. The first has some new objects in spare slots, and the second moves them
/// to their own.
fn split(record: LogRecord, layout: &Layout, spares: &HashMap<Object, Slot>) -> [LogRecord; 2] {
    let slot = |object: Object| spares.get(&object).copied().unwrap_or(object.1);
    let typed_row = |object: Object| (object.0, slot(object));
    let half = |(end, source, target): Half| {
        (end, slot((layout.end(end).owner, source)), slot((layout.target(end), target)))
    };
    let created: Vec<_> =
        record.created.iter().filter(|it| spares.contains_key(&it[0].0)).cloned().collect();
    let linked: Vec<Half> = record.linked.iter().copied().filter(|&it| half(it) != it).collect();
    let second = LogRecord {
        unlinked: linked.iter().copied().map(half).collect(),
        removed: created
            .iter()
            .map(|typed_rows| typed_rows.iter().map(|it| typed_row(it.0)).collect())
            .collect(),
        placed: record.placed.iter().copied().filter(|&(it, _)| half(it) != it).collect(),
        created,
        linked,
        ..LogRecord::default()
    };
    let mut first = record;
    first.created.iter_mut().flatten().for_each(|it| it.0 = typed_row(it.0));
    first
        .linked
        .iter_mut()
        .chain(first.placed.iter_mut().map(|it| &mut it.0))
        .for_each(|it| *it = half(*it));
    [first, second]
}

/// One transaction of a replay.
#[derive(Clone, Copy)]
struct Step<'a> {
    design: &'a Design,
    record: &'a LogRecord,
    values: &'a StoredValues,
    sequences: &'a Sequences,
}

impl Step<'_> {
    fn apply(self, model: &mut dyn AnyModel, keys: &mut KeyMap) -> Result<(), Refusal> {
        let Self { design, record, values, sequences } = self;
        let mut replayer = Replayer(model.contents_mut());
        record.unlinked.iter().try_for_each(|&link| replayer.unlink(link))?;
        record
            .removed
            .iter()
            .filter_map(|it| it.last())
            .try_for_each(|&whole| replayer.remove(whole))?;
        for typed_rows in &record.created {
            let whole = typed_rows[typed_rows.len() - 1].0;
            let slots = Vec::from_iter(typed_rows.iter().map(|it| it.0.1));
            Replayer(model.contents_mut()).create(whole.0, &slots, &mut keys.free_row_hints)?;
            for &((ty, slot), key) in typed_rows {
                for attribute in
                    design.layout.table(ty).columns.iter().filter_map(|it| it.attribute())
                {
                    require(values.put(model, design, attribute.index, (slot, key)).is_some())?;
                }
            }
            Replayer(model.contents_mut()).activate(whole)?;
        }
        for (location, slot) in record.set_in(design) {
            let (attribute, key) = (location.decoder.attribute(), keys.key((location.ty, slot)));
            Replayer(model.contents_mut()).begin_overwrite(location.decoder, slot)?;
            require(values.put(model, design, attribute, (slot, key)).is_some())?;
            Replayer(model.contents_mut()).end_overwrite(location.decoder, slot)?;
        }
        record.linked.iter().try_for_each(|&link| Replayer(model.contents_mut()).link(link))?;
        let mut placed = record.placed.clone();
        placed.sort_unstable_by_key(|&((end, source, _), position)| (end, source, position));
        for list in placed.chunk_by(|(a, _), (b, _)| (a.0, a.1) == (b.0, b.1)) {
            let anchors = predecessors(&design.layout, model.tables(), keys, list);
            require(anchors.is_some())?;
            for (&(half, _), after) in list.iter().zip(anchors.into_iter().flatten()) {
                Replayer(model.contents_mut()).place(half, after)?;
            }
        }
        for ((_, serial), &last) in design.layout.serials().zip(&sequences.serials) {
            Replayer(model.contents_mut()).advance_serial(serial.index, last);
        }
        Ok(())
    }

    /// Brings the key map up to date, once the transaction has committed.
    fn enter(self, keys: &mut KeyMap) {
        keys.unlink(&self.design.layout, &self.record.unlinked);
        self.record
            .created
            .iter()
            .flatten()
            .for_each(|&(typed_row, key)| keys.set_key(typed_row, key));
        self.record
            .placed
            .iter()
            .for_each(|&(half, position)| keys.set_position(half, Some(position)));
        self.sequences.last_ids.iter().zip(0..).for_each(|(&id, ty)| keys.advance_id(ty, id));
    }
}

/// For each of `placed`, the target that it must follow, or `None` for the front. They must belong
/// to one list, and be sorted by their new positions. The list's other targets are in order
/// already, so each takes a binary search among those.
fn predecessors(
    layout: &Layout,
    tables: Tables<'_>,
    keys: &KeyMap,
    placed: &[(Half, i64)],
) -> Option<Vec<Option<Slot>>> {
    let (end, source, _) = placed.first()?.0;
    let are_live =
        |&((_, _, target), _): &(Half, i64)| tables.is_live((layout.target(end), target));
    (layout.end(end).is_many
        && tables.is_live((layout.end(end).owner, source))
        && placed.iter().all(are_live))
    .then_some(())?;
    let mut indexes: Vec<usize> =
        placed.iter().map(|it| tables.index_of(it.0)).collect::<Option<_>>()?;
    indexes.sort_unstable();
    // For each placed target, how many of the others stand before it now.
    let others_before: Vec<usize> =
        indexes.iter().enumerate().map(|(count, index)| index - count).collect();
    let other =
        |n: usize| tables.nth(end, source, n + others_before.partition_point(|&it| it <= n));
    let (count, mut previous) = (tables.count(end, source) - placed.len(), None);
    let mut predecessor = |&((_, _, target), position): &(Half, i64)| {
        let (mut low, mut high) = (previous.map_or(0, |(low, _)| low), count);
        while low < high {
            let middle = low.midpoint(high);
            match keys.position((end, source, other(middle)?))? < position {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        Some(match previous.replace((low, target)) {
            Some((same, target)) if same == low => Some(target),
            _ => low.checked_sub(1).and_then(other),
        })
    };
    placed.iter().map(&mut predecessor).collect()
}
