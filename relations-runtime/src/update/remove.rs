//! Removing objects, with all that goes with them. Nothing here recurses.
//!
//! The journal doubles as the work list: it has one `Removed` for each doomed object.

use super::{AnyStore, Error, Step, atomically};
use crate::schema::{Link, OnDelete, Plan, TypeIndex};
use crate::storage::{Part, RawId, Row, Status};

impl AnyStore {
    /// Returns the other objects that went.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn remove(&mut self, plan: Plan, row: Row) -> Result<Vec<RawId>, Error> {
        atomically(
            self,
            #[inline(always)]
            |store| {
                let start = store.mark();
                store.doom(plan, row);
                let mut has_dependants = false;
                plan.each_link(
                    #[inline(always)]
                    |route, link| {
                        has_dependants |= link.far.on_delete != OnDelete::Unlink
                            && store.graph.count(link.end, store.graph.row_along(route, row)) > 0;
                    },
                );
                if has_dependants {
                    return store.remove_doomed(start);
                }
                store.retire(plan, row);
                store.detach(plan, row);
                store.tell_removals_last(start, 1);
                Ok(Vec::new())
            },
        )
    }

    /// Touches what removing an object will need, so that the cache misses overlap.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn prefetch_links(&self, plan: Plan, row: Row) {
        let graph = &self.graph;
        let partner = |route, link: Link| graph.target(link.end, graph.row_along(route, row));
        plan.each_link(
            #[inline(always)]
            |route, link| {
                if link.is_many_to_one() {
                    graph.prefetch_head(link.near.opposite, partner(route, link));
                }
            },
        );
        plan.each_link(
            #[inline(always)]
            |route, link| {
                if link.is_many_to_one() {
                    graph.prefetch_list(link.reversed(), partner(route, link));
                }
            },
        );
    }

    /// The same as [`remove`](Self::remove), for a whole object of any type.
    pub(crate) fn remove_any(&mut self, object: Part) -> Result<Vec<RawId>, Error> {
        let plan = Plan::of(self.graph.schema, object.ty);
        self.prefetch_links(plan, object.row);
        self.remove(plan, object.row)
    }

    /// Refuses the ids of a whole object that is live or reserved, and puts it on the work list.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn doom(&mut self, plan: Plan, row: Row) {
        let was =
            if self.graph.table(plan.ty).is_live(row) { Status::Live } else { Status::Reserved };
        self.journal.record(Step::Removed { ty: plan.ty, row, was });
        self.graph.table_mut(plan.ty).set_present(row, false);
        plan.each_part(
            #[inline(always)]
            |route, _| {
                let row = self.graph.row_along(route, row);
                self.graph.table_mut(route.to).set_live(row, false);
            },
        );
    }

    /// The same, for an object of any type.
    pub(crate) fn doom_any(&mut self, object: Part) {
        self.doom(Plan::of(self.graph.schema, object.ty), object.row);
    }

    #[inline]
    pub(super) fn doomed_at(&self, index: usize) -> Option<(Plan, Row)> {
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
            if kinds.of(plan).has_dependants {
                self.doom_dependants(plan, row, &mut dependants);
            }
            end += 1;
        }
        let mut ids = Vec::with_capacity((end - start).saturating_sub(1));
        for index in start..end {
            let Some((plan, row)) = self.doomed_at(index) else { continue };
            if kinds.of(plan).has_dependants {
                self.refuse_if_restricted(plan, row)?;
            }
            if index > start {
                ids.push(self.graph.table(plan.ty).id_at(row));
            }
        }
        for index in start..end {
            if let Some((plan, row)) = self.doomed_at(index).filter(|it| kinds.of(it.0).must_retire)
            {
                self.retire(plan, row);
            }
        }
        if !self.sweep(start..end) {
            for index in start..end {
                self.doomed_at(index).into_iter().for_each(|(plan, row)| self.detach(plan, row));
            }
        }
        self.tell_removals_last(start, end - start);
        Ok(ids)
    }

    /// `dependants` is scratch space, since dooming changes the graph that is being read.
    fn doom_dependants(&mut self, plan: Plan, row: Row, dependants: &mut Vec<Row>) {
        plan.each_link(|route, link| {
            if link.far.on_delete == OnDelete::Cascade {
                dependants.extend(self.graph.targets(link.end, self.graph.row_along(route, row)));
                for row in dependants.drain(..) {
                    if self.graph.status(link.far.owner, row) != Status::Gone {
                        self.doom_any(self.graph.whole(link.far.owner, row));
                    }
                }
            }
        });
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

    /// Takes a doomed object out of the caches and its keys.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn retire(&mut self, plan: Plan, row: Row) {
        plan.each_part(
            #[inline(always)]
            |route, info| {
                if info.is_watched {
                    self.existence_changed(route.to, self.graph.row_along(route, row));
                }
                for &key in info.keys {
                    self.unindex_from(key, self.graph.row_along(route, row));
                }
            },
        );
    }

    /// Breaks the links of a retired object.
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

/// What the objects of one type need when they go.
#[derive(Clone, Copy)]
struct Kind {
    ty: TypeIndex,
    has_dependants: bool,
    must_retire: bool,
}

/// Remembers the last type, since the work list has long runs of one.
#[derive(Default)]
struct Kinds(Option<Kind>);

impl Kinds {
    #[inline]
    fn of(&mut self, plan: Plan) -> Kind {
        self.0.take_if(|kind| kind.ty != plan.ty);
        *self.0.get_or_insert_with(|| {
            let mut kind = Kind { ty: plan.ty, has_dependants: false, must_retire: false };
            plan.each_link(|_, link| kind.has_dependants |= link.far.on_delete != OnDelete::Unlink);
            plan.each_part(|_, info| kind.must_retire |= info.is_watched || !info.keys.is_empty());
            kind
        })
    }
}
