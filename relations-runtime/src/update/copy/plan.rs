//! Planning a copy: what each selected object becomes in the model that gets it, and which links to
//! make.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::counterparts::Counterpart;
use super::orders;
use super::selection::Selection;
use crate::error::Error;
use crate::schema::matching::{Matcher, merged};
use crate::schema::{EndIx, Link, RawSchema, Shape};
use crate::storage::{Graph, Row, TypedRow};
use crate::update::AnyUpdater;

pub(crate) struct CopyPlan {
    pub(super) selection: Selection,
    /// By type of the source. `None` if the selection has no such object, or the type is retired here.
    pub(super) counterparts: Vec<Option<Counterpart>>,
    /// The links to make, in order.
    pub(super) links: Vec<Planned>,
    /// The targets of each list that making those links would leave in the wrong order, list after
    /// list.
    pub(super) orders: Vec<Planned>,
}

/// A link of the copy of the object at `source` in the selection.
#[derive(Clone, Copy)]
pub(super) struct Planned {
    pub(super) end: EndIx,
    pub(super) source: u32,
    pub(super) target: Target,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    /// The copy of the object at this position in the selection.
    Copy(u32),
    /// The original's own target, which is not copied.
    Kept(Row),
}

impl CopyPlan {
    /// Plans the copy into `here` of a selection from `other`, or if that is `None`, from `here`
    /// itself.
    pub(crate) fn new(
        here: &AnyUpdater,
        other: Option<&AnyUpdater>,
        selection: Selection,
    ) -> Result<Self, Error> {
        let source = other.unwrap_or(here);
        let (graph, schema) = (source.graph(), source.schema());
        let mut is_selected = vec![false; schema.types.len()];
        selection.objects.iter().for_each(|object| is_selected[usize::from(object.ty)] = true);
        let matcher = Matcher::new(here.schema());
        let counterparts = schema.type_indexes().zip(is_selected).map(|(ty, is_selected)| {
            if is_selected { Counterpart::of(here, &matcher, source, ty) } else { Ok(None) }
        });
        let counterparts = counterparts.collect::<Result<_, _>>()?;
        let links = Vec::with_capacity(selection.objects.len());
        let mut plan = Self { selection, counterparts, links, orders: Vec::new() };
        let mut planner = Planner {
            graph,
            here: here.schema(),
            is_within: other.is_none(),
            joined: Vec::new(),
            joined_lists: Vec::new(),
        };
        if !std::ptr::eq(schema, planner.here) {
            plan.require_distinct_types(schema, planner.here)?;
            planner.joined = plan.joined_ends(graph, planner.here)?;
        }
        for position in 0..plan.selection.objects.len() {
            let object = plan.selection.objects[position];
            if plan.counterpart(object).is_some() {
                for TypedRow { ty, row } in graph.rows_of(object) {
                    for &end in schema.ty(ty).ends {
                        planner.plan_end(&mut plan, position as u32, schema.link(end), row)?;
                    }
                }
                planner.order_joined_lists(&mut plan);
            }
        }
        Ok(plan)
    }

    fn require_distinct_types(&self, theirs: &RawSchema, here: &RawSchema) -> Result<(), Error> {
        let mut sources = HashMap::new();
        for (info, counterpart) in theirs.types.iter().zip(&self.counterparts) {
            let Some(ty) = counterpart.as_ref().map(|it| it.ty) else { continue };
            if let Some(earlier) = sources.insert(ty, info.name) {
                let reason = merged([earlier, info.name], here.ty(ty).name).into();
                return Err(Error::Unmatched { type_name: info.name, member: None, reason });
            }
        }
        Ok(())
    }

    /// The ends of the source whose links become one with another's, in both directions. This fails
    /// on a link that this model lacks, and on two links that would become the two ends of one.
    fn joined_ends(&self, source: &Graph, here: &RawSchema) -> Result<Vec<EndIx>, Error> {
        let schema = source.schema();
        // By the end here: the declared ends of the source that have links for it.
        let mut feeders: BTreeMap<EndIx, BTreeSet<EndIx>> = BTreeMap::new();
        for &object in &self.selection.objects {
            let Some(counterpart) = self.counterpart(object) else { continue };
            let has_link = |end: EndIx| {
                let Link { near, far, .. } = schema.link(end);
                let mut targets =
                    source.targets(end, source.upcast(object.ty, object.row, near.owner));
                targets
                    .any(|row| self.selection.positions.contains_key(&source.whole(far.owner, row)))
            };
            if let Some((_, refusal)) = counterpart.lacking.iter().find(|(end, _)| has_link(*end)) {
                return Err(refusal.clone());
            }
            for &(theirs, ours) in counterpart.ends.iter().filter(|(end, _)| has_link(*end)) {
                feeders.entry(ours).or_default().insert(theirs);
            }
        }
        for (&ours, theirs) in &feeders {
            let opposite = here.end(ours).opposite;
            let others =
                feeders.get(&opposite).filter(|_| opposite != ours).and_then(BTreeSet::first);
            if let Some((first, second)) =
                theirs.first().zip(others).map(|(&a, &b)| (schema.end(a), schema.end(b)))
            {
                let reason = merged([first.name, second.name], here.end(ours).name).into();
                return Err(Error::Unmatched {
                    type_name: schema.ty(first.owner).name,
                    member: Some(first.name),
                    reason,
                });
            }
        }
        let joined = feeders.into_values().filter(|ends| ends.len() > 1).flatten();
        Ok(joined.flat_map(|end| [end, schema.end(end).opposite]).collect())
    }

