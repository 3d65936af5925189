//! Makes up calls: mostly plausible, sometimes stale or out of range, and on request a repair.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::facade::{Call, Edit};
use super::oracle::{Fault, Oracle, State};
use super::spec::TRANSIENT;

/// About as many objects of each type as a model without a hub comes to.
pub const CROWD: usize = 14;

pub struct Dice<'a> {
    pub rng: &'a mut Rng,
    pub oracle: &'a Oracle<'a>,
    /// The type of every object that ever had an id, in this model or a clone of it.
    pub issued: &'a [usize],
    pub in_transaction: bool,
}

impl Dice<'_> {
    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    fn existing(&self, ty: usize) -> Vec<usize> {
        self.oracle.all(ty).collect()
    }

    /// Some of `pool` in any order, and now and then one more that may be stale or repeated.
    fn some_of(&mut self, mut pool: Vec<usize>, ty: usize, most: usize) -> Vec<usize> {
        self.rng.shuffle(&mut pool);
        pool.truncate(self.rng.usize(..=pool.len().min(most)));
        pool.extend(self.object(ty).filter(|_| self.chance(10)));
        pool
    }

    fn object(&mut self, ty: usize) -> Option<usize> {
        if self.chance(4) {
            let issued: Vec<usize> = (0..self.issued.len())
                .filter(|&n| self.oracle.spec.is_a(self.issued[n], ty))
                .collect();
            return self.rng.choice(issued);
        }
        self.rng.choice(self.existing(ty))
    }

    /// `None` if the objects for it are lacking.
    pub fn any_call(&mut self, population: usize) -> Option<Call<usize>> {
        let spec = self.oracle.spec;
        let ty = self.rng.usize(..spec.types.len());
        let is_crowded = self.existing(ty).len() > self.rng.usize(..=population);
        if spec.has_records && self.chance(25) {
            let object = self.object(ty).filter(|_| is_crowded || self.chance(30));
            return self.record(ty, object, None);
        }
        match self.rng.u8(..100) {
            27..30 if is_crowded => Some(Call::RemoveAll {
                ty,
                objects: self.some_of(self.existing(ty), ty, usize::MAX),
            }),
            0..30 if is_crowded => Some(Call::Remove { ty, object: self.object(ty)? }),
            0..3 if self.in_transaction => self.reserve(ty),
            3..5 if self.in_transaction && !spec.types[ty].is_abstract => {
                self.object(ty).and_then(|at| self.insert_as(ty, Some(at)))
            }
            26..30 => {
                let ty = self.rng.choice(spec.concrete(ty))?;
                let news =
                    (0..self.rng.usize(..6)).filter_map(|_| match self.insert_as(ty, None)? {
                        Call::Insert { value, links, .. } => Some((value, links)),
                        _ => None,
                    });
                Some(Call::InsertAll { ty, news: news.collect() })
            }
            0..30 => self.insert(ty),
            30..40 => {
                let attribute = if ty == 0 && self.chance(30) { TRANSIENT } else { ty };
                Some(Call::SetValue {
                    ty: attribute,
                    object: self.object(ty)?,
                    value: self.value(),
                    is_in_place: self.rng.bool(),
                })
            }
            40..45 if self.oracle.objects.len() < 3 * CROWD => Some(self.copy(ty)),
            _ => {
                let ends: Vec<usize> = spec
                    .ends_of(ty)
                    .filter(|&end| spec.is_writable(end) || spec.is_ordered(end))
                    .collect();
                let (end, object) = (self.rng.choice(ends)?, self.object(ty)?);
                let edit = if spec.is_ordered(end) || !spec.is_to_one(end) && self.chance(25) {
                    self.reordering(end, object)
                } else {
                    self.edit(end, object)
                };
                Some(Call::Edit { ty, end, object, edit: edit? })
            }
        }
    }

    /// A record for a new object of the type or a subtype, or for `object` if that has its type.
    fn record(
        &mut self,
        ty: usize,
        object: Option<usize>,
        number: Option<u32>,
    ) -> Option<Call<usize>> {
        let spec = self.oracle.spec;
        let ty = self.rng.choice(spec.concrete(ty))?;
        let object = object.filter(|&object| spec.is_a(self.issued[object], ty));
        let mut keys = Vec::new();
        for end in spec.record_ends(ty) {
            let (min, max) = spec.ends[end].bounds;
            let count = if max == Some(1) { self.rng.usize(min..=1) } else { self.rng.usize(..4) };
            let mut targets: Vec<u32> = (0..count).map(|_| self.key(spec.target(end))).collect();
            let mut seen = BTreeSet::new();
            targets.retain(|&key| seen.insert(key));
            keys.push(targets);
        }
        // While two objects share a number, a link to it may lead to either.
        let may_repeat = self.oracle.deferrals == 0;
        let number = number
            .or(Some(self.key(ty)).filter(|&key| key > 0 && self.chance(15)))
            .filter(|_| may_repeat);
        Some(Call::Record { ty, object, number, value: self.value(), keys })
    }

    /// Mostly that of an object. Otherwise one that is soon to come, or where the link could then be
    /// refused, one that never does.
    fn key(&mut self, ty: usize) -> u32 {
        let (oracle, spec) = (self.oracle, self.oracle.spec);
        let known =
            self.rng.choice(self.existing(ty)).and_then(|object| oracle.objects[&object].number);
        let can_cycle = spec.can_cycle();
        let next =
            oracle.last_numbers.get(&spec.root(ty)).copied().unwrap_or(0) + self.rng.u32(1..3);
        let is_known = self.chance(if self.in_transaction && !can_cycle { 60 } else { 93 });
        known.filter(|_| is_known).unwrap_or(if can_cycle { 0 } else { next })
    }

    fn copy(&mut self, ty: usize) -> Call<usize> {
        let objects = self.some_of(self.oracle.objects.keys().copied().collect(), ty, 5);
        let can_be_cloned = self.oracle.violations().is_empty();
        match self.rng.u8(..10) {
            0 if can_be_cloned && self.oracle.objects.len() < CROWD => {
                Call::CopyFromClone { objects: None }
            }
            1..4 if can_be_cloned => Call::CopyFromClone { objects: Some(objects) },
            _ => Call::Duplicate { objects },
        }
    }

    fn reordering(&mut self, end: usize, object: usize) -> Option<Edit<usize>> {
        let linked = self.oracle.targets(end, object);
        let mut pick = |percent| {
            let any = self.object(self.oracle.spec.target(end));
            self.rng.choice(&linked).copied().filter(|_| self.chance(percent)).or(any)
        };
        let (anchor, target) = (pick(90)?, pick(55)?);
        Some(match self.rng.u8(..10) {
            0 if !self.in_transaction => Edit::Sort,
            0..3 => Edit::MoveTo(self.rng.usize(..=linked.len()), anchor),
            3..6 => Edit::Before(anchor, target),
            _ => Edit::After(anchor, target),
        })
    }

    fn value(&mut self) -> u8 {
        self.rng.u8(..6)
    }

    fn reserve(&mut self, ty: usize) -> Option<Call<usize>> {
        self.rng.choice(self.oracle.spec.concrete(ty)).map(|ty| Call::Reserve { ty })
    }

    /// Inserts an object of the type or a subtype.
    fn insert(&mut self, ty: usize) -> Option<Call<usize>> {
        let ty = self.rng.choice(self.oracle.spec.concrete(ty))?;
        self.insert_as(ty, None)
    }

    fn insert_as(&mut self, ty: usize, at: Option<usize>) -> Option<Call<usize>> {
        let spec = self.oracle.spec;
        let mut links = Vec::new();
        for end in spec.fields(ty) {
            let (min, max) = spec.ends[end].bounds;
            let count = self.rng.usize(min.min(1)..=if max == Some(1) { 1 } else { 4 });
            let targets: Vec<usize> =
                (0..count).filter_map(|_| self.object(spec.target(end))).collect();
            if targets.is_empty() && min > 0 {
                return None;
            }
            links.push(targets);
        }
        Some(Call::Insert { ty, at, value: self.value(), links })
    }

    fn edit(&mut self, end: usize, object: usize) -> Option<Edit<usize>> {
        let spec = self.oracle.spec;
        let linked = self.oracle.targets(end, object);
        let any = self.object(spec.target(end))?;
        let likely_linked =
            if self.chance(85) { self.rng.choice(&linked).map_or(any, |&t| t) } else { any };
        let index = self.rng.usize(..=linked.len() + 1);
        Some(match self.rng.u8(..100) {
            0..25 if spec.ends[end].bounds == (0, Some(1)) => Edit::Set(None),
            _ if spec.is_to_one(end) => Edit::Set(Some(any)),
            0..40 => Edit::Add(any),
            40..60 => Edit::Remove(likely_linked),
            60..73 => Edit::Insert(index, any),
            73..81 => {
                Edit::Extend(self.some_of(self.existing(spec.target(end)), spec.target(end), 4))
            }
            81..90 => {
                Edit::Replace(self.some_of(self.existing(spec.target(end)), spec.target(end), 6))
            }
            90..96 => Edit::Retain(self.some_of(linked, spec.target(end), usize::MAX)),
            _ => Edit::Clear,
        })
    }

    /// A call that works against one violation, so that strict models get populated too.
    pub fn repair(&mut self, fault: &Fault) -> Option<Call<usize>> {
        let spec = self.oracle.spec;
        if let Fault::UnknownKey { ty, key: key @ 1.. } = *fault {
            return self.record(ty, None, Some(key));
        }
        if let Fault::Invariant { object, rule } = *fault {
            let (owner, ty) = (spec.rules[rule].owner, spec.rules[rule].last);
            let set = Call::SetValue {
                ty,
                object: self.object(ty)?,
                value: self.value(),
                is_in_place: true,
            };
            return Some(if self.chance(70) { set } else { Call::Remove { ty: owner, object } });
        }
        let (Fault::Count { object, .. } | Fault::Unfilled { object }) = *fault else {
            return None;
        };
        let ty = self.oracle.objects[&object].ty;
        let Fault::Count { end, found, .. } = *fault else {
            let needed = spec.fields(ty).into_iter().map(|end| spec.target(end)).next();
            return self.insert_as(ty, Some(object)).or_else(|| self.reserve(needed?));
        };
        if found > spec.ends[end].bounds.0 || self.chance(12) {
            return Some(Call::Remove { ty, object });
        }
        let (target_type, opposite) = (spec.target(end), spec.ends[end].opposite);
        let may_displace = self.chance(30);
        let has_room = |&other: &usize| {
            may_displace
                || spec.ends[opposite]
                    .bounds
                    .1
                    .is_none_or(|max| self.oracle.targets(opposite, other).len() < max)
        };
        let free: Vec<usize> = self.existing(target_type).into_iter().filter(has_room).collect();
        match self.rng.choice(free) {
            Some(target) if spec.is_writable(end) => {
                let edit =
                    if spec.is_to_one(end) { Edit::Set(Some(target)) } else { Edit::Add(target) };
                Some(Call::Edit { ty: spec.ends[end].owner, end, object, edit })
            }
            _ => self
                .insert_linked(target_type, opposite, object)
                .or_else(|| self.reserve(target_type)),
        }
    }

    /// Inserts an object whose field `end`, if it has one, leads to `target`.
    fn insert_linked(&mut self, ty: usize, end: usize, target: usize) -> Option<Call<usize>> {
        let mut call = self.insert(ty)?;
        if let Call::Insert { ty, links, .. } = &mut call
            && let Some(field) =
                self.oracle.spec.fields(*ty).into_iter().position(|field| field == end)
        {
            links[field] = vec![target];
        }
        Some(call)
    }

    /// A call that lengthens, shortens or reorders the first to-many end of the oldest object.
    pub fn hub_call(&mut self, is_growing: bool) -> Option<Call<usize>> {
        let spec = self.oracle.spec;
        let end = spec.ends_of(0).next()?;
        let live = |&&n: &&usize| self.oracle.objects[&n].state == State::Live;
        let Some(&object) = self.existing(0).iter().find(live) else { return self.insert(0) };
        let (ty, linked) = (spec.target(end), self.oracle.targets(end, object));
        let edit = if self.chance(if is_growing { 85 } else { 10 }) {
            let unlinked: Vec<usize> =
                self.existing(ty).into_iter().filter(|n| !linked.contains(n)).collect();
            match self.rng.choice(unlinked) {
                Some(target) if spec.is_writable(end) && self.chance(80) => Edit::Add(target),
                Some(target) if spec.is_writable(end) => match self.rng.choice(&linked) {
                    Some(&anchor) if self.rng.bool() => {
                        [Edit::Before, Edit::After][self.rng.usize(..2)](anchor, target)
                    }
                    _ => Edit::Insert(self.rng.usize(..=linked.len()), target),
                },
                _ => return self.insert_linked(ty, spec.ends[end].opposite, object),
            }
        } else {
            let anywhere = self.rng.usize(..linked.len().max(1));
            let target = *linked.get(self.rng.choice([
                0,
                anywhere,
                anywhere,
                linked.len().max(1) - 1,
            ])?)?;
            match self.rng.u8(..10) {
                0..2 => self.reordering(end, object)?,
                2..8 if spec.is_writable(end) => Edit::Remove(target),
                _ => return (target != object).then_some(Call::Remove { ty, object: target }),
            }
        };
        Some(Call::Edit { ty: spec.ends[end].owner, end, object, edit })
    }
}
