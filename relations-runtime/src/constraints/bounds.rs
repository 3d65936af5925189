//! Checking bounds for the objects that a transaction has touched, and no others.
//!
//! This relies on every update queuing each live object that it leaves outside a bound, and each
//! object that it leaves reserved.

use hashbrown::HashMap;

use super::Constraints;
use crate::error::{Describer, Error};
use crate::schema::{EndIx, Link, Stored, TypeIx};
use crate::storage::{AnyData, Graph, Row, SCRATCH_CAPACITY, Status};

/// A queue of every object that breaks a bound, and perhaps of some that no longer do.
#[derive(Default)]
pub(super) struct PendingBounds {
    objects: Vec<(TypeIx, Row)>,
    /// How many at the front have been found valid. Each `tx.read()` checks only the others.
    checked: usize,
    /// By role and relation instance, the player that a later instance has taken from it.
    displaced: HashMap<(EndIx, Row), Row>,
}

impl PendingBounds {
    #[inline]
    pub(super) fn clear(&mut self) {
        self.objects.clear();
        self.objects.shrink_to(SCRATCH_CAPACITY);
        self.checked = 0;
        if !self.displaced.is_empty() {
            self.displaced = HashMap::new();
        }
    }
}

impl Constraints {
    /// Has the commit check the bounds of a row, and that it is no longer reserved.
    #[inline]
    pub(crate) fn queue(&mut self, ty: TypeIx, row: Row) {
        self.is_pending = true;
        self.bounds.objects.push((ty, row));
    }

    pub(crate) fn queue_if_broken(&mut self, data: &AnyData, ty: TypeIx, row: Row) {
        if broken_bound(data, ty, row).is_some() {
            self.queue(ty, row);
        }
    }

    /// Looks at one end only. An object that is not live yet is checked when it is activated.
    #[inline(always)]
    pub(crate) fn queue_if_end_broken(&mut self, graph: &Graph, link: Link, row: Row) {
        let Link { end, near, .. } = link;
        if near.bounds.can_be_broken()
            && graph.table(near.owner).is_live(row)
            && !near.bounds.admit(graph.count(end, row))
        {
            self.queue(near.owner, row);
        }
    }

    /// For a `player` that has room for one relation instance, and is about to take `role` in another.
    /// This remembers which instance loses it, for a better error.
    pub(crate) fn queue_displaced(&mut self, graph: &Graph, role: EndIx, player: Row) {
        let info = graph.schema().end(role);
        if let Some(instance) = graph.target(info.opposite, player).present()
            && graph.schema().is_role(role)
        {
            self.bounds.displaced.insert((role, instance), player);
            self.queue(info.owner, instance);
        }
    }

    #[inline(always)]
    pub(crate) fn has_unchecked_bounds(&self) -> bool {
        self.bounds.checked < self.bounds.objects.len()
    }

    /// Moves past the queued objects that are valid again, up to the first that is not.
    pub(crate) fn skip_valid_objects(&mut self, data: &AnyData) {
        while let Some(&(ty, row)) = self.bounds.objects.get(self.bounds.checked) {
            match data.graph().status(ty, row) {
                Status::Reserved => break,
                Status::Live if broken_bound(data, ty, row).is_some() => break,
                Status::Live | Status::Gone => self.bounds.checked += 1,
            }
        }
    }

    pub(super) fn verify_bounds(&self, describer: Describer<'_>) -> Result<(), Error> {
        let unchecked = &self.bounds.objects[self.bounds.checked..];
        unchecked.iter().try_for_each(|&(ty, row)| self.verify_row(describer, ty, row))
    }

    /// Fails if a row is reserved, or breaks the bound of a member that its type declares.
    pub(super) fn verify_row(
        &self,
        describer: Describer<'_>,
        ty: TypeIx,
        row: Row,
    ) -> Result<(), Error> {
        let data = describer.data();
        match data.graph().status(ty, row) {
            Status::Gone => Ok(()),
            Status::Reserved => Err(self.still_reserved(describer, data.graph().whole(ty, row))),
            Status::Live => broken_bound(data, ty, row).map_or(Ok(()), |(member, found)| {
                let own = || describer.wrong_count(ty, row, member, found);
                Err(self.overfull_player(describer, ty, row).unwrap_or_else(own))
            }),
        }
    }

    /// If an instance has lost its player to another, the user's mistake was to give that player two.
    #[cold]
    fn overfull_player(
        &self,
        describer: Describer<'_>,
        ty: TypeIx,
        instance: Row,
    ) -> Option<Error> {
        let graph = describer.data().graph();
        graph.schema().ty(ty).bounded.iter().find_map(|&role| {
            let player = *self.bounds.displaced.get(&(role, instance))?;
            let Link { near, far, .. } = graph.schema().link(role);
            (graph.count(role, instance) == 0 && graph.count(near.opposite, player) == 1)
                .then(|| describer.wrong_count(far.owner, player, Stored::End(near.opposite), 2))
        })
    }
}

/// The first member declared by `ty` that holds too few or too many values, and how many it holds.
#[inline]
pub(crate) fn broken_bound(data: &AnyData, ty: TypeIx, row: Row) -> Option<(Stored, usize)> {
    let (graph, schema) = (data.graph(), data.schema());
    for &end in schema.ty(ty).bounded {
        let count = graph.count(end, row);
        if !schema.end(end).bounds.admit(count) {
            return Some((Stored::End(end), count));
        }
    }
    if schema.ty(ty).counted.is_empty() { None } else { broken_attribute(data, ty, row) }
}

#[inline(never)]
fn broken_attribute(data: &AnyData, ty: TypeIx, row: Row) -> Option<(Stored, usize)> {
    data.schema().ty(ty).counted.iter().find_map(|&attribute| {
        let count = data.column(attribute).count(row);
        let is_valid = data.schema().attribute(attribute).bounds.admit(count);
        (!is_valid).then_some((Stored::Attribute(attribute), count))
    })
}
