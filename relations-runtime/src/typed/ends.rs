//! The common updates of one end, compiled for that end where generated code can name it.

use super::id::Id;
use super::model::{Model, row_of};
use crate::schema::{EndIndex, Link, LinkCopy};
use crate::storage::Row;
use crate::update::{AnyStore, Error, StaleId};

/// An end that the compiler knows. A model type has only an [`EndIndex`].
pub struct KnownEnd<const END: EndIndex>;

/// Either of those.
pub trait NamesEnd {
    /// Its position in the schema.
    fn index(self) -> EndIndex;

    /// The link at that position.
    fn link<M: Model>(end: EndIndex) -> Link;
}

impl<const END: EndIndex> NamesEnd for KnownEnd<END> {
    #[inline(always)]
    fn index(self) -> EndIndex {
        END
    }

    #[inline(always)]
    fn link<M: Model>(_: EndIndex) -> Link {
        const { &LinkCopy::of(M::__SCHEMA, END) }.link()
    }
}

impl NamesEnd for EndIndex {
    #[inline(always)]
    fn index(self) -> EndIndex {
        self
    }

    #[inline(always)]
    fn link<M: Model>(end: EndIndex) -> Link {
        M::schema().link(end)
    }
}

/// [`add`] or [`take_out`], for one end.
pub(super) type Update<I> = fn(&mut <I as Id>::Model, EndIndex, Row, I) -> Result<bool, Error>;

/// The row of an object that is about to be linked or unlinked.
#[inline(always)]
fn row_to_link<I: Id>(model: &I::Model, link: Link, source: Row, id: I) -> Result<Row, StaleId> {
    let graph = &model.store().graph;
    graph.prefetch_head(link, source);
    // For a subtype's id this is another row, which only wastes the effort.
    graph.prefetch_head(link.reversed(), I::__raw(id).row());
    row_of(model, id)
}

/// Adds to a to-many end.
pub(super) fn add<I: Id, E: NamesEnd>(
    model: &mut I::Model,
    end: EndIndex,
    source: Row,
    id: I,
) -> Result<bool, Error> {
    let link = E::link::<I::Model>(end);
    let target = row_to_link(model, link, source, id)?;
    let store: &mut AnyStore = model.store_mut();
    if link.near.bounds.is_to_one() {
        store.require_room(end, source, target)?;
    }
    store.add(link, source, target)
}

/// Sets a to-one end.
pub(super) fn set<I: Id, E: NamesEnd>(
    model: &mut I::Model,
    end: EndIndex,
    source: Row,
    id: I,
) -> Result<bool, Error> {
    let link = E::link::<I::Model>(end);
    let target = row_to_link(model, link, source, id)?;
    AnyStore::add(model.store_mut(), link, source, target)
}

pub(super) fn take_out<I: Id, E: NamesEnd>(
    model: &mut I::Model,
    end: EndIndex,
    source: Row,
    id: I,
) -> Result<bool, Error> {
    let link = E::link::<I::Model>(end);
    let target = row_to_link(model, link, source, id)?;
    AnyStore::take_out(model.store_mut(), link, source, target)
}
