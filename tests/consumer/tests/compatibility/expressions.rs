//! Derived members and queries.

use renamed::{Error, non_empty};

use crate::firm::firm;

mod paper {
    renamed::relations! {
        model
        entity Student { String name  Int? birthYear  Boolean isNew = count(courses) == 0 }
        entity Course { }
        relation Enrollment { Student* Course+ }
        execute count(Student)
    }
}

#[test]
fn expressions() -> Result<(), Error> {
    let (db, ..) = firm()?;
    assert_eq!(
        (db.arithmetic(2), db.arithmetic(0), db.initials()),
        (Some(1), None, "AB".to_owned())
    );
    assert!(db.logic(2).eq(["low", "end"]));
    assert_eq!(db.aggregates(non_empty![1, 5]), (6, 2, 1, 5, 3, false, true));
    assert!(db.algebra("Ben").eq([("Ben".to_owned(), 20.0), ("Ann".to_owned(), 30.0)]));
    assert_eq!(db.projection("Ann").as_deref(), Some("Ann"));

    let mut school = paper::Model::new();
    let student = school.insert(paper::NewStudent::new("Cy"));
    assert_eq!(
        (school.view(student).birth_year(), school.view(student).is_new(), school.execute()),
        (None, true, 1)
    );
    Ok(())
}

#[test]
fn grouping_ranges_and_acyclic_paths() -> Result<(), renamed::Error> {
    #[derive(Clone)]
    struct Digits(u32);

    impl Digits {
        fn group_by(&self, size: u32) -> u32 {
            self.0 / size
        }
    }

    renamed::relations! {
        entity Part {
            #[index] price: i64,
            r#let: i64?,
            digits: Digits,
            groups: u32 = digits.r#group_by(3u32),
            cost: i64 = let own = price + (this.let <+ 0); own + sum(uses.part.cost),
        }
        relation Use { whole: Part <- * uses, part: Part <- * used_in, #[acyclic] whole.parts <-> part.wholes }
        fn cheap(limit: i64) -> Part* = Part[price < limit];
        #[cached] fn counts() -> (i64, i64)* = Part.group_by(|it| it.price, |price, parts| (price, count(parts)));
    }
    let mut db = Model::new();
    let [whole, part] = [5, 2].map(|price| db.insert(NewPart::new(price, Digits(9))));
    let _: UseId = db.insert(NewUse { whole, part })?;
    let refusal: Result<UseId, renamed::Error> = db.insert(NewUse::new(part, whole));
    assert!(
        refusal.is_err()
            && db.cheap(5).map(Part::id).eq([part])
            && db.counts().eq([(5, 1), (2, 1)])
    );
    assert_eq!((db.view(whole).cost(), db.view(whole).groups()), (7, 3));
    Ok(())
}

#[test]
fn a_parameter_may_be_unsized() {
    renamed::relations! {
        fn length(bytes: [u8]) -> usize = { bytes.len() };
        fn twice(bytes: [u8]) -> usize = length(bytes) * 2;
    }
    assert_eq!(Model::new().twice([1, 2, 3]), 6);
}
