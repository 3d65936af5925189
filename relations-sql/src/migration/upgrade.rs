//! Fills the new model from the old one, with the program's own code.
//!
//! The old model is copied into the new one, and the closure of `upgrade_from` edits the copies.
//! Each copy then inherits the primary key of its original. So if the closure splits `name` into
//! `given` and `family`, every customer keeps its row, and foreign keys of other tools stay valid.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use hashbrown::HashSet;
use relations_runtime::__private::replication::{self, Copyable, Replayer, Slot};
use relations_runtime::__private::transaction;
use relations_runtime::{Copies, Error as Refusal};

use crate::codec::{AnyModel, Storable, empty};
use crate::error::Result;
use crate::layout::{Binding, Design, Dialect};
use crate::rows::{self, Input, KeyMap, Loaded};

type Outcome<T> = Result<T, Refusal>;
/// A step that runs after the copy, and before the program's closure.
type AfterCopy<'a> = &'a mut dyn FnMut(&mut dyn AnyModel, &Copies) -> Outcome<()>;
type Run = dyn FnMut(&dyn AnyModel, &mut dyn AnyModel, AfterCopy<'_>) -> Outcome<Copies> + Send;

/// One call of `upgrade_from`, with the types of its two models erased.
#[derive(Clone)]
pub(crate) struct Upgrade {
    /// The version of the old declaration.
    pub(crate) version: Option<u32>,
    design: fn(&Dialect) -> Result<Design>,
    empty: fn() -> Box<dyn AnyModel>,
    run: Arc<Mutex<Run>>,
}

/// Where the old model's objects are in the tables.
pub(super) struct Origin {
    binding: Binding,
    keys: KeyMap,
}

impl Origin {
    /// `binding` is that of the old model, and `keys` its key map.
    pub(super) fn new(binding: Binding, keys: KeyMap) -> Self {
        Self { binding, keys }
    }

    /// Gives each copy the keys of its original's rows. An object that has no row in some table yet
    /// is listed as a newcomer there.
    fn inherit(&self, input: Input<'_>, [old, new]: [&dyn AnyModel; 2], copies: &Copies) -> Loaded {
        let (layout, was) = (&input.design.layout, &self.binding.design.layout);
        let origins: Vec<_> = layout
            .type_indexes()
            .map(|it| self.binding.to_own.ty(input.mapping.origin(it)?))
            .collect();
        let (mut keys, mut newcomers) = (KeyMap::new(layout), vec![Vec::new(); origins.len()]);
        let mut is_copy: Vec<Vec<bool>> =
            layout.type_indexes().map(|ty| vec![false; new.tables().extent(ty) as usize]).collect();
        for (original, copy) in replication::copied(copies, [old.contents(), new.contents()]) {
            for &ty in &layout.ty(copy.0).lineage {
                let slot = new.tables().slot_in(copy, ty);
                let origin = origins[usize::from(ty)].filter(|&it| was.is_a(original.0, it));
                keys.set_key(
                    (ty, slot),
                    self.keys.key(
                        origin.map_or(original, |it| (it, old.tables().slot_in(original, it))),
                    ),
                );
                newcomers[usize::from(ty)].extend(origin.is_none().then_some(slot));
                is_copy[usize::from(ty)][slot as usize] = true;
            }
        }
        for (ty, (newcomers, is_copy)) in
            layout.type_indexes().zip(newcomers.iter_mut().zip(is_copy))
        {
            newcomers.extend(new.tables().slots(ty).filter(|&it| !is_copy[it as usize]));
        }
        let mut loaded = Loaded::new(keys, newcomers);
        for (ty, origin) in layout.type_indexes().zip(origins).filter(|it| input.keeps_ids(it.0)) {
            let keys = origin
                .into_iter()
                .flat_map(|it| old.tables().slots(it).map(move |slot| self.keys.key((it, slot))));
            input.resume_ids(ty, keys.max().unwrap_or(0), &mut loaded);
        }
        loaded
    }

    /// The table and the key of each row whose copy the program has removed.
    fn removed(
        &self,
        input: Input<'_>,
        [old, new]: [&dyn AnyModel; 2],
        copies: &Copies,
    ) -> HashSet<(usize, i64)> {
        let originals = replication::removed_copies(copies, [old.contents(), new.contents()]);
        let typed_rows = originals.flat_map(|original| {
            self.binding.design.layout.ty(original.0).lineage.iter().filter_map(move |&ty| {
                let table = input.mapping.counterpart(self.binding.to_stored.ty(ty)?)?;
                Some((table.into(), self.keys.key((ty, old.tables().slot_in(original, ty)))))
            })
        });
        typed_rows.collect()
    }

    /// Makes the serials continue from the stored ones. A new serial that becomes a primary key
    /// takes the keys that the rows have.
    fn resume_serials(
        &self,
        input: Input<'_>,
        old: &dyn AnyModel,
        new: &mut dyn AnyModel,
        copies: &Copies,
    ) -> Outcome<()> {
        let layout = &input.design.layout;
        for (_, serial) in layout.serials() {
            Replayer(new.contents_mut())
                .advance_serial(serial.index, input.last_number(serial.index));
        }
        let taking_over =
            layout.type_indexes().filter_map(|ty| Some((ty, input.takes_over_ids(ty)?)));
        let mut inherited = None;
        for (ty, serial) in taking_over {
            let keys =
                &*inherited.get_or_insert_with(|| self.inherit(input, [old, new], copies).keys);
            let copies =
                replication::copied(copies, [old.contents(), new.contents()]).map(|it| it.1);
            let slots: Vec<Slot> = copies
                .filter(|it| layout.is_a(it.0, ty))
                .map(|it| new.tables().slot_in(it, ty))
                .collect();
            let mut replayer = Replayer(new.contents_mut());
            replayer.advance_serial(serial, keys.last_id(ty).unsigned_abs().into());
            for slot in slots {
                replayer.renumber(
                    serial,
                    slot,
                    u128::try_from(keys.key((ty, slot))).unwrap_or(u128::MAX),
                )?;
            }
        }
        Ok(())
    }
}

impl Upgrade {
    pub(crate) fn new<Old: Storable, M: Storable + Copyable>(
        mut convert: impl FnMut(&Old, &mut M::Transaction<'_>, &Copies) -> Outcome<()> + Send + 'static,
    ) -> Self {
        let run = move |old: &dyn AnyModel, new: &mut dyn AnyModel, after_copy: AfterCopy<'_>| {
            let old = (old as &dyn Any).downcast_ref::<Old>();
            let new = (new as &mut dyn Any).downcast_mut::<M>();
            let (old, new) = old.zip(new).expect("an upgrade is given its own two models");
            transaction(new, |new| {
                let copies = new.__copy_all_from(old.contents())?;
                replication::replay(new, |new| after_copy(new, &copies))?;
                M::__transaction(new, |tx| convert(old, tx, &copies)).map(|()| copies)
            })
        };
        Self {
            version: Old::__DECLARATION.version,
            design: Design::of::<Old>,
            empty: || Box::new(empty::<Old>()),
            run: Arc::new(Mutex::new(run)),
        }
    }

    /// The design of the old declaration.
    pub(super) fn design(&self, dialect: &Dialect) -> Result<Design> {
        (self.design)(dialect)
    }

    /// An old model without objects.
    pub(super) fn empty(&self) -> Box<dyn AnyModel> {
        (self.empty)()
    }

    /// Fills the empty `new` model, and frees the old one.
    pub(super) fn run(
        &self,
        input: Input<'_>,
        (origin, old): (Origin, Box<dyn AnyModel>),
        new: &mut dyn AnyModel,
    ) -> Result<Loaded> {
        log::info!("migrating: copying the model, and running the upgrade");
        // A panic in an earlier call poisons the mutex. The closure is the program's own, so
        // calling it again is the program's choice.
        let mut run = self.run.lock().unwrap_or_else(PoisonError::into_inner);
        let copies =
            run(&*old, new, &mut |new, copies| origin.resume_serials(input, &*old, new, copies))?;
        let mut loaded = origin.inherit(input, [&*old, new], &copies);
        loaded.removed = origin.removed(input, [&*old, new], &copies);
        rows::spread_all(&input.design.layout, new.tables(), &mut loaded.keys);
        Ok(loaded)
    }
}
