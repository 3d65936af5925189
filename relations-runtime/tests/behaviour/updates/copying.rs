//! Copies within one model, and between two declarations.

use relations_runtime::{Error, ObjectId, relations};

use crate::{broken, on_stack};

relations! {
    pub model Site;
    entity Page {
        title: String,
        #[owns] children: Page* <- ? parent,
        tags: Tag* <- * pages,
        cover: Tag? <- ? covered,
        #[invariant] is_narrow: bool = count(children) < 4,
    }
    entity Tag { favourite: Page? <- * fans }
    relation Link { from: Page <- * outgoing, to: Page <- * incoming }
}

fn page(db: &mut Site, title: &str, parent: Option<PageId>) -> PageId {
    let page = db.insert(NewPage::new(title)).unwrap();
    db.edit(page).unwrap().set_parent(parent).unwrap();
    page
}

#[test]
fn a_duplicate_keeps_what_takes_nothing_from_its_original() -> Result<(), Error> {
    let mut db = Site::new();
    let home = page(&mut db, "home", None);
    let blog = page(&mut db, "blog", Some(home));
    let [old, new] = ["old", "new"].map(|title| page(&mut db, title, Some(blog)));
    db.edit(blog)?.children_mut().insert_before(old, new)?;
    let tag = db.insert(NewTag { favourite: Some(blog) })?;
    db.edit(blog)?.tags_mut().add(tag)?;
    db.edit(blog)?.set_cover(Some(tag))?;
    let [inner, outer] = [new, home].map(|to| db.insert(NewLink { from: old, to }).unwrap());

    let copies = db.duplicate([blog])?;
    let copy = db.view(copies.get::<PageId>(blog).unwrap());
    assert!(copy.children().map(Page::title).eq(["new", "old"]));
    assert_eq!(
        (copy.parent(), copy.tags().next(), copy.cover(), copy.fans().count()),
        (db.get(home), db.get(tag), None, 0)
    );
    assert_eq!(copies.get(inner).map(|link: LinkId| db.view(link).to().id()), copies.get(new));
    assert_eq!(
        (copies.get::<LinkId>(outer), copies.get::<TagId>(blog), copies.count()),
        (None, None, 4)
    );
    assert_eq!(copies.ids::<Page>().next(), Some(copy.id()));

    let mut other = Site::new();
    let pasted = other.copy_from(&db, [ObjectId::from(blog), tag.into()])?;
    let copy = other.view(pasted.get::<PageId>(blog).unwrap());
    assert_eq!(
        (copy.parent(), copy.cover().map(Tag::id), copy.fans().count()),
        (None, pasted.get(tag), 1)
    );
    db.check().and(other.check())
}

#[test]
fn a_refused_copy_changes_nothing() -> Result<(), Error> {
    let mut db = Site::new();
    let home = page(&mut db, "home", None);
    let [a, b] = ["a", "b"].map(|title| page(&mut db, title, Some(home)));
    let (before, foreign) = ((db.revision(), db.to_dot()), page(&mut Site::new(), "foreign", None));
    assert!(matches!(db.duplicate([a, b]), Err(Error::Invariant { member: "is_narrow", .. })));
    assert!(matches!(db.duplicate([a, a]), Err(Error::Repeated { .. })));
    assert!(matches!(db.duplicate([foreign]), Err(Error::Stale(_))));
    assert!(matches!(
        db.duplicate([old::Firm::new().insert(old::NewDesk::new())]),
        Err(Error::Stale(_))
    ));
    assert_eq!((db.revision(), db.to_dot()), before);
    db.check()
}

#[test]
fn a_deep_chain_is_copied_on_a_small_stack() {
    on_stack(128, || {
        let mut db = Site::new();
        let root = page(&mut db, "", None);
        (1..20_000).fold(root, |parent, _| page(&mut db, "", Some(parent)));
        assert_eq!(db.duplicate([root]).map(|copies| copies.count()), Ok(20_000));
    });
}

