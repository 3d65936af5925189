//! Removing an object, with all that goes with it.

use super::{AnyStore, Error, Journal, Removed, Step, atomically};
use crate::schema::{OnDelete, TypeIndex};
use crate::storage::{Graph, Part, Row, Status};

impl AnyStore {
    /// Takes time linear in the objects removed and their links, on a stack of constant depth.
    pub(crate) fn remove(&mut self, ty: TypeIndex, row: Row) -> Result<Removed, Error> {
        atomically(self, |store| {
            // The journal doubles as the work list: one `Removed` for each part of a doomed object.
            let start = store.journal.steps.len();
            record_doom(&store.graph, &mut store.journal, ty, row);
            store.doom_recorded(start);
            let mut removed = Removed { first: store.graph.object_id(ty, row), others: Vec::new() };
            let mut next = start;
            while let Some((ty, row)) = store.doomed_at(next) {
                store.doom_dependants(ty, row);
                if next > start && store.graph.whole(ty, row).ty == ty {
                    removed.others.push(store.graph.object_id(ty, row));
                }
                next += 1;
            }
            for index in start..next {
                if let Some((ty, row)) = store.doomed_at(index) {
                    store.existence_changed(ty, row);
                    store.detach(ty, row)?;
                }
            }
            // The change feed tells that an object went after it has told of its links.
            store.journal.steps[start..].rotate_left(next - start);
            Ok(removed)
        })
    }

    #[inline]
    fn doomed_at(&self, index: usize) -> Option<(TypeIndex, Row)> {
        match self.journal.steps.get(index) {
            Some(&Step::Removed { ty, row, .. }) => Some((ty, row)),
            _ => None,
        }
    }

    /// Marks the whole objects that the journal lists from `first` on, and adds their other parts.
    #[inline]
    fn doom_recorded(&mut self, first: usize) {
        for index in first..self.journal.steps.len() {
            let Some((ty, row)) = self.doomed_at(index) else { continue };
            self.graph.table_mut(ty).set_status(row, Status::Gone);
            for &ancestor in self.graph.schema.ty(ty).ancestors {
                let (ty, row) = (ancestor, self.graph.upcast(ty, row, ancestor));
                let was = self.graph.table_mut(ty).set_status(row, Status::Gone);
                self.journal.record(Step::Removed { ty, row, was });
            }
        }
    }

    #[inline]
    fn doom_dependants(&mut self, ty: TypeIndex, row: Row) {
        let schema = self.graph.schema;
        for &end in schema.ty(ty).ends {
            let opposite = schema.opposite(end);
            if opposite.on_delete != OnDelete::Cascade {
                continue;
            }
            // Recorded first and marked after, because marking needs the graph that is being read.
            let first = self.journal.steps.len();
            for dependant in self.graph.targets(end, row) {
                record_doom(&self.graph, &mut self.journal, opposite.owner, dependant);
            }
            self.doom_recorded(first);
        }
    }

    /// Takes a doomed object out of its keys and links, unless a survivor restricts that.
    #[inline]
    fn detach(&mut self, ty: TypeIndex, row: Row) -> Result<(), Error> {
        let schema = self.graph.schema;
        for &end in schema.ty(ty).ends {
            let opposite = schema.opposite(end);
            let survives =
                |&holder: &Row| self.graph.table(opposite.owner).status(holder) != Status::Gone;
            if opposite.on_delete == OnDelete::Restrict
                && let Some(holder) = self.graph.targets(end, row).find(survives)
            {
                let object = self.subject(opposite.owner, holder);
                let target = self.subject(ty, row);
                return Err(Error::Restricted { object, member: opposite.name, target });
            }
        }
        self.unindex(schema.ty(ty).keys, ty, row);
        for &end in schema.ty(ty).ends {
            self.unlink_all(end, row);
        }
        Ok(())
    }
}

#[inline]
fn record_doom(graph: &Graph, journal: &mut Journal, ty: TypeIndex, row: Row) {
    let Part { ty, row } = graph.whole(ty, row);
    let was = graph.table(ty).status(row);
    if was != Status::Gone {
        journal.record(Step::Removed { ty, row, was });
    }
}
