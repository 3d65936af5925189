//! `insert_all` and `remove_all`.

use fastrand::Rng;
use relations_runtime::{Error, relations};

use crate::{broken, panic_message};

relations! {
    #[derive(Clone)]
    model School;
    entity Student { #[cached] load: i64 = sum(courses.credits) }
    entity Course { credits: i64 }
    abstract entity Record { #[index] grade: u32 }
    #[unique(student, course)]
    relation Enrollment: Record { Student* Course* }
    entity Room { #[unique] number: u32, keeper: Student <- 0..=2 rooms }
    entity Key { opens: Key? <- * opened_by, #[on_delete(restrict)] spare_of: Key? }
}

/// Every list in order, with each object as its grade or its credits.
fn lists(db: &School) -> Vec<Vec<i64>> {
    let grade = |it: Enrollment<'_>| i64::from(it.grade());
    let students = db.all::<Student>().flat_map(|it| {
        [
            it.enrollments().map(grade).collect(),
            it.courses().map(Course::credits).collect(),
            vec![it.load()],
        ]
    });
    students.chain(db.all::<Course>().map(|it| it.enrollments().map(grade).collect())).collect()
}

#[test]
fn they_do_what_a_loop_does_and_are_undone_as_one() -> Result<(), Error> {
    for (seed, students) in [3, 40, 700].into_iter().enumerate() {
        let (mut rng, mut db) = (Rng::with_seed(seed as u64), School::new());
        let students = db.insert_all((0..students).map(|_| NewStudent::new()))?;
        let courses = db.insert_all((0..12).map(NewCourse::new))?;
        let mut news: Vec<_> = students
            .iter()
            .flat_map(|&it| courses.iter().map(move |&course| (it, course)))
            .collect();
        rng.shuffle(&mut news);
        let news = news.iter().zip(0..).map(|(&(student, course), grade)| NewEnrollment {
            grade,
            student,
            course,
        });
        let (mut twin, mut states) = (db.clone(), vec![lists(&db)]);
        db.set_undo_limit(seed * 5);

        // The second batch finds lists that are not empty.
        let (mut ours, mut theirs) = (Vec::new(), Vec::new());
        for batch in news.collect::<Vec<_>>().chunks(students.len() * 7) {
            ours.extend(db.insert_all(batch.to_vec())?);
            theirs.extend(batch.iter().map(|new| twin.insert(new.clone()).unwrap()));
            states.push(lists(&db));
            assert_eq!(lists(&db), lists(&twin));
        }
        let mut order: Vec<usize> = (0..ours.len()).collect();
        rng.shuffle(&mut order);
        let (few, rest) = order.split_at(2);
        for batch in [few, &rest[..rest.len() / 2]] {
            let ids = || batch.iter().map(|&index| ours[index]);
            let refused =
                db.try_transaction(|tx| tx.remove_all(ids()).map_err(Some).and(Err::<(), _>(None)));
            assert_eq!((refused, Some(&lists(&db))), (Err(None), states.last()));

            assert!(db.remove_all(ids())?.ids::<Enrollment>().eq(ids()));
            batch.iter().for_each(|&index| drop(twin.remove(theirs[index]).unwrap()));
            states.push(lists(&db));
            assert_eq!((lists(&db), db.check()), (lists(&twin), Ok(())));
        }
        for state in states.iter().rev().skip(1).filter(|_| seed > 0) {
            assert!(db.undo());
            assert_eq!((&lists(&db), db.check()), (state, Ok(())));
        }
        while db.redo() {}
        assert_eq!((lists(&db), db.check()), (lists(&twin), Ok(())));
    }
    Ok(())
}

#[test]
fn one_fault_refuses_the_whole_call() -> Result<(), Error> {
    let mut db = School::new();
    let keeper = db.insert(NewStudent::new());
    let rooms =
        |numbers: &'static [u32]| numbers.iter().map(move |&number| NewRoom { number, keeper });
    assert!(matches!(db.insert_all(rooms(&[1, 1])), Err(Error::DuplicateKey { .. })));
    assert_eq!(broken(db.insert_all(rooms(&[1, 2, 3]))), ("rooms", 3));
    let failing = (0..1000).map(|number| {
        if number < 999 { NewRoom { number, keeper } } else { panic!("at {number}") }
    });
    assert_eq!(panic_message(|| db.insert_all(failing)), "at 999");
    assert_eq!((db.all::<Room>().count(), db.check()), (0, Ok(())));

    let ids = db.insert_all(rooms(&[1, 2]))?;
    assert!(matches!(db.remove_all([ids[0], ids[1], ids[0]]), Err(Error::Stale(_))));
    assert_eq!((db.view(keeper).rooms().count(), db.check()), (2, Ok(())));
    assert_eq!(db.remove_all(ids[..0].iter().copied())?.count(), 0);
    Ok(())
}

#[test]
fn only_a_survivor_restricts() -> Result<(), Error> {
    let mut db = School::new();
    let key = db.insert(NewKey::new())?;
    let spare = db.insert(NewKey { opens: Some(key), spare_of: Some(key) })?;
    assert!(matches!(db.remove_all([key]), Err(Error::Restricted { .. })));
    assert_eq!(db.transaction(|tx| tx.remove_all([key, spare]))?.count(), 2);
    Ok(())
}

#[test]
fn an_endless_batch_ends_at_its_first_fault() -> Result<(), Error> {
    let mut db = School::new();
    let keepers = [(); 3].map(|()| db.insert(NewStudent::new()));
    let endless = std::iter::repeat_with(|| NewRoom { number: 1, keeper: keepers[0] });
    assert!(matches!(db.insert_all(endless), Err(Error::DuplicateKey { .. })));
    // This would not end if each removal swept all the room that the key was given.
    for _ in 0..20_000 {
        let rooms =
            db.insert_all((0..).zip(keepers).map(|(number, keeper)| NewRoom { number, keeper }))?;
        assert_eq!(db.remove_all(rooms)?.count(), 3);
    }
    Ok(())
}

mod forest {
    relations_runtime::relations! { pub trait Forest; entity Tree { parent: Tree? <- * children } }
}

#[test]
fn a_model_type_has_them_too() {
    use forest::{Forest, NewTree};

    fn plant<F: Forest>(forest: &mut F) -> Result<usize, Error> {
        let root = forest.insert(NewTree::new())?;
        let trees = forest.insert_all((0..3).map(|_| NewTree { parent: Some(root) }))?;
        forest.remove_all([trees[1]])?;
        forest.check().map(|()| forest.view(root).children().count())
    }
    relations! { model Park: Forest { Tree = Oak }; entity Oak { parent: Oak? <- * children } }
    assert_eq!(plant(&mut Park::new()), Ok(2));
}
