//! Feeds a model and the oracle the same calls, and compares every answer and every state.

use std::panic::{self, AssertUnwindSafe};

use fastrand::Rng;
use relations_runtime::{Error, ObjectId, Revision};
use rustc_hash::FxHashMap;

use super::facade::{Abort, Body, Call, Edit, Facade, Reply, Snapshot, Whole};
use super::lifecycle::Watch;
use super::oracle::{Fault, Oracle, State};
use super::random_call::{CROWD, Dice};
use super::spec::{Spec, TRANSIENT, catalogue};

/// Set `ORACLE_SEEDS` for a longer run.
const SEEDS: u64 = 6;
const STEPS: usize = 250;
const HUB_STEPS: usize = 260;
/// Past the length at which a list leaves the pool.
const HUB_LENGTH: usize = 200;

pub fn run(name: &str, new_model: fn() -> Box<dyn Whole>) {
    let spec = catalogue().into_iter().find(|spec| spec.name == name).unwrap();
    let seeds = std::env::var("ORACLE_SEEDS").map_or(SEEDS, |seeds| seeds.parse().unwrap());
    let mut tally = Tally::default();
    for seed in 0..seeds {
        println!("seed {seed}");
        let mut driver = Driver::new(&spec, seed, spec.has_hubs && seed % 6 < 2, &mut tally);
        driver.run(new_model());
    }
    // A run in which nothing happened would prove nothing.
    assert!(tally.accepted > 300 && tally.refused > 50 && tally.most_links >= 4, "{tally:?}");
    assert!(tally.commits > 50 && tally.rollbacks > 50, "{tally:?}");
    assert!(tally.reloads > 10 && tally.travels > 50, "{tally:?}");
    assert!(tally.merges > 10 && (spec.has_hubs || tally.copies > 0), "{tally:?}");
    assert!(spec.rules.is_empty() || tally.false_invariants > 3, "{tally:?}");
    assert!(!spec.has_hubs || tally.hub_turns >= 3, "{tally:?}");
    assert!(!spec.has_records || spec.can_cycle() || tally.arrivals > 5, "{tally:?}");
}

#[derive(Debug, Default)]
pub(super) struct Tally {
    pub(super) reloads: usize,
    pub(super) travels: usize,
    pub(super) merges: usize,
    copies: usize,
    arrivals: usize,
    false_invariants: usize,
    accepted: usize,
    refused: usize,
    pub(super) commits: usize,
    rollbacks: usize,
    most_links: usize,
    hub_turns: usize,
}

pub(super) struct Driver<'a> {
    pub(super) rng: Rng,
    pub(super) oracle: Oracle<'a>,
    /// By the oracle's number: every id ever issued, and its type.
    pub(super) ids: Vec<ObjectId>,
    types: Vec<usize>,
    pub(super) depth: usize,
    /// Whether the hub is growing, if there is one.
    pub(super) hub: Option<bool>,
    /// `None` in a run with neither feed nor history, in which the journal has fewer steps.
    pub(super) undo_limit: Option<usize>,
    pub(super) watch: Option<Watch<'a>>,
    /// The revision before the next update, and the state that it names.
    pub(super) revision: Option<(Revision, Oracle<'a>)>,
    pub(super) tally: &'a mut Tally,
}

impl<'a> Driver<'a> {
    pub(super) fn new(spec: &'a Spec, seed: u64, has_hub: bool, tally: &'a mut Tally) -> Self {
        let (rng, oracle) = (Rng::with_seed(seed), Oracle::new(spec));
        Self {
            rng,
            oracle,
            ids: Vec::new(),
            types: Vec::new(),
            depth: 0,
            hub: has_hub.then_some(true),
            undo_limit: (seed % 2 == 1).then_some(if has_hub {
                150
            } else {
                seed as usize % 7 * 2
            }),
            watch: None,
            revision: None,
            tally,
        }
    }

    fn run(&mut self, mut model: Box<dyn Whole>) {
        self.start_watching(&mut *model);
        for _ in 0..if self.hub.is_some() { HUB_STEPS } else { STEPS } {
            self.interlude(&mut model);
            self.outer_step(&mut *model);
            self.compare(&*model);
            self.tally.most_links = self.tally.most_links.max(self.oracle.tuples.len() / 2);
            self.steer_hub();
        }
    }

    fn steer_hub(&mut self) {
        let Some(is_growing) = &mut self.hub else { return };
        let mut lengths = FxHashMap::default();
        for &(end, source, _) in self.oracle.tuples.iter().filter(|tuple| tuple.0 <= 1) {
            *lengths.entry((end, source)).or_insert(0) += 1;
        }
        let longest = lengths.into_values().max().unwrap_or(0);
        if if *is_growing { longest > HUB_LENGTH } else { longest < HUB_LENGTH / 5 } {
            *is_growing = !*is_growing;
            self.tally.hub_turns += 1;
        }
    }

