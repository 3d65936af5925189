//! Searching a whole model, in linear time, for what `#[owns]` and `#[acyclic]` forbid.
//!
//! Updates prevent these faults link by link. This is for data that has been loaded, and for `check`.

use hashbrown::HashSet;

use super::paths::object_on_path_cycle;
use crate::schema::Shape;
use crate::storage::{Direction, Graph, TypedRow, visit_furthest_first};

/// A whole object that has two owners or lies on a forbidden cycle, and words that say which.
pub(crate) fn ownership_fault(graph: &Graph) -> Option<(TypedRow, &'static str)> {
    let schema = graph.schema();
    let owned_types = schema.type_indexes().filter(|&ty| !schema.ty(ty).owned_by.is_empty());
    let ownable = || {
        owned_types.clone().flat_map(|ty| graph.own_rows(ty).map(move |row| TypedRow { ty, row }))
    };
    let has_two_owners = |&it: &TypedRow| graph.neighbours(Direction::Owner, it).nth(1).is_some();
    if let Some(shared) = ownable().find(has_two_owners) {
        return Some((shared, "has two owners"));
    }
    let mut acyclic = schema.ends.iter().zip(0..).filter(|&(info, end)| {
        info.can_cycle && info.shape == Shape::Plain && schema.is_declared(end)
    });
    let on_cycle = object_on_cycle(graph, Direction::Owner, ownable()).or_else(|| {
        acyclic.find_map(|(info, end)| {
            let sources = graph.table(info.owner).live_rows();
            object_on_cycle(
                graph,
                Direction::Along(end),
                sources.map(|it| graph.whole(info.owner, it)),
            )
        })
    });
    Some((on_cycle.or_else(|| object_on_path_cycle(graph))?, "is on a forbidden cycle"))
}

/// A walk in post-order visits every object after all its neighbours, unless there is a cycle.
fn object_on_cycle(
    graph: &Graph,
    direction: Direction,
    starts: impl Iterator<Item = TypedRow>,
) -> Option<TypedRow> {
    let neighbours = |from| graph.neighbours(direction, from);
    let (mut opened, mut visited, mut on_cycle) = (HashSet::new(), HashSet::new(), None);
    for start in starts {
        let visit = |object| {
            if !neighbours(object).all(|next| visited.contains(&next)) {
                on_cycle.get_or_insert(object);
            }
            visited.insert(object);
        };
        visit_furthest_first(start, neighbours, &mut opened, |_| false, visit);
    }
    on_cycle
}
