//! The rows of objects whose insertion has been undone.
//!
//! An undo frees those rows. Making the same updates again then puts the new objects in the same rows,
//! and so in the same order, as the first time. Any commit that takes such a row also makes a redo
//! impossible. So a redo finds its rows free, and takes them back with the old ids and the old values.

use hashbrown::HashSet;

use crate::journal::Step;
use crate::schema::RawSchema;
use crate::storage::{AnyData, Row, Stack, TypedRow};

/// What it takes to put back the new objects of one transaction. Their values are on the redo stacks.
#[derive(Default)]
pub(super) struct Vacated {
    /// The version in each object's id, the last object first.
    versions: Vec<u32>,
    /// For each object in that order, its row in each ancestor.
    ancestor_rows: Vec<Row>,
}

fn new_objects(steps: &[Step]) -> impl DoubleEndedIterator<Item = TypedRow> {
    steps.iter().flat_map(|step| step.new_objects())
}

impl Vacated {
    /// Frees the rows of the objects that these steps have made. The steps must have been reversed.
    pub(super) fn new(data: &mut AnyData, steps: &[Step]) -> Self {
        let (schema, mut vacated) = (data.schema(), Self::default());
        for object in new_objects(steps).rev() {
            vacated.versions.push(data.graph().table(object.ty).id_at(object.row).version());
            // A released row still leads to the rows of its parents, so the order does not matter.
            for ty in schema.lineage(object.ty) {
                let row = data.graph().upcast(object.ty, object.row, ty);
                for &attribute in schema.ty(ty).attributes {
                    data.column_mut(attribute).move_to_stack(row, Stack::Redo);
                }
                vacated.ancestor_rows.extend((ty != object.ty).then_some(row));
                data.graph_mut().table_mut(ty).release(row);
            }
        }
        vacated
    }

    /// All rows that the objects had.
    pub(super) fn rows(
        &self,
        schema: &RawSchema,
        steps: &[Step],
    ) -> impl Iterator<Item = TypedRow> {
        let ancestors = new_objects(steps).rev().flat_map(|it| schema.ty(it.ty).ancestors);
        let rows = ancestors.zip(&self.ancestor_rows).map(|(&ty, &row)| TypedRow { ty, row });
        new_objects(steps).chain(rows)
    }

    /// Gives the objects their rows, ids and values again, so that the steps can be repeated.
    pub(super) fn restore(&self, data: &mut AnyData, steps: &[Step]) {
        let (schema, mut rest) = (data.schema(), &self.ancestor_rows[..]);
        // A row is nearly always on top of its free list. The others are taken out in one pass.
        let mut lower_down = HashSet::new();
        for (object, &version) in new_objects(steps).zip(self.versions.iter().rev()) {
            let rows;
            (rest, rows) = rest.split_at(rest.len() - schema.ty(object.ty).ancestors.len());
            data.graph_mut().restore(object, version, rows);
            for (ty, &row) in schema.lineage(object.ty).zip(rows.iter().chain([&object.row])) {
                for &attribute in schema.ty(ty).attributes {
                    data.column_mut(attribute).take_from_stack(row, Stack::Redo);
                }
                if !data.graph_mut().table_mut(ty).take_if_next(row) {
                    lower_down.insert(TypedRow { ty, row });
                }
            }
        }
        for ty in lower_down.iter().map(|it| it.ty).collect::<HashSet<_>>() {
            data.graph_mut()
                .table_mut(ty)
                .take_all(|row| lower_down.contains(&TypedRow { ty, row }));
        }
    }
}

/// Drops the values that were kept for a redo of these steps.
pub(super) fn drop_redo_values(data: &mut AnyData, steps: &[Step]) {
    let schema = data.schema();
    let set = steps.iter().filter_map(|step| Some(step.cell()?.0));
    for attribute in set.chain(new_objects(steps).flat_map(|it| schema.all_attributes(it.ty))) {
        data.drop_oldest(attribute, Stack::Redo);
    }
}
