//! Unlinking many marked objects of one type at once.
//!
//! Taking them out one by one would search a key's table and a partner's list for each. A *sweep* goes
//! once through the whole table, or through all lists of the end, and drops the marked rows. That reads
//! memory in order, and is faster once about an eighth of the type goes.

use std::ops::Range;

use super::AnyUpdater;
use crate::journal::Step;
use crate::schema::{Link, Plan};
use crate::storage::{Bits, Row};

impl AnyUpdater {
    /// Whether it pays to sweep for this many objects.
    pub(super) fn is_worth_sweeping(&self, plan: Plan, count: usize) -> bool {
        let mut is_worth = count > 2;
        if is_worth {
            plan.each_type(|route, _| is_worth &= self.graph().is_worth_a_pass(route.to, count));
            plan.each_key(|_, key| {
                is_worth &= self.data.key_table(key.index).is_worth_sweeping(count)
            });
        }
        is_worth
    }

    /// Takes the `count` marked objects of one type, among those at these steps, out of their unique
    /// keys and most of their many-to-one links. Returns whether that has left them no links.
    pub(super) fn sweep(&mut self, plan: Plan, count: usize, steps: Range<usize>) -> bool {
        let (schema, mut is_done) = (self.schema(), true);
        plan.each_type(|route, info| {
            if info.keys.is_empty() && info.ends.is_empty() {
                return;
            }
            let mut removed = Bits::default();
            let objects = steps.clone().filter_map(|index| self.marked_at(index));
            for (_, row) in objects.filter(|(other, _)| other.ty == plan.ty) {
                removed.insert(self.graph().row_along(route, row));
            }
            for &key in info.keys {
                let push = |entry| self.journal.push(Step::KeyRemoved { key, entry });
                self.data.key_table_mut(key).sweep(&removed, push);
            }
            for link in info.ends.iter().map(|&end| schema.link(end)) {
                if link.is_many_to_one() && self.graph().is_worth_a_pass(link.far.owner, count) {
                    self.sweep_link(link, &removed, count);
                } else {
                    is_done = false;
                }
            }
        });
        is_done
    }

    fn sweep_link(&mut self, link: Link, removed: &Bits, count: usize) {
        let (end, first) = (link.end, self.journal.savepoint());
        // The caches are told first, while the links by which their values are found still stand.
        if link.near.is_cache_input || link.far.is_cache_input {
            for source in removed.rows(count, false) {
                if let Some(target) = self.graph().target(end, source).present() {
                    self.link_changed(link, source, target);
                }
            }
        }
        self.journal.reserve(count);
        self.data.graph_mut().sweep(link, removed, |source, target, next| {
            self.journal.push(Step::Unlinked { end, source, target, next: [Row::NONE, next] });
        });
        if link.far.bounds.can_be_broken() {
            for index in first..self.journal.savepoint() {
                if let Step::Unlinked { target, .. } = self.journal.steps()[index] {
                    self.constraints.queue_if_end_broken(
                        self.data.graph(),
                        link.reversed(),
                        target,
                    );
                }
            }
        }
    }
}
