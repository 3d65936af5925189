//! Inheritance. An object has a row in the table of its own type, and one in the table of each
//! ancestor for the members declared there. A link holds rows of the type that it is declared to.

use super::{Graph, ObjectId, RawId, Row};
use crate::schema::TypeIndex;

/// A row of one table: a whole object, or its part in an ancestor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub(crate) ty: TypeIndex,
    pub(crate) row: Row,
}

impl Graph {
    /// The same object, in the table of its own type.
    #[inline]
    pub(crate) fn whole(&self, ty: TypeIndex, row: Row) -> Part {
        self.table(ty).whole_of(row).unwrap_or(Part { ty, row })
    }

    #[inline]
    pub(crate) fn object_id(&self, ty: TypeIndex, row: Row) -> ObjectId {
        let whole = self.whole(ty, row);
        ObjectId { raw: self.table(whole.ty).id_at(whole.row), schema: self.schema }
    }

    /// The row in `ty` of an object that has that type or a subtype, unless the id is stale.
    pub(crate) fn row_in(&self, ty: TypeIndex, id: RawId) -> Option<Row> {
        let own = id.stamp.type_index();
        self.table(own).row_of(id).map(|row| self.upcast(own, row, ty))
    }

    /// The row in `ancestor`, which is `ty` or one that it inherits from.
    #[inline]
    pub(crate) fn upcast(&self, ty: TypeIndex, row: Row, ancestor: TypeIndex) -> Row {
        if ty == ancestor { row } else { self.climb(Part { ty, row }, ancestor) }
    }

    fn climb(&self, mut part: Part, ancestor: TypeIndex) -> Row {
        while part.ty != ancestor {
            let mut parents = self.schema.ty(part.ty).parents.iter().enumerate();
            let towards = parents.find(|&(_, &parent)| self.schema.is_a(parent, ancestor));
            let (parent, &ty) = towards.expect("an upcast leads to an ancestor");
            part = Part { ty, row: self.table(part.ty).parent_row(parent, part.row) };
        }
        part.row
    }

    /// The row in `other`, if the object has that type too.
    #[inline]
    pub(crate) fn cast(&self, ty: TypeIndex, row: Row, other: TypeIndex) -> Option<Row> {
        if ty == other {
            return Some(row);
        }
        let whole = self.whole(ty, row);
        self.schema.is_a(whole.ty, other).then(|| self.upcast(whole.ty, whole.row, other))
    }

    /// A whole object's parts: those in its ancestors, then itself.
    #[inline]
    pub(crate) fn parts(&self, whole: Part) -> impl DoubleEndedIterator<Item = Part> {
        let types = self.schema.lineage(whole.ty);
        types.map(move |ty| Part { ty, row: self.upcast(whole.ty, whole.row, ty) })
    }

    /// The rows of the live objects that have exactly this type.
    pub(crate) fn own_rows(&self, ty: TypeIndex) -> impl Iterator<Item = Row> + Clone {
        self.table(ty).live_rows().filter(move |&row| self.table(ty).whole_of(row).is_none())
    }

    /// Every live object, whole.
    pub(crate) fn objects(&self) -> impl Iterator<Item = Part> {
        self.schema.type_indexes().flat_map(|ty| self.own_rows(ty).map(move |row| Part { ty, row }))
    }

    /// Reserves the next row of a table that has released none, for a loaded object.
    #[cfg(feature = "serde")]
    #[inline]
    pub(crate) fn append_part(
        &mut self,
        ty: TypeIndex,
        whole: Part,
        parent_rows: impl Iterator<Item = Row>,
    ) {
        let table = self.table_mut(ty);
        let row = if whole.ty == ty {
            table.allocate(super::Status::Reserved).row()
        } else {
            table.allocate_part(whole)
        };
        for (parent, parent_row) in parent_rows.enumerate() {
            table.set_parent_row(parent, row, parent_row);
        }
    }

    /// Gives a new object a reserved row in each ancestor.
    pub(crate) fn allocate_ancestors(&mut self, whole: Part) {
        let (schema, mut rows) = (self.schema, std::mem::take(&mut self.ancestor_rows));
        let ancestors = schema.ty(whole.ty).ancestors;
        rows.clear();
        rows.extend(
            ancestors.iter().map(|&ancestor| self.table_mut(ancestor).allocate_part(whole)),
        );
        for (ty, row) in schema.lineage(whole.ty).zip(rows.iter().copied().chain([whole.row])) {
            for (index, parent) in schema.ty(ty).parents.iter().enumerate() {
                let position = ancestors.binary_search(parent).expect("a parent is an ancestor");
                self.table_mut(ty).set_parent_row(index, row, rows[position]);
            }
        }
        self.ancestor_rows = rows;
    }
}
