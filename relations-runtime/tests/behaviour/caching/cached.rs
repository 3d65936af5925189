//! What `#[cached]` recomputes, and when.

use std::cell::Cell;
use std::collections::HashSet;

use relations_runtime::{Error, relations};

use crate::on_stack;

thread_local!(static EVALUATIONS: Cell<usize> = const { Cell::new(0) });

fn counted(value: u64) -> u64 {
    EVALUATIONS.set(EVALUATIONS.get() + 1);
    assert!(value != 666_666_666, "an unlucky value");
    value
}

fn evaluations_in(work: impl FnOnce()) -> usize {
    EVALUATIONS.set(0);
    work();
    EVALUATIONS.get()
}

relations! {
    model Sheet;

    entity Slot {
        #[unique] key: u64,
        value: u64,
        note: u64?,
        #[index] refers_to: u64?,
        #[acyclic] inputs: Slot* <- * outputs,

        #[cached] #[index] total: u64 = counted(value + sum(inputs.total)),
        #[cached] depth: u64 = counted((max(inputs.depth) <+ 0) + value),
        #[cached] referred: u64 = counted(sum(refers_to.~key.value)),
        #[cached] bypassed: u64 = counted(sum((inputs.inputs & inputs).value)),
        #[cached] label: String = value.to_string(),
        #[cached] heaviest: (slot: Slot, value: u64)? = inputs.sort_by(|it| it.value).rev().first().map(|it| (slot: it, value: it.value)),
        #[cached(reads(inputs.value))] listed: u64 = { this.inputs().map(Slot::value).sum() },

    }
}

/// Slots with the keys `0..count` and the value 1. Each has the inputs that `inputs` gives.
fn sheet<I: IntoIterator<Item = usize>>(
    count: usize,
    inputs: impl Fn(usize) -> I,
) -> (Sheet, Vec<SlotId>) {
    let mut db = Sheet::new();
    let ids: Vec<_> =
        (0..count as u64).map(|key| db.insert(NewSlot::new(key, 1)).unwrap()).collect();
    for (slot, &id) in ids.iter().enumerate() {
        for &input in inputs(slot).into_iter().filter_map(|input| ids.get(input)) {
            db.edit(id).unwrap().inputs_mut().add(input).unwrap();
        }
    }
    (db, ids)
}

/// Ten inputs each, so a slot has at most five dependants among 100,000.
fn tree(count: usize) -> (Sheet, Vec<SlotId>) {
    sheet(count, |slot| 10 * slot + 1..=10 * slot + 10)
}

fn top_three(db: &Sheet) -> Vec<u64> {
    db.slots_by_total().rev().take(3).map(Slot::key).collect()
}

#[test]
fn one_edit_among_100_000_objects_recomputes_only_its_dependants() -> Result<(), Error> {
    let (mut db, ids) = tree(100_000);
    assert_eq!(evaluations_in(|| assert_eq!(top_three(&db)[0], 0)), 100_000);
    assert_eq!(evaluations_in(|| assert_eq!(db.view(ids[0]).total(), 100_000)), 0);

    db.edit(ids[99_999])?.set_note(Some(1));
    assert_eq!(evaluations_in(|| drop(top_three(&db))), 0);

    db.edit(ids[99_999])?.set_value(1_000_001);
    assert_eq!(evaluations_in(|| assert_eq!(top_three(&db), [0, 9, 99])), 6);

    db.remove(ids[99_999])?;
    assert_eq!(evaluations_in(|| assert_eq!(db.view(ids[0]).total(), 99_999)), 5);
    Ok(())
}

#[test]
fn a_look_up_is_recomputed_only_where_it_matches() -> Result<(), Error> {
    let (mut db, ids) = sheet(1_000, |_| []);
    for (slot, &id) in ids.iter().enumerate() {
        db.edit(id)?.set_refers_to(Some(slot as u64 / 2 + 600));
    }
    let sum = |db: &Sheet| db.all::<Slot>().map(Slot::referred).sum::<u64>();
    assert_eq!(sum(&db), 800);
    db.edit(ids[700])?.set_value(11);
    assert_eq!(evaluations_in(|| assert_eq!(sum(&db), 820)), 2);
    db.insert(NewSlot::new(1_050, 5))?;
    assert_eq!(evaluations_in(|| assert_eq!(sum(&db), 830)), 3);
    Ok(())
}

