//! A million of things, or in a short run a fifth of that.
//! Costs are measured in `benchmarks/`; a quadratic step would not end here.

use allocation_counter::measure;
use relations_runtime::{Error, nav, relations};

use crate::declarations::university::{NewEnrollment, bob_in_math};
use crate::on_stack;

const MILLION: usize = crate::sized(1_000_000);

relations! {
    #[derive(Clone)]
    model Db;
    entity Step { #[on_delete(cascade)] after: Step? <- ? before }
    entity Hub { spokes: Spoke* <- * hubs }
    entity Spoke {}
    entity Visit { #[unique] number: usize, note: String, hub: Hub <- * visits }
}

#[test]
fn a_cascade_a_million_long_runs_on_a_small_stack() {
    on_stack(64, || {
        let mut db = Db::new();
        let first = db.insert(NewStep::new()).unwrap();
        (1..MILLION).fold(first, |last, _| db.insert(NewStep { after: Some(last) }).unwrap());
        assert_eq!(db.remove(first).unwrap().count(), MILLION);
        assert_eq!(db.all::<Step>().count(), 0);
    });
}

#[test]
fn a_hub_of_a_million_keeps_its_order_while_it_is_emptied() -> Result<(), Error> {
    let mut db = Db::new();
    let hub = db.insert(NewHub::new());
    let spokes: Vec<SpokeId> = (0..MILLION).map(|_| db.insert(NewSpoke::new())).collect();
    for &spoke in &spokes {
        db.edit(hub)?.spokes_mut().add(spoke)?;
    }
    let mut doomed: Vec<usize> = (0..MILLION).filter(|index| index % 1000 != 0).collect();
    fastrand::Rng::with_seed(1).shuffle(&mut doomed);
    for (removed, index) in doomed.into_iter().enumerate() {
        let before = db.view(hub).spokes();
        assert!(before.contains(spokes[index]) && before.len() == MILLION - removed);
        db.edit(spokes[index])?.hubs_mut().remove(hub)?;
    }
    assert!(db.view(hub).spokes().map(Spoke::id).eq(spokes.into_iter().step_by(1000)));
    Ok(())
}

#[test]
fn a_million_inserts_and_removals_leave_memory_flat() {
    let mut db = Db::new();
    let hub = db.insert(NewHub::new());
    let mut next = 0;
    // A queue of 1,000 visits, with every tenth change also tried and rolled back.
    let mut churn = |count: usize| {
        for number in next..next + count {
            db.insert(NewVisit::new(number, "note", hub)).unwrap();
            let oldest = db.view(hub).visits().next().unwrap().id();
            if number % 10 == 0 {
                db.transaction(|tx| tx.remove(oldest).map(|_| tx.reserve::<Visit>())).unwrap_err();
            }
            if number >= 1000 {
                db.remove(oldest).unwrap();
            }
        }
        next += count;
    };
    let warm_up = measure(|| churn(10_000));
    let steady = measure(|| churn(MILLION));
    // The key index may still double once, but one byte leaked per change would be more.
    assert!((50_000..200_000).contains(&warm_up.bytes_current), "{warm_up:?}");
    assert!(
        steady.bytes_max < warm_up.bytes_current.unsigned_abs(),
        "{steady:?} after {warm_up:?}"
    );
}

#[test]
fn navigation_allocates_nothing() {
    let (mut db, bob, math, _) = bob_in_math();
    for _ in 0..500 {
        db.insert(NewEnrollment::new(bob, math)).unwrap();
    }
    let mut letters = 0;
    let allocations = measure(|| {
        let student = db.student_by_number(1).unwrap();
        let classmates = student.courses().flat_map(|course| course.students());
        letters = classmates.map(|classmate| classmate.name().len()).sum();
        assert_eq!(student.avg_grade(), Some(8));
        assert_eq!(nav!(student.courses.students.name.len).sum::<usize>(), letters);
        assert!(
            student.courses().contains(math)
                && student.enrollments().all(|e| e.course().id() == math)
        );
    });
    assert_eq!((letters, allocations.count_total), (501 * 501 * 3, 0));
}

#[test]
fn shrink_to_fit_gives_back_what_growth_and_removal_left_unused()
-> Result<(), relations_runtime::Error> {
    relations_runtime::relations! {
        model Shelf;
        entity Book { #[unique] #[index] number: u32, #[cached] #[index] size: i64 = count(cited), cites: Book* <- * cited }
    }
    let (mut db, mut books) = (Shelf::new(), Vec::with_capacity(20_000));
    let mut held = 0;
    let mut bytes_after = |step: &mut dyn FnMut()| {
        held += allocation_counter::measure(step).bytes_current;
        held
    };
    let grown = bytes_after(&mut || {
        for number in 0..20_000 {
            books.push(db.insert(NewBook::new(number)).unwrap());
            for cited in [0, number / 2, number / 20] {
                db.edit(books[number as usize])
                    .unwrap()
                    .cites_mut()
                    .add(books[cited as usize])
                    .unwrap();
            }
        }
        assert_eq!(db.books_by_size().count(), 20_000);
    });
    let fitted = bytes_after(&mut || db.shrink_to_fit());
    let emptied = bytes_after(&mut || {
        books[200..].iter().for_each(|&book| drop(db.remove(book).unwrap()));
        db.shrink_to_fit();
    });
    assert!(fitted < grown * 5 / 6 && emptied < fitted / 50, "{grown}, {fitted}, {emptied}");

    db.insert(NewBook::new(200))?;
    assert_eq!((db.view(books[0]).size(), db.get(books[200])), (200, None));
    assert_eq!(db.books_by_size().count(), 201);
    db.check()
}

/// So many that a quadratic loop would take hours in a debug build.
const MANY: usize = 200_000;

#[test]
fn a_hub_grows_and_changes_in_linear_time_between_reads() -> Result<(), Error> {
    relations! {
        entity Team { rate: i64 }
        entity Player {
            team: Team <- * players,
            #[cached] mates: i64 = count(team.players),
            #[cached] pay: i64 = team.rate,
        }
    }
    let mut db = Model::new();
    let [hub, other] = [0, 1].map(|rate| db.insert(NewTeam::new(rate)));
    let loner = db.insert(NewPlayer::new(other))?;
    assert_eq!((db.view(loner).mates(), db.view(loner).pay()), (1, 1));
    for count in 1..MANY as i64 / 4 {
        let player = db.insert(NewPlayer::new(hub))?;
        db.edit(hub)?.set_rate(count);
        assert_eq!((db.view(player).mates(), db.view(player).pay()), (count, count));
    }
    Ok(())
}

#[test]
fn diamonds_are_linked_and_drained_from_the_front_in_linear_time() -> Result<(), Error> {
    relations! { entity Task { #[acyclic] after: Task* <- * before } }
    let mut db = Model::new();
    let tasks: Vec<_> = (0..MANY).map(|_| db.insert(NewTask::new())).collect();
    for gap in [1, 2] {
        for (&earlier, &later) in tasks.iter().zip(&tasks[gap..]) {
            db.edit(later)?.after_mut().add(earlier)?;
        }
    }
    assert!(db.edit(tasks[0])?.after_mut().add(tasks[MANY - 1]).is_err());
    for &task in &tasks {
        assert_eq!(db.all::<Task>().next().map(Task::id), Some(task));
        db.remove(task)?;
    }
    Ok(())
}

#[test]
fn a_long_end_takes_insertions_in_its_middle() -> Result<(), Error> {
    let mut db = Db::new();
    let hub = db.insert(NewHub::new());
    let spokes: Vec<_> = (0..MANY).map(|_| db.insert(NewSpoke::new())).collect();
    for (count, &spoke) in spokes.iter().enumerate() {
        db.edit(hub)?.spokes_mut().insert(count / 2, spoke)?;
    }
    let (odd, even) = (spokes.iter().skip(1).step_by(2), spokes.iter().step_by(2).rev());
    assert!(db.view(hub).spokes().map(Spoke::id).eq(odd.chain(even).copied()));
    Ok(())
}

#[test]
fn an_object_that_many_look_up_changes_in_constant_time() -> Result<(), Error> {
    relations! {
        entity Product { #[unique] number: u32, price: i64 }
        entity Wish { #[index] wanted: u32, #[cached] cost: i64 = sum(wanted.~number.price) }
    }
    let mut db = Model::new();
    let product = db.insert(NewProduct::new(1, 0))?;
    let [wish, other] = [1, 2].map(|wanted| db.insert(NewWish::new(wanted)));
    (0..MANY / 4).for_each(|_| _ = db.insert(NewWish::new(1)));
    assert_eq!(db.view(other).cost(), 0);
    for price in 1..=MANY as i64 / 4 {
        db.edit(product)?.set_price(price);
    }
    db.edit(product)?.set_number(2)?;
    assert_eq!([wish, other].map(|it| db.view(it).cost()), [0, MANY as i64 / 4]);
    Ok(())
}
