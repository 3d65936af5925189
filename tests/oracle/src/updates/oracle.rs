//! The manual's rules, on a plain list of tuples. Nothing here is clever, and undoing is cloning.

use std::collections::{BTreeMap, BTreeSet};

use super::facade::{Call, Edit, Reply};
use super::records::Request;
use super::rules::{Measure, Rule};
use super::spec::{OnDelete, Part, Spec, TRANSIENT};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum State {
    Reserved,
    Live,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub ty: usize,
    pub state: State,
    /// By the type that declares the attribute.
    pub values: BTreeMap<usize, u8>,
    /// Its serial, once it has one.
    pub number: Option<u32>,
}

/// A reason to refuse an update.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Stale,
    Count { object: usize, end: usize, found: usize },
    DuplicateKey,
    Restricted,
    Cycle,
    BadIndex,
    NotLinked,
    Unfilled { object: usize },
    NotReserved,
    Repeated,
    TakesReserved,
    UnknownKey { ty: usize, key: u32 },
    Renumbered,
    Taken,
    Invariant { object: usize, rule: usize },
}

#[derive(Clone)]
pub struct Oracle<'a> {
    pub spec: &'a Spec,
    pub objects: BTreeMap<usize, Object>,
    /// `(end, source, target)` for both directions of each link, in the order of the ends.
    pub tuples: Vec<(usize, usize, usize)>,
    /// The transient values that have been set. They outlast their objects, which an undo may bring back.
    pub transients: BTreeMap<usize, u8>,
    /// How many open transactions defer keys.
    pub deferrals: usize,
    /// The order in which the next copy is to take its objects, which the manual leaves open.
    pub copy_order: Vec<usize>,
    /// By the type that declares a serial: its last number, which an undo leaves as it is.
    pub last_numbers: BTreeMap<usize, u32>,
    pub requests: Vec<Request>,
}

pub(super) fn require(holds: bool, otherwise: Fault) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(otherwise) }
}

impl<'a> Oracle<'a> {
    pub fn new(spec: &'a Spec) -> Self {
        Self {
            spec,
            objects: BTreeMap::new(),
            tuples: Vec::new(),
            transients: BTreeMap::new(),
            deferrals: 0,
            copy_order: Vec::new(),
            last_numbers: BTreeMap::new(),
            requests: Vec::new(),
        }
    }

    pub fn targets(&self, end: usize, source: usize) -> Vec<usize> {
        self.tuples.iter().filter(|t| (t.0, t.1) == (end, source)).map(|t| t.2).collect()
    }

    /// Makes a call as a transaction would. `fresh` numbers the first object that it may create. After
    /// an error the oracle is spoilt.
    pub fn call(&mut self, call: &Call<usize>, fresh: usize) -> Result<Reply<usize>, Fault> {
        let reply = self.apply(call, fresh)?;
        if let Reply::Created(new) | Reply::Copied(_, new) = &reply {
            self.number_and_welcome(new);
        }
        self.requests.retain(|request| self.objects.contains_key(&request.source));
        require(self.deferrals > 0 || self.keys_are_unique(), Fault::DuplicateKey)?;
        Ok(reply)
    }

