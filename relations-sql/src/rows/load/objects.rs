//! Gives each object its slots, which decide the order of `all`.
//!
//! An object keeps the slot that its row has, so that every process has it in the same place. A row
//! without a valid slot goes last: rows with the slots 4, NULL and 1 get 4, 5 and 1. If most slots
//! are unused, all are numbered afresh, since the model's memory grows with the greatest.
//!
//! The scan has put the values into consecutive slots, in the order of reading. Those are called
//! *read slots* here, and the values move from them to their final slots.

use relations_runtime::__private::TypeIx;
use relations_runtime::__private::replication::{Builder, Fault, Slot};

use super::scanned::{ScannedTable, StoredObject, object_error};
use super::{Input, Loaded, Slots};
use crate::error::Error;
use crate::layout::Role;

/// A type may have as many unused slots as objects, and this many more.
const SPARE_SLOTS: i64 = 1024;

pub(super) struct Objects<'a> {
    pub(super) input: Input<'a>,
    /// By stored table.
    pub(super) rows: Vec<ScannedTable>,
    /// The final slots, by the model's type and by read slot. A type's list is empty if no object
    /// moves.
    slots: Vec<Vec<Slot>>,
}

/// The order that objects have in a saved file: by the name of their type, and then as in `all`.
pub(super) type FileOrder<'a> = (&'a str, RowOrder);
/// The order of rows in a table: by slot, with NULL last, and then by key.
type RowOrder = (i64, i64);

impl<'a> Objects<'a> {
    pub(super) fn place(
        input: Input<'a>,
        rows: Vec<ScannedTable>,
        builder: &mut Builder<'_>,
        loaded: &mut Loaded,
    ) -> Self {
        let (layout, mut objects) = (&input.design.layout, Self { input, rows, slots: Vec::new() });
        for ty in layout.type_indexes() {
            let (mut slots, newcomers) = objects.choose_slots(ty, loaded);
            if slots.iter().copied().eq(0..slots.len() as Slot) {
                slots = Vec::new();
            } else {
                builder.move_values(ty, &slots);
            }
            objects.slots.push(slots);
            loaded.newcomers.push(newcomers);
        }
        for ty in layout.type_indexes() {
            let mut add = |found: StoredObject| {
                let own = input.mapping.members(found.ty).map_or(ty, |it| it.ty);
                let slot_in = |ty| objects.slot(found, ty).unwrap_or(0);
                let parents = layout.ty(ty).parents.iter().map(|&it| slot_in(it));
                builder.add_row((ty, slot_in(ty)), (own, slot_in(own)), parents);
            };
            if objects.slots[usize::from(ty)].is_sorted() {
                objects.of_type(ty).for_each(&mut add);
            } else {
                let mut all: Vec<_> =
                    objects.slots[usize::from(ty)].iter().zip(objects.of_type(ty)).collect();
                all.sort_unstable_by_key(|it| *it.0);
                all.into_iter().for_each(|(_, found)| add(found));
            }
        }
        objects
    }

    /// The objects that have one of the model's types, or a subtype of it, in the order of their
    /// read slots.
    pub(super) fn of_type(&self, ty: TypeIx) -> impl Iterator<Item = StoredObject> + use<> {
        let firsts = self
            .rows
            .iter()
            .zip(0..)
            .filter_map(|(rows, stored)| Some((rows.first(ty)?, rows.count, stored)));
        let mut firsts: Vec<_> = firsts.collect();
        firsts.sort_unstable();
        firsts
            .into_iter()
            .flat_map(|(_, count, ty)| (0..count).map(move |number| StoredObject { ty, number }))
    }

    /// An object's read slot in one of the model's types. `None` unless it has that type.
    #[inline]
    fn read_slot(&self, found: StoredObject, ty: TypeIx) -> Option<usize> {
        Some((self.rows[usize::from(found.ty)].first(ty)? + found.number) as usize)
    }

    /// An object's final slot in one of the model's types. `None` unless it has that type.
    #[inline]
    pub(super) fn slot(&self, found: StoredObject, ty: TypeIx) -> Option<Slot> {
        let read = self.read_slot(found, ty)?;
        Some(self.slots[usize::from(ty)].get(read).copied().unwrap_or(read as Slot))
    }

    /// A function that gives the order of each row in a stored type's table.
    fn row_order(&self, ty: TypeIx) -> impl Fn(usize) -> RowOrder {
        let rows = &self.rows[usize::from(ty)];
        let slots = self.input.stored.table(ty).column_of(&Role::Slot).map(|it| &rows.columns[it]);
        move |row| (slots.and_then(|it| it.get(row)).unwrap_or(i64::MAX), rows.keys[row])
    }

