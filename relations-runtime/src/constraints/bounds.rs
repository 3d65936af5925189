//! Checking bounds for the objects that an update touched, and no others.

use hashbrown::HashMap;

use crate::error::Error;
use crate::schema::{Bounds, EndIndex, TypeIndex};
use crate::storage::{Row, SCRATCH_CAPACITY, Status};
use crate::transaction::AnyStore;

/// A queue that holds every object that breaks a bound, and perhaps some that no longer do.
#[derive(Default)]
pub(crate) struct Suspects {
    objects: Vec<(TypeIndex, Row)>,
    /// How many have been found in order, so that repeated reads in a transaction check each once.
    cleared: usize,
    /// By role and instance: the player that a later instance has taken from it.
    displaced: HashMap<(EndIndex, Row), Row>,
}

impl Suspects {
    #[inline]
    pub(crate) fn add(&mut self, ty: TypeIndex, row: Row) {
        self.objects.push((ty, row));
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        // A displaced instance is a suspect too.
        self.objects.is_empty()
    }

    #[inline]
    pub(crate) fn has_uncleared(&self) -> bool {
        self.cleared < self.objects.len()
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.objects.clear();
        self.objects.shrink_to(SCRATCH_CAPACITY);
        self.cleared = 0;
        if !self.displaced.is_empty() {
            self.displaced = HashMap::new();
        }
    }
}

impl AnyStore {
    /// Fails on a key that nothing has, then on the first suspect that is unfilled or breaks a bound,
    /// and then on a shared key or a cycle.
    pub(crate) fn verify_suspects(&self) -> Result<(), Error> {
        let Suspects { objects, cleared, .. } = &self.suspects;
        self.verify_waits()?;
        objects[*cleared..].iter().try_for_each(|&(ty, row)| self.verify(ty, row))?;
        self.verify_contests()?;
        self.verify_paths()
    }

    /// Moves old_memo the suspects that are in order again, up to the first that is not.
    #[inline]
    pub(crate) fn clear_suspects(&mut self) {
        if self.suspects.has_uncleared() {
            self.pass_over_suspects();
        }
    }

    fn pass_over_suspects(&mut self) {
        while let Some(&(ty, row)) = self.suspects.objects.get(self.suspects.cleared) {
            match self.graph.status(ty, row) {
                Status::Reserved => break,
                Status::Live if self.broken_bound(ty, row).is_some() => break,
                Status::Live | Status::Gone => self.suspects.cleared += 1,
            }
        }
    }

    pub(crate) fn verify(&self, ty: TypeIndex, row: Row) -> Result<(), Error> {
        match self.graph.status(ty, row) {
            Status::Gone => Ok(()),
            Status::Reserved => Err(self.unfilled(self.graph.whole(ty, row))),
            Status::Live => self.broken_bound(ty, row).map_or(Ok(()), |(member, bounds, found)| {
                let own =
                    || Error::Multiplicity { object: self.subject(ty, row), member, bounds, found };
                Err(self.overfull_player(ty, row).unwrap_or_else(own))
            }),
        }
    }

    /// Call it before `player`, which has room for one instance, takes up the `!` end `role`
    /// in another.
    pub(crate) fn note_displacement(&mut self, role: EndIndex, player: Row) {
        let (schema, info) = (self.graph.schema, self.graph.schema.end(role));
        if let Some(instance) = self.graph.target(info.opposite, player).present()
            && schema.is_role(role)
        {
            self.suspects.displaced.insert((role, instance), player);
            self.suspects.add(info.owner, instance);
        }
    }

    /// An instance that has lost its player to another is not at fault: the player has one too many.
    #[cold]
    fn overfull_player(&self, ty: TypeIndex, instance: Row) -> Option<Error> {
        let (graph, schema) = (&self.graph, self.graph.schema);
        schema.ty(ty).bounded.iter().find_map(|&role| {
            let (&player, inverse) =
                (self.suspects.displaced.get(&(role, instance))?, schema.opposite(role));
            let is_contested = graph.count(role, instance) == 0
                && graph.count(schema.end(role).opposite, player) == 1;
            is_contested.then(|| Error::Multiplicity {
                object: self.subject(inverse.owner, player),
                member: inverse.name,
                bounds: inverse.bounds,
                found: 2,
            })
        })
    }

    pub(crate) fn suspect_if_invalid(&mut self, ty: TypeIndex, row: Row) {
        if self.broken_bound(ty, row).is_some() {
            self.suspects.add(ty, row);
        }
    }

    /// The first member that holds too few or too many values, with its bounds and its count.
    #[inline]
    pub(crate) fn broken_bound(
        &self,
        ty: TypeIndex,
        row: Row,
    ) -> Option<(&'static str, Bounds, usize)> {
        let schema = self.graph.schema;
        for &end in schema.ty(ty).bounded {
            let info = schema.end(end);
            if !info.bounds.admit(self.graph.count(end, row)) {
                return Some((info.name, info.bounds, self.graph.count(end, row)));
            }
        }
        if schema.ty(ty).counted.is_empty() { None } else { self.broken_count(ty, row) }
    }

    #[inline(never)]
    fn broken_count(&self, ty: TypeIndex, row: Row) -> Option<(&'static str, Bounds, usize)> {
        let schema = self.graph.schema;
        schema.ty(ty).counted.iter().find_map(|&attribute| {
            let (info, count) = (schema.attribute(attribute), self.column(attribute).count(row));
            (!info.bounds.admit(count)).then_some((info.name, info.bounds, count))
        })
    }
}