    fn apply(&mut self, call: &Call<usize>, fresh: usize) -> Result<Reply<usize>, Fault> {
        let reply = match *call {
            Call::Record { ty, object, number, value, ref keys } => {
                self.write_record((ty, object), (number, value, keys), fresh)?
            }
            Call::Reserve { ty } => {
                self.objects.insert(
                    fresh,
                    Object { ty, state: State::Reserved, values: BTreeMap::new(), number: None },
                );
                Reply::Created(vec![fresh])
            }
            Call::Insert { ty, at, value, ref links } => {
                if let Some(at) = at {
                    self.known(at)?;
                    require(
                        (self.objects[&at].ty, self.objects[&at].state) == (ty, State::Reserved),
                        Fault::NotReserved,
                    )?;
                }
                let object = at.unwrap_or(fresh);
                let values = self.spec.lineage(ty).map(|owner| (owner, value)).collect();
                self.objects
                    .insert(object, Object { ty, state: State::Live, values, number: None });
                for (end, targets) in self.spec.fields(ty).into_iter().zip(links) {
                    for &target in targets {
                        self.link(end, object, target)?;
                    }
                }
                Reply::Created(vec![object])
            }
            Call::InsertAll { ty, ref news } => {
                for ((value, links), fresh) in news.iter().cloned().zip(fresh..) {
                    self.apply(&Call::Insert { ty, at: None, value, links }, fresh)?;
                }
                Reply::Created((fresh..fresh + news.len()).collect())
            }
            Call::Remove { object, .. } => Reply::Removed(self.remove(&[object])?),
            Call::RemoveAll { ref objects, .. } => Reply::Removed(self.remove(objects)?),
            Call::Duplicate { ref objects } => self.copy(objects, true, fresh)?,
            Call::CopyFromClone { ref objects } => {
                let objects =
                    objects.clone().unwrap_or_else(|| self.objects.keys().copied().collect());
                self.copy(&objects, false, fresh)?
            }
            Call::SetValue { ty: TRANSIENT, object, value, .. } => {
                self.live(object)?;
                self.transients.insert(object, value);
                Reply::Done
            }
            Call::SetValue { ty, object, value, .. } => {
                self.live(object)?.values.insert(ty, value);
                Reply::Done
            }
            Call::Edit { end, object, ref edit, .. } => {
                self.live(object)?;
                if matches!(edit, Edit::Set(_) | Edit::Clear | Edit::Replace(_)) {
                    self.requests.retain(|it| (it.end, it.source) != (end, object));
                }
                self.edit(end, object, edit)?
            }
        };
        require(self.deferrals > 0 || self.keys_are_unique(), Fault::DuplicateKey)?;
        Ok(reply)
    }

    fn known(&self, object: usize) -> Result<(), Fault> {
        require(self.objects.contains_key(&object), Fault::Stale)
    }

    pub(super) fn live(&mut self, object: usize) -> Result<&mut Object, Fault> {
        self.objects
            .get_mut(&object)
            .filter(|object| object.state == State::Live)
            .ok_or(Fault::Stale)
    }

    pub(super) fn edit(
        &mut self,
        end: usize,
        source: usize,
        edit: &Edit<usize>,
    ) -> Result<Reply<usize>, Fault> {
        let before = self.targets(end, source);
        Ok(match *edit {
            Edit::Set(Some(target)) => self.link(end, source, target).map(|_| Reply::Done)?,
            Edit::Set(None) | Edit::Clear => {
                before.into_iter().for_each(|target| self.unlink(end, source, target));
                Reply::Done
            }
            Edit::Add(target) => Reply::Changed(self.link(end, source, target)?),
            Edit::Remove(target) => {
                self.known(target)?;
                self.unlink(end, source, target);
                Reply::Changed(before.contains(&target))
            }
            Edit::Insert(index, target) => {
                self.known(target)?;
                require(index <= before.len(), Fault::BadIndex)?;
                let is_new = self.link(end, source, target)?;
                if is_new {
                    self.place(end, source, target, index);
                }
                Reply::Changed(is_new)
            }
            Edit::MoveTo(index, target) => {
                self.known(target)?;
                require(before.contains(&target), Fault::NotLinked)?;
                require(index < before.len(), Fault::BadIndex)?;
                self.place(end, source, target, index);
                Reply::Done
            }
            Edit::Before(anchor, target) | Edit::After(anchor, target) => {
                self.known(anchor).and(self.known(target))?;
                require(
                    before.contains(&anchor)
                        && (self.spec.is_writable(end) || before.contains(&target)),
                    Fault::NotLinked,
                )?;
                self.link(end, source, target)?;
                let mut others = before.iter().filter(|&&other| other != target);
                if let Some(index) = others.position(|&other| other == anchor) {
                    self.place(
                        end,
                        source,
                        target,
                        index + usize::from(matches!(edit, Edit::After(..))),
                    );
                }
                Reply::Done
            }
            Edit::Extend(ref targets) | Edit::Replace(ref targets) => {
                targets.iter().try_for_each(|&target| self.known(target))?;
                require(BTreeSet::from_iter(targets).len() == targets.len(), Fault::Repeated)?;
                let is_exact = matches!(edit, Edit::Replace(_));
                if is_exact {
                    self.edit(end, source, &Edit::Retain(targets.clone()))?;
                }
                targets.iter().try_for_each(|&target| self.link(end, source, target).map(drop))?;
                if is_exact {
                    self.arrange(end, source, targets.clone());
                }
                Reply::Done
            }
            Edit::Retain(ref kept) => {
                before
                    .iter()
                    .filter(|it| !kept.contains(it))
                    .for_each(|&it| self.unlink(end, source, it));
                Reply::Done
            }
            Edit::Sort => {
                let mut order = before;
                order.sort_by_key(|target| self.objects[target].values[&self.spec.target(end)]);
                self.arrange(end, source, order);
                Reply::Done
            }
        })
    }

