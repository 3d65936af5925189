//! What the driver does to a whole model between updates: clone, save and load, undo and redo.

use relations_runtime::{Change, ObjectId, Revision};
use rustc_hash::FxHashMap;

use super::driver::Driver;
use super::facade::{Facade, Whole};
use super::mirror::Mirror;
use super::oracle::Oracle;
use super::spec::TRANSIENT;

/// What is expected of a model whose feed and history are on.
pub struct Watch<'a> {
    limit: usize,
    mirror: Mirror,
    /// The states to undo to, then the current one, then those to redo to. Each has the order of `all`.
    states: Vec<(Oracle<'a>, Vec<ObjectId>, Revision)>,
    current: usize,
}

impl Driver<'_> {
    pub(super) fn start_watching(&mut self, model: &mut dyn Whole) {
        self.watch = self.undo_limit.map(|limit| {
            assert!(!model.travel(true) && !model.travel(false) && model.changes().is_empty());
            model.watch(limit);
            let snapshot = model.snapshot().unwrap();
            let states = vec![(self.oracle.clone(), snapshot.all.clone(), model.state())];
            Watch { limit, mirror: Mirror::of(snapshot), states, current: 0 }
        });
    }

    /// Call it after each update outside a transaction, and each outermost transaction.
    pub(super) fn note_update(&mut self, model: &mut dyn Whole) {
        let (revision, state) =
            self.revision.replace((model.state(), self.oracle.clone())).unwrap();
        let is_revised = model.state() != revision;
        assert!(
            is_revised
                || state.objects == self.oracle.objects
                    && state.tuples.len() == self.oracle.tuples.len()
        );
        let Some(watch) = &mut self.watch else { return };
        let changes = model.changes();
        let is_transient = |change: &Change| matches!(change, Change::Set { member: "v99", .. });
        assert_eq!(is_revised, !changes.iter().all(is_transient));
        changes.into_iter().for_each(|change| watch.mirror.apply(self.oracle.spec, change));
        if !is_revised {
            return;
        }
        assert!(watch.states.iter().all(|state| state.2 != model.state()));
        watch.states.truncate(watch.current + 1);
        watch.states.push((self.oracle.clone(), model.snapshot().unwrap().all, model.state()));
        watch.states.drain(..watch.states.len().saturating_sub(watch.limit + 1));
        watch.current = watch.states.len() - 1;
        if self.rng.u8(..100) < 45 {
            self.merge(model);
        }
    }

    fn merge(&mut self, model: &mut dyn Whole) {
        let Some(watch) = &mut self.watch else { return };
        assert_eq!(model.merge(), watch.current >= 2);
        assert_eq!((model.changes(), model.state()), (Vec::new(), watch.states[watch.current].2));
        if watch.current >= 2 {
            watch.current -= 1;
            watch.states.remove(watch.current);
            self.tally.merges += 1;
        }
    }

    pub(super) fn interlude(&mut self, model: &mut Box<dyn Whole>) {
        if let Some(watch) = &mut self.watch {
            watch.mirror.compare(model.snapshot().unwrap());
        }
        // A hub's history must last long enough to span a change of its storage.
        match self.rng.u16(..if self.hub.is_some() { 300 } else { 100 }) {
            0 => self.diverge(&**model),
            1 => {
                // Taken first, so that it accepts none of the ids issued from here on.
                let successor = model.fork().unwrap();
                self.stray(&mut **model);
                *model = successor;
                self.start_watching(&mut **model);
            }
            2..5 => self.reload(model),
            5..20 => self.time_travel(&mut **model),
            20..26 => model.shrink(),
            26..30 => self.merge(&mut **model),
            _ => {}
        }
    }

    pub(super) fn diverge(&mut self, model: &dyn Facade) {
        if let Ok(mut clone) = model.fork() {
            self.stray(&mut *clone);
        }
    }

    /// Updates a model that is then given up. The ids that it issues are foreign to its clones.
    fn stray(&mut self, model: &mut dyn Whole) {
        let saved = (
            self.oracle.clone(),
            std::mem::take(&mut self.depth),
            self.watch.take(),
            self.revision.take(),
        );
        self.oracle.deferrals = 0;
        for _ in 0..4 {
            self.outer_step(model);
        }
        self.compare(model);
        (self.oracle, self.depth, self.watch, self.revision) = saved;
    }

    /// Takes the ids and transient values of a copy, whose objects are matched by the order of `all`.
    pub(super) fn move_to(&mut self, old: &dyn Facade, new: &dyn Facade) {
        let [old, new] = [old, new].map(|model| model.snapshot().unwrap());
        let renamed: FxHashMap<_, _> = old.all.iter().zip(&new.all).collect();
        assert!(
            old.all.iter().map(|id| renamed[id]).eq(&new.all),
            "the order of a supertype is lost"
        );
        self.ids.iter_mut().for_each(|id| *id = *renamed.get(id).copied().unwrap_or(id));
        let transient =
            |(number, id): (usize, &ObjectId)| Some((number, *new.values.get(&(TRANSIENT, *id))?));
        self.oracle.transients = self.ids.iter().enumerate().filter_map(transient).collect();
    }

    fn reload(&mut self, model: &mut Box<dyn Whole>) {
        let is_compact = self.rng.bool();
        let bytes = model.save(is_compact);
        let loaded = model.load(is_compact, &bytes);
        assert_eq!(loaded.save(is_compact), bytes);

        self.move_to(&**model, &*loaded);
        *model = loaded;
        assert!(self.oracle.transients.values().all(|&value| value == 0));
        self.compare(&**model);
        self.start_watching(&mut **model);
        self.tally.reloads += 1;
    }

    /// Some way back, then some way on. Either may run into the end of the history.
    fn time_travel(&mut self, model: &mut dyn Whole) {
        let Some(limit) = self.undo_limit else { return };
        let back = self.rng.usize(..limit + 2);
        let on = (back + 1).saturating_sub(self.rng.usize(..4));
        for (is_back, distance) in [(true, back), (false, on)] {
            let Some(watch) = &mut self.watch else { return };
            for _ in 0..distance {
                let next =
                    if is_back { watch.current.checked_sub(1) } else { Some(watch.current + 1) };
                let next = next.filter(|&next| next < watch.states.len());
                assert_eq!(model.travel(is_back), next.is_some());
                watch.current = next.unwrap_or(watch.current);
                self.tally.travels += usize::from(next.is_some());
            }
            model
                .changes()
                .into_iter()
                .for_each(|change| watch.mirror.apply(self.oracle.spec, change));
            let ((oracle, all, revision), snapshot) =
                (&watch.states[watch.current], model.snapshot().unwrap());
            assert_eq!((&snapshot.all, model.state()), (all, *revision));
            watch.mirror.compare(snapshot);
            self.oracle = Oracle {
                transients: std::mem::take(&mut self.oracle.transients),
                last_numbers: std::mem::take(&mut self.oracle.last_numbers),
                ..oracle.clone()
            };
            self.compare(model);
        }
    }
}
