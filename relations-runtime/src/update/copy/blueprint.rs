//! What is to be made for a selection, in the terms of the model that gets it.

use super::Selection;
use super::counterparts::Counterpart;
use crate::schema::{EndIndex, Link, RawSchema, Shape};
use crate::storage::{Graph, Part, Row};
use crate::update::{AnyStore, Error};

pub(crate) struct Blueprint {
    pub(super) selection: Selection,
    /// By type of the source. `None` if the selection has no such object, or this model drops it.
    pub(super) counterparts: Vec<Option<Counterpart>>,
    /// In the order in which they are to be made.
    pub(super) links: Vec<Planned>,
    /// The lists that this leaves in another order than the original's, one after another.
    pub(super) orders: Vec<Planned>,
}

/// A link of the copy of the object at `source` in the selection.
#[derive(Clone, Copy)]
pub(super) struct Planned {
    pub(super) end: EndIndex,
    pub(super) source: u32,
    pub(super) target: Target,
}

#[derive(Clone, Copy)]
pub(super) enum Target {
    /// The copy of the object at this position in the selection.
    Copy(u32),
    /// What the original leads to.
    Kept(Row),
}

impl Blueprint {
    /// The selection is of `other`, or if there is none, of the model `here`.
    pub(crate) fn new(
        here: &AnyStore,
        other: Option<&AnyStore>,
        selection: Selection,
    ) -> Result<Self, Error> {
        let source = other.unwrap_or(here);
        let (graph, schema) = (&source.graph, source.graph.schema);
        let mut is_selected = vec![false; schema.types.len()];
        selection.objects.iter().for_each(|object| is_selected[usize::from(object.ty)] = true);
        let counterparts = schema.type_indexes().zip(is_selected).map(|(ty, is_selected)| {
            if is_selected { Counterpart::of(here, source, ty) } else { Ok(None) }
        });
        let counterparts = counterparts.collect::<Result<_, _>>()?;
        let links = Vec::with_capacity(selection.objects.len());
        let mut blueprint = Self { selection, counterparts, links, orders: Vec::new() };

        let planner = Planner { graph, here: here.graph.schema, is_within: other.is_none() };
        for position in 0..blueprint.selection.objects.len() {
            let object = blueprint.selection.objects[position];
            if blueprint.counterpart(object).is_some() {
                for Part { ty, row } in graph.parts(object) {
                    for &end in schema.ty(ty).ends {
                        planner.plan_end(&mut blueprint, position as u32, schema.link(end), row)?;
                    }
                }
            }
        }
        Ok(blueprint)
    }

    #[inline]
    pub(super) fn counterpart(&self, object: Part) -> Option<&Counterpart> {
        self.counterparts[usize::from(object.ty)].as_ref()
    }
}

struct Planner<'a> {
    /// That of the source.
    graph: &'a Graph,
    here: &'static RawSchema,
    is_within: bool,
}

impl Planner<'_> {
    #[inline]
    fn plan_end(
        &self,
        blueprint: &mut Blueprint,
        source: u32,
        link: Link,
        row: Row,
    ) -> Result<(), Error> {
        let Link { end, near, far } = link;
        let (is_declared, is_shared) =
            (self.graph.schema.is_declared(end), !far.bounds.is_to_one());
        // A link among the copies is made from its one to-many end, which gets that order right.
        let leads = if near.bounds.is_to_one() == is_shared { !is_shared } else { is_declared };
        let needs_ordering =
            !near.bounds.is_to_one() && is_shared && (!leads || near.opposite == end);
        let keeps = self.is_within
            && is_shared
            && (is_declared || near.shape == Shape::OwnedBy || near.bounds.lower() > 0);
        if !(leads || needs_ordering || keeps) {
            return Ok(());
        }
        let object = blueprint.selection.objects[source as usize];
        for row in self.graph.targets(end, row) {
            let whole = self.graph.whole(far.owner, row);
            let planned = match blueprint.selection.positions.get(&whole) {
                Some(_) if !(leads || needs_ordering) => None,
                Some(&position) => self
                    .end_here(blueprint, link, object, whole)?
                    .map(|end| Planned { end, source, target: Target::Copy(position) }),
                None => keeps.then_some(Planned { end, source, target: Target::Kept(row) }),
            };
            blueprint
                .links
                .extend(planned.filter(|it| leads || matches!(it.target, Target::Kept(_))));
            blueprint.orders.extend(planned.filter(|_| needs_ordering));
        }
        Ok(())
    }

    /// The end that holds the copy of a link. Either of its names will do, the declared one first.
    #[inline]
    fn end_here(
        &self,
        blueprint: &Blueprint,
        link: Link,
        from: Part,
        to: Part,
    ) -> Result<Option<EndIndex>, Error> {
        let Some((from, to)) = blueprint.counterpart(from).zip(blueprint.counterpart(to)) else {
            return Ok(None);
        };
        let near = || from.end(link.end);
        let far = || to.end(link.near.opposite).map(|end| self.here.end(end).opposite);
        let is_declared = self.graph.schema.is_declared(link.end);
        let Some(end) = (if is_declared { near().or_else(far) } else { far().or_else(near) })
        else {
            return Ok(None);
        };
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
