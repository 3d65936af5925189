//! The most frequent updates of one end. Each is compiled for that end, with its entry in the
//! schema as a constant, wherever generated code knows the end.

use super::transaction::update;
use crate::error::{Error, StaleId};
use crate::schema::{EndIx, Link, LinkCopy};
use crate::storage::{Row, Side};
use crate::transaction::{HasStore, atomically_if_needed};
use crate::typed::traits::{Id, Model, row_of, updater, updater_mut};
use crate::update::AnyUpdater;

/// An end whose index is a constant.
pub struct KnownEnd<const END: EndIx>;

/// A [`KnownEnd`], or in the code of a model type an [`EndIx`], which is known only at run time.
pub trait NamesEnd {
    /// Its position in the schema.
    fn index(self) -> EndIx;

    /// The link at that position.
    fn link<M: Model>(end: EndIx) -> Link;
}

impl<const END: EndIx> NamesEnd for KnownEnd<END> {
    #[inline(always)]
    fn index(self) -> EndIx {
        END
    }

    #[inline(always)]
    fn link<M: Model>(_: EndIx) -> Link {
        const { &LinkCopy::of(M::__SCHEMA, END) }.link()
    }
}

impl NamesEnd for EndIx {
    #[inline(always)]
    fn index(self) -> EndIx {
        self
    }

    #[inline(always)]
    fn link<M: Model>(end: EndIx) -> Link {
        M::schema().link(end)
    }
}

/// An update of one end of the object in a row.
type Update<I> = fn(&mut <I as Id>::Model, EndIx, Row, I) -> Result<bool, Error>;

/// Like [`Update`], but it also takes an anchor, and the side of it on which to put the object.
type UpdateBeside<I> = fn(&mut <I as Id>::Model, EndIx, Row, I, (Side, I)) -> Result<(), Error>;

/// The updates of a to-many end that are compiled for it. They are pointers, so that the public
/// type of the end's editor need not name the end.
pub(super) struct Updates<I: Id> {
    pub(super) add: Update<I>,
    pub(super) remove: Update<I>,
    pub(super) put_beside: UpdateBeside<I>,
}

impl<I: Id> Updates<I> {
    #[inline]
    pub(super) fn of<E: NamesEnd>() -> Self {
        Self { add: add::<I, E>, remove: remove::<I, E>, put_beside: put_beside::<I, E> }
    }
}

/// The row of an object that is about to be linked or unlinked. It first prefetches both ends, so
/// that those cache misses overlap with checking the id.
#[inline(always)]
fn row_to_link<I: Id>(model: &I::Model, link: Link, source: Row, id: I) -> Result<Row, StaleId> {
    let graph = model.store().graph();
    if graph.is_worth_prefetching(link) {
        graph.prefetch_head(link, source);
        // For a subtype's id this prefetches the wrong row, which does no harm.
        graph.prefetch_head(link.reversed(), I::__raw(id).row());
    }
    row_of(model, id)
}

/// Makes or breaks one link. `steps` returns whether it has changed anything.
#[cfg_attr(not(debug_assertions), inline(always))]
fn update_link<M: Model>(
    model: &mut M,
    can_be_refused: bool,
    steps: impl FnOnce(&mut AnyUpdater) -> Result<bool, Error>,
) -> Result<bool, Error> {
    let has_changed = atomically_if_needed(
        model,
        can_be_refused,
        #[inline(always)]
        |model| steps(updater_mut(model)),
    )?;
    updater_mut(model).drop_garbage();
    Ok(has_changed)
}

/// Adds to a to-many end.
fn add<I: Id, E: NamesEnd>(
    model: &mut I::Model,
    end: EndIx,
    source: Row,
    id: I,
) -> Result<bool, Error> {
    let link = E::link::<I::Model>(end);
    let target = row_to_link(model, link, source, id)?;
    if link.near.bounds.is_to_one() {
        updater(model).require_room(end, source, target)?;
    }
    update_link(
        model,
        link.can_refuse_linking(I::Model::HAS_INVARIANTS),
        #[inline(always)]
        |updater| updater.link_before(link, source, target, Row::NONE),
    )
}

/// Sets a to-one end.
pub(super) fn set<I: Id, E: NamesEnd>(
    model: &mut I::Model,
    end: EndIx,
    source: Row,
    id: I,
) -> Result<bool, Error> {
    let link = E::link::<I::Model>(end);
    let target = row_to_link(model, link, source, id)?;
    update_link(
        model,
        link.can_refuse_linking(I::Model::HAS_INVARIANTS),
        #[inline(always)]
        |updater| {
            if I::Model::HAS_RECORDS {
                updater.cancel_pending_links(end, source);
            }
            updater.link_before(link, source, target, Row::NONE)
        },
    )
}

fn remove<I: Id, E: NamesEnd>(
    model: &mut I::Model,
    end: EndIx,
    source: Row,
    id: I,
) -> Result<bool, Error> {
    let link = E::link::<I::Model>(end);
    let target = row_to_link(model, link, source, id)?;
    let graph = model.store().graph();
    if graph.is_worth_prefetching(link) {
        graph.prefetch_list(link, source);
        graph.prefetch_list(link.reversed(), target);
    }
    update_link(
        model,
        link.can_refuse_unlinking(I::Model::HAS_INVARIANTS),
        #[inline(always)]
        |updater| Ok(updater.unlink(link, source, target)),
    )
}

/// Links or moves an object so that it is next to an anchor.
fn put_beside<I: Id, E: NamesEnd>(
    model: &mut I::Model,
    end: EndIx,
    source: Row,
    id: I,
    (side, anchor): (Side, I),
) -> Result<(), Error> {
    let (link, place) = (E::link::<I::Model>(end), (side, row_of(model, anchor)?));
    let target = row_of(model, id)?;
    update(
        model,
        #[inline(always)]
        |updater| updater.put_beside(link, source, target, place),
    )
}
