//! Every object of a type.

use crate::storage::SetRows;
use crate::typed::read_lists::{Read, note_read};
use crate::typed::traits::{Id, Model};

/// The views of all objects of one type and its subtypes, from `all::<Student>()`.
///
/// They come in insertion order, except that a new object may take the place of a removed one.
/// Counting takes constant time; so does each step, however many objects have been removed.
#[must_use = "iterators are lazy"]
pub struct All<'m, I: Id> {
    model: &'m I::Model,
    rows: SetRows<'m>,
}

/// Every live object of a type.
#[inline]
pub fn all<I: Id>(model: &I::Model) -> All<'_, I> {
    note_read(model, Read::Type(I::__TYPE));
    All { model, rows: model.store().graph().table(I::__TYPE).live_rows() }
}

super::forward_iterator!(['m, I: Id] All<'m, I>, I::View<'m>, this.rows, |row| {
    I::__view(this.model, row)
});

impl<I: Id> Clone for All<'_, I> {
    fn clone(&self) -> Self {
        Self { model: self.model, rows: self.rows.clone() }
    }
}
