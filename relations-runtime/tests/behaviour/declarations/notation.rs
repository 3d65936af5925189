//! Implied names, the paper's notation, and names that Rust would trip over.

use relations_runtime::{Error, relations};

#[test]
fn a_concise_relation_implies_roles_inverses_and_shortcuts() -> Result<(), Error> {
    relations! {
        entity Category {}
        entity HomeAddress { category: Category? <- * }
        entity Box {}
        relation DeliveryMatch { Category* Box? }
    }
    let mut db = Model::new();
    let (category, parcel) = (db.insert(NewCategory::new()), db.insert(NewBox::new()));
    let address = db.insert(NewHomeAddress { category: Some(category) })?;
    let matched = db.insert(NewDeliveryMatch { category, r#box: parcel })?;

    assert!(db.view(category).home_addresses().contains(address));
    assert!(db.view(category).delivery_matches().contains(matched));
    assert!(db.view(category).boxes().contains(parcel));
    assert_eq!(db.view(parcel).delivery_match(), Some(db.view(matched)));
    assert_eq!(db.view(parcel).category(), Some(db.view(category)));
    Ok(())
}

#[test]
fn the_papers_notation_needs_no_commas() -> Result<(), Error> {
    relations! {
        model
        entity Student { String fullName Boolean? isActive }
        entity Course { }
        relation Enrollment {
            Int? grade
            Student student <- * enrollments
            Course course <- + enrollments
            Student tutor <- * tutoring

            student.courses <-> course.students
            student.tutors <-> tutor.students
            course.tutors <-> tutor.tutoredCourses
        }
    }
    let mut db = Model::new();
    let [bob, eve] = ["Bob", "Eve"].map(|name| db.insert(NewStudent::new(name)));
    let math = db.transaction(|tx| {
        let math = tx.insert(NewCourse::new())?;
        tx.insert(NewEnrollment { grade: Some(i64::MAX), student: bob, course: math, tutor: eve })?;
        Ok(math)
    })?;

    assert_eq!(db.view(math).tutors().first().full_name(), "Eve");
    assert_eq!(db.view(math).students().first().is_active(), None::<bool>);
    assert!(db.view(eve).tutored_courses().contains(math) && db.view(eve).students().contains(bob));
    assert!(db.view(bob).tutors().contains(eve) && db.view(eve).courses().is_empty());
    Ok(())
}

#[test]
fn keywords_and_helpers_yield_to_members() -> Result<(), Error> {
    relations! {
        model M;
        entity T { #[unique] id: u8, type: String, self: T? <- * super, r#fn: bool? größe: u8* }
    }
    let mut db = M::new();
    let id: TId = db.insert(NewT::new(7, "t"))?;
    db.edit(id)?.set_self(Some(id))?;
    db.edit(id)?.set_fn(Some(true));

    let view = db.t_by_id(7).unwrap();
    assert_eq!((view.id(), TId::from(view), view.r#type(), view.r#fn()), (7, id, "t", Some(true)));
    assert_eq!((view.self_(), view.super_().count(), view.größe().count()), (Some(view), 1, 0));
    Ok(())
}

#[test]
fn fragments_of_another_macro_are_understood() {
    macro_rules! register {
        ($visibility:vis $name:ident, $(#[$marker:meta])* $member:ident: $ty:ty, $target:ty) => {
            relations! {
                $visibility model Register;
                entity $name { $(#[$marker])* $member: $ty, links: $target* }
            }
        };
    }
    register!(pub(crate) Entry, #[default(vec![3])] #[doc = "Some bytes."] bytes: Vec<u8>, Entry);
    let mut db = Register::new();
    let id = db.insert(NewEntry::new());
    assert_eq!((db.view(id).bytes(), db.view(id).links().count()), (&vec![3], 0));
}
