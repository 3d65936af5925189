//! Joining two transactions of the history, and cutting the result down to its net effect.
//!
//! Dragging a shape may set its position a thousand times, with a `merge_undo` after each. The joined
//! transaction needs only the first old value. Cutting it down takes time linear in its steps, so that
//! is done only when their number has doubled.
//!
//! Objects, values, links, keys and indexes are each worked out by themselves. Where that takes a look
//! at the earlier state, one container is wound back and then forward again. The model ends as it
//! began, so no cache is told.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use hashbrown::{HashMap, HashSet};

use super::History;
use crate::journal::Step;
use crate::schema::{AttributeIx, EndIx, RawSchema};
use crate::storage::{AnyData, Graph, Row, Side, Stack, TypedRow};
use crate::update::{AnyUpdater, free_committed, free_rolled_back};

/// One direction of a link: its end, its source and its target.
type Half = (EndIx, Row, Row);

/// The steps that take something out, and those that put something in.
type OutAndIn = (Vec<Step>, Vec<Step>);

impl History {
    /// Returns whether there were two transactions to join.
    pub(crate) fn merge_last_two(&mut self, updater: &mut AnyUpdater) -> bool {
        let entries = &mut self.entries;
        let Some(last) = entries.len().checked_sub(2).and_then(|_| entries.pop_back()) else {
            return false;
        };
        let index = entries.len() - 1;
        entries[index].length += last.length;
        // Going by the larger of the two means that a long entry is not cut down again for each short
        // one that is joined to it, on whichever side.
        entries[index].net_length = entries[index].net_length.max(last.net_length);
        let merged = entries[index];
        // The steps that can be redone hold positions in the indexes, which cutting down would change.
        if merged.length >= 2 * merged.net_length && !self.can_redo() {
            self.cut_down(updater, index, self.steps.len() - merged.length);
        }
        true
    }

    /// Replaces the steps from `first` on, which are those of the entry at `index`.
    fn cut_down(&mut self, updater: &mut AnyUpdater, index: usize, first: usize) {
        let steps: Vec<Step> = self.steps.range(first..).copied().collect();
        let (out_of_indexes, into_indexes) = net_indexes(updater, &steps);
        let (out_of_keys, into_keys) = net_keys(&steps);
        let data = updater.data_mut();
        let (unlinked, linked) = net_links(data.graph_mut(), &steps);
        let new: HashSet<TypedRow> = steps.iter().flat_map(|step| step.new_objects()).collect();
        let (set, overwritten) = net_values(data, &steps, &new);

        let (mut short_lived, mut removed, mut created) = (Vec::new(), Vec::new(), Vec::new());
        for &step in &steps {
            if let Step::Removed { ty, row, .. } = step {
                let is_new = new.contains(&TypedRow { ty, row });
                if is_new { &mut short_lived } else { &mut removed }.push(step);
            }
            let survivors =
                step.new_objects().filter(|it| data.graph().table(it.ty).is_live(it.row));
            created.extend(survivors.map(|it| Step::Created {
                ty: it.ty,
                first: it.row,
                count: 1,
            }));
        }

        self.steps.truncate(first);
        let net = [
            out_of_indexes,
            out_of_keys,
            unlinked,
            set,
            created,
            linked,
            into_keys,
            into_indexes,
            removed,
        ];
        self.steps.extend(net.into_iter().flatten());
        let entry = &mut self.entries[index];
        entry.length = self.steps.len() - first;
        entry.net_length = entry.length;

        // A user's destructor may panic, so values are dropped last.
        short_lived.into_iter().for_each(|step| free_committed(data, step));
        overwritten.into_iter().for_each(|step| free_rolled_back(data, step));
    }
}

