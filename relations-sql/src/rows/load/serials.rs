//! Makes serials and added ids continue from the stored ones, and numbers the objects that have no
//! number yet.

use relations_runtime::__private::replication::{Builder, Fault};
use relations_runtime::__private::{AttributeIx, Stored, TypeIx};

use super::objects::Objects;
use super::{Input, Loaded};
use crate::layout::{Attribute, Role};

pub(super) fn resume(
    objects: &Objects<'_>,
    builder: &mut Builder<'_>,
    loaded: &mut Loaded,
) -> Result<(), Fault> {
    let (input, layout) = (objects.input, &objects.input.design.layout);
    for ty in layout.type_indexes().filter(|&ty| input.keeps_ids(ty)) {
        let origin = input.mapping.origin(ty);
        let greatest = origin.and_then(|it| objects.rows[usize::from(it)].keys.iter().max());
        input.resume_ids(ty, greatest.copied().unwrap_or(0), loaded);
    }
    for (ty, serial) in layout.serials() {
        builder.resume_serial(serial.index, input.last_number(serial.index));
        if input.takes_over_ids(ty) == Some(serial.index) {
            builder.resume_serial(serial.index, loaded.keys.last_id(ty).unsigned_abs().into());
            for slot in objects.of_type(ty).filter_map(|it| objects.slot(it, ty)) {
                let problem = || format!("its key cannot become the serial `{}`", serial.name);
                let number = u128::try_from(loaded.keys.key((ty, slot)));
                builder.number(
                    serial.index,
                    slot,
                    Some(number.map_err(|_| Fault { object: (ty, slot), problem: problem() })?),
                )?;
            }
        } else if input.mapping.live().any(|(_, it)| it.missing.contains(&serial.index)) {
            let lacks =
                |ty| input.mapping.members(ty).is_some_and(|it| it.missing.contains(&serial.index));
            let mut unnumbered: Vec<_> = objects.of_type(ty).filter(|it| lacks(it.ty)).collect();
            unnumbered.sort_by_cached_key(|&it| objects.file_order(it));
            for slot in unnumbered.into_iter().filter_map(|it| objects.slot(it, ty)) {
                builder.number(serial.index, slot, None)?;
            }
        }
    }
    Ok(())
}

impl Input<'_> {
    /// The serial that is the primary key of a type's table, if it is a new one. It takes the keys
    /// that the rows have, since other tools know them.
    pub(crate) fn takes_over_ids(self, ty: TypeIx) -> Option<AttributeIx> {
        let serial = self.design.layout.table(ty).columns[0].attribute()?.index;
        (!self.mapping.is_stored(serial)).then_some(serial)
    }

    /// Whether the keys of a type's table stay as they are, since they come neither from a parent
    /// nor from a stored attribute.
    pub(crate) fn keeps_ids(self, ty: TypeIx) -> bool {
        self.design.layout.table(ty).columns[0].role == Role::Id
            || self.takes_over_ids(ty).is_some()
    }

    /// For a type that keeps its ids: restores its last id, and gives ids to its newcomers.
    /// `greatest` is the greatest key in its table now.
    pub(crate) fn resume_ids(self, ty: TypeIx, greatest: i64, loaded: &mut Loaded) {
        let last_key = |stored| self.sequences.last_key(self.stored, stored);
        // The old table of a newcomer may have given keys to objects that are gone, and those keys
        // must not be given again here.
        let origin = self.mapping.origin(ty);
        for (stored, members) in self.mapping.live() {
            if self.design.layout.is_a(members.ty, ty)
                && origin.is_none_or(|it| !self.stored.is_a(stored, it))
            {
                loaded.keys.advance_id(ty, last_key(stored));
            }
        }
        let last = origin.map_or(0, last_key).max(greatest);
        loaded.keys.assign_added_ids(ty, &loaded.newcomers[usize::from(ty)], last);
    }

    /// The last number that was given by any stored serial that has become this one.
    pub(crate) fn last_number(self, serial: AttributeIx) -> u128 {
        let is_it = |ty, stored: &Attribute| {
            matches!(self.mapping.member(ty, &stored.name), Some((_, Stored::Attribute(it))) if it == serial)
                || self.mapping.live().any(|(_, it)| {
                    it.decoder(stored.index).is_some_and(|it| it.attribute() == serial)
                })
        };
        let stored = self.stored.serials().zip(&self.sequences.serials);
        stored.filter(|&((ty, it), _)| is_it(ty, it)).map(|(_, &last)| last).max().unwrap_or(0)
    }
}
