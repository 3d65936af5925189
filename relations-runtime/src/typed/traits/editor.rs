//! The struct that every generated editor wraps, which [`Id`](super::Id) must name. Its updates are in
//! `write::editor`.

use std::marker::PhantomData;

use crate::schema::TypeIx;
use crate::storage::Row;

/// Marks an editor outside a transaction: every update is checked at once.
#[derive(Debug)]
pub enum Direct {}

/// Marks an editor inside a transaction: bounds are checked when the outermost one commits.
#[derive(Debug)]
pub enum InTx {}

/// Exclusive access to a model, for changing one object. `Mode` is [`Direct`] or [`InTx`].
pub struct Editor<'m, M, Mode> {
    pub(crate) model: &'m mut M,
    pub(crate) ty: TypeIx,
    pub(crate) row: Row,
    mode: PhantomData<Mode>,
}

impl<'m, M, Mode> Editor<'m, M, Mode> {
    #[inline]
    pub(crate) fn new(model: &'m mut M, ty: TypeIx, row: Row) -> Self {
        Self { model, ty, row, mode: PhantomData }
    }
}