    fn dice(&mut self) -> Dice<'_> {
        Dice {
            rng: &mut self.rng,
            oracle: &self.oracle,
            issued: &self.types,
            in_transaction: self.depth > 0,
        }
    }

    pub(super) fn outer_step(&mut self, model: &mut dyn Whole) {
        self.revision = Some((model.state(), self.oracle.clone()));
        self.step(model, |model| model, |this, model| this.note_update(model));
    }

    /// A transaction, or some calls, with `after` after each.
    fn step<M: ?Sized>(
        &mut self,
        model: &mut M,
        facade: fn(&mut M) -> &mut dyn Facade,
        after: fn(&mut Self, &mut M),
    ) {
        if self.rng.usize(..100) < [35, 12, 5, 0][self.depth] {
            self.transaction(facade(model));
            return after(self, model);
        }
        for _ in 0..if self.hub.is_some() { self.rng.usize(..12) } else { 1 } {
            let call = match self.hub {
                Some(is_growing) if self.rng.u8(..100) < 96 => self.dice().hub_call(is_growing),
                Some(_) => self.dice().any_call(1000),
                None => self.dice().any_call(CROWD),
            };
            call.inspect(|call| self.call(facade(model), call));
            after(self, model);
        }
    }

    fn transaction(&mut self, model: &mut dyn Facade) {
        self.transaction_by(&mut |defers_keys, body| model.transact(defers_keys, body));
    }

    /// `transact` is told whether to defer keys.
    pub(super) fn transaction_by(
        &mut self,
        transact: &mut dyn FnMut(bool, Body<'_>) -> Result<(), Abort>,
    ) {
        let before = self.oracle.clone();
        let ending = self.rng.u8(..100);
        let defers_keys = self.depth > 0 && self.rng.bool();
        self.oracle.deferrals += usize::from(defers_keys);
        self.depth += 1;
        let result = panic::catch_unwind(AssertUnwindSafe(|| {
            transact(defers_keys, &mut |tx| {
                self.transaction_body(tx);
                match ending {
                    0..15 => Err(Abort::OnPurpose),
                    15..20 => panic::resume_unwind(Box::new(Abort::OnPurpose)),
                    _ => Ok(()),
                }
            })
        }));
        self.depth -= 1;

        self.oracle.deferrals = before.deferrals;
        let is_key_shared = before.deferrals == 0 && !self.oracle.keys_are_unique();
        let violations = if self.depth == 0 {
            self.oracle.violations()
        } else {
            Vec::from_iter(is_key_shared.then_some(Fault::DuplicateKey))
        };
        match result {
            Ok(Ok(())) => {
                assert_eq!((violations, ending >= 20), (Vec::new(), true), "committed");
                self.tally.commits += 1;
                return;
            }
            Ok(Err(Abort::Error(error))) => self.explain(&error, &violations),
            Ok(Err(Abort::OnPurpose)) => {}
            Err(payload) if payload.is::<Abort>() => {}
            Err(payload) => panic::resume_unwind(payload),
        }
        self.tally.rollbacks += 1;
        self.oracle = before;
    }

    fn transaction_body(&mut self, tx: &mut dyn Facade) {
        for _ in 0..self.rng.usize(..6) {
            self.step(tx, |tx| tx, |_, _| {});
            match self.rng.u8(..100) {
                0..20 => self.compare(tx),
                20 => self.diverge(tx),
                21..45 => self.compare_peeks(tx),
                _ => {}
            }
        }
        for _ in 0..if self.rng.u8(..100) < 85 { 12 } else { 0 } {
            let Some(fault) = self.rng.choice(self.oracle.violations()) else { break };
            self.dice().repair(&fault).inspect(|call| self.call(tx, call));
        }
    }

    fn call(&mut self, model: &mut dyn Facade, call: &Call<usize>) {
        let (actual, mut after) = (model.call(&self.with_ids(call)), self.oracle.clone());
        if let Some(Ok(Reply::Copied(originals, _))) = &actual {
            after.copy_order = originals.iter().map(|&id| self.number(id)).collect();
            self.tally.copies += originals.len();
        }
        let expected = after.call(call, self.ids.len());
        // An insert may repeat a key with one link before it comes to a fault with the next.
        let repeated_key = (!after.keys_are_unique()).then_some(Fault::DuplicateKey);
        let expected = expected
            .map_err(|fault| [fault].into_iter().chain(repeated_key).collect())
            .and_then(|reply| {
                let violations = if self.depth == 0 { after.violations() } else { Vec::new() };
                if violations.is_empty() { Ok(reply) } else { Err(violations) }
            });
        match (actual, expected) {
            (None, expected) => {
                assert!(expected.is_err(), "{call:?} would succeed, yet does not compile")
            }
            (Some(Err(error)), Err(faults)) => {
                self.explain(&error, &faults);
                self.tally.refused += 1;
                self.tally.false_invariants +=
                    usize::from(matches!(error, Error::Invariant { .. }));
            }
            (Some(Ok(reply)), Ok(expected)) => {
                if let (
                    Reply::Created(ids) | Reply::Copied(_, ids),
                    Reply::Created(numbers) | Reply::Copied(_, numbers),
                ) = (&reply, &expected)
                {
                    let known = self.ids.len();
                    for (id, number) in ids.iter().zip(numbers).filter(|it| *it.1 >= known) {
                        assert!(!self.ids.contains(id), "{id:?} was issued before");
                        self.ids.push(*id);
                        self.types.push(after.objects[number].ty);
                    }
                }
                assert_eq!(self.with_numbers(reply), expected, "{call:?}");
                self.tally.arrivals +=
                    usize::from(after.requests.len() < self.oracle.requests.len());
                self.oracle = after;
                self.tally.accepted += 1;
            }
            (Some(actual), expected) => panic!("{call:?} gave {actual:?}, not {expected:?}"),
        }
    }

    /// Asserts that the error tells one of the true reasons.
    fn explain(&self, error: &Error, faults: &[Fault]) {
        // An object that a failed insert made has no number.
        let is =
            |id: ObjectId, number: usize| self.ids.get(number).is_none_or(|known| *known == id);
        let spec = self.oracle.spec;
        let tells = |fault: &Fault| match (error, fault) {
            // An instance that has lost its player to another: the player gets the blame.
            (
                Error::Multiplicity { object, member, found: 2, .. },
                Fault::Count { end, found: 0, .. },
            ) if spec.is_role(*end) && *member == format!("e{}", spec.ends[*end].opposite) => {
                let player = self.ids.iter().position(|id| *id == object.id());
                spec.is_to_one(spec.ends[*end].opposite)
                    && player.is_none_or(|it| spec.is_a(self.types[it], spec.target(*end)))
            }
            (
                Error::Multiplicity { object, member, bounds, found, .. },
                Fault::Count { object: o, end, found: f },
            ) => {
                let declared = self.oracle.spec.ends[*end].bounds;
                is(object.id(), *o)
                    && (*member, found) == (&format!("e{end}"), f)
                    && (bounds.lower(), bounds.upper()) == declared
            }
            (Error::Unfilled { object, .. }, Fault::Unfilled { object: o }) => is(object.id(), *o),
            (Error::Invariant { object, member, .. }, Fault::Invariant { object: o, rule }) => {
                is(object.id(), *o) && *member == format!("i{rule}")
            }
            (Error::UnknownKey { key, .. }, Fault::UnknownKey { ty, key: number }) => {
                **key == format!("n{} = {number}", spec.root(*ty))
            }
            (Error::Renumbered { .. }, Fault::Renumbered)
            | (Error::Multiplicity { found: 2, .. }, Fault::Taken)
            | (Error::Repeated { .. }, Fault::Repeated)
            | (Error::Unfilled { .. }, Fault::TakesReserved)
            | (Error::Stale(_), Fault::Stale)
            | (Error::DuplicateKey { .. }, Fault::DuplicateKey)
            | (Error::Restricted { .. }, Fault::Restricted)
            | (Error::Cycle { .. }, Fault::Cycle)
            | (Error::BadIndex { .. }, Fault::BadIndex)
            | (Error::NotLinked { .. }, Fault::NotLinked)
            | (Error::NotReserved { .. }, Fault::NotReserved) => true,
            _ => false,
        };
        assert!(faults.iter().any(tells), "\"{error}\" is none of {faults:?}");
    }

    pub(super) fn compare(&self, model: &dyn Facade) {
        match (model.snapshot(), self.oracle.violations()) {
            (Ok(snapshot), violations) => {
                assert_eq!(violations, [], "the model can be read");
                // The oracle does not know which removed object's place a new one takes in `all`.
                assert_eq!(Snapshot { all: Vec::new(), ..snapshot }, self.expected_snapshot());
            }
            (Err(error), violations) => self.explain(&error, &violations),
        }
    }

    fn compare_peeks(&self, model: &dyn Facade) {
        let mut snapshot = Snapshot::default();
        self.ids.iter().for_each(|&id| model.peek_at(id, &mut snapshot));
        let expected = Snapshot {
            owners: FxHashMap::default(),
            numbers: FxHashMap::default(),
            ..self.expected_snapshot()
        };
        assert_eq!(snapshot.without_empty_lists(), expected);
    }

    /// Without the objects that are only reserved.
    fn expected_snapshot(&self) -> Snapshot {
        let (oracle, mut snapshot) = (&self.oracle, Snapshot::default());
        let is_live = |number: usize| oracle.objects[&number].state == State::Live;
        for (&number, object) in oracle.objects.iter().filter(|it| is_live(*it.0)) {
            let id = self.ids[number];
            snapshot.values.extend(object.values.iter().map(|(&ty, &value)| ((ty, id), value)));
            snapshot.numbers.extend(object.number.map(|number| (id, number)));
            if oracle.spec.is_a(object.ty, 0) {
                snapshot
                    .values
                    .insert((TRANSIENT, id), oracle.transients.get(&number).copied().unwrap_or(0));
            }
            snapshot
                .owners
                .extend(oracle.owning_tuple(number).map(|tuple| (id, self.ids[tuple.1])));
        }
        let tuples = || oracle.tuples.iter().filter(|tuple| is_live(tuple.1) && is_live(tuple.2));
        for &(end, source, target) in tuples() {
            snapshot.ends.entry((end, self.ids[source])).or_default().push(self.ids[target]);
        }
        for (shortcut, (from, to)) in oracle.spec.shortcuts().into_iter().enumerate() {
            for &(_, player, instance) in
                tuples().filter(|tuple| tuple.0 == oracle.spec.ends[from].opposite)
            {
                let far = snapshot.ends.get(&(to, self.ids[instance])).into_iter().flatten();
                snapshot.shortcuts.entry((shortcut, self.ids[player])).or_default().extend(far);
            }
        }
        snapshot.without_empty_lists()
    }

    fn with_ids(&self, call: &Call<usize>) -> Call<ObjectId> {
        let id = |number: usize| self.ids[number];
        let ids = |numbers: &Vec<usize>| numbers.iter().copied().map(id).collect();
        let linked = |links: &Vec<Vec<usize>>| links.iter().map(ids).collect();
        match *call {
            Call::Insert { ty, at, value, ref links } => {
                Call::Insert { ty, at: at.map(id), value, links: linked(links) }
            }
            Call::InsertAll { ty, ref news } => Call::InsertAll {
                ty,
                news: news.iter().map(|(value, links)| (*value, linked(links))).collect(),
            },
            Call::RemoveAll { ty, ref objects } => Call::RemoveAll { ty, objects: ids(objects) },
            Call::Reserve { ty } => Call::Reserve { ty },
            Call::Record { ty, object, number, value, ref keys } => {
                Call::Record { ty, object: object.map(id), number, value, keys: keys.clone() }
            }
            Call::Remove { ty, object } => Call::Remove { ty, object: id(object) },
            Call::SetValue { ty, object, value, is_in_place } => {
                Call::SetValue { ty, object: id(object), value, is_in_place }
            }
            Call::Duplicate { ref objects } => Call::Duplicate { objects: ids(objects) },
            Call::CopyFromClone { ref objects } => {
                Call::CopyFromClone { objects: objects.as_ref().map(ids) }
            }
            Call::Edit { ty, end, object, ref edit } => {
                let edit = match *edit {
                    Edit::Set(target) => Edit::Set(target.map(id)),
                    Edit::Add(target) => Edit::Add(id(target)),
                    Edit::Remove(target) => Edit::Remove(id(target)),
                    Edit::Insert(index, target) => Edit::Insert(index, id(target)),
                    Edit::MoveTo(index, target) => Edit::MoveTo(index, id(target)),
                    Edit::Before(anchor, target) => Edit::Before(id(anchor), id(target)),
                    Edit::After(anchor, target) => Edit::After(id(anchor), id(target)),
                    Edit::Extend(ref targets) => Edit::Extend(ids(targets)),
                    Edit::Replace(ref targets) => Edit::Replace(ids(targets)),
                    Edit::Retain(ref targets) => Edit::Retain(ids(targets)),
                    Edit::Sort => Edit::Sort,
                    Edit::Clear => Edit::Clear,
                };
                Call::Edit { ty, end, object: id(object), edit }
            }
        }
    }

    fn number(&self, id: ObjectId) -> usize {
        self.ids.iter().rposition(|known| *known == id).unwrap()
    }

    fn with_numbers(&self, reply: Reply<ObjectId>) -> Reply<usize> {
        let number = |id| self.number(id);
        match reply {
            Reply::Done => Reply::Done,
            Reply::Copied(originals, copies) => Reply::Copied(
                originals.into_iter().map(number).collect(),
                copies.into_iter().map(number).collect(),
            ),
            Reply::Changed(is_changed) => Reply::Changed(is_changed),
            Reply::Created(ids) => Reply::Created(ids.into_iter().map(number).collect()),
            Reply::Removed(ids) => {
                let mut numbers: Vec<usize> = ids.into_iter().map(number).collect();
                numbers.sort_unstable();
                Reply::Removed(numbers)
            }
        }
    }
}
