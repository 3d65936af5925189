//! The common updates of one end, compiled for that end where generated code can name it.

use super::transaction::update;
use crate::error::{Error, StaleId};
use crate::schema::{EndIndex, Link, LinkCopy};
use crate::storage::{Row, Side};
use crate::transaction::HasStore;
use crate::typed::traits::{Id, Model, row_of, updater};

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

/// An update of one end of the object in a row.
type Update<I> = fn(&mut <I as Id>::Model, EndIndex, Row, I) -> Result<bool, Error>;

/// The same, next to an anchor.
type UpdateBeside<I> = fn(&mut <I as Id>::Model, EndIndex, Row, I, (Side, I)) -> Result<(), Error>;

/// The updates of a to-many end that are worth compiling for it.
pub(super) struct Updates<I: Id> {
    pub(super) add: Update<I>,
    pub(super) take_out: Update<I>,
    pub(super) put_beside: UpdateBeside<I>,
}

impl<I: Id> Updates<I> {
    #[inline]
    pub(super) fn of<E: NamesEnd>() -> Self {
        Self { add: add::<I, E>, take_out: take_out::<I, E>, put_beside: put_beside::<I, E> }
    }
}

/// The row of an object that is about to be linked or unlinked.
#[inline(always)]
fn row_to_link<I: Id>(model: &I::Model, link: Link, source: Row, id: I) -> Result<Row, StaleId> {
    let graph = model.store().graph();
    graph.prefetch_head(link, source);
    // For a subtype's id this is another row, which only wastes the effort.
    graph.prefetch_head(link.reversed(), I::__raw(id).row());
    row_of(model, id)
}

/// Adds to a to-many end.
fn add<I: Id, E: NamesEnd>(
    model: &mut I::Model,
    end: EndIndex,
    source: Row,
    id: I,
) -> Result<bool, Error> {
    let link = E::link::<I::Model>(end);
    let target = row_to_link(model, link, source, id)?;
    if link.near.bounds.is_to_one() {
        updater(model).require_room(end, source, target)?;
    }
    update(
        model,
        #[inline(always)]
        |store| store.link_before(link, source, target, Row::NONE),
    )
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
    update(
        model,
        #[inline(always)]
        |store| {
            if I::Model::HAS_RECORDS {
                store.cancel_pending_links(end, source);
            }
            store.link_before(link, source, target, Row::NONE)
        },
    )
}

fn take_out<I: Id, E: NamesEnd>(
    model: &mut I::Model,
    end: EndIndex,
    source: Row,
    id: I,
) -> Result<bool, Error> {
    let link = E::link::<I::Model>(end);
    let target = row_to_link(model, link, source, id)?;
    let graph = model.store().graph();
    graph.prefetch_list(link, source);
    graph.prefetch_list(link.reversed(), target);
    update(
        model,
        #[inline(always)]
        |store| Ok(store.unlink(link, source, target)),
    )
}

/// Links or moves an object so that it is next to an anchor.
fn put_beside<I: Id, E: NamesEnd>(
    model: &mut I::Model,
    end: EndIndex,
    source: Row,
    id: I,
    (side, anchor): (Side, I),
) -> Result<(), Error> {
    let (link, place) = (E::link::<I::Model>(end), (side, row_of(model, anchor)?));
    let target = row_of(model, id)?;
    update(
        model,
        #[inline(always)]
        |store| store.put_beside(link, source, target, place),
    )
}