    #[inline]
    pub(super) fn counterpart(&self, object: TypedRow) -> Option<&Counterpart> {
        self.counterparts[usize::from(object.ty)].as_ref()
    }
}

struct Planner<'a> {
    /// The graph of the source.
    graph: &'a Graph,
    here: &'static RawSchema,
    is_within: bool,
    /// The ends of the source whose links become one with another's.
    joined: Vec<EndIx>,
    /// The current object's links at those ends, each with its end in the source.
    joined_lists: Vec<(EndIx, Planned)>,
}

impl Planner<'_> {
    #[inline]
    fn order_joined_lists(&mut self, plan: &mut CopyPlan) {
        self.joined_lists.sort_by_key(|(_, planned)| planned.end);
        for lists in self.joined_lists.chunk_by_mut(|a, b| a.1.end == b.1.end) {
            orders::join(self.graph, &plan.selection.objects, lists);
        }
        plan.orders.extend(self.joined_lists.drain(..).map(|(_, planned)| planned));
    }

    #[inline]
    fn plan_end(
        &mut self,
        plan: &mut CopyPlan,
        source: u32,
        link: Link,
        row: Row,
    ) -> Result<(), Error> {
        let Link { end, near, far } = link;
        let (is_declared, is_shared) =
            (self.graph.schema().is_declared(end), !far.bounds.is_to_one());
        // A link between two copies is made from one end only. If just one of its ends is to-many,
        // that one is chosen, which gets its order right for free.
        let leads = if near.bounds.is_to_one() == is_shared { !is_shared } else { is_declared };
        let is_joined = self.joined.contains(&end);
        let needs_ordering =
            is_joined || !near.bounds.is_to_one() && is_shared && (!leads || near.opposite == end);
        let keeps = self.is_within
            && is_shared
            && (is_declared || near.shape == Shape::OwnedBy || near.bounds.lower() > 0);
        if !(leads || needs_ordering || keeps) {
            return Ok(());
        }
        let object = plan.selection.objects[source as usize];
        for row in self.graph.targets(end, row) {
            let whole = self.graph.whole(far.owner, row);
            let planned =
                match plan.selection.positions.get(&whole) {
                    Some(_) if !(leads || needs_ordering) => None,
                    Some(&position) => self
                        .end_here(plan, link, object, whole)?
                        .map(|end| Planned { end, source, target: Target::Copy(position) }),
                    None => keeps.then_some(Planned { end, source, target: Target::Kept(row) }),
                };
            plan.links.extend(planned.filter(|it| leads || matches!(it.target, Target::Kept(_))));
            match is_joined {
                true => self.joined_lists.extend(planned.map(|planned| (end, planned))),
                false => plan.orders.extend(planned.filter(|_| needs_ordering)),
            }
        }
        Ok(())
    }

    /// The end that holds the copy of a link. `None` if the link or an object is retired.
    #[inline]
    fn end_here(
        &self,
        plan: &CopyPlan,
        link: Link,
        from: TypedRow,
        to: TypedRow,
    ) -> Result<Option<EndIx>, Error> {
        let Some((from, to)) = plan.counterpart(from).zip(plan.counterpart(to)) else {
            return Ok(None);
        };
        let end = match self.graph.schema().is_declared(link.end) {
            true => from.end(link.end),
            false => to.end(link.near.opposite).map(|end| self.here.end(end).opposite),
        };
        let Some(end) = end else { return Ok(None) };
        let ours = self.here.link(end);
        for (link, holder, held) in [(ours, from.ty, to.ty), (ours.reversed(), to.ty, from.ty)] {
            if !self.here.is_a(held, link.far.owner) {
                let [type_name, expected, found] =
                    [holder, link.far.owner, held].map(|ty| self.here.ty(ty).name);
                return Err(Error::Mismatch { type_name, member: link.near.name, expected, found });
            }
        }
        Ok(Some(end))
    }
}
