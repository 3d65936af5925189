//! Finding, from scratch and in linear time, what `#[owns]` and `#[acyclic]` forbid.

use hashbrown::HashSet;

use crate::schema::Shape;
use crate::storage::{Direction, TypedRow, visit_furthest_first};
use crate::transaction::AnyStore;

impl AnyStore {
    /// A whole object, and what is wrong with it.
    pub(crate) fn ownership_fault(&self) -> Option<(TypedRow, &'static str)> {
        let (graph, schema) = (&self.graph, self.graph.schema);
        let owned_types = schema.type_indexes().filter(|&ty| !schema.ty(ty).owned_by.is_empty());
        let can_be_owned = || {
            owned_types
                .clone()
                .flat_map(|ty| graph.own_rows(ty).map(move |row| TypedRow { ty, row }))
        };
        if let Some(shared) = can_be_owned()
            .find(|&object| graph.neighbours(Direction::Owner, object).nth(1).is_some())
        {
            return Some((shared, "has two owners"));
        }
        let mut acyclic = schema.ends.iter().zip(0..).filter(|&(info, end)| {
            info.can_cycle && info.shape == Shape::Plain && schema.is_declared(end)
        });
        let on_cycle = self.on_cycle(Direction::Owner, can_be_owned()).or_else(|| {
            acyclic.find_map(|(info, end)| {
                let objects =
                    graph.table(info.owner).live_rows().map(|row| graph.whole(info.owner, row));
                self.on_cycle(Direction::Along(end), objects)
            })
        });
        Some((on_cycle.or_else(|| self.on_cycle_of_path())?, "is on a forbidden cycle"))
    }

    /// Without a cycle, every object is visited after all its neighbours.
    fn on_cycle(
        &self,
        direction: Direction,
        starts: impl Iterator<Item = TypedRow>,
    ) -> Option<TypedRow> {
        let (mut opened, mut visited, mut on_cycle) = (HashSet::new(), HashSet::new(), None);
        for start in starts {
            let visit = |object| {
                if !self.graph.neighbours(direction, object).all(|next| visited.contains(&next)) {
                    on_cycle.get_or_insert(object);
                }
                visited.insert(object);
            };
            visit_furthest_first(
                start,
                |from| self.graph.neighbours(direction, from),
                &mut opened,
                |_| false,
                visit,
            );
        }
        on_cycle
    }
}
