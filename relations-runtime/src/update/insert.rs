//! The two steps of making an object: taking a row, and bringing it to life once it is written.

use super::{AnyStore, Error, Step};
use crate::schema::TypeIndex;
use crate::storage::{Part, Row, Status};

impl AnyStore {
    /// A reserved row that the caller fills in the same scope.
    pub(crate) fn allocate(&mut self, ty: TypeIndex) -> Row {
        let row = self.graph.table_mut(ty).allocate(Status::Reserved).row();
        if !self.graph.schema.ty(ty).ancestors.is_empty() {
            self.graph.allocate_ancestors(Part { ty, row });
        }
        for Part { ty, row } in self.graph.parts(Part { ty, row }) {
            self.journal.record(Step::Allocated { ty, row });
        }
        row
    }

    /// A reserved row that must be filled before the transaction commits.
    pub(crate) fn reserve(&mut self, ty: TypeIndex) -> Row {
        let row = self.allocate(ty);
        self.suspects.add(ty, row);
        row
    }

    pub(crate) fn bring_to_life(&mut self, ty: TypeIndex, row: Row) -> Result<(), Error> {
        for ancestor in self.graph.schema.lineage(ty) {
            let (ty, row) = (ancestor, self.graph.upcast(ty, row, ancestor));
            self.graph.table_mut(ty).set_status(row, Status::Live);
            self.journal.record(Step::Filled { ty, row });
            self.existence_changed(ty, row);
            if self.broken_bound(ty, row).is_some() {
                self.suspects.add(ty, row);
            }
            self.index(self.graph.schema.ty(ty).keys, ty, row)?;
        }
        Ok(())
    }
}

#[cfg(feature = "serde")]
impl AnyStore {
    /// Makes room in each key for every row of its type.
    pub(crate) fn reserve_keys(&mut self) {
        for (key, info) in
            self.keys.iter_mut().zip(self.graph.schema.keys).filter(|(_, info)| info.is_unique)
        {
            key.reserve(self.graph.table(info.owner).all_rows().len());
        }
    }

    /// Moves the values of each row of a type to its entry of `rows`.
    pub(crate) fn move_values(&mut self, ty: TypeIndex, rows: &[Row]) {
        for &attribute in self.graph.schema.ty(ty).attributes {
            super::column_mut(&mut self.columns, self.graph.schema, attribute).move_cells(rows);
        }
    }
}
