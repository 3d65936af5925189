//! Copies a model of an earlier declaration, and tells which rows the objects came from.

use super::{Object, slot};
use crate::error::Error;
use crate::storage::{CopyColumns, ObjectId};
use crate::transaction::AnyStore;
use crate::typed::traits::Model;
use crate::typed::write::copy;
use crate::update::{Copies, Selection};

/// A model whose attributes are all `Clone`.
#[diagnostic::on_unimplemented(
    message = "nothing can be copied into `{Self}`",
    note = "the type of each of its attributes must be `Clone`"
)]
pub trait Copyable {
    /// Like the model's `copy_all_from`.
    #[doc(hidden)]
    fn __copy_all_from(&mut self, other: &AnyStore) -> Result<Copies, Error>;
}

#[diagnostic::do_not_recommend]
impl<M: Model<Columns: CopyColumns>> Copyable for M {
    fn __copy_all_from(&mut self, other: &AnyStore) -> Result<Copies, Error> {
        copy(self, Some(other.updater()), Selection::all(other.updater()))
    }
}

/// Each original object with its copy, both by their whole rows. Copies that have been removed
/// since are left out.
pub fn copied<'a>(
    copies: &'a Copies,
    [old, new]: [&'a AnyStore; 2],
) -> impl Iterator<Item = (Object, Object)> + 'a {
    copies.iter().filter_map(move |(original, copy)| find(old, original).zip(find(new, copy)))
}

/// The whole row of each original whose copy has been removed since.
pub fn removed_copies<'a>(
    copies: &'a Copies,
    [old, new]: [&'a AnyStore; 2],
) -> impl Iterator<Item = Object> + 'a {
    copies.iter().filter(|it| find(new, it.1).is_none()).filter_map(|it| find(old, it.0))
}

fn find(store: &AnyStore, id: ObjectId) -> Option<Object> {
    let ty = id.raw.tag.type_index();
    Some((ty, slot(store.graph().table(ty).row_of(id.raw)?)))
}