mod old {
    relations_runtime::relations! {
        pub model Firm;
        entity Desk {}
        entity Unit { title: String, budget: u32, #[owns] members: Employee* <- ? unit }
        entity Employee { name: String, nickname: String?, desk: Desk?, mentors: Employee* }
    }
}

fn old_firm() -> (old::Firm, old::UnitId, [old::EmployeeId; 2]) {
    let mut db = old::Firm::new();
    let (desk, unit) =
        (Some(db.insert(old::NewDesk::new())), db.insert(old::NewUnit::new("Sales", 5)));
    let staff @ [ann, ben] = ["Ann", "Ben"].map(|name| {
        db.insert(old::NewEmployee { name: name.into(), nickname: None, desk }).unwrap()
    });
    db.edit(unit).unwrap().members_mut().extend([ben, ann]).unwrap();
    db.edit(ben).unwrap().mentors_mut().add(ann).unwrap();
    (db, unit, staff)
}

#[test]
fn last_years_model_is_matched_by_name() -> Result<(), Error> {
    relations! {
        abstract entity Named { #[renamed_from(title)] name: String }
        #[renamed_from(Unit)] entity Team: Named { budget: u32?, #[default(1)] floor: u8, members: Person* <- ? team }
        #[renamed_from(Employee)] entity Person: Named { #[default("none")] nickname: String, #[renamed_from(mentors)] mentor: Person?, #[retired] desk: Desk? }
        #[retired] entity Desk {}
    }
    let ((old, unit, [ann, ben]), mut db) = (old_firm(), Model::new());
    let copies = db.copy_all_from(&old)?;
    let team = db.view(copies.get::<TeamId>(unit).unwrap());
    assert_eq!(
        (team.name(), team.budget(), team.floor(), copies.count()),
        ("Sales", Some(5), 1, 3)
    );
    assert!(
        team.members().map(|it| (it.name(), it.nickname())).eq([("Ben", "none"), ("Ann", "none")])
    );
    assert_eq!(team.members().next().unwrap().mentor().map(Person::id), copies.get(ann));
    assert_eq!(copies.get::<NamedId>(ben), copies.get::<PersonId>(ben).map(Into::into));

    let back = old::Firm::new().copy_all_from(&db).unwrap_err();
    assert!(
        matches!(back, Error::Unmatched { type_name: "Team", member: Some("floor"), .. }),
        "{back}"
    );
    db.check()
}

#[test]
fn what_the_source_lacks_is_left_for_the_transaction() -> Result<(), Error> {
    relations! {
        entity Office {}
        entity Employee { #[unique] name: String, #[unique] badge: u32, shift: (u8, u8), office: Office <- * staff,
            #[retired] nickname: String?, #[retired] desk: Desk?, #[retired] mentors: Employee* }
        #[retired] entity Desk {}
        #[retired] entity Unit { title: String, budget: u32, members: Employee* }
    }
    let ((old, _, staff), mut db) = (old_firm(), Model::new());
    db.set_undo_limit(1);
    assert_eq!(broken(db.copy_all_from(&old)), ("badge", 0));
    let migrate = |tx: &mut ModelTx<'_>| {
        let (copies, office) = (tx.copy_all_from(&old)?, tx.insert(NewOffice::new())?);
        for (original, badge) in staff.into_iter().zip(0..) {
            let copy: EmployeeId = copies.get(original).unwrap();
            tx.edit(copy)?.set_office(office)?;
            tx.edit(copy)?.set_badge(badge)?;
            let undone = tx.transaction(|tx| {
                tx.edit(copy)?.set_shift((0, 0));
                tx.remove_all([copy, copy])
            });
            assert!(undone.is_err() && tx.peek(copy).is_err() && tx.read().is_err());
            tx.edit(copy)?.set_shift((9, 17));
            assert_eq!(tx.peek(copy)?.shift(), &(9, 17));
        }
        Ok(())
    };
    db.transaction(migrate)?;
    assert_eq!((db.undo(), db.all::<Employee>().count(), db.redo()), (true, 0, true));
    assert_eq!(db.employee_by_badge(1).map(|it| (it.name(), *it.shift())), Some(("Ben", (9, 17))));

    // Their badges are free then, but their names are not.
    db.all::<Employee>()
        .map(Employee::id)
        .collect::<Vec<_>>()
        .into_iter()
        .zip(10..)
        .try_for_each(|(id, badge)| db.edit(id)?.set_badge(badge))?;
    assert!(matches!(db.transaction(migrate), Err(Error::DuplicateKey { members: ["name"], .. })));
    db.check()
}

#[test]
fn what_does_not_fit_is_refused_by_name() {
    let (mut old, _, [ann, ben]) = old_firm();
    old.edit(ben).unwrap().mentors_mut().add(ben).unwrap();
    macro_rules! refusal {
        ($($members:tt)*) => {{
            relations! { entity Coach {} entity Desk {} entity Employee { nickname: String?, $($members)* } }
            Model::new().copy_from(&old, [ann, ben]).unwrap_err().to_string()
        }};
    }
    assert_eq!(
        refusal!(name: u8, desk: Desk?, mentors: Employee*),
        "cannot copy `Employee::name`: it holds `u8` here, and `String` in the other model"
    );
    assert_eq!(
        refusal!(name: String, desk: u8?, mentors: Employee*),
        "cannot copy `Employee::desk`: it holds `u8` here, and `Desk` in the other model"
    );
    assert_eq!(
        refusal!(name: String, desk: Desk?, mentors: Coach*),
        "cannot copy `Employee::mentors`: it holds `Coach` here, and `Employee` in the other model"
    );
    assert_eq!(
        refusal!(name: String, desk: Desk?, mentors: Employee?),
        "`mentors` of EmployeeId(2v1) must hold at most 1, but would hold 2"
    );
    assert!(
        refusal!(name: String, desk: Desk?, #[acyclic] mentors: Employee*)
            .ends_with("that would form a cycle")
    );
    assert_eq!(
        refusal!(desk: Desk?, mentors: Employee*),
        "cannot copy `Employee::name`: `Employee` has no stored member `name`; if that was renamed, \
         mark it `#[renamed_from(…)]`, and to drop it, declare it `#[retired]`"
    );
}
