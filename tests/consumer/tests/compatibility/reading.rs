//! Views, look-ups, non-empty lists and the schema.

use std::collections::{BTreeSet, HashSet};

use renamed::{
    EmptyError, Error, Indexed, MemberKind, MemberSchema, NonEmpty, ObjectId, Schema, TypeSchema,
    nav, non_empty,
};

use crate::firm::*;

#[test]
fn reading() -> Result<(), Error> {
    let (db, ann, ben) = firm()?;
    let view: Staff<'_> = db.view(ben);
    let (name, age, mentor): (&str, u8, Option<Staff<'_>>) =
        (view.name(), view.age(), view.mentor());
    assert_eq!(
        (name, age, mentor, view.id(), StaffId::from(view)),
        ("Ben", 20, db.get(ann), ben, ben)
    );
    assert!(
        view.aliases().eq(["B"])
            && view.friends().is_empty()
            && db.view(ann).mentees().contains(ben)
    );
    assert_eq!(
        (view.title(), view.earns(Some(2)), view.seniority(), view.card()),
        ("staff".to_owned(), 42, 1, String::new())
    );
    assert_eq!(
        (Person::oldest(&db, non_empty![ann, ben]), nav!(view.mentor.name.len)),
        (30, Some(3))
    );

    let person: Person<'_> = view.into();
    assert_eq!(
        (person.kind(), AnyPerson::from(person)),
        (AnyPerson::Staff(view), AnyPerson::Staff(view))
    );
    assert_eq!(
        (db.person_by_name("Ben"), PersonId::from(ben), PersonId::from(view)),
        (Some(person), person.id(), person.id())
    );
    assert_eq!(
        (person.downcast::<Staff>(), person.downcast::<Guest>(), person.id().downcast::<StaffId>()),
        (Some(view), None, Some(ben))
    );
    assert_eq!((db.all::<Paid>().len(), format!("{:?}", person.id())), (2, format!("{ben:?}")));

    let narrowed: Indexed<'_, PersonId> = db.persons_by_age_and_name().equal(20).range("A"..);
    assert!(narrowed.eq([person]) && db.staffs_by_seniority().rev().map(Staff::id).eq([ben, ann]));
    assert_eq!(db.paids_by_salary().range(45..).count(), 1);

    let id = ObjectId::from(ben);
    assert!(
        id == ben && id.type_name() == "Staff" && id.downcast::<PersonId>() == Some(person.id())
    );
    db.check()
}

#[test]
fn non_empty() -> Result<(), EmptyError> {
    let mut owned: NonEmpty<Vec<u8>> = vec![2, 3].try_into()?;
    owned.push(1);
    let items = || owned.by_ref().map(|&item| item);
    let picks = [
        items().first(),
        items().last(),
        items().min(),
        items().max(),
        items().reduce(|a, b| a * b),
        items().sum(),
    ];
    assert_eq!(picks, [2, 1, 1, 3, 6, 6]);
    assert_eq!(
        [
            items().min_by(u8::cmp),
            items().max_by(u8::cmp),
            items().min_by_key(|n| n % 3),
            items().max_by_key(|n| n % 3)
        ],
        [1, 3, 3, 2]
    );
    assert!(
        items().any(|n| n == 3)
            && items().all(|n| n > 0)
            && items().filter(|&n| n > 1).eq([2, 3])
            && items().count() == 3
    );
    assert_eq!(
        items().collect::<BTreeSet<u8>>().len(),
        items().into_iter().collect::<HashSet<u8>>().len()
    );
    assert_eq!(
        (Vec::from(items().rev().into_non_empty_vec()), owned.as_slice()),
        (vec![1, 3, 2], &[2, 3, 1][..])
    );
    Ok(())
}

#[test]
fn schema() -> Result<(), Error> {
    let schema: Schema = Firm::SCHEMA;
    let staff: TypeSchema = schema.type_named("Staff").unwrap();
    let mentor: MemberSchema = staff.member_named("mentor").unwrap();
    assert_eq!((schema.name(), schema.docs(), schema.types().len()), ("Firm", "A firm.", 8));
    assert_eq!(
        (
            staff.name(),
            staff.docs(),
            staff.is_abstract(),
            staff.is_relation(),
            staff.parents().len()
        ),
        ("Staff", "", false, false, 2)
    );
    assert_eq!(
        (mentor.name(), mentor.docs(), mentor.type_name(), mentor.owns()),
        ("mentor", "", "Staff", false)
    );
    assert_eq!(
        (mentor.declared_by(), mentor.target(), mentor.opposite().map(|end| end.bounds().upper())),
        (staff, Some(staff), Some(Some(2)))
    );
    let kinds: HashSet<MemberKind> =
        schema.types().flat_map(TypeSchema::members).map(MemberSchema::kind).collect();
    use MemberKind::{Attribute, Derived, Inverse, Link, Method, Role, Shortcut};
    assert_eq!(kinds, [Attribute, Link, Role, Inverse, Shortcut, Derived, Method].into());

    let (db, ..) = firm()?;
    let diagrams: [String; 4] =
        [schema.to_mermaid(), schema.to_dot(), db.to_mermaid(), db.to_dot()];
    assert!(diagrams.iter().all(|diagram| diagram.contains("mentor")));
    Ok(())
}
