//! The manual's rules for copying, on the oracle.

use std::collections::{BTreeMap, BTreeSet};

use super::facade::Reply;
use super::oracle::{Fault, Object, Oracle, State, require};

impl Oracle<'_> {
    /// Copies from an equal model, unless it `is_within` this one. `fresh` numbers the first copy.
    pub(super) fn copy(
        &mut self,
        given: &[usize],
        is_within: bool,
        fresh: usize,
    ) -> Result<Reply<usize>, Fault> {
        for (index, &object) in given.iter().enumerate() {
            self.live(object)?;
            require(!given[..index].contains(&object), Fault::Repeated)?;
        }
        let mut originals = self.taken_with(given)?;
        originals.sort_by_key(|object| self.copy_order.iter().position(|other| other == object));
        let copies: BTreeMap<usize, usize> = originals.iter().copied().zip(fresh..).collect();
        let before = self.tuples.clone();
        for original in &originals {
            let copy = copies[original];
            self.objects.insert(copy, Object { number: None, ..self.objects[original].clone() });
            self.transients.insert(copy, self.transients.get(original).copied().unwrap_or(0));
            for &(end, _, target) in before.iter().filter(|tuple| tuple.1 == *original) {
                if let Some(&target) = copies.get(&target) {
                    self.tuples.push((end, copy, target));
                } else if is_within && self.is_kept(end) {
                    self.tuples.extend([
                        (end, copy, target),
                        (self.spec.ends[end].opposite, target, copy),
                    ]);
                }
            }
        }
        Ok(Reply::Copied(originals, (fresh..fresh + copies.len()).collect()))
    }

    fn taken_with(&self, given: &[usize]) -> Result<Vec<usize>, Fault> {
        let (spec, mut taken) = (self.spec, BTreeSet::from_iter(given.iter().copied()));
        let comes_along = |taken: &BTreeSet<usize>, object: usize| {
            let mut roles =
                spec.ends_of(self.objects[&object].ty).filter(|&end| spec.is_role(end)).peekable();
            let is_played =
                |role| self.targets(role, object).iter().any(|player| taken.contains(player));
            self.owning_tuple(object).is_some_and(|tuple| taken.contains(&tuple.1))
                || roles.peek().is_some() && roles.all(is_played)
        };
        while let Some(&object) =
            self.objects.keys().find(|&&it| !taken.contains(&it) && comes_along(&taken, it))
        {
            require(self.objects[&object].state == State::Live, Fault::TakesReserved)?;
            taken.insert(object);
        }
        Ok(taken.into_iter().collect())
    }

    fn is_kept(&self, end: usize) -> bool {
        let (near, far) = (&self.spec.ends[end], self.spec.ends[end].opposite);
        (self.spec.ends[far].owns || near.bounds.0 > 0 || near.is_declared)
            && !self.spec.is_to_one(far)
    }
}