#[test]
fn an_intersection_is_recomputed_only_for_links_within_it() -> Result<(), Error> {
    let (mut db, ids) = tree(100);
    assert_eq!(db.view(ids[0]).bypassed(), 0);
    db.edit(ids[1])?.inputs_mut().add(ids[99])?;
    assert_eq!(evaluations_in(|| assert_eq!(db.view(ids[0]).bypassed(), 0)), 0);
    db.edit(ids[1])?.inputs_mut().add(ids[2])?;
    assert_eq!(evaluations_in(|| assert_eq!(db.view(ids[0]).bypassed(), 1)), 1);
    Ok(())
}

#[test]
fn many_changes_in_a_transaction_recompute_a_value_once() -> Result<(), Error> {
    let (mut db, ids) = tree(11);
    assert_eq!(db.view(ids[0]).total(), 11);
    let evaluations = evaluations_in(|| {
        let raise = |tx: &mut SheetTx<'_>| {
            for value in 0..100 {
                tx.edit(ids[1 + value % 2])?.set_value(value as u64);
            }
            Ok(())
        };
        db.transaction(raise).unwrap();
        assert_eq!(db.view(ids[0]).total(), 9 + 98 + 99);
    });
    assert_eq!(evaluations, 3);
    Ok(())
}

#[test]
fn a_long_chain_does_not_overflow_the_stack() {
    const DEPTH: usize = crate::sized(100_000);
    on_stack(512, || {
        let (mut db, ids) = sheet(DEPTH, |slot| [slot + 1]);
        assert_eq!(db.view(ids[0]).total() as usize, DEPTH);
        db.edit(ids[DEPTH - 1]).unwrap().set_value(700_001);
        assert_eq!(db.view(ids[0]).total() as usize, DEPTH + 700_000);
        assert_eq!(db.check(), Ok(()));
    });
}

#[test]
fn diamonds_do_not_go_exponential() -> Result<(), Error> {
    let (mut db, ids) = sheet(400, |slot| [slot / 2 * 2 + 2, slot / 2 * 2 + 3]);
    assert!(evaluations_in(|| assert_eq!(db.view(ids[0]).depth(), 200)) <= 800);
    db.edit(ids[399])?.set_value(2);
    assert!(evaluations_in(|| assert_eq!(db.view(ids[0]).depth(), 201)) <= 800);
    Ok(())
}

#[test]
fn threads_share_a_model_and_fill_its_caches() {
    let (db, ids) = tree(5_000);
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!((top_three(&db)[0], db.view(ids[0]).total()), (0, 5_000)));
        }
    });
    assert_eq!(db.all::<Slot>().collect::<HashSet<_>>().len(), 5_000);
    assert_eq!(db.check(), Ok(()));
}

#[test]
fn results_have_the_types_that_they_have_without_the_marker() -> Result<(), Error> {
    let (mut db, ids) = tree(3);
    db.edit(ids[1])?.set_value(7);
    let (label, heaviest): (String, Option<(Slot<'_>, u64)>) =
        (db.view(ids[1]).label(), db.view(ids[0]).heaviest());
    assert_eq!((label.as_str(), heaviest), ("7", Some((db.view(ids[1]), 7))));
    assert!(db.slots_by_total().range(2..).map(Slot::total).eq([7, 9]));
    Ok(())
}

#[test]
fn rust_code_is_recomputed_for_what_it_lists() -> Result<(), Error> {
    let (mut db, ids) = tree(3);
    assert_eq!(db.view(ids[0]).listed(), 2);
    db.edit(ids[1])?.set_value(7);
    assert_eq!(db.view(ids[0]).listed(), 8);
    db.check()
}

#[test]
fn a_panic_in_a_computation_leaves_the_caches_usable() -> Result<(), Error> {
    let (mut db, ids) = tree(4);
    assert_eq!(top_three(&db), [0, 3, 2]);
    db.edit(ids[1])?.set_value(666_666_666);
    assert!(std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| top_three(&db))).is_err());
    db.edit(ids[1])?.set_value(5);
    assert_eq!((top_three(&db), db.check()), (vec![0, 1, 3], Ok(())));
    Ok(())
}
