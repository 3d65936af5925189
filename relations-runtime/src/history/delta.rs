//! The net effect of the open transaction, which is what a database must write.
//!
//! An object that was inserted and removed again leaves nothing here, and a cell that was set ten times
//! is listed once. No values are listed, since the model has them.

use hashbrown::{HashMap, HashSet};

use crate::journal::Step;
use crate::schema::{AttributeIx, EndIx, TypeIx};
use crate::storage::{Graph, Row, TypedRow};

/// The number of a row.
pub type Slot = u32;
/// A type, and a row of its table.
pub type Object = (TypeIx, Slot);
/// One direction of a link: an end, a source and a target.
pub type Half = (EndIx, Slot, Slot);

/// What is different now. A link is listed once, from its declared end.
#[derive(Default)]
pub struct Delta {
    /// The whole objects that were there before, and are gone.
    pub removed: Vec<Object>,
    /// The whole objects that are new, and are still there.
    pub created: Vec<Object>,
    /// The cells that were set in all other objects, except those of transient attributes.
    pub set: Vec<(AttributeIx, Slot)>,
    /// The links that were broken, including those of removed objects.
    pub unlinked: Vec<Half>,
    /// The links that were made, including those of new objects.
    pub linked: Vec<Half>,
    /// The targets of to-many ends that are new or may have moved. The others have kept their order.
    pub placed: Vec<Half>,
}

#[inline]
pub(crate) fn row(slot: Slot) -> Row {
    Row::new(slot as usize)
}

#[inline]
pub(crate) fn slot(row: Row) -> Slot {
    row.index() as Slot
}

impl Delta {
    /// The net effect of `steps`, which have led to `graph`.
    pub(crate) fn of(graph: &Graph, steps: &[Step]) -> Self {
        let schema = graph.schema();
        let new: HashSet<TypedRow> = steps.iter().flat_map(|step| step.new_objects()).collect();
        let is_new = |ty, row| !new.is_empty() && new.contains(&graph.whole(ty, row));
        let (mut delta, mut links) = (Delta::default(), Links::default());
        for &step in steps {
            for object in step.new_objects().filter(|it| graph.table(it.ty).is_live(it.row)) {
                delta.created.push((object.ty, slot(object.row)));
                // The links at the simple ends of a new object may have no step.
                for &end in schema.ty(object.ty).simple_ends {
                    let source = graph.upcast(object.ty, object.row, schema.end(end).owner);
                    graph
                        .targets(end, source)
                        .for_each(|target| links.add(graph, (end, source, target), false));
                }
            }
            match step {
                Step::Removed { ty, row, .. } if !is_new(ty, row) => {
                    delta.removed.push((ty, slot(row)))
                }
                Step::Set { attribute, row } => {
                    let info = schema.attribute(attribute);
                    if !info.is_transient
                        && graph.table(info.owner).is_live(row)
                        && !is_new(info.owner, row)
                    {
                        delta.set.push((attribute, slot(row)));
                    }
                }
                Step::Linked { end, source, target } => {
                    links.add(graph, (end, source, target), false)
                }
                Step::Unlinked { end, source, target, .. } => {
                    let was_there = !is_new(schema.end(end).owner, source)
                        && !is_new(schema.opposite(end).owner, target);
                    links.add(graph, (end, source, target), was_there);
                }
                Step::Moved { end, source, target, .. } if graph.holds(end, source, target) => {
                    delta.placed.push((end, slot(source), slot(target)));
                }
                _ => {}
            }
        }
        links.finish(graph, &mut delta);
        delta.set.sort_unstable();
        delta.set.dedup();
        delta
    }
}

/// The links that steps have named, each with whether it was there before the first of them.
#[derive(Default)]
struct Links {
    was_there: HashMap<Half, bool>,
    in_order: Vec<Half>,
}

impl Links {
    fn add(&mut self, graph: &Graph, (end, source, target): (EndIx, Row, Row), was_there: bool) {
        let opposite = graph.schema().end(end).opposite;
        let link = (end, slot(source), slot(target)).min((opposite, slot(target), slot(source)));
        if self.was_there.try_insert(link, was_there).is_ok() {
            self.in_order.push(link);
        }
    }

    fn finish(self, graph: &Graph, delta: &mut Delta) {
        for link @ (end, source, target) in self.in_order {
            let ends = graph.schema().link(end);
            match (self.was_there[&link], graph.is_linked(ends, row(source), row(target))) {
                (true, false) => delta.unlinked.push(link),
                (was_there, true) => {
                    delta.linked.extend((!was_there).then_some(link));
                    delta.placed.extend((!ends.near.bounds.is_to_one()).then_some(link));
                    delta.placed.extend((!ends.far.bounds.is_to_one()).then_some((
                        ends.near.opposite,
                        target,
                        source,
                    )));
                }
                (false, false) => {}
            }
        }
    }
}
