//! A model that was read afresh takes the place of an older value of it, as if that had been updated.

use hashbrown::HashSet;

use super::feed::{linked, moved, unlinked};
use super::{AnyStore, Change, column_mut};
use crate::schema::EndIndex;
use crate::storage::{Graph, Part, Row};

impl AnyStore {
    /// Takes over the feed, and the ids and transient values of the objects that are in the same rows
    /// of `old`, and for which `is_same` holds.
    pub(crate) fn succeed(&mut self, old: &mut Self, is_same: &dyn Fn(Part) -> bool) {
        let schema = self.graph.schema;
        let was_there = |it: &Part| {
            old.graph.table(it.ty).is_live(it.row) && old.graph.whole(it.ty, it.row) == *it
        };
        let survivors: Vec<Part> =
            self.graph.objects().filter(|it| was_there(it) && is_same(*it)).collect();
        for &Part { ty, row } in &survivors {
            self.graph.table_mut(ty).inherit_id(old.graph.table(ty), row);
            for attribute in schema.all_attributes(ty) {
                let info = schema.attribute(attribute);
                if info.is_transient {
                    let [ours, theirs] =
                        [&self.graph, &old.graph].map(|it| it.upcast(ty, row, info.owner));
                    let other = column_mut(&mut old.columns, schema, attribute);
                    column_mut(&mut self.columns, schema, attribute).swap_cell(ours, other, theirs);
                }
            }
        }
        self.feed = old.feed.take();
        self.note_observers();
        if let Some(feed) = &mut self.feed {
            announce(feed, &old.graph, &self.graph, &survivors.into_iter().collect());
        }
    }
}

/// Nothing tells what has changed, so every attribute is set and every link made again.
fn announce(feed: &mut Vec<Change>, old: &Graph, new: &Graph, survivors: &HashSet<Part>) {
    let schema = new.schema;
    let is_listed = |&(end, source, target): &(EndIndex, Row, Row)| {
        (end, source) <= (schema.end(end).opposite, target)
    };
    feed.extend(
        halves(old)
            .filter(is_listed)
            .map(|(end, source, target)| unlinked(old, end, source, target)),
    );
    let gone = old.objects().filter(|object| !survivors.contains(object));
    feed.extend(gone.map(|it| Change::Removed { object: old.object_id(it.ty, it.row) }));
    for part in new.objects() {
        let object = new.object_id(part.ty, part.row);
        if survivors.contains(&part) {
            let stored = schema
                .all_attributes(part.ty)
                .map(|it| schema.attribute(it))
                .filter(|it| !it.is_transient && !it.is_serial);
            feed.extend(stored.map(|attribute| Change::Set { object, member: attribute.name }));
        } else {
            feed.push(Change::Created { object });
        }
    }
    feed.extend(
        halves(new).filter(is_listed).map(|(end, source, target)| linked(new, end, source, target)),
    );
    // The links have come in the order of their declared ends.
    for (end, source, target) in halves(new).filter(|it| it.0 >= schema.end(it.0).opposite) {
        if new.count(end, source) > 1 {
            feed.extend(
                new.index_of(end, source, target)
                    .map(|index| moved(new, end, source, target, index)),
            );
        }
    }
}

fn halves(graph: &Graph) -> impl Iterator<Item = (EndIndex, Row, Row)> {
    graph.schema.ends.iter().zip(0..).flat_map(move |(info, end)| {
        let sources = graph.table(info.owner).live_rows();
        sources.flat_map(move |source| {
            graph.targets(end, source).map(move |target| (end, source, target))
        })
    })
}
