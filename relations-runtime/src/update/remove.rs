//! Removing objects, with all that goes with them, inside a scope. Nothing here recurses.
//!
//! The journal doubles as the work list: it has one `Removed` for each removed object.

use std::ops::Range;

use crate::error::Error;
use crate::journal::Step;
use crate::schema::{Link, OnDelete, Plan};
use crate::storage::{Graph, RawId, Row, Status, TypedRow};
use crate::transaction::AnyStore;

impl AnyStore {
    /// Returns the other objects that went.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn remove(&mut self, plan: Plan, row: Row) -> Result<Vec<RawId>, Error> {
        self.each_partner(
            plan,
            row,
            #[inline(always)]
            |graph, link, row| graph.prefetch_head(link, row),
        );
        // Here the search for its keys overlaps with the fetching of its partners' lists.
        plan.each_key(
            #[inline(always)]
            |route, key| self.unindex_from(key, self.graph.row_along(route, row)),
        );
        self.each_partner(
            plan,
            row,
            #[inline(always)]
            |graph, link, row| graph.prefetch_list(link, row),
        );
        let start = self.mark();
        self.doom(plan, row);
        let mut has_dependants = false;
        plan.each_link(
            #[inline(always)]
            |route, link| {
                has_dependants |= link.far.on_delete != OnDelete::Unlink
                    && self.graph.count(link.end, self.graph.row_along(route, row)) > 0;
            },
        );
        if has_dependants {
            return self.remove_doomed(start);
        }
        self.tell_caches(plan, row);
        self.detach(plan, row);
        self.tell_removals_last(start, 1);
        Ok(Vec::new())
    }

    /// Visits the far end of each many-to-one link of an object, and the row there, if any.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn each_partner(&self, plan: Plan, row: Row, visit: impl Fn(&Graph, Link, Row)) {
        let graph = &self.graph;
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

    /// The same as [`remove`](Self::remove), for a whole object of any type.
    pub(crate) fn remove_any(&mut self, object: TypedRow) -> Result<Vec<RawId>, Error> {
        self.remove(Plan::of(self.graph.schema, object.ty), object.row)
    }

    /// Refuses the ids of a whole object that is live or reserved, and puts it on the work list.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn doom(&mut self, plan: Plan, row: Row) {
        let was =
            if self.graph.table(plan.ty).is_live(row) { Status::Live } else { Status::Reserved };
        self.journal.record(Step::Removed { ty: plan.ty, row, was });
        self.graph.table_mut(plan.ty).set_present(row, false);
        plan.each_type(
            #[inline(always)]
            |route, _| {
                let row = self.graph.row_along(route, row);
                self.graph.table_mut(route.to).set_live(row, false);
            },
        );
    }

    /// The same, for an object of any type.
    #[inline]
    pub(crate) fn doom_any(&mut self, object: TypedRow) {
        self.doom(Plan::of(self.graph.schema, object.ty), object.row);
    }

    #[inline]
    pub(crate) fn doomed_at(&self, index: usize) -> Option<(Plan, Row)> {
        match *self.journal.steps.get(index)? {
            Step::Removed { ty, row, .. } => Some((Plan::of(self.graph.schema, ty), row)),
            _ => None,
        }
    }

    /// Removes the objects on the work list, which starts at `start`, and what cascades from them.
    /// Returns all but the first.
    pub(crate) fn remove_doomed(&mut self, start: usize) -> Result<Vec<RawId>, Error> {
        let (mut end, mut dependants, mut kinds) = (start, Vec::new(), Kinds::default());
        while let Some((plan, row)) = self.doomed_at(end) {
            let kind = kinds.of(plan);
            kind.count += 1;
            if kind.has_dependants {
                self.doom_dependants(plan, row, &mut dependants);
            }
            end += 1;
        }
        let mut ids = Vec::with_capacity((end - start).saturating_sub(1));
        for index in start..end {
            let Some((plan, row)) = self.doomed_at(index) else { continue };
            if kinds.of(plan).can_be_held {
                self.refuse_if_restricted(plan, row)?;
            }
            if index > start {
                ids.push(self.graph.table(plan.ty).id_at(row));
            }
        }
        self.dismantle(start..end, kinds);
        self.tell_removals_last(start, end - start);
        Ok(ids)
    }

    /// Takes the removed objects at these steps out of the caches, their keys and their links.
    fn dismantle(&mut self, steps: Range<usize>, mut kinds: Kinds) {
        for kind in &mut kinds.0 {
            kind.is_swept = self.is_worth_sweeping(kind.plan, kind.count);
        }
        let has_work = |kind: &Kind| kind.is_watched_or_indexed || kind.has_keys && !kind.is_swept;
        for index in if kinds.0.iter().any(has_work) { steps.clone() } else { 0..0 } {
            let Some((plan, row)) = self.doomed_at(index) else { continue };
            let kind @ &Kind { is_swept, .. } = &*kinds.of(plan);
            if has_work(kind) {
                self.tell_caches(plan, row);
                plan.each_key(|route, key| {
                    if !(is_swept && key.info.is_unique) {
                        self.unindex_from(key, self.graph.row_along(route, row));
                    }
                });
            }
        }
        for kind in &mut kinds.0 {
            kind.is_swept = kind.is_swept && self.sweep(kind.plan, kind.count, steps.clone());
        }
        for index in steps {
            if let Some((plan, row)) = self.doomed_at(index).filter(|it| !kinds.of(it.0).is_swept) {
                self.detach(plan, row);
            }
        }
    }

    /// `dependants` is scratch space, since dooming changes the graph that is being read.
    #[inline]
    fn doom_dependants(&mut self, plan: Plan, row: Row, dependants: &mut Vec<Row>) {
        plan.each_link(
            #[inline(always)]
            |route, link| {
                if link.far.on_delete == OnDelete::Cascade {
                    dependants
                        .extend(self.graph.targets(link.end, self.graph.row_along(route, row)));
                    for row in dependants.drain(..) {
                        if self.graph.status(link.far.owner, row) != Status::Gone {
                            self.doom_any(self.graph.whole(link.far.owner, row));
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
                |&holder: &Row| self.graph.status(link.far.owner, holder) != Status::Gone;
            if link.far.on_delete == OnDelete::Restrict
                && refusal.is_none()
                && let Some(holder) =
                    self.graph.targets(link.end, self.graph.row_along(route, row)).find(survives)
            {
                let (object, target) =
                    (self.subject(link.far.owner, holder), self.subject(plan.ty, row));
                refusal = Some(Error::Restricted { object, member: link.far.name, target });
            }
        });
        refusal.map_or(Ok(()), Err)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn tell_caches(&mut self, plan: Plan, row: Row) {
        plan.each_type(
            #[inline(always)]
            |route, info| {
                if info.is_watched {
                    self.existence_changed(route.to, self.graph.row_along(route, row));
                }
            },
        );
    }

    /// Breaks the links of a removed object.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn detach(&mut self, plan: Plan, row: Row) {
        plan.each_link(
            #[inline(always)]
            |route, link| {
                let source = self.graph.row_along(route, row);
                // The object has left its keys, and a to-many end is in none.
                if !link.is_many_to_one() {
                    self.unlink_all(link.end, source);
                } else if let Some(target) = self.graph.target(link.end, source).present() {
                    self.cut(link, source, target);
                }
            },
        );
    }

    /// The change feed tells that an object went after it has told of its links.
    #[inline(always)]
    fn tell_removals_last(&mut self, start: usize, count: usize) {
        if self.is_observed {
            self.journal.steps[start..].rotate_left(count);
        }
    }
}

/// The removed objects of one type, and what they need.
struct Kind {
    plan: Plan,
    count: usize,
    has_dependants: bool,
    can_be_held: bool,
    has_keys: bool,
    is_watched_or_indexed: bool,
    is_swept: bool,
}

/// Those of one removal, which has few.
#[derive(Default)]
struct Kinds(Vec<Kind>);

impl Kinds {
    #[inline]
    fn of(&mut self, plan: Plan) -> &mut Kind {
        let known = self.0.iter().position(|kind| kind.plan.ty == plan.ty);
        let position = known.unwrap_or_else(|| self.add(plan));
        &mut self.0[position]
    }

    #[cold]
    fn add(&mut self, plan: Plan) -> usize {
        let (mut has_dependants, mut has_keys, mut is_watched_or_indexed) = (false, false, false);
        let mut can_be_held = false;
        plan.each_link(|_, link| {
            has_dependants |= link.far.on_delete == OnDelete::Cascade;
            can_be_held |= link.far.on_delete == OnDelete::Restrict;
        });
        plan.each_type(|_, info| is_watched_or_indexed |= info.is_watched);
        plan.each_key(|_, key| {
            has_keys = true;
            is_watched_or_indexed |= !key.info.is_unique;
        });
        self.0.push(Kind {
            plan,
            count: 0,
            has_dependants,
            can_be_held,
            has_keys,
            is_watched_or_indexed,
            is_swept: false,
        });
        self.0.len() - 1
    }
}