    pub(super) fn place(&mut self, end: usize, source: usize, target: usize, index: usize) {
        let mut order = self.targets(end, source);
        order.retain(|&other| other != target);
        order.insert(index, target);
        self.arrange(end, source, order);
    }

    fn arrange(&mut self, end: usize, source: usize, order: Vec<usize>) {
        self.tuples.retain(|t| (t.0, t.1) != (end, source));
        self.tuples.extend(order.into_iter().map(|target| (end, source, target)));
    }

    pub(super) fn link(&mut self, end: usize, source: usize, target: usize) -> Result<bool, Fault> {
        self.known(target)?;
        if self.tuples.contains(&(end, source, target)) {
            return Ok(false);
        }
        let halves = [(end, source, target), (self.spec.ends[end].opposite, target, source)];
        for (end, from, to) in halves {
            let follows = |other: usize| {
                if self.spec.ends[end].owns { self.spec.ends[other].owns } else { other == end }
            };
            if self.spec.ends[end].owns || self.spec.ends[end].is_acyclic {
                require(!self.reachable(to, follows).contains(&from), Fault::Cycle)?;
            }
            if self.spec.ends[end].owns {
                self.owning_tuple(to).inspect(|&(end, owner, _)| self.unlink(end, owner, to));
            }
            if self.spec.is_to_one(end) {
                self.targets(end, from).into_iter().for_each(|old| self.unlink(end, from, old));
            }
        }
        let is_overruled =
            |it: &Request| halves.iter().any(|half| (half.0, half.1) == (it.end, it.source));
        if self.spec.ends[end].opposite != end {
            self.requests.retain(|it| !(self.spec.is_to_one(it.end) && is_overruled(it)));
        }
        self.tuples.extend(&halves[..if halves[0] == halves[1] { 1 } else { 2 }]);
        Ok(true)
    }

    pub fn owning_tuple(&self, object: usize) -> Option<(usize, usize, usize)> {
        self.tuples.iter().copied().find(|t| self.spec.ends[t.0].owns && t.2 == object)
    }

    /// `start`, and all that it leads to along the ends that `follows` accepts.
    fn reachable(&self, start: usize, follows: impl Fn(usize) -> bool) -> BTreeSet<usize> {
        let mut found = BTreeSet::from([start]);
        while let Some(next) = self
            .tuples
            .iter()
            .find(|t| follows(t.0) && found.contains(&t.1) && !found.contains(&t.2))
        {
            found.insert(next.2);
        }
        found
    }

    fn unlink(&mut self, end: usize, source: usize, target: usize) {
        let halves = [(end, source, target), (self.spec.ends[end].opposite, target, source)];
        self.tuples.retain(|tuple| !halves.contains(tuple));
    }

