//! Taking a good part of a type's objects out of their keys and links, a whole key or end at a
//! time. That reads memory in order.

use std::ops::Range;

use crate::journal::Step;
use crate::schema::{Link, Plan};
use crate::storage::{Bits, Row};
use crate::transaction::AnyStore;

impl AnyStore {
    /// Whether it pays to sweep for this many objects.
    pub(crate) fn is_worth_sweeping(&self, plan: Plan, count: usize) -> bool {
        let mut is_worth = count > 2;
        if is_worth {
            plan.each_type(|route, _| is_worth &= self.graph.is_worth_a_pass(route.to, count));
            plan.each_key(|_, key| is_worth &= self.key_table(key.index).is_worth_sweeping(count));
        }
        is_worth
    }

    /// Takes the `count` removed objects of one type, among those at these steps, out of their unique
    /// keys and most of their many-to-one links. Returns whether that has left them no links.
    pub(crate) fn sweep(&mut self, plan: Plan, count: usize, steps: Range<usize>) -> bool {
        let (schema, mut is_done) = (self.graph.schema, true);
        plan.each_type(|route, info| {
            if info.keys.is_empty() && info.ends.is_empty() {
                return;
            }
            let mut removed = Bits::default();
            let objects = steps.clone().filter_map(|index| self.doomed_at(index));
            for (_, row) in objects.filter(|(other, _)| other.ty == plan.ty) {
                removed.insert(self.graph.row_along(route, row));
            }
            for &key in info.keys {
                self.keys[usize::from(key)].sweep(&removed, |entry| {
                    self.journal.record(Step::Unindexed { key, entry });
                });
            }
            for link in info.ends.iter().map(|&end| schema.link(end)) {
                if link.is_many_to_one() && self.graph.is_worth_a_pass(link.far.owner, count) {
                    self.sweep_link(link, &removed, count);
                } else {
                    is_done = false;
                }
            }
        });
        is_done
    }

    fn sweep_link(&mut self, link: Link, removed: &Bits, count: usize) {
        let (end, first) = (link.end, self.mark());
        // The caches hear of it first, while the links that they have read over still stand.
        if link.near.is_watched || link.far.is_watched {
            for source in removed.rows(count, false) {
                if let Some(target) = self.graph.target(end, source).present() {
                    self.link_changed(link, source, target);
                }
            }
        }
        let steps = &mut self.journal.steps;
        steps.reserve(count);
        self.graph.sweep(link, removed, |source, target, next| {
            steps.push(Step::Unlinked { end, source, target, next: [Row::NONE, next] });
        });
        if link.far.bounds.can_be_broken() {
            for index in first..self.mark() {
                if let Step::Unlinked { target, .. } = self.journal.steps[index] {
                    self.suspect_if_broken(link.reversed(), target);
                }
            }
        }
    }
}