/// The first step for each cell of an older object, and all other steps that set a cell. The old
/// values of those others move to the garbage stacks.
fn net_values(
    data: &mut AnyData,
    steps: &[Step],
    new: &HashSet<TypedRow>,
) -> (Vec<Step>, Vec<Step>) {
    let (mut needed, mut others, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    let mut by_attribute = HashMap::<AttributeIx, Vec<bool>>::new();
    for (attribute, row) in cells(steps) {
        let object = data.graph().whole(data.schema().attribute(attribute).owner, row);
        let is_needed = !new.contains(&object) && seen.insert((attribute, row));
        by_attribute.entry(attribute).or_default().push(is_needed);
        if is_needed { &mut needed } else { &mut others }.push(Step::Set { attribute, row });
    }
    for (attribute, is_needed) in by_attribute {
        data.column_mut(attribute).thin_out(&is_needed);
    }
    (needed, others)
}

/// A step of an index holds a position, so such steps are made afresh. That runs the user's `Ord`, and
/// if it panics, the old steps stay.
fn net_indexes(updater: &mut AnyUpdater, steps: &[Step]) -> OutAndIn {
    // By index and row: whether it was in before the first step, and whether it is after the last.
    let (mut touched, mut old) = (BTreeMap::new(), Vec::new());
    for &step in steps {
        if let Step::IndexInserted { index, row, .. } | Step::IndexRemoved { index, row, .. } = step
        {
            let is_in = matches!(step, Step::IndexInserted { .. });
            touched.entry((index, row)).or_insert([!is_in; 2])[1] = is_in;
            old.push(step);
        }
    }
    if old.is_empty() {
        return OutAndIn::default();
    }
    let present = |when: usize| touched.iter().filter(move |it| it.1[when]).map(|it| *it.0);
    let (mut taken_out, mut put_in) = OutAndIn::default();

    old.iter().rev().for_each(|&step| updater.reverse(step, Stack::Garbage));
    let data = updater.data_mut();
    restore_cells(data, cells(steps).rev(), Stack::Undo, Stack::Redo);
    let outcome = catch_unwind(AssertUnwindSafe(|| {
        for (index, row) in present(0) {
            let edit = data.remove_from_index(index, row);
            taken_out.extend(edit.map(|edit| Step::IndexRemoved { index, row, edit }));
        }
    }));
    restore_cells(data, cells(steps), Stack::Redo, Stack::Undo);
    let outcome = outcome.and_then(|()| {
        catch_unwind(AssertUnwindSafe(|| {
            for (index, row) in present(1) {
                let edit = data.insert_into_index(index, row);
                put_in.extend(edit.map(|edit| Step::IndexInserted { index, row, edit }));
            }
        }))
    });

    if let Err(panic) = outcome {
        taken_out.iter().chain(&put_in).rev().for_each(|&it| updater.reverse(it, Stack::Garbage));
        old.iter().for_each(|&step| updater.repeat(step));
        resume_unwind(panic);
    }
    (taken_out, put_in)
}

fn restore_cells(
    data: &mut AnyData,
    cells: impl Iterator<Item = (AttributeIx, Row)>,
    from: Stack,
    to: Stack,
) {
    cells.for_each(|(attribute, row)| data.column_mut(attribute).restore(row, from, to));
}

/// Winds the links back, and then makes only the changes that lead to where they are now. Links that no
/// step names keep their order, so only the others need to be put in place.
fn net_links(graph: &mut Graph, steps: &[Step]) -> OutAndIn {
    let (schema, halves) = (graph.schema(), touched_halves(graph.schema(), steps));
    let places: Vec<_> = halves
        .iter()
        .map(|&(end, source, target)| {
            let next = graph.beside(end, source, target, Side::After);
            graph.index_of(end, source, target).map(|index| (index, next))
        })
        .collect();
    for &step in steps.iter().rev() {
        match step {
            Step::Linked { end, source, target } => {
                _ = graph.disconnect(schema.link(end), source, target)
            }
            Step::Unlinked { end, source, target, next } => {
                graph.reconnect(schema.link(end), source, target, next)
            }
            Step::Moved { end, source, from, to, .. } => {
                graph.shift(end, source, to as usize, from as usize)
            }
            _ => {}
        }
    }

    let ((mut unlinked, mut linked), mut staying) = (OutAndIn::default(), Vec::new());
    for (&(end, source, target), place) in halves.iter().zip(places) {
        match place {
            Some((index, next)) => staying.push(((end, source, Reverse(index)), target, next)),
            None => {
                let next = graph.disconnect(schema.link(end), source, target);
                unlinked.extend(next.map(|next| Step::Unlinked { end, source, target, next }));
            }
        }
    }
    staying.sort_unstable();
    for &((end, source, _), target, _) in staying.iter().rev() {
        if !graph.is_linked(schema.link(end), source, target) {
            graph.connect(schema.link(end), source, target);
            linked.push(Step::Linked { end, source, target });
        }
    }
    // From the back, so that what each goes before is in its place already.
    for ((end, source, _), target, next) in staying {
        let index_of = |row| graph.index_of(end, source, row);
        let gap = next.and_then(index_of).unwrap_or(graph.count(end, source));
        if let Some(from) = index_of(target).filter(|from| from + 1 != gap) {
            let to = gap - usize::from(from < gap);
            graph.shift(end, source, from, to);
            linked.push(Step::Moved { end, source, target, from: from as u32, to: to as u32 });
        }
    }
    (unlinked, linked)
}

fn touched_halves(schema: &RawSchema, steps: &[Step]) -> Vec<Half> {
    let mut halves = Vec::new();
    for &step in steps {
        match step {
            Step::Linked { end, source, target } | Step::Unlinked { end, source, target, .. } => {
                halves.extend([(end, source, target), (schema.end(end).opposite, target, source)]);
            }
            Step::Moved { end, source, target, .. } => halves.push((end, source, target)),
            _ => {}
        }
    }
    halves.sort_unstable();
    halves.dedup();
    halves
}

/// The cell of each step that sets one.
fn cells(steps: &[Step]) -> impl DoubleEndedIterator<Item = (AttributeIx, Row)> {
    steps.iter().filter_map(|step| step.cell())
}

/// An entry goes in and out by turns, so two steps for it cancel.
fn net_keys(steps: &[Step]) -> OutAndIn {
    let mut net = BTreeMap::new();
    for &step in steps {
        if let Step::KeyInserted { key, entry } | Step::KeyRemoved { key, entry } = step
            && net.remove(&(key, entry)).is_none()
        {
            net.insert((key, entry), step);
        }
    }
    net.into_values().partition(|step| matches!(step, Step::KeyRemoved { .. }))
}
