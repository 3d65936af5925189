//! Removing objects, with all that goes with them.
//!
//! A removal has two phases. First every object that goes is *marked* as removed, following the
//! cascades: an order, then its lines. Only then are the marked objects unlinked. So a restriction
//! counts only if the object that holds it survives, whatever the order.
//!
//! The journal is the work list, since it has one `Removed` step for each marked object. Nothing here
//! recurses, so a cascade may be as deep as the model is large.

use std::ops::Range;

use super::AnyUpdater;
use crate::error::Error;
use crate::journal::Step;
use crate::schema::{Link, OnDelete, Plan};
use crate::storage::{Graph, RawId, Row, Status, TypedRow};

impl AnyUpdater {
    /// Removes a whole object, and returns the others that went with it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn remove(&mut self, plan: Plan, row: Row) -> Result<Vec<RawId>, Error> {
        let is_large = self.graph().table(plan.ty).is_large();
        if is_large {
            self.each_partner(
                plan,
                row,
                #[inline(always)]
                |graph, link, row| graph.prefetch_head(link, row),
            );
        }
        // The keys come here, so that their cache misses overlap with those of the partners' lists.
        plan.each_key(
            #[inline(always)]
            |route, key| self.remove_key(key, self.graph().row_along(route, row)),
        );
        if is_large {
            self.each_partner(
                plan,
                row,
                #[inline(always)]
                |graph, link, row| graph.prefetch_list(link, row),
            );
        }
        let start = self.journal.savepoint();
        self.mark_removed(plan, row);
        if self.has_dependants(plan, row) {
            return self.remove_marked(start);
        }
        self.report_removal(plan, row);
        self.unlink_object(plan, row);
        self.put_removals_last(start, 1);
        Ok(Vec::new())
    }

    /// Whether some object would go with this one, or restricts its removal.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn has_dependants(&self, plan: Plan, row: Row) -> bool {
        let mut has_dependants = false;
        plan.each_link(
            #[inline(always)]
            |route, link| {
                has_dependants |= link.far.on_delete != OnDelete::Unlink
                    && self.graph().count(link.end, self.graph().row_along(route, row)) > 0;
            },
        );
        has_dependants
    }

    /// Visits the far end of each many-to-one link of an object, and the row there, if any.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn each_partner(&self, plan: Plan, row: Row, visit: impl Fn(&Graph, Link, Row)) {
        let graph = self.graph();
        plan.each_link(
            #[inline(always)]
            |route, link| {
                if link.is_many_to_one() {
                    visit(
                        graph,
                        link.reversed(),
                        graph.target(link.end, graph.row_along(route, row)),
                    );
                }
            },
        );
    }

    /// Does a [`remove`](Self::remove) for a type that is known only at run time.
    pub(crate) fn remove_any(&mut self, object: TypedRow) -> Result<Vec<RawId>, Error> {
        self.remove(Plan::of(self.schema(), object.ty), object.row)
    }

    /// Marks a whole object that is live or reserved, which makes its id stale.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn mark_removed(&mut self, plan: Plan, row: Row) {
        let was =
            if self.graph().table(plan.ty).is_live(row) { Status::Live } else { Status::Reserved };
        self.journal.push(Step::Removed { ty: plan.ty, row, was });
        self.data.graph_mut().table_mut(plan.ty).set_present(row, false);
        plan.each_type(
            #[inline(always)]
            |route, _| {
                let row = self.graph().row_along(route, row);
                self.data.graph_mut().table_mut(route.to).set_live(row, false);
            },
        );
    }

    /// Does the same for a type that is known only at run time.
    #[inline]
    pub(crate) fn mark_any_removed(&mut self, object: TypedRow) {
        self.mark_removed(Plan::of(self.schema(), object.ty), object.row);
    }

    #[inline]
    pub(super) fn marked_at(&self, index: usize) -> Option<(Plan, Row)> {
        match *self.journal.steps().get(index)? {
            Step::Removed { ty, row, .. } => Some((Plan::of(self.schema(), ty), row)),
            _ => None,
        }
    }

    /// Removes the objects that have been marked since the savepoint `start`, and what cascades from
    /// them. Returns all but the first.
    pub(crate) fn remove_marked(&mut self, start: usize) -> Result<Vec<RawId>, Error> {
        let (mut end, mut dependants, mut groups) = (start, Vec::new(), Groups::default());
        while let Some((plan, row)) = self.marked_at(end) {
            let group = groups.of(plan);
            group.count += 1;
            if group.has_dependants {
                self.mark_dependants(plan, row, &mut dependants);
            }
            end += 1;
        }
        let mut ids = Vec::with_capacity((end - start).saturating_sub(1));
        for index in start..end {
            let Some((plan, row)) = self.marked_at(index) else { continue };
            if groups.of(plan).can_be_restricted {
                self.refuse_if_restricted(plan, row)?;
            }
            if index > start {
                ids.push(self.graph().table(plan.ty).id_at(row));
            }
        }
        self.unlink_marked(start..end, groups);
        self.put_removals_last(start, end - start);
        Ok(ids)
    }

    /// Takes the marked objects at these steps out of the caches, their keys and their links.
    fn unlink_marked(&mut self, steps: Range<usize>, mut groups: Groups) {
        for group in &mut groups.0 {
            group.is_swept = self.is_worth_sweeping(group.plan, group.count);
        }
        let has_work =
            |group: &Group| group.is_cached_or_indexed || group.has_keys && !group.is_swept;
        for index in if groups.0.iter().any(has_work) { steps.clone() } else { 0..0 } {
            let Some((plan, row)) = self.marked_at(index) else { continue };
            let group @ &Group { is_swept, .. } = &*groups.of(plan);
            if has_work(group) {
                self.report_removal(plan, row);
                plan.each_key(|route, key| {
                    if !(is_swept && key.info.is_unique) {
                        self.remove_key(key, self.graph().row_along(route, row));
                    }
                });
            }
        }
        for group in &mut groups.0 {
            group.is_swept = group.is_swept && self.sweep(group.plan, group.count, steps.clone());
        }
        for index in steps {
            if let Some((plan, row)) = self.marked_at(index).filter(|it| !groups.of(it.0).is_swept)
            {
                self.unlink_object(plan, row);
            }
        }
    }

    /// `dependants` is scratch space, since marking changes the graph that is being read.
    #[inline]
    fn mark_dependants(&mut self, plan: Plan, row: Row, dependants: &mut Vec<Row>) {
        plan.each_link(
            #[inline(always)]
            |route, link| {
                if link.far.on_delete == OnDelete::Cascade {
                    dependants
                        .extend(self.graph().targets(link.end, self.graph().row_along(route, row)));
                    for row in dependants.drain(..) {
                        if self.graph().status(link.far.owner, row) != Status::Gone {
                            self.mark_any_removed(self.graph().whole(link.far.owner, row));
                        }
                    }
                }
            },
        );
    }

    fn refuse_if_restricted(&self, plan: Plan, row: Row) -> Result<(), Error> {
        let mut refusal = None;
        plan.each_link(|route, link| {
            let survives =
                |&holder: &Row| self.graph().status(link.far.owner, holder) != Status::Gone;
            if link.far.on_delete == OnDelete::Restrict
                && refusal.is_none()
                && let Some(holder) = self
                    .graph()
                    .targets(link.end, self.graph().row_along(route, row))
                    .find(survives)
            {
                let (object, target) =
                    (self.subject(link.far.owner, holder), self.subject(plan.ty, row));
                refusal = Some(Error::Restricted { object, member: link.far.name, target });
            }
        });
        refusal.map_or(Ok(()), Err)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn report_removal(&mut self, plan: Plan, row: Row) {
        plan.each_type(
            #[inline(always)]
            |route, info| {
                if info.is_cache_input {
                    let row = self.graph().row_along(route, row);
                    self.invalidator.existence_changed(&mut self.data, route.to, row);
                }
            },
        );
    }

    /// Breaks the links of a marked object.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn unlink_object(&mut self, plan: Plan, row: Row) {
        plan.each_link(
            #[inline(always)]
            |route, link| {
                let source = self.graph().row_along(route, row);
                // The object has left its keys, and a to-many end is in none.
                if !link.is_many_to_one() {
                    self.unlink_all(link.end, source);
                } else if let Some(target) = self.graph().target(link.end, source).present() {
                    self.unlink_without_keys(link, source, target);
                }
            },
        );
    }

    /// The feed must list the links of an object as broken before it lists the object as removed.
    #[inline(always)]
    fn put_removals_last(&mut self, start: usize, count: usize) {
        if self.journal.is_observed() {
            self.journal.move_to_back(start, count);
        }
    }
}

