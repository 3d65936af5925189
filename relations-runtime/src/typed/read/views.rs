//! The ways to one object: its id, a to-one end or a key. Also prints objects.

use std::fmt;
use std::hash::Hash;

use crate::schema::{EndIx, KeyIx};
use crate::storage::Row;
use crate::typed::read_lists::{Read, note_read};
use crate::typed::traits::{Id, Model, row_of, updater};

/// The view of an object, unless the id is stale.
#[inline]
pub fn get<I: Id>(model: &I::Model, id: I) -> Option<I::View<'_>> {
    let row = row_of(model, id).ok();
    note_read(model, row.map_or(Read::Type(I::__TYPE), |row| Read::Object(I::__TYPE, row)));
    row.map(|row| I::__view(model, row))
}

/// The view of an object; panics on a stale id.
#[inline]
#[track_caller]
pub fn view<I: Id>(model: &I::Model, id: I) -> I::View<'_> {
    match row_of(model, id) {
        Ok(row) => I::__view(model, row),
        Err(stale) => panic!("{stale}"),
    }
}

/// The target of a `!` end.
#[inline]
pub fn one<I: Id>(model: &I::Model, end: EndIx, source: Row) -> I::View<'_> {
    I::__view(model, target(model, end, source))
}

/// The target of a `?` end.
#[inline]
pub fn optional<I: Id>(model: &I::Model, end: EndIx, source: Row) -> Option<I::View<'_>> {
    target(model, end, source).present().map(|row| I::__view(model, row))
}

/// The row that a to-one end leads to, or `Row::NONE`. `source` may be that too, so calls can be
/// chained.
#[inline]
pub fn target<M: Model>(model: &M, end: EndIx, source: Row) -> Row {
    note_read(model, Read::End(end, source));
    key_target(model, end, source)
}

/// Like [`target`], for comparing a member of a key. It reports no read, since [`find`] has
/// reported the whole key.
#[inline(always)]
pub fn key_target<M: Model>(model: &M, end: EndIx, source: Row) -> Row {
    model.store().graph().target(end, source)
}

/// The object with a key. `values` are those of the key's members, with rows for objects. `has_key`
/// compares them with those of a row that has the same hash.
#[inline]
pub fn find<M: Model>(
    model: &M,
    key: KeyIx,
    values: impl Hash,
    has_key: impl Fn(Row) -> bool,
) -> Option<Row> {
    note_read(model, Read::Key(key));
    model.store().data().key_table(key).find_by(values, has_key)
}

/// Prints every object.
pub fn debug_model<M: Model>(model: &M, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    updater(model).data().debug_model(f)
}

/// Prints one object.
pub fn debug_object<I: Id>(model: &I::Model, row: Row, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    note_read(model, Read::Everything(I::__TYPE, row));
    updater(model).data().debug_object(I::__TYPE, row, f)
}
