//! Joining two transactions of the history, and cutting the result down to its net effect.
//!
//! Objects, values, links, keys and indexes are each worked out by themselves. Where that takes a
//! look at the earlier state, one container is wound back and forward again, so the model ends as
//! it began and no cache hears of it.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use hashbrown::{HashMap, HashSet};

use crate::journal::{Step, free_permanent, free_reversed};
use crate::schema::{AttributeIndex, EndIndex};
use crate::storage::{Row, Side, Stack, TypedRow};
use crate::transaction::{AnyStore, column_mut};

/// One direction of a link: its end, its source and its target.
type Half = (EndIndex, Row, Row);

/// The steps that take something out, and those that put something in.
type OutAndIn = (Vec<Step>, Vec<Step>);

impl AnyStore {
    /// Returns whether there were two transactions to join.
    pub(crate) fn merge_undo(&mut self) -> bool {
        let entries = &mut self.history.entries;
        let Some(last) = entries.len().checked_sub(2).and_then(|_| entries.pop_back()) else {
            return false;
        };
        let index = entries.len() - 1;
        entries[index].length += last.length;
        let merged = entries[index];
        // Waiting until it has doubled pays for the work. What can be redone holds places in the
        // indexes that the work would change.
        if merged.length >= 2 * merged.net_length && !self.can_redo() {
            self.cut_down(index, self.history.steps.len() - merged.length);
        }
        true
    }

    /// Replaces the steps from `first` on, which are those of the entry at `index`.
    fn cut_down(&mut self, index: usize, first: usize) {
        let steps: Vec<Step> = self.history.steps.range(first..).copied().collect();
        let (sorted_out, sorted_in) = self.net_indexes(&steps);
        let (unindexed, indexed) = net_keys(&steps);
        let (unlinked, linked) = self.net_links(&steps);
        let new: HashSet<TypedRow> = steps.iter().flat_map(|step| step.new_objects()).collect();
        let (set, overwritten) = self.net_values(&steps, &new);

        let removals = steps.iter().copied().filter(|step| matches!(step, Step::Removed { .. }));
        let (passing, removed): (Vec<Step>, Vec<Step>) = removals
            .partition(|&step| matches!(step, Step::Removed { ty, row, .. } if new.contains(&TypedRow { ty, row })));
        let survivors = steps
            .iter()
            .flat_map(|step| step.new_objects())
            .filter(|it| self.graph.table(it.ty).is_live(it.row));
        let created = survivors
            .map(|TypedRow { ty, row }| Step::Created { ty, first: row, count: 1 })
            .collect();

        self.history.steps.truncate(first);
        let net =
            [sorted_out, unindexed, unlinked, set, created, linked, indexed, sorted_in, removed];
        self.history.steps.extend(net.into_iter().flatten());
        let entry = &mut self.history.entries[index];
        entry.length = self.history.steps.len() - first;
        entry.net_length = entry.length;

        // Users' destructors run last, in case one panics.
        for step in passing {
            free_permanent(&mut self.graph, &mut self.columns, step);
        }
        for step in overwritten {
            free_reversed(&mut self.graph, &mut self.columns, step);
        }
    }

    /// The first step for each cell of an older object, and the others, whose values are spent.
    fn net_values(&mut self, steps: &[Step], new: &HashSet<TypedRow>) -> (Vec<Step>, Vec<Step>) {
        let (mut needed, mut spent, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        let mut by_attribute = HashMap::<AttributeIndex, Vec<bool>>::new();
        for (attribute, row) in cells(steps) {
            let object = self.graph.whole(self.graph.schema.attribute(attribute).owner, row);
            let is_needed = !new.contains(&object) && seen.insert((attribute, row));
            by_attribute.entry(attribute).or_default().push(is_needed);
            if is_needed { &mut needed } else { &mut spent }.push(Step::Set { attribute, row });
        }
        for (attribute, is_needed) in by_attribute {
            column_mut(&mut self.columns, self.graph.schema, attribute).thin_out(&is_needed);
        }
        (needed, spent)
    }

    /// An index is edited by position, so its steps are made afresh. That runs the user's `Ord`, and
    /// if it panics, the old steps stay.
    fn net_indexes(&mut self, steps: &[Step]) -> OutAndIn {
        // By index and row: whether it was in before the first step, and is after the last.
        let (mut touched, mut old) = (BTreeMap::new(), Vec::new());
        for &step in steps {
            if let Step::SortedIn { index, row, .. } | Step::SortedOut { index, row, .. } = step {
                let is_in = matches!(step, Step::SortedIn { .. });
                touched.entry((index, row)).or_insert([!is_in; 2])[1] = is_in;
                old.push(step);
            }
        }
        if old.is_empty() {
            return OutAndIn::default();
        }
        let present = |when: usize| touched.iter().filter(move |it| it.1[when]).map(|it| *it.0);

        old.iter().rev().for_each(|&step| self.reverse(step, Stack::Garbage));
        self.restore_cells(cells(steps).rev(), Stack::Undo, Stack::Redo);
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            present(0).for_each(|(index, row)| self.sort_out(index, row))
        }));
        let taken_out = self.mark();
        self.restore_cells(cells(steps), Stack::Redo, Stack::Undo);
        let outcome = outcome.and_then(|()| {
            catch_unwind(AssertUnwindSafe(|| {
                present(1).for_each(|(index, row)| self.sort_in(index, row))
            }))
        });

        let mut made = std::mem::take(&mut self.journal.steps);
        if let Err(panic) = outcome {
            made.iter().rev().for_each(|&step| self.reverse(step, Stack::Garbage));
            old.iter().for_each(|&step| self.repeat(step));
            resume_unwind(panic);
        }
        let put_in = made.split_off(taken_out);
        (made, put_in)
    }

    fn restore_cells(
        &mut self,
        cells: impl Iterator<Item = (AttributeIndex, Row)>,
        from: Stack,
        to: Stack,
    ) {
        for (attribute, row) in cells {
            column_mut(&mut self.columns, self.graph.schema, attribute).restore(row, from, to);
        }
    }

    /// Links that no step names keep their order, so only the others need to be put in place.
    fn net_links(&mut self, steps: &[Step]) -> OutAndIn {
        let (schema, halves) = (self.graph.schema, self.touched_halves(steps));
        let graph = &mut self.graph;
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

    fn touched_halves(&self, steps: &[Step]) -> Vec<Half> {
        let mut halves = Vec::new();
        for &step in steps {
            match step {
                Step::Linked { end, source, target }
                | Step::Unlinked { end, source, target, .. } => {
                    halves.extend([
                        (end, source, target),
                        (self.graph.schema.end(end).opposite, target, source),
                    ]);
                }
                Step::Moved { end, source, target, .. } => halves.push((end, source, target)),
                _ => {}
            }
        }
        halves.sort_unstable();
        halves.dedup();
        halves
    }
}

/// The cell of each step that sets one.
fn cells(steps: &[Step]) -> impl DoubleEndedIterator<Item = (AttributeIndex, Row)> {
    steps.iter().filter_map(|&step| match step {
        Step::Set { attribute, row } => Some((attribute, row)),
        _ => None,
    })
}

/// An entry goes in and out by turns, so two steps for it cancel.
fn net_keys(steps: &[Step]) -> OutAndIn {
    let mut net = BTreeMap::new();
    for &step in steps {
        if let Step::Indexed { key, entry } | Step::Unindexed { key, entry } = step
            && net.remove(&(key, entry)).is_none()
        {
            net.insert((key, entry), step);
        }
    }
    net.into_values().partition(|step| matches!(step, Step::Unindexed { .. }))
}
