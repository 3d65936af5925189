//! The rows of objects whose insertion has been undone.
//!
//! An undo frees them, so that the same updates put their objects in the same rows, and so in the
//! same order, as they did the first time. Nothing can keep such a row and leave a redo possible, so
//! a redo finds it free, and takes it back with the old id and the old values.

use hashbrown::HashSet;

use crate::journal::Step;
use crate::storage::{Row, Stack, TypedRow};
use crate::transaction::{AnyStore, column_mut};

/// What it takes to put the new objects of one transaction back. The values are on the undone stack.
#[derive(Default)]
pub(crate) struct Vacated {
    /// The last object first.
    versions: Vec<u32>,
    /// For each in turn, its row in each ancestor.
    ancestor_rows: Vec<Row>,
}

fn new_objects(steps: &[Step]) -> impl DoubleEndedIterator<Item = TypedRow> {
    steps.iter().flat_map(|step| step.new_objects())
}

impl Vacated {
    /// The rows that the objects had.
    pub(crate) fn parts<'a>(
        &'a self,
        store: &'a AnyStore,
        steps: &'a [Step],
    ) -> impl Iterator<Item = TypedRow> {
        let ancestors =
            new_objects(steps).rev().flat_map(|it| store.graph.schema.ty(it.ty).ancestors);
        let parts = ancestors.zip(&self.ancestor_rows).map(|(&ty, &row)| TypedRow { ty, row });
        new_objects(steps).chain(parts)
    }
}

impl AnyStore {
    /// Call it once the steps have been reversed.
    pub(crate) fn vacate(&mut self, steps: &[Step]) -> Vacated {
        let (schema, mut vacated) = (self.graph.schema, Vacated::default());
        for object in new_objects(steps).rev() {
            vacated.versions.push(self.graph.table(object.ty).id_at(object.row).version());
            // The way to an ancestor leads through other parts, and releasing those leaves it intact.
            for ty in schema.lineage(object.ty) {
                let row = self.graph.upcast(object.ty, object.row, ty);
                for &attribute in schema.ty(ty).attributes {
                    column_mut(&mut self.columns, schema, attribute)
                        .move_to_stack(row, Stack::Redo);
                }
                vacated.ancestor_rows.extend((ty != object.ty).then_some(row));
                self.graph.table_mut(ty).release(row);
            }
        }
        vacated
    }

    /// Call it before the steps are repeated.
    pub(crate) fn move_back_in(&mut self, steps: &[Step], vacated: &Vacated) {
        let (schema, mut rest) = (self.graph.schema, &vacated.ancestor_rows[..]);
        // The rows that are not next in line to be used, which is rare.
        let mut buried = HashSet::new();
        for (object, &version) in new_objects(steps).zip(vacated.versions.iter().rev()) {
            let rows;
            (rest, rows) = rest.split_at(rest.len() - schema.ty(object.ty).ancestors.len());
            self.graph.restore(object, version, rows);
            for (ty, &row) in schema.lineage(object.ty).zip(rows.iter().chain([&object.row])) {
                for &attribute in schema.ty(ty).attributes {
                    column_mut(&mut self.columns, schema, attribute)
                        .take_from_stack(row, Stack::Redo);
                }
                if !self.graph.table_mut(ty).take_if_next(row) {
                    buried.insert(TypedRow { ty, row });
                }
            }
        }
        for ty in buried.iter().map(|part| part.ty).collect::<HashSet<_>>() {
            self.graph.table_mut(ty).take_all(|row| buried.contains(&TypedRow { ty, row }));
        }
    }

    /// Drops the values that were kept for a redo of these steps.
    pub(crate) fn drop_undone_values(&mut self, steps: &[Step]) {
        let schema = self.graph.schema;
        let set = steps.iter().filter_map(|step| match *step {
            Step::Set { attribute, .. } => Some(attribute),
            _ => None,
        });
        for attribute in set.chain(new_objects(steps).flat_map(|it| schema.all_attributes(it.ty))) {
            column_mut(&mut self.columns, schema, attribute).drop_oldest(Stack::Redo);
        }
    }
}