    fn remove(&mut self, objects: &[usize]) -> Result<Vec<usize>, Fault> {
        objects.iter().try_for_each(|&object| self.known(object))?;
        let spec = self.spec;
        let mut doomed = BTreeSet::from_iter(objects.iter().copied());
        require(doomed.len() == objects.len(), Fault::Stale)?;
        let survivors = |doomed: &BTreeSet<usize>, action| -> Vec<usize> {
            let acts = |end: usize| {
                let goes_along = spec.is_role(end) || spec.ends[spec.ends[end].opposite].owns;
                spec.ends[end].on_delete.or(goes_along.then_some(OnDelete::Cascade))
            };
            let leaving =
                self.tuples.iter().filter(|t| doomed.contains(&t.2) && !doomed.contains(&t.1));
            leaving.filter(|t| acts(t.0) == Some(action)).map(|t| t.1).collect()
        };
        while let dependants @ [_, ..] = &survivors(&doomed, OnDelete::Cascade)[..] {
            doomed.extend(dependants);
        }
        require(survivors(&doomed, OnDelete::Restrict).is_empty(), Fault::Restricted)?;
        self.tuples.retain(|t| !doomed.contains(&t.1) && !doomed.contains(&t.2));
        self.objects.retain(|object, _| !doomed.contains(object));
        Ok(doomed.into_iter().collect())
    }

    pub fn keys_are_unique(&self) -> bool {
        let mut seen = BTreeSet::new();
        let live = self.objects.iter().filter(|(_, object)| object.state == State::Live);
        let mut numbers = BTreeSet::new();
        let has_own_number = |object: &Object| {
            object.number.is_none_or(|it| numbers.insert((self.spec.root(object.ty), it)))
        };
        let keyed =
            |ty| self.spec.lineage(ty).filter(|&owner| !self.spec.types[owner].key.is_empty());
        self.objects.values().all(has_own_number)
            && live.flat_map(|entry| keyed(entry.1.ty).map(move |owner| (entry, owner))).all(
                |((&number, object), owner)| {
                    let key = self.spec.types[owner].key.iter().map(|part| match *part {
                        Part::Value(ty) => Some(usize::from(object.values[&ty])),
                        Part::End(end) => self.targets(end, number).pop(),
                    });
                    key.collect::<Option<Vec<_>>>().is_none_or(|key| seen.insert((owner, key)))
                },
            )
    }

    /// Every reason why a transaction could not commit now.
    pub fn violations(&self) -> Vec<Fault> {
        let mut faults = self.unknown_keys();
        for (&object, Object { ty, state, .. }) in &self.objects {
            if *state == State::Reserved {
                faults.push(Fault::Unfilled { object });
                continue;
            }
            for end in self.spec.ends_of(*ty).filter(|&end| self.spec.ends[end].bounds != (0, None))
            {
                let ((min, max), found) =
                    (self.spec.ends[end].bounds, self.targets(end, object).len());
                if found < min || max.is_some_and(|max| found > max) {
                    faults.push(Fault::Count { object, end, found });
                }
            }
        }
        if faults.is_empty() {
            faults.extend((!self.keys_are_unique()).then_some(Fault::DuplicateKey));
            for (index, rule) in self.spec.rules.iter().enumerate() {
                let broken = self
                    .all(rule.owner)
                    .filter(|&object| self.measure(rule, object) == Some(rule.forbidden));
                faults.extend(broken.map(|object| Fault::Invariant { object, rule: index }));
            }
        }
        faults
    }

    /// The objects of a type and its subtypes.
    pub fn all(&self, ty: usize) -> impl Iterator<Item = usize> {
        self.objects
            .iter()
            .filter(move |(_, object)| self.spec.is_a(object.ty, ty))
            .map(|(&number, _)| number)
    }

    fn measure(&self, rule: &Rule, this: usize) -> Option<i64> {
        let mut bag = rule.all_of.map_or(vec![this], |ty| self.all(ty).collect());
        for &end in &rule.path {
            bag = bag.into_iter().flat_map(|object| self.targets(end, object)).collect();
        }
        let mut values =
            bag.iter().map(|object| i64::from(self.objects[object].values[&rule.last]));
        match rule.measure {
            Measure::Sum => Some(values.sum()),
            Measure::Count => Some(values.len() as i64),
            Measure::First => values.next(),
        }
    }
}
