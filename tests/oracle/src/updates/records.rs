//! The manual's rules for serials and records, on the oracle.

use super::facade::{Edit, Reply};
use super::oracle::{Fault, Object, Oracle, State, require};
use super::spec::Spec;

/// An end for which a record has named a key that nothing had.
#[derive(Clone)]
pub struct Request {
    pub end: usize,
    pub source: usize,
    /// Each key, and its object if that has come.
    targets: Vec<(u32, Option<usize>)>,
    /// Whether its record has inserted the object.
    is_new: bool,
    /// Why an object that has come could not be linked.
    refusal: Option<Fault>,
}

impl Spec {
    pub(super) fn can_cycle(&self) -> bool {
        self.ends.iter().any(|end| end.owns || end.is_acyclic)
    }
}

impl Oracle<'_> {
    pub(super) fn write_record(
        &mut self,
        (ty, updated): (usize, Option<usize>),
        (number, value, keys): (Option<u32>, u8, &[Vec<u32>]),
        fresh: usize,
    ) -> Result<Reply<usize>, Fault> {
        let (source, values) =
            (updated.unwrap_or(fresh), self.spec.lineage(ty).map(|it| (it, value)));
        if updated.is_some() {
            let object = self.live(source)?;
            require(number.is_none() || number == object.number, Fault::Renumbered)?;
            object.values.extend(values);
        } else {
            self.objects.insert(
                source,
                Object { ty, state: State::Live, values: values.collect(), number },
            );
            self.give_number(source);
        }
        for (end, keys) in self.spec.record_ends(ty).into_iter().zip(keys) {
            self.requests.retain(|request| (request.end, request.source) != (end, source));
            let targets: Vec<_> = keys.iter().map(|&key| (key, self.holder(end, key))).collect();
            let found: Vec<usize> = targets.iter().filter_map(|target| target.1).collect();
            let is_whole = found.len() == targets.len();
            if updated.is_none() {
                found.iter().try_for_each(|&target| self.require_vacancy(end, source, target))?;
            }
            let edit = if self.spec.is_to_one(end) {
                Edit::Set(found.first().copied())
            } else {
                Edit::Replace(found)
            };
            self.edit(end, source, &edit)?;
            let request =
                Request { end, source, targets, is_new: updated.is_none(), refusal: None };
            self.requests.extend((!is_whole).then_some(request));
        }
        Ok(if updated.is_some() { Reply::Done } else { Reply::Created(vec![source]) })
    }

    /// A new object takes neither a partner nor a part from another.
    fn require_vacancy(&self, end: usize, source: usize, target: usize) -> Result<(), Fault> {
        let opposite = self.spec.ends[end].opposite;
        for (end, from, to) in [(end, source, target), (opposite, target, source)] {
            let is_taken =
                self.spec.is_to_one(end) && self.targets(end, from).iter().any(|&it| it != to);
            let is_owned = self.spec.ends[self.spec.ends[end].opposite].owns
                && self
                    .owning_tuple(from)
                    .is_some_and(|it| it != (self.spec.ends[end].opposite, to, from));
            require(!is_taken && !is_owned, Fault::Taken)?;
        }
        Ok(())
    }

    fn holder(&self, end: usize, key: u32) -> Option<usize> {
        self.all(self.spec.target(end)).find(|object| self.objects[object].number == Some(key))
    }

    fn give_number(&mut self, object: usize) {
        let object = self.objects.get_mut(&object).unwrap();
        if self.spec.has_records && object.state == State::Live {
            let last = self.last_numbers.entry(self.spec.root(object.ty)).or_default();
            *last = (*last).max(*object.number.get_or_insert(*last + 1));
        }
    }

    pub(super) fn number_and_welcome(&mut self, new: &[usize]) {
        new.iter().for_each(|&object| self.give_number(object));
        for &object in new {
            for request in self.requests.clone() {
                self.welcome(request, object);
            }
        }
    }

    fn welcome(
        &mut self,
        Request { end, source, mut targets, is_new, .. }: Request,
        object: usize,
    ) {
        let is_it = |it: &&mut (u32, Option<usize>)| {
            it.1.is_none() && self.holder(end, it.0) == Some(object)
        };
        let Some(target) = targets.iter_mut().find(is_it) else { return };
        target.1 = Some(object);
        let is_this = |request: &Request| (request.end, request.source) == (end, source);
        if let Some(fault) = self.require_vacancy(end, source, object).err().filter(|_| is_new) {
            return self.requests.iter_mut().find(|it| is_this(it)).unwrap().refusal = Some(fault);
        }
        self.link(end, source, object).expect("a key comes late only where no link forms a cycle");
        let Some(mut order) = targets.iter().map(|it| it.1).collect::<Option<Vec<usize>>>() else {
            return self.requests.iter_mut().find(|it| is_this(it)).unwrap().targets = targets;
        };
        self.requests.retain(|request| !is_this(request));
        order.retain(|target| self.targets(end, source).contains(target));
        order
            .into_iter()
            .enumerate()
            .for_each(|(index, target)| self.place(end, source, target, index));
    }

    pub(super) fn unknown_keys(&self) -> Vec<Fault> {
        let of_request = |request: &Request| {
            let (ty, missing) =
                (self.spec.target(request.end), request.targets.iter().filter(|it| it.1.is_none()));
            missing
                .map(|&(key, _)| Fault::UnknownKey { ty, key })
                .chain(request.refusal.clone())
                .collect::<Vec<_>>()
        };
        self.requests.iter().flat_map(of_request).collect()
    }
}