    pub(super) fn file_order(&self, found: StoredObject) -> FileOrder<'a> {
        let row = self.rows[usize::from(found.ty)].own_row(found.number);
        (&self.input.stored.ty(found.ty).name, self.row_order(found.ty)(row))
    }

    /// The type's table, if every object's read slot is its stored slot already. That is the usual
    /// case: the table has no objects of subtypes, and was read in the order of its slots with none
    /// unused.
    fn in_place(&self, ty: TypeIx) -> Option<&ScannedTable> {
        let origin = self.input.mapping.origin(ty)?;
        let (rows, order) = (&self.rows[usize::from(origin)], self.row_order(origin));
        let is_alone = self
            .rows
            .iter()
            .all(|it| it.count == 0 || it.first(ty).is_some() == std::ptr::eq(it, rows));
        (is_alone
            && rows.count as usize == rows.keys.len()
            && (0..rows.keys.len()).all(|it| order(it).0 == it as i64))
        .then_some(rows)
    }

    /// Chooses the final slots of a type's objects, and enters their keys in the key map. Returns
    /// those slots by read slot, and the slots of the newcomers.
    fn choose_slots(&self, ty: TypeIx, loaded: &mut Loaded) -> (Vec<Slot>, Vec<Slot>) {
        if let Some(rows) = self.in_place(ty) {
            loaded.keys.set_keys(ty, rows.keys.clone());
            return Default::default();
        }
        let count =
            self.rows.iter().filter(|it| it.first(ty).is_some()).map(|it| it.count as usize).sum();
        // By read slot: the order of the object's row in the table that the type takes over, and
        // whether it has a row there.
        let (mut places, mut is_listed) = (vec![(0, 0); count], vec![false; count]);
        if let Some(origin) = self.input.mapping.origin(ty) {
            let (rows, order) = (&self.rows[usize::from(origin)], self.row_order(origin));
            for row in 0..rows.keys.len() {
                if let Some(at) = self.read_slot(rows.object(origin, row as u32), ty) {
                    (places[at], is_listed[at]) = (order(row), true);
                }
            }
        }
        let mut newcomers = Vec::new();
        let slots = if is_listed.contains(&false) {
            let files: Vec<FileOrder<'_>> =
                self.of_type(ty).map(|it| self.file_order(it)).collect();
            let mut order = Vec::from_iter(0..count);
            let mut listed = Vec::from_iter((0..count).filter(|&it| is_listed[it]));
            order.sort_unstable_by_key(|&it| files[it]);
            listed.sort_unstable_by_key(|&it| std::cmp::Reverse(places[it]));
            // All objects take the order of a saved file, but those that had the type before keep
            // their order among themselves.
            for (at, slot) in order.iter_mut().zip(0..) {
                if is_listed[*at] {
                    *at = listed.pop().unwrap_or(*at);
                } else {
                    places[*at] = files[*at].1;
                    newcomers.push(slot);
                }
            }
            numbered(&order)
        } else {
            let limit = self.slot_limit(ty, count);
            stored_slots(&places, limit).unwrap_or_else(|| {
                loaded.repairs.slots.insert(ty);
                repaired_slots(&places, limit)
            })
        };
        slots.iter().zip(places).for_each(|(&slot, (_, key))| loaded.keys.set_key((ty, slot), key));
        (slots, newcomers)
    }

    /// The bound that all stored slots must be below, or else they are numbered afresh.
    fn slot_limit(&self, ty: TypeIx, count: usize) -> i64 {
        let Input { stored, sequences, mapping, slots, .. } = self.input;
        // Even when slots are kept there is a bound, so that another tool's mistake cannot use up
        // the memory. We never use more slots than we have given keys.
        let origin = mapping.origin(ty).filter(|_| slots == Slots::Keep);
        let used = origin.map_or(0, |it| sequences.last_key(stored, it)).max(count as i64);
        used.saturating_mul(2).saturating_add(SPARE_SLOTS).min(i64::from(Slot::MAX / 2))
    }

    /// Frees everything that is not needed to name a row in an error.
    pub(super) fn keep_only_keys(&mut self) {
        for rows in &mut self.rows {
            (rows.columns, rows.by_key) = Default::default();
        }
    }

    #[cold]
    pub(super) fn error(&self, Fault { object: (ty, slot), problem }: Fault) -> Error {
        match self.of_type(ty).find(|&it| self.slot(it, ty) == Some(slot)) {
            Some(found) => object_error(self.input.stored, &self.rows, found, problem),
            None => Error::foreign(problem),
        }
    }
}

/// The slots that the rows have, if those all differ and are below the limit.
fn stored_slots(places: &[RowOrder], limit: i64) -> Option<Vec<Slot>> {
    let greatest = Some(places.iter().map(|it| it.0).fold(0, i64::max)).filter(|&it| it < limit)?;
    let mut is_taken = vec![false; greatest as usize + 1];
    let mut slots = Vec::with_capacity(places.len());
    for &(slot, _) in places {
        let taken = is_taken.get_mut(usize::try_from(slot).ok()?)?;
        slots.push(Some(slot as Slot).filter(|_| !std::mem::replace(taken, true))?);
    }
    Some(slots)
}

/// Slots for rows of which some have no valid one. A row without a slot, or with that of a row with
/// a lower key, goes after the others.
fn repaired_slots(places: &[RowOrder], limit: i64) -> Vec<Slot> {
    let mut order = Vec::from_iter(0..places.len());
    order.sort_unstable_by_key(|&it| places[it]);
    let mut last = None;
    let has_slot = |&&it: &&usize| {
        places[it].0 != i64::MAX && last.replace(places[it].0) != Some(places[it].0)
    };
    let (kept, mut others): (Vec<usize>, Vec<usize>) = order.iter().partition(has_slot);
    others.sort_unstable_by_key(|&it| places[it].1);
    let next = kept.last().map_or(0, |&it| places[it].0 + 1);
    if kept.first().is_some_and(|&it| places[it].0 < 0) || next > limit - others.len() as i64 {
        return numbered(&[kept, others].concat());
    }
    let mut slots: Vec<Slot> = places.iter().map(|it| it.0 as Slot).collect();
    others.into_iter().zip(next..).for_each(|(at, slot)| slots[at] = slot as Slot);
    slots
}

/// Gives the slots from 0 on to the objects in `order`, and returns them by read slot.
fn numbered(order: &[usize]) -> Vec<Slot> {
    let mut slots = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&at, slot)| slots[at] = slot);
    slots
}
