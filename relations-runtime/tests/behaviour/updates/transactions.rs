//! Rollback, nesting, reading and reserving.

use std::panic::{AssertUnwindSafe, catch_unwind};

use relations_runtime::{Error, relations};

use crate::broken;
use crate::declarations::university::*;

#[derive(Debug, PartialEq)]
enum Mine {
    ChangedMyMind,
    Model(Error),
}

impl From<Error> for Mine {
    fn from(error: Error) -> Self {
        Self::Model(error)
    }
}

fn upheaval(tx: &mut UniversityTx<'_>, bob: StudentId) -> Result<(), Error> {
    tx.edit(bob)?.set_name("Robert");
    tx.edit(bob)?.set_number(7)?;
    tx.remove(bob)?;
    tx.insert(NewStudent::new(1, "Eve")).map(drop)
}

#[test]
fn an_error_a_panic_or_a_broken_bound_restores_everything() {
    let (mut db, bob, ..) = bob_in_math();
    let before = format!("{db:?}");

    let own_error =
        db.try_transaction(|tx| upheaval(tx, bob).map(|()| Err::<(), _>(Mine::ChangedMyMind))?);
    assert_eq!((own_error, format!("{db:?}")), (Err(Mine::ChangedMyMind), before.clone()));

    let panicked = catch_unwind(AssertUnwindSafe(|| {
        db.transaction(|tx| upheaval(tx, bob).map(|()| panic!()))
    }));
    assert_eq!((panicked.is_err(), format!("{db:?}")), (true, before.clone()));

    assert_eq!(broken(db.transaction(|tx| upheaval(tx, bob))), ("enrollments", 0));
    assert_eq!((db.student_by_number(1), format!("{db:?}")), (db.get(bob), before));
}

#[test]
fn an_inner_transaction_rolls_back_alone_and_leaves_bounds_to_the_outer() -> Result<(), Error> {
    let (mut db, bob, ..) = bob_in_math();
    db.transaction(|tx| {
        let art = tx.transaction(|tx| tx.insert(NewCourse::new("Art")))?;
        assert!(tx.transaction(|tx| upheaval(tx, bob).and_then(|()| tx.remove(bob))).is_err());
        tx.insert(NewEnrollment::new(bob, art))
    })?;
    assert_eq!(db.view(bob).courses().map(Course::title).collect::<Vec<_>>(), ["Math", "Art"]);
    Ok(())
}

#[test]
fn a_violation_that_a_rollback_brings_back_is_not_forgotten() {
    let (mut db, bob, ..) = bob_in_math();
    let result = db.transaction(|tx| {
        let art = tx.insert(NewCourse::new("Art"))?;
        assert_eq!(broken(tx.read()), ("enrollments", 0));
        let inner = tx.try_transaction(|tx| {
            tx.insert(NewEnrollment::new(bob, art))?;
            assert_eq!(tx.read()?.view(art).students().count(), 1);
            Err::<(), _>(Mine::ChangedMyMind)
        });
        assert_eq!(inner, Err(Mine::ChangedMyMind));
        Ok(())
    });
    assert_eq!(broken(result), ("enrollments", 0));
}

struct Bomb(bool);

impl Drop for Bomb {
    fn drop(&mut self) {
        assert!(!self.0, "boom");
    }
}

relations! {
    model Firm;
    entity Staff { boss: Staff <- * reports }
    entity Crate { content: Bomb, keeper: Staff <- + crates }
}

fn staff_with_crates(db: &mut Firm, bombs: [bool; 2]) -> (StaffId, [CrateId; 2]) {
    let made = db.transaction(|tx| {
        let chief = tx.reserve::<Staff>();
        let crates = bombs.map(|is_live| tx.insert(NewCrate::new(Bomb(is_live), chief)).unwrap());
        assert!(matches!(tx.read(), Err(Error::Unfilled { .. })) && tx.edit(chief).is_err());
        tx.insert_at(chief, NewStaff::new(chief))?;
        assert!(matches!(
            tx.insert_at(chief, NewStaff::new(chief)),
            Err(Error::NotReserved { .. })
        ));
        Ok((chief, crates))
    });
    made.unwrap()
}

#[test]
fn a_reserved_id_closes_a_cycle_of_required_ends() {
    let mut db = Firm::new();
    let (chief, _) = staff_with_crates(&mut db, [false; 2]);
    assert_eq!(db.view(chief).boss().id(), chief);
}

#[test]
fn a_panicking_destructor_leaves_the_model_whole() {
    let mut db = Firm::new();
    let (chief, [armed, safe]) = staff_with_crates(&mut db, [true, false]);

    assert!(catch_unwind(AssertUnwindSafe(|| db.remove(armed))).is_err());
    assert_eq!((db.check(), db.get(armed)), (Ok(()), None));

    let rolled_back = catch_unwind(AssertUnwindSafe(|| {
        db.transaction(|tx| {
            tx.remove(chief)?;
            tx.edit(safe).map(|mut it| it.set_content(Bomb(true))).map_err(Error::from)
        })
    }));
    assert!(rolled_back.is_err());
    assert_eq!((db.check(), db.view(chief).crates().first().content().0), (Ok(()), false));
}
