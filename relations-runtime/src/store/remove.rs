//! Removing an object, with all that goes with it.

use super::{AnyStore, Change, atomically};
use crate::schema::{OnDelete, TypeIndex};
use crate::storage::{Row, Status};
use crate::{Error, Removed};

impl AnyStore {
    /// Takes time linear in the objects removed and their links, on a stack of constant depth.
    pub(crate) fn remove(&mut self, ty: TypeIndex, row: Row) -> Result<Removed, Error> {
        atomically(self, |store| {
            // The journal doubles as the work list: one `Removed` for each doomed object.
            let start = store.journal.changes.len();
            store.doom(ty, row);
            let mut removed = Removed { first: store.graph.object_id(ty, row), others: Vec::new() };
            let mut next = start;
            while let Some((ty, row)) = store.doomed_at(next) {
                store.doom_dependants(ty, row);
                if next > start {
                    removed.others.push(store.graph.object_id(ty, row));
                }
                next += 1;
            }
            for index in start..next {
                if let Some((ty, row)) = store.doomed_at(index) {
                    store.detach(ty, row)?;
                }
            }
            Ok(removed)
        })
    }

    #[inline]
    fn doomed_at(&self, index: usize) -> Option<(TypeIndex, Row)> {
        match self.journal.changes.get(index) {
            Some(&Change::Removed { ty, row, .. }) => Some((ty, row)),
            _ => None,
        }
    }

    #[inline]
    fn doom(&mut self, ty: TypeIndex, row: Row) {
        let was = self.graph.table_mut(ty).set_status(row, Status::Gone);
        self.journal.record(Change::Removed { ty, row, was });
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
            let (ty, first) = (opposite.owner, self.journal.changes.len());
            for dependant in self.graph.targets(end, row) {
                let was = self.graph.table(ty).status(dependant);
                if was != Status::Gone {
                    self.journal.record(Change::Removed { ty, row: dependant, was });
                }
            }
            for index in first..self.journal.changes.len() {
                if let Some((ty, dependant)) = self.doomed_at(index) {
                    self.graph.table_mut(ty).set_status(dependant, Status::Gone);
                }
            }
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
        self.unindex(schema.ty(ty).keys, row);
        for &end in schema.ty(ty).ends {
            self.unlink_all(end, row);
        }
        Ok(())
    }
}