/// The marked objects of one type, and which steps they need.
struct Group {
    plan: Plan,
    count: usize,
    has_dependants: bool,
    can_be_restricted: bool,
    has_keys: bool,
    is_cached_or_indexed: bool,
    is_swept: bool,
}

/// The groups of one removal. There are few, so a list will do.
#[derive(Default)]
struct Groups(Vec<Group>);

impl Groups {
    #[inline]
    fn of(&mut self, plan: Plan) -> &mut Group {
        let known = self.0.iter().position(|group| group.plan.ty == plan.ty);
        let position = known.unwrap_or_else(|| self.add(plan));
        &mut self.0[position]
    }

    #[cold]
    fn add(&mut self, plan: Plan) -> usize {
        let (mut has_dependants, mut has_keys, mut is_cached_or_indexed) = (false, false, false);
        let mut can_be_restricted = false;
        plan.each_link(|_, link| {
            has_dependants |= link.far.on_delete == OnDelete::Cascade;
            can_be_restricted |= link.far.on_delete == OnDelete::Restrict;
        });
        plan.each_type(|_, info| is_cached_or_indexed |= info.is_cache_input);
        plan.each_key(|_, key| {
            has_keys = true;
            is_cached_or_indexed |= !key.info.is_unique;
        });
        self.0.push(Group {
            plan,
            count: 0,
            has_dependants,
            can_be_restricted,
            has_keys,
            is_cached_or_indexed,
            is_swept: false,
        });
        self.0.len() - 1
    }
}
