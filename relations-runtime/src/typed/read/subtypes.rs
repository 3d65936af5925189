//! Moving between the views of one object, and from an object to its owner.

use crate::schema::TypeIx;
use crate::storage::{Direction, ObjectId, Row, TypedRow};
use crate::typed::read_lists::{Read, note_read};
use crate::typed::traits::{Id, Model};

/// An object's ancestor row. Each step of `path` is a type, and the position of the parent to go
/// to.
#[inline]
pub fn up<M: Model, const N: usize>(model: &M, row: Row, path: [(TypeIx, usize); N]) -> Row {
    let graph = model.store().graph();
    path.into_iter().fold(row, |row, (ty, parent)| graph.table(ty).parent_row(parent, row))
}

/// The object's own type, and its own row.
#[inline]
pub fn whole<I: Id>(model: &I::Model, row: Row) -> (TypeIx, Row) {
    let TypedRow { ty, row } = model.store().graph().whole(I::__TYPE, row);
    (ty, row)
}

/// The view of an `I` as a `J`, if it is one.
#[inline]
pub fn cast<I: Id, J: Id<Model = I::Model>>(model: &I::Model, row: Row) -> Option<J::View<'_>> {
    view_as::<J>(model, TypedRow { ty: I::__TYPE, row })
}

/// The view of any object as an `I`, if it is one.
#[inline]
pub fn view_as<I: Id>(model: &I::Model, object: TypedRow) -> Option<I::View<'_>> {
    model.store().graph().cast(object.ty, object.row, I::__TYPE).map(|row| I::__view(model, row))
}

/// The object that owns this one, through whichever end.
pub fn owner<I: Id>(model: &I::Model, row: Row) -> Option<ObjectId> {
    note_read(model, Read::Owner(I::__TYPE, row));
    let graph = model.store().graph();
    let owner = graph.neighbours(Direction::Owner, graph.whole(I::__TYPE, row)).next()?;
    Some(graph.object_id(owner.ty, owner.row))
}
