//! Which objects a copy takes.

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use crate::error::{Error, StaleId};
use crate::schema::{EndIx, Shape};
use crate::storage::{Graph, ObjectId, TypedRow};
use crate::update::AnyUpdater;

/// Whole objects that are live, each once.
#[derive(Default)]
pub(crate) struct Selection {
    pub(super) objects: Vec<TypedRow>,
    pub(super) positions: HashMap<TypedRow, u32>,
    /// Whether it is the whole model.
    pub(super) is_all: bool,
}

impl Selection {
    /// The given objects, what they own, and the relation instances whose players are all among those.
    pub(crate) fn of(
        source: &AnyUpdater,
        ids: impl Iterator<Item = ObjectId>,
    ) -> Result<Self, Error> {
        let (graph, mut selection) = (source.graph(), Self::default());
        for id in ids {
            let object = live_object(graph, id).ok_or(StaleId(id))?;
            if !selection.take(object) {
                return Err(Error::Repeated { object: source.subject(object.ty, object.row) });
            }
        }
        let mut next = 0;
        while let Some(&object) = selection.objects.get(next) {
            if !graph.table(object.ty).is_live(object.row) {
                return Err(source.constraints.still_reserved(source.describer(), object));
            }
            for TypedRow { ty, row } in graph.rows_of(object) {
                graph
                    .schema()
                    .ty(ty)
                    .ends
                    .iter()
                    .for_each(|&end| selection.take_along(graph, end, TypedRow { ty, row }));
            }
            next += 1;
        }
        Ok(selection)
    }

    /// Every object of a model with no open transaction, in the order of `all` for each
    /// type without a parent. An object with several such ancestors goes by the first.
    pub(crate) fn all(source: &AnyUpdater) -> Self {
        let (graph, mut selection) = (source.graph(), Self { is_all: true, ..Self::default() });
        for ty in
            graph.schema().type_indexes().filter(|&ty| graph.schema().ty(ty).parents.is_empty())
        {
            selection.positions.reserve(graph.table(ty).live_rows().len());
            graph.table(ty).live_rows().for_each(|row| _ = selection.take(graph.whole(ty, row)));
        }
        selection
    }

    /// Adds an object, and returns whether it is new.
    #[inline]
    fn take(&mut self, object: TypedRow) -> bool {
        let Entry::Vacant(place) = self.positions.entry(object) else { return false };
        place.insert(self.objects.len() as u32);
        self.objects.push(object);
        true
    }

    #[inline]
    fn take_along(&mut self, graph: &Graph, end: EndIx, source: TypedRow) {
        let link = graph.schema().link(end);
        let is_owning = link.near.shape == Shape::Owns;
        if is_owning || graph.schema().is_role(link.near.opposite) {
            for target in graph.targets(end, source.row).map(|row| graph.whole(link.far.owner, row))
            {
                if is_owning || self.has_all_players(graph, target) {
                    self.take(target);
                }
            }
        }
    }

    fn has_all_players(&self, graph: &Graph, instance: TypedRow) -> bool {
        let schema = graph.schema();
        schema.all_ends(instance.ty).filter(|&end| schema.is_role(end)).all(|role| {
            let row = graph.upcast(instance.ty, instance.row, schema.end(role).owner);
            let player = graph.target(role, row).present();
            player.is_some_and(|row| {
                self.positions.contains_key(&graph.whole(schema.opposite(role).owner, row))
            })
        })
    }
}

fn live_object(graph: &Graph, id: ObjectId) -> Option<TypedRow> {
    let ty = std::ptr::eq(id.schema, graph.schema()).then(|| id.raw.tag.type_index())?;
    let row = graph.table(ty).row_of(id.raw)?;
    graph.table(ty).is_live(row).then_some(TypedRow { ty, row })
}
