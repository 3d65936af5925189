//! Moving between the rows of one object.
//!
//! An object has a row in the table of its own type, and an *ancestor row* in the table of each
//! type that it inherits from, for the members declared there. A `Student: Person` has its grade in
//! the student's row and its name in the person's. A link holds rows of the type that it is
//! declared to.
//!
//! A *whole* object is one that is named by its row in its own type. Only that row has an id.

use super::Graph;
use crate::schema::{Plan, Route, TypeIx};
use crate::storage::table::{ObjectId, RawId, Row, Status, TypedRow};

impl Graph {
    /// The whole object that has this row.
    #[inline]
    pub(crate) fn whole(&self, ty: TypeIx, row: Row) -> TypedRow {
        self.table(ty).whole_of(row).unwrap_or(TypedRow { ty, row })
    }

    #[inline]
    pub(crate) fn object_id(&self, ty: TypeIx, row: Row) -> ObjectId {
        let whole = self.whole(ty, row);
        ObjectId { raw: self.table(whole.ty).id_at(whole.row), schema: self.schema }
    }

    /// The row in `ty` of an object that has that type or a subtype, unless the id is stale.
    pub(crate) fn row_in(&self, ty: TypeIx, id: RawId) -> Option<Row> {
        let own = id.tag.type_index();
        self.table(own).row_of(id).map(|row| self.upcast(own, row, ty))
    }

    /// The row in `ancestor`, which is `ty` or one that it inherits from.
    #[inline]
    pub(crate) fn upcast(&self, ty: TypeIx, row: Row, ancestor: TypeIx) -> Row {
        if ty == ancestor { row } else { self.climb(TypedRow { ty, row }, ancestor) }
    }

    /// Does an [`upcast`](Self::upcast) along a route, which may be a constant.
    #[inline(always)]
    pub(crate) fn row_along(&self, route: Route, row: Row) -> Row {
        match route.parent {
            _ if route.from == route.to => row,
            Some(parent) => self.table(route.from).parent_row(parent, row),
            None => self.climb(TypedRow { ty: route.from, row }, route.to),
        }
    }

    fn climb(&self, mut at: TypedRow, ancestor: TypeIx) -> Row {
        while at.ty != ancestor {
            let mut parents = self.schema.ty(at.ty).parents.iter().enumerate();
            let towards = parents.find(|&(_, &parent)| self.schema.is_a(parent, ancestor));
            let (parent, &ty) = towards.expect("an upcast leads to an ancestor");
            at = TypedRow { ty, row: self.table(at.ty).parent_row(parent, at.row) };
        }
        at.row
    }

    /// The status of the object that has this row.
    #[inline]
    pub(crate) fn status(&self, ty: TypeIx, row: Row) -> Status {
        if self.table(ty).is_live(row) {
            return Status::Live;
        }
        let whole = self.whole(ty, row);
        if self.table(whole.ty).is_present(whole.row) { Status::Reserved } else { Status::Gone }
    }

    /// The row in `other`, if the object has that type too.
    #[inline]
    pub(crate) fn cast(&self, ty: TypeIx, row: Row, other: TypeIx) -> Option<Row> {
        if ty == other {
            return Some(row);
        }
        let whole = self.whole(ty, row);
        self.schema.is_a(whole.ty, other).then(|| self.upcast(whole.ty, whole.row, other))
    }

    /// All rows of a whole object: its ancestor rows, and then its own.
    #[inline]
    pub(crate) fn rows_of(&self, whole: TypedRow) -> impl DoubleEndedIterator<Item = TypedRow> {
        let types = self.schema.lineage(whole.ty);
        types.map(move |ty| TypedRow { ty, row: self.upcast(whole.ty, whole.row, ty) })
    }

    /// The rows of the live objects that have exactly this type.
    pub(crate) fn own_rows(&self, ty: TypeIx) -> impl Iterator<Item = Row> + Clone {
        self.table(ty).live_rows().filter(move |&row| self.table(ty).whole_of(row).is_none())
    }

    /// Every live object, whole.
    pub(crate) fn objects(&self) -> impl Iterator<Item = TypedRow> {
        self.schema
            .type_indexes()
            .flat_map(|ty| self.own_rows(ty).map(move |row| TypedRow { ty, row }))
    }

    /// Gives a loaded object the next row of `ty`, whose table must never have released one.
    #[cfg(feature = "serde")]
    #[inline]
    pub(crate) fn append_row(
        &mut self,
        ty: TypeIx,
        whole: TypedRow,
        parent_rows: impl Iterator<Item = Row>,
    ) {
        let table = self.table_mut(ty);
        let row = if whole.ty == ty {
            table.allocate().row()
        } else {
            table.allocate_ancestor_row(whole)
        };
        for (parent, parent_row) in parent_rows.enumerate() {
            table.set_parent_row(parent, row, parent_row);
        }
    }

    /// Reserves a new object, with a row in each ancestor.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn allocate(&mut self, plan: Plan) -> RawId {
        let id = self.table_mut(plan.ty).allocate();
        let whole = TypedRow { ty: plan.ty, row: id.row() };
        let has_grandparents = plan.info().ancestors.len() > plan.info().parents.len();
        // One parent may be an ancestor of another, so several parents need joining too.
        let are_related = has_grandparents || plan.info().parents.len() > 1;
        plan.each_type(
            #[inline(always)]
            |route, _| {
                if route.to != plan.ty {
                    let row = self.table_mut(route.to).allocate_ancestor_row(whole);
                    if let Some(parent) = route.parent {
                        self.table_mut(plan.ty).set_parent_row(parent, whole.row, row);
                    }
                    if are_related {
                        self.ancestor_rows.push(row);
                    }
                }
            },
        );
        if are_related {
            self.join_ancestors(plan.ty);
        }
        id
    }

    /// Gives a released object its old id, and its rows in each ancestor. The rows stay on the free lists.
    pub(crate) fn restore(&mut self, whole: TypedRow, version: u32, ancestor_rows: &[Row]) {
        let info = self.schema.ty(whole.ty);
        self.table_mut(whole.ty).restore_version(whole.row, version);
        for (&ty, &row) in info.ancestors.iter().zip(ancestor_rows) {
            self.table_mut(ty).set_whole(row, whole);
            if let Some(parent) = info.parents.iter().position(|&parent| parent == ty) {
                self.table_mut(whole.ty).set_parent_row(parent, whole.row, row);
            }
        }
        self.ancestor_rows.extend(ancestor_rows);
        self.join_ancestors(whole.ty);
    }

    /// Points each of the `ancestor_rows` of a new `ty` at the rows of its own parents.
    fn join_ancestors(&mut self, ty: TypeIx) {
        let ancestors = self.schema.ty(ty).ancestors;
        for (child, &ty) in ancestors.iter().enumerate() {
            for (index, parent) in self.schema.ty(ty).parents.iter().enumerate() {
                let parent = ancestors.binary_search(parent).expect("a parent is an ancestor");
                let [row, parent_row] = [child, parent].map(|it| self.ancestor_rows[it]);
                self.table_mut(ty).set_parent_row(index, row, parent_row);
            }
        }
        self.ancestor_rows.clear();
    }
}
