//! The change feed: the steps of the journal, as the [`Change`]s that users see.

use std::mem;

use super::{Change, History};
use crate::journal::Step;
use crate::schema::EndIx;
use crate::storage::{Graph, ObjectId, Row};

impl History {
    pub(crate) fn track_changes(&mut self, is_on: bool) {
        self.feed = is_on.then(|| self.feed.take().unwrap_or_default());
    }

    pub(crate) fn take_changes(&mut self) -> Vec<Change> {
        self.feed.as_mut().map(mem::take).unwrap_or_default()
    }

    /// The changes that nobody has taken yet, or `None` if changes are not tracked.
    #[cfg(feature = "serde")]
    pub(crate) fn feed(&self) -> Option<&[Change]> {
        self.feed.as_deref()
    }

    #[cfg(feature = "serde")]
    pub(crate) fn feed_mut(&mut self) -> Option<&mut Vec<Change>> {
        self.feed.as_mut()
    }

    /// Adds the changes that these steps have made. Removed objects must still have their rows, from
    /// which their ids are read.
    #[inline]
    pub(super) fn feed_steps(&mut self, graph: &Graph, steps: &[Step]) {
        let Some(feed) = &mut self.feed else { return };
        for &step in steps {
            let objects = step.new_objects().map(|it| graph.object_id(it.ty, it.row));
            feed.extend(objects.map(|object| Change::Created { object }));
            feed.extend(change_of(graph, step));
        }
    }

    /// Adds the changes that an undo has made by reversing this step, just now.
    pub(super) fn feed_reversal(&mut self, graph: &Graph, step: Step) {
        let Some(feed) = &mut self.feed else { return };
        let place = |end, source, target| {
            moved(graph, end, source, target, graph.index_of(end, source, target).unwrap_or(0))
        };
        match step {
            Step::Created { .. } | Step::Reserved { .. } => {
                let objects = step.new_objects().rev().map(|it| graph.object_id(it.ty, it.row));
                feed.extend(objects.map(|object| Change::Removed { object }));
            }
            Step::Removed { ty, row, .. } => {
                feed.push(Change::Created { object: graph.object_id(ty, row) });
            }
            Step::Linked { end, source, target } => feed.push(unlinked(graph, end, source, target)),
            Step::Unlinked { end, source, target, .. } => {
                feed.push(linked(graph, end, source, target));
                // A new link is last at both ends, but this one is back where it was.
                let halves =
                    [(end, source, target), (graph.schema().end(end).opposite, target, source)];
                for &(end, source, target) in &halves[usize::from(halves[0] == halves[1])..] {
                    if graph.last(end, source) != Some(target) {
                        feed.push(place(end, source, target));
                    }
                }
            }
            Step::Moved { end, source, target, .. } => feed.push(place(end, source, target)),
            _ => feed.extend(change_of(graph, step)),
        }
    }
}

/// What the step changed, other than new objects.
fn change_of(graph: &Graph, step: Step) -> Option<Change> {
    Some(match step {
        Step::Removed { ty, row, .. } => Change::Removed { object: graph.object_id(ty, row) },
        Step::Set { attribute, row } => {
            let info = graph.schema().attribute(attribute);
            Change::Set { object: graph.object_id(info.owner, row), member: info.name }
        }
        Step::Linked { end, source, target } => linked(graph, end, source, target),
        Step::Unlinked { end, source, target, .. } => unlinked(graph, end, source, target),
        Step::Moved { end, source, target, to, .. } => {
            moved(graph, end, source, target, to as usize)
        }
        Step::Created { .. }
        | Step::Reserved { .. }
        | Step::Activated { .. }
        | Step::KeyInserted { .. }
        | Step::KeyRemoved { .. }
        | Step::IndexInserted { .. }
        | Step::IndexRemoved { .. }
        | Step::RollbackOnly => return None,
    })
}

fn half(graph: &Graph, end: EndIx, source: Row, target: Row) -> (ObjectId, &'static str, ObjectId) {
    let (info, opposite) = (graph.schema().end(end), graph.schema().opposite(end));
    (graph.object_id(info.owner, source), info.name, graph.object_id(opposite.owner, target))
}

fn declared_half(
    graph: &Graph,
    end: EndIx,
    source: Row,
    target: Row,
) -> (ObjectId, &'static str, ObjectId) {
    if graph.schema().is_declared(end) {
        half(graph, end, source, target)
    } else {
        half(graph, graph.schema().end(end).opposite, target, source)
    }
}

pub(super) fn linked(graph: &Graph, end: EndIx, source: Row, target: Row) -> Change {
    let (object, member, target) = declared_half(graph, end, source, target);
    Change::Linked { object, member, target }
}

pub(super) fn unlinked(graph: &Graph, end: EndIx, source: Row, target: Row) -> Change {
    let (object, member, target) = declared_half(graph, end, source, target);
    Change::Unlinked { object, member, target }
}

pub(super) fn moved(graph: &Graph, end: EndIx, source: Row, target: Row, index: usize) -> Change {
    let (object, member, target) = half(graph, end, source, target);
    Change::Moved { object, member, target, index }
}
