//! Keeps what the rows have and the model lacks: the primary key of each row, and the position of
//! each link.

use hashbrown::HashMap;
use relations_runtime::__private::TypeIx;
use relations_runtime::__private::replication::{FreeRowHints, Half, Object, Slot, Tables};

use super::{KeyLookup, Sequences};
use crate::layout::Layout;

/// The keys and positions for one model. An entry for a slot that is not in use is left over, and
/// means nothing.
pub(crate) struct KeyMap {
    /// By type and slot.
    keys: Vec<Vec<i64>>,
    /// By end.
    positions: Vec<Positions>,
    /// By type, the greatest added id so far. No id is given twice.
    last_ids: Vec<i64>,
    pub(super) free_row_hints: FreeRowHints,
}

enum Positions {
    /// For an end whose targets have at most one source each, so that the target's slot identifies
    /// the link.
    ByTarget(Vec<i64>),
    ByLink(HashMap<(Slot, Slot), i64>),
}

#[inline]
fn put(column: &mut Vec<i64>, slot: Slot, value: i64) {
    match (slot as usize).checked_sub(column.len()) {
        None => column[slot as usize] = value,
        Some(0) => column.push(value),
        Some(gap) => column.extend(std::iter::repeat_n(0, gap).chain([value])),
    }
}

impl KeyMap {
    pub(crate) fn new(layout: &Layout) -> Self {
        let positions = layout.ends.iter().map(|end| match layout.end(end.opposite).is_many {
            true => Positions::ByLink(HashMap::new()),
            false => Positions::ByTarget(Vec::new()),
        });
        let types = layout.types.len();
        Self {
            keys: vec![Vec::new(); types],
            positions: positions.collect(),
            last_ids: vec![0; types],
            free_row_hints: FreeRowHints::default(),
        }
    }

    #[inline]
    pub(crate) fn key(&self, (ty, slot): Object) -> i64 {
        self.keys[usize::from(ty)].get(slot as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub(crate) fn set_key(&mut self, (ty, slot): Object, key: i64) {
        put(&mut self.keys[usize::from(ty)], slot, key);
    }

    /// Sets all keys of a type, for the slots from 0 on.
    pub(super) fn set_keys(&mut self, ty: TypeIx, keys: Vec<i64>) {
        self.keys[usize::from(ty)] = keys;
    }

    /// A lookup from the keys of these slots to the slots.
    pub(crate) fn lookup(
        &self,
        ty: TypeIx,
        slots: impl Iterator<Item = Slot> + Clone,
    ) -> KeyLookup {
        KeyLookup::new(slots.map(|slot| (self.key((ty, slot)), slot))).unwrap_or_default()
    }

    /// Makes sure that later added ids are greater than `id`.
    pub(crate) fn advance_id(&mut self, ty: TypeIx, id: i64) {
        let last = &mut self.last_ids[usize::from(ty)];
        *last = id.max(*last);
    }

    pub(crate) fn last_id(&self, ty: TypeIx) -> i64 {
        self.last_ids[usize::from(ty)]
    }

    /// `None` if no id is left.
    pub(super) fn next_id(&mut self, ty: TypeIx) -> Option<i64> {
        self.last_id(ty).checked_add(1).inspect(|&id| self.advance_id(ty, id))
    }

    /// Chooses the ids of the `newcomers`, which are objects that have no row in this type's table
    /// yet. `last` is the greatest id that the table has ever had. A newcomer keeps the key from
    /// its old table if that is greater and still free, and otherwise gets the next id.
    pub(crate) fn assign_added_ids(&mut self, ty: TypeIx, newcomers: &[Slot], last: i64) {
        let mut taken = hashbrown::HashSet::new();
        let keeps =
            |&&slot: &&Slot| self.key((ty, slot)) > last && taken.insert(self.key((ty, slot)));
        let (_, renumbered): (Vec<Slot>, Vec<Slot>) = newcomers.iter().partition(keeps);
        self.advance_id(ty, taken.into_iter().fold(last, i64::max));
        for slot in renumbered {
            let id = self.next_id(ty).unwrap_or(i64::MAX);
            self.set_key((ty, slot), id);
        }
    }

    #[inline]
    pub(super) fn position(&self, (end, source, target): Half) -> Option<i64> {
        match &self.positions[usize::from(end)] {
            Positions::ByTarget(positions) => positions.get(target as usize).copied(),
            Positions::ByLink(positions) => positions.get(&(source, target)).copied(),
        }
    }

    #[inline]
    pub(super) fn set_position(&mut self, (end, source, target): Half, position: Option<i64>) {
        match (&mut self.positions[usize::from(end)], position) {
            (Positions::ByTarget(positions), Some(position)) => put(positions, target, position),
            (Positions::ByTarget(_), None) => {}
            (Positions::ByLink(positions), Some(position)) => {
                _ = positions.insert((source, target), position)
            }
            (Positions::ByLink(positions), None) => _ = positions.remove(&(source, target)),
        }
    }

    /// Drops the positions of links that have been broken.
    pub(crate) fn unlink(&mut self, layout: &Layout, links: &[Half]) {
        for half in links.iter().flat_map(|&link| [link, layout.reversed(link)]) {
            self.set_position(half, None);
        }
    }

    pub(crate) fn sequences(&self, layout: &Layout, tables: Tables<'_>) -> Sequences {
        Sequences {
            serials: layout.serials().map(|(_, serial)| tables.last_number(serial.index)).collect(),
            last_ids: self.last_ids.clone(),
        }
    }
}
