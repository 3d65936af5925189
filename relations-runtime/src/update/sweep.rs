//! Breaking the links of many removed objects a whole end at a time, which reads memory in order.

use std::ops::Range;

use super::{AnyStore, Step};
use crate::schema::{Link, Plan, TypeIndex};
use crate::storage::{Bits, Row};

/// Fewer objects are not worth counting.
const FEW: usize = 4;

impl AnyStore {
    /// Sweeps each many-to-one end of the retired objects at these steps, where they are enough to
    /// pay for it. Returns whether that has left them no links.
    pub(super) fn sweep(&mut self, steps: Range<usize>) -> bool {
        if steps.len() < FEW {
            return false;
        }
        let mut counts: Vec<(TypeIndex, usize)> = Vec::new();
        for (plan, _) in steps.clone().filter_map(|index| self.doomed_at(index)) {
            match counts.iter_mut().find(|(ty, _)| *ty == plan.ty) {
                Some((_, count)) => *count += 1,
                None => counts.push((plan.ty, 1)),
            }
        }
        let mut is_done = true;
        for (ty, count) in counts {
            // The rows in the part that was swept last.
            let mut doomed = None;
            Plan::of(self.graph.schema, ty).each_link(|route, link| {
                if !self.graph.is_worth_sweeping(link, count) {
                    is_done = false;
                    return;
                }
                doomed.take_if(|(part, _)| *part != route.to);
                let (_, rows) = doomed.get_or_insert_with(|| {
                    let (mut rows, objects) =
                        (Bits::default(), steps.clone().filter_map(|index| self.doomed_at(index)));
                    for (_, row) in objects.filter(|(plan, _)| plan.ty == ty) {
                        rows.insert(self.graph.row_along(route, row));
                    }
                    (route.to, rows)
                });
                self.sweep_link(link, rows, count);
            });
        }
        is_done
    }

    fn sweep_link(&mut self, link: Link, doomed: &Bits, count: usize) {
        let (end, first) = (link.end, self.mark());
        // The caches hear of it first, while the links that they have read over still stand.
        if link.near.is_watched || link.far.is_watched {
            for source in doomed.rows(count, false) {
                if let Some(target) = self.graph.target(end, source).present() {
                    self.link_changed(link, source, target);
                }
            }
        }
        let steps = &mut self.journal.steps;
        steps.reserve(count);
        self.graph.sweep(link, doomed, |source, target, next| {
            steps.push(Step::Unlinked { end, source, target, next: [Row::NONE, next] });
        });
        for index in (first..self.mark()).filter(|_| link.far.bounds.can_be_broken()) {
            if let Step::Unlinked { target, .. } = self.journal.steps[index] {
                self.suspect_if_broken(link.reversed(), target);
            }
        }
    }
}
