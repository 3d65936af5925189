//! Queries on the model, and how Rust and other expressions pass them arguments.

use std::path::PathBuf;

use relations_runtime::{non_empty, relations};

use crate::panic_message;

relations! {
    model Db;
    entity Person { #[unique] name: String, age: u8, home: PathBuf?, boss: Person? <- * staff }

    /// Doc comments reach rustdoc.
    fn age_of(name: String) -> u8? = Person[name == name].age;
    fn aged(ages: u8*) -> String* = Person[age == ages].name,
    fn colleagues(of: Person) -> Person* = Person[boss == of.boss]
    fn oldest(people: Person+, floor: u8?) -> u8 = max(people.age ++ floor)
    fn greet(names: String*, whom: Person?, greeting: String?) -> String* =
        (greeting <+ "Hi") + " " + (names ++ whom.name)
    fn living(a: PathBuf, b: PathBuf?, c: PathBuf*) -> i64 = count(Person[home == a ++ b ++ c])
    fn in_rust(minAge: u8, names: String*) -> usize = { usize::from(min_age) + names.len() }

    fn either(a: String, b: String, whom: Person) -> String+ = a ++ b ++ whom.name
    fn nested(person: Person) -> String* =
        greet(aged(person.age ++ 50), person.boss, person.name + "!") ++ greet("x", none, "Yo")
    fn homes(person: Person) -> i64 = living(PathBuf::from("a"), person.home, person.staff.home.join("."))
}

fn people() -> (Db, [PersonId; 3]) {
    let mut db = Db::new();
    let ann = db.insert(NewPerson::new("Ann", 50)).unwrap();
    let [ben, cy] = [("Ben", "a"), ("Cy", "b")].map(|(name, home)| {
        db.insert(NewPerson {
            boss: Some(ann),
            home: Some(home.into()),
            ..NewPerson::new(name, 30)
        })
        .unwrap()
    });
    (db, [ann, ben, cy])
}

#[test]
fn parameters_of_every_kind_and_multiplicity_are_passed_from_rust() {
    let (db, [ann, ben, cy]) = people();
    assert_eq!((db.age_of("Ben"), db.age_of("Nobody")), (Some(30), None));
    assert_eq!(db.aged([30, 7, 50]).collect::<Vec<_>>(), ["Ben", "Cy", "Ann"]);
    assert!(
        db.colleagues(ben).map(Person::id).eq([ben, cy])
            && db.colleagues(db.view(ann)).count() == 0
    );
    assert_eq!(
        (db.oldest(non_empty![ben, ann], None), db.oldest(non_empty![db.view(cy)], Some(40))),
        (50, 40)
    );
    assert_eq!(db.greet(["A".to_owned()], Some(cy), None).collect::<Vec<_>>(), ["Hi A", "Hi Cy"]);

    let [a, b] = ["a", "b"].map(PathBuf::from);
    assert_eq!((db.living(&a, Some(&b), [&a, &b]), db.living(a, None, vec![b])), (4, 2));
    assert_eq!(db.either("x", &"y".repeat(2), ann).collect::<Vec<_>>(), ["x", "yy", "Ann"]);
    assert_eq!(db.in_rust(1, ["x", "y"]), 3);
}

#[test]
fn a_query_can_call_another() {
    let (db, [ann, ben, _]) = people();
    assert_eq!(
        db.nested(ben).collect::<Vec<_>>(),
        ["Ben! Ben", "Ben! Cy", "Ben! Ann", "Ben! Ann", "Yo x"]
    );
    assert_eq!((db.homes(ann), db.homes(ben)), (3, 2));
}

#[test]
fn a_stale_id_or_a_view_of_another_model_is_refused() {
    let ((db, _), (other, [_, ben, _])) = (people(), people());
    assert!(
        panic_message(|| db.colleagues(ben).count()).contains("names no `Person` in this model")
    );
    assert!(
        panic_message(|| db.colleagues(other.view(ben)).count())
            .contains("names no `Person` in this model")
    );
}
