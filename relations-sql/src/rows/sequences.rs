//! The last serial numbers and added ids, which the log keeps so that none is given twice.

use relations_runtime::__private::TypeIndex;
use relations_runtime::__private::replication::SPARE_NUMBERS;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::layout::{Binding, Layout, Pairing, Role};

/// Their encoding is part of the stored format. In format 1 it goes on with a field that is not read.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sequences {
    /// In the order of `Layout::serials`.
    pub(crate) serials: Vec<u128>,
    /// By type.
    pub(crate) last_ids: Vec<i64>,
}

impl Sequences {
    /// The greatest key that a type's table has ever had.
    pub(crate) fn last_key(&self, layout: &Layout, ty: TypeIndex) -> i64 {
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

    /// The model's part of those of the stored layout.
    pub(crate) fn for_own(&self, binding: &Binding) -> Self {
        self.translated(
            [&binding.stored, &binding.design.layout],
            &binding.to_own,
            &Self::default(),
        )
    }

    /// Those of the stored layout, from the model's and from what has been stored `before`.
    pub(crate) fn for_stored(&self, binding: &Binding, before: &Self) -> Self {
        self.translated([&binding.design.layout, &binding.stored], &binding.to_stored, before)
    }

    /// Those for the layout `to`: these, which are for `from`, and `rest` for what that lacks.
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

    /// A serial that is a table's key ends at `i64::MAX`, so one record could use up the numbers of
    /// all later objects. Counting on by one for each of `created` objects is always allowed.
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
