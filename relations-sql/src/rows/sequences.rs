//! The last serial numbers and added ids. The log stores them with each commit, so that no number
//! is given twice even after its row is deleted.

use relations_runtime::__private::TypeIx;
use relations_runtime::__private::replication::SPARE_NUMBERS;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::layout::{Binding, Layout, Pairing, Role};

/// Their postcard encoding is part of the stored format. Format 1 has one more field at the end,
/// which is not read.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sequences {
    /// The last number of each serial, in the order of [`Layout::serials`].
    pub(crate) serials: Vec<u128>,
    /// The last added id of each type.
    pub(crate) last_ids: Vec<i64>,
}

impl Sequences {
    /// The greatest key that a type's table has ever had.
    pub(crate) fn last_key(&self, layout: &Layout, ty: TypeIx) -> i64 {
        match &layout.table(ty).columns[0].role {
            &Role::Parent(parent)
                if layout.ty(parent).lineage.len() < layout.ty(ty).lineage.len() =>
            {
                self.last_key(layout, parent)
            }
            Role::Attribute(key) => {
                let found =
                    layout.serials().zip(&self.serials).find(|((_, it), _)| it.index == key.index);
                found.map_or(0, |(_, &last)| last.try_into().unwrap_or(i64::MAX))
            }
            _ => self.last_ids.get(usize::from(ty)).copied().unwrap_or(0),
        }
    }

    /// Whether some number is greater than in `other`.
    pub(crate) fn is_beyond(&self, other: &Self) -> bool {
        self.serials.iter().zip(&other.serials).any(|(ours, theirs)| ours > theirs)
            || self.last_ids.iter().zip(&other.last_ids).any(|(ours, theirs)| ours > theirs)
    }

    /// Translates sequences of the stored layout to the model's own.
    pub(crate) fn for_own(&self, binding: &Binding) -> Self {
        self.translated(
            [&binding.stored, &binding.design.layout],
            &binding.to_own,
            &Self::default(),
        )
    }

    /// Translates the model's own sequences to the stored layout. What the model does not know
    /// stays as it was `before`.
    pub(crate) fn for_stored(&self, binding: &Binding, before: &Self) -> Self {
        self.translated([&binding.design.layout, &binding.stored], &binding.to_stored, before)
    }

    /// Translates from one layout to another. `rest` has the numbers for what `from` lacks.
    fn translated(&self, [from, to]: [&Layout; 2], pairing: &Pairing, rest: &Self) -> Self {
        let mut all = rest.clone();
        all.last_ids.resize(to.types.len(), 0);
        for (&id, ty) in self.last_ids.iter().zip(0..) {
            pairing.ty(ty).into_iter().for_each(|ty| all.last_ids[usize::from(ty)] = id);
        }
        let serials: Vec<_> = to.serials().map(|(_, it)| it.index).collect();
        all.serials.resize(serials.len(), 0);
        for ((_, serial), &last) in from.serials().zip(&self.serials) {
            let found = pairing
                .attribute(serial.index)
                .and_then(|it| serials.iter().position(|&other| other == it));
            found.into_iter().for_each(|index| all.serials[index] = last);
        }
        all
    }

    /// Refuses a serial that has jumped close to `i64::MAX`, where a primary key ends. One imported
    /// number could otherwise use up those of all later objects. Counting on by one for each of
    /// `created` objects is always allowed.
    pub(crate) fn require_spare_serials(
        &self,
        layout: &Layout,
        before: &Self,
        created: usize,
    ) -> Result<()> {
        const CEILING: u128 = i64::MAX as u128 - SPARE_NUMBERS;
        if self.serials.iter().all(|&last| last <= CEILING) {
            return Ok(());
        }
        let before = before.serials.iter().chain(std::iter::repeat(&0));
        for ((ty, serial), (&last, before)) in layout.serials().zip(self.serials.iter().zip(before))
        {
            let table = layout.table(ty);
            let is_key = table.columns[0].attribute() == Some(serial);
            if is_key && last > CEILING && last.saturating_sub(*before) > created as u128 {
                return Err(Error::Value {
                    table: table.name.clone(),
                    column: table.columns[0].name.clone(),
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
