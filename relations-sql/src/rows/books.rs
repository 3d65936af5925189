//! What the rows have and the model lacks: the key of each row, and the rank of each link.

use hashbrown::HashMap;
use relations_runtime::__private::TypeIndex;
use relations_runtime::__private::mirroring::{
    Half, Object, SPARE_NUMBERS, Slot, Tables, Vacancies,
};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::layout::{Layout, Role};

/// What a row that is not in use has in them means nothing.
pub(crate) struct Books {
    /// By type and slot.
    keys: Vec<Vec<i64>>,
    /// By end.
    ranks: Vec<Ranks>,
    /// By type, the last key that was added. None is given twice.
    pub(super) last_ids: Vec<i64>,
    pub(super) vacancies: Vacancies,
}

enum Ranks {
    /// Where a target has one source at most.
    ByTarget(Vec<i64>),
    ByLink(HashMap<(Slot, Slot), i64>),
}

/// The counters after a commit. Their encoding is part of the stored format.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Numbers {
    /// In the order of `Layout::serials`.
    pub(super) serials: Vec<u128>,
    /// By type.
    pub(super) last_ids: Vec<i64>,
    /// By type: every slot is below it.
    pub(super) extents: Vec<Slot>,
}

impl Numbers {
    pub(crate) fn have_serials_of(&self, other: &Self) -> bool {
        self.serials == other.serials
    }

    /// A serial that is a table's key ends at `i64::MAX`, so one record could use up the numbers of
    /// all later objects. Counting on by one for each of `created` objects is always allowed.
    pub(crate) fn require_spare_serials(
        &self,
        layout: &Layout,
        before: &Self,
        created: usize,
    ) -> Result<()> {
        const CEILING: u128 = i64::MAX as u128 - SPARE_NUMBERS;
        let before = before.serials.iter().chain(std::iter::repeat(&0));
        for ((_, ty, name), (&last, before)) in
            layout.serials().zip(self.serials.iter().zip(before))
        {
            let table = layout.table(ty);
            let key = &table.columns[0];
            let is_key = matches!(&key.role, Role::Attribute { name: key, .. } if key == name);
            if is_key && last > CEILING && last.saturating_sub(*before) > created as u128 {
                return Err(Error::Value {
                    table: table.name.clone(),
                    column: key.name.clone(),
                    problem: format!(
                        "the number {last} would leave too few for later objects; the greatest that \
                         may be given is {CEILING}"
                    ),
                });
            }
        }
        Ok(())
    }
}

#[inline]
fn put(column: &mut Vec<i64>, slot: Slot, value: i64) {
    if column.len() <= slot as usize {
        column.resize(slot as usize + 1, 0);
    }
    column[slot as usize] = value;
}

impl Books {
    pub(crate) fn new(layout: &Layout) -> Self {
        let ranks = layout.ends.iter().map(|end| match layout.end(end.opposite).is_many {
            true => Ranks::ByLink(HashMap::new()),
            false => Ranks::ByTarget(Vec::new()),
        });
        let types = layout.types.len();
        Self {
            keys: vec![Vec::new(); types],
            ranks: ranks.collect(),
            last_ids: vec![0; types],
            vacancies: Vacancies::default(),
        }
    }

    #[inline]
    pub(crate) fn key(&self, (ty, slot): Object) -> i64 {
        self.keys[usize::from(ty)].get(slot as usize).copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn set_key(&mut self, (ty, slot): Object, key: i64) {
        put(&mut self.keys[usize::from(ty)], slot, key);
    }

    pub(super) fn pass_id(&mut self, ty: TypeIndex, id: i64) {
        let last = &mut self.last_ids[usize::from(ty)];
        *last = id.max(*last);
    }

    #[inline]
    pub(super) fn rank(&self, (end, source, target): Half) -> Option<i64> {
        match &self.ranks[usize::from(end)] {
            Ranks::ByTarget(ranks) => ranks.get(target as usize).copied(),
            Ranks::ByLink(ranks) => ranks.get(&(source, target)).copied(),
        }
    }

    #[inline]
    pub(super) fn set_rank(&mut self, (end, source, target): Half, rank: Option<i64>) {
        match (&mut self.ranks[usize::from(end)], rank) {
            (Ranks::ByTarget(ranks), _) => {
                rank.into_iter().for_each(|rank| put(ranks, target, rank))
            }
            (Ranks::ByLink(ranks), Some(rank)) => _ = ranks.insert((source, target), rank),
            (Ranks::ByLink(ranks), None) => _ = ranks.remove(&(source, target)),
        }
    }

    pub(crate) fn numbers(&self, layout: &Layout, tables: Tables<'_>) -> Numbers {
        Numbers {
            serials: layout.serials().map(|(serial, ..)| tables.last_number(serial)).collect(),
            last_ids: self.last_ids.clone(),
            extents: (0..layout.types.len() as TypeIndex).map(|ty| tables.extent(ty)).collect(),
        }
    }
}
