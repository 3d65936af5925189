//! One program that uses the whole public surface, with every type written out. What is here has
//! been released: add to it, and never change it to make it compile.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Debug;
use std::hash::Hash;

use renamed::{
    All, Bounds, Change, Concrete, Direct, EmptyError, EndMut, Error, Id, InTx, Indexed, LoadError,
    MemberKind, MemberSchema, New, NonEmpty, ObjectId, Objects, Removed, Schema, StaleId,
    Standalone, Strs, Subject, TypeSchema, View, nav, non_empty, relations,
};

mod directory {
    renamed::relations! {
        pub trait Directory;
        abstract entity Entry { #[unique] name: String, abstract title: String }
        entity Group { name: String, members: Entry* }
    }
}

mod paper {
    renamed::relations! {
        model
        entity Student { String name  Int? birthYear  Boolean isNew = count(courses) == 0 }
        entity Course { }
        relation Enrollment { Student* Course+ }
        execute count(Student)
    }
}

const LIMIT: i64 = 10;

fn initial(name: &str) -> char {
    name.chars().next().unwrap_or('?')
}

relations! {
    /// A firm.
    #[derive(Debug, Clone, Default, Serialize, Deserialize)]
    #[renamed_from(Company)]
    pub model Firm: directory::Directory { Entry = Person, Group = Team };

    #[index(age, name)]
    abstract entity Person {
        #[unique] name: String,
        #[default(30)] #[renamed_from(years)] age: u8,
        aliases: String*,
        friends: Person* <- * friends,
        abstract title: String,
        abstract fn earns(bonus: i64?) -> i64,
        fn oldest(these+) -> u8 = max(these.age),
    }
    abstract entity Paid { #[index] salary: i64 }
    entity Staff: Person, Paid {
        #[acyclic] mentor: Staff? <- 0..=2 mentees,
        title: String = "staff",
        fn earns(bonus: i64?) -> i64 = salary + (bonus <+ 0),
        #[cached] #[index] seniority: i64 = mentor.seniority + 1 <+ 0,
        #[cached(reads(friends.name))] card: String = { this.friends().map(Person::name).collect() },
    }
    entity Guest: Person { title: String, #[on_delete(cascade)] host: Staff, fn earns(bonus: i64?) -> i64 = 0 }
    entity Team { name: String, members: Person* <- *, #[owns] desks: Desk* <- ? team }
    entity Desk { sizes: f64+, code: [u8; 2]?, next: Desk <- * previous }
    entity Project { sponsors: Staff+ }
    #[unique(staff, project)]
    relation Assignment {
        staff: Staff <- * assignments,
        #[on_delete(restrict)] project: Project <- * assignments,
        hours: u32?,
        staff.projects <-> project.workers,
    }

    fn arithmetic(n: i64) -> i64? = (-n + LIMIT * 2 - 1) / n % 7;
    fn logic(n: i64) -> String* = if !(n < 0 || n >= 9) && n != 5 { n in (1..=3) ? "low" : "high" } else { none } ++ "end";
    fn aggregates(ns: i64+) -> (i64, i64, i64, i64, i64, bool, bool) = (sum(ns), count(ns), min(ns), max(ns), avg(ns), conj(ns > 1), disj(ns > 1));
    fn initials() -> String = concat(initial(Person.name).to_string()) <+ "";
    fn algebra(who: String) -> (name: String, age: f64)* =
        ((Person[name == who] as Staff).^mentor | who.~Person::name.*friends & Person - Guest)
            .filter(|it| it.age > 0).sort_by(|it| it.name).rev().distinct().take(2).map(|it| (name: it.name, age: it.age as f64));
    fn projection(who: String) -> String? = algebra(who).first().0;
}

fn firm() -> Result<(Firm, StaffId, StaffId), Error> {
    let mut db = Firm::default();
    let ann: StaffId = db.insert(NewStaff::new("Ann", 50))?;
    let ben = db.insert(NewStaff {
        name: "Ben".into(),
        age: 20,
        aliases: vec!["B".into()],
        salary: 40,
        mentor: Some(ann),
    })?;
    Ok((db, ann, ben))
}

/// Compiling is the test.
const _: fn() = || {
    fn value<T: Copy + Eq + Hash + Debug + Send + Sync>() {}
    fn ordered<T: Ord>() {}
    fn error<T: std::error::Error + Clone + Eq + Send + Sync + 'static>() {}
    fn iterator<T: Clone + Debug + DoubleEndedIterator + ExactSizeIterator + Send + Sync>() {}
    fn model<T: Clone + Debug + Default + Send + Sync>() {}
    fn family<
        'm,
        I: Id<Model = Firm, View<'m> = V, Mut<'m, InTx> = StaffMut<'m, InTx>>,
        V: Concrete + View<Id = I>,
        N: New<Firm, Id = I> + Standalone<Firm, Output = Result<I, Error>>,
    >() {
    }

    let _ = (
        value::<StaffId>,
        value::<Staff<'_>>,
        value::<AnyPerson<'_>>,
        value::<ObjectId>,
        value::<Change>,
        value::<Bounds>,
    );
    let _ = (
        value::<Schema>,
        value::<TypeSchema>,
        value::<MemberSchema>,
        value::<MemberKind>,
        ordered::<StaffId>,
        ordered::<ObjectId>,
    );
    let _ =
        (error::<Error>, error::<StaleId>, error::<EmptyError>, error::<LoadError>, model::<Firm>);
    let _ = (
        iterator::<Objects<'_, StaffId>>,
        iterator::<All<'_, StaffId>>,
        iterator::<Strs<'_>>,
        family::<StaffId, Staff<'_>, NewStaff>,
    );
};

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
fn updating() -> Result<(), Error> {
    let (mut db, ann, ben) = firm()?;
    let team: TeamId = db.insert(NewTeam::new("Core"));
    let guest: Result<GuestId, Error> = db.insert(NewGuest::new("Gil", "Dr", ben));
    let project: Result<ProjectId, StaleId> = db.insert(NewProject::new(non_empty![ann]));
    let assignment = db.insert(NewAssignment::new(ben, project?))?;
    assert_eq!(
        db.assignment_by_staff_and_project(ben, project?).map(Assignment::id),
        Some(assignment)
    );
    assert!(db.view(ben).projects().flat_map(Project::workers).eq([db.view(ben)]));

    let mut editor: StaffMut<'_, Direct> = db.edit(ben)?;
    let ((), renamed, freed): ((), Result<(), Error>, Result<(), Error>) =
        (editor.set_age(editor.view().age() + 1), editor.set_name("Bo"), editor.set_mentor(None));
    renamed.and(freed)?;
    let mut editor = db.edit(team)?;
    let mut members: EndMut<'_, PersonId> = editor.members_mut();
    let changed: [Result<bool, StaleId>; 3] =
        [members.add(ann), members.add(ben), members.remove(ben)];
    assert_eq!(
        (changed, members.insert(0, ben), members.move_to(1, ben)),
        ([Ok(true); 3], Ok(true), Ok(()))
    );
    let () = members.clear();

    let desk = db.transaction(|tx: &mut FirmTx<'_>| {
        let desk: DeskId = tx.reserve::<Desk>();
        tx.insert_at(desk, NewDesk::new(non_empty![1.5], desk))?;
        tx.transaction(|tx| Ok(tx.edit(team)?.desks_mut().add(desk)?))?;
        let found: Option<PersonId> = tx.person_by_name("Ann");
        assert_eq!((found, tx.read()?.view(ann).teams().len()), (Some(ann.into()), 0));
        tx.insert(NewTeam::new("Spare")).and_then(|spare| tx.remove(spare)).map(|_| desk)
    })?;
    let (owner, code): (Option<ObjectId>, Option<&[u8; 2]>) =
        (db.view(desk).owner(), db.view(desk).code());
    assert_eq!((owner, code, db.view(desk).sizes().first()), (Some(team.into()), None, 1.5));
    assert!(db.try_transaction(|_| Err::<(), Box<dyn std::error::Error>>("no".into())).is_err());

    let removed: Removed = db.remove(ben)?;
    assert!(
        removed.count() == 3
            && removed.contains(guest?)
            && removed.ids::<Assignment>().eq([assignment])
    );
    assert_eq!(removed.iter().next(), Some(ben.into()));
    db.shrink_to_fit();
    Ok(())
}

#[test]
fn errors() -> Result<(), Error> {
    fn parts(error: &Error) -> (Vec<&Subject>, Vec<&'static str>) {
        match error {
            Error::Multiplicity { object, member, bounds, found, .. } => {
                assert_eq!((bounds.lower(), bounds.upper(), *found), (1, None, 0));
                (vec![object], vec![member])
            }
            Error::DuplicateKey { object, members, .. } => (vec![object], members.to_vec()),
            Error::Restricted { object, member, target, .. }
            | Error::Cycle { object, member, target, .. }
            | Error::NotLinked { object, member, target, .. } => {
                (vec![object, target], vec![member])
            }
            Error::BadIndex { object, member, index: _, found: _, .. }
            | Error::StaleCache { object, member, .. } => (vec![object], vec![member]),
            Error::Unfilled { object, .. } | Error::NotReserved { object, .. } => {
                (vec![object], vec![])
            }
            Error::Stale(_) | Error::Corrupt { detail: _, .. } | _ => (vec![], vec![]),
        }
    }
    let (mut db, ann, ben) = firm()?;
    db.insert(NewProject::new(non_empty![ann]))?;
    let errors = [
        db.remove(ann).unwrap_err(),
        db.edit(ann)?.set_name("Ben").unwrap_err(),
        db.edit(ann)?.set_mentor(Some(ben)).unwrap_err(),
    ];
    assert_eq!(errors.each_ref().map(|error| parts(error).1), [["sponsors"], ["name"], ["mentor"]]);
    let subject = parts(&errors[1]).0[0];
    assert_eq!((subject.id(), subject.type_name()), (ben.into(), "Staff"));

    db.remove(ben)?;
    let stale: StaleId = db.edit(ben).unwrap_err();
    assert_eq!((stale.id(), Error::from(stale)), (ben.into(), Error::Stale(stale)));
    Ok(())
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
fn changes_and_history() -> Result<(), Error> {
    let (mut db, ann, _) = firm()?;
    db.track_changes(true);
    db.set_undo_limit(1);
    db.edit(ann)?.set_salary(60);
    assert_eq!([db.can_undo(), db.undo(), db.can_redo(), db.redo()], [true; 4]);
    let member = |change: Change| match change {
        Change::Set { object, member, .. } => (object, member),
        Change::Linked { member, target, object: _, .. }
        | Change::Unlinked { member, target, object: _, .. }
        | Change::Moved { member, target, object: _, index: _, .. } => (target, member),
        Change::Created { object, .. } | Change::Removed { object, .. } => (object, ""),
        _ => unreachable!(),
    };
    let changes: Vec<Change> = db.take_changes();
    assert_eq!(changes[0].object(), ann);
    assert!(changes.into_iter().map(member).eq([(ann.into(), "salary"); 3]));
    Ok(())
}

#[test]
fn saving() -> Result<(), Box<dyn std::error::Error>> {
    let (db, ..) = firm()?;
    let text = serde_json::to_string(&db.clone())?;
    let loaded: Firm = renamed::load(&mut postcard::Deserializer::from_bytes(
        &postcard::to_stdvec(&serde_json::from_str::<Firm>(&text)?)?,
    ))?;
    assert_eq!(serde_json::to_string(&loaded)?, text);
    let refused: Result<Firm, LoadError> =
        renamed::load(&mut postcard::Deserializer::from_bytes(&[9]));
    assert_eq!(refused.unwrap_err().place(), "format");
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
    let pictures: [String; 4] =
        [schema.to_mermaid(), schema.to_dot(), db.to_mermaid(), db.to_dot()];
    assert!(pictures.iter().all(|picture| picture.contains("mentor")));
    Ok(())
}

#[test]
fn model_types() -> Result<(), Error> {
    use directory::{Directory, DirectoryTx, Entry, EntryId, Group, GroupId, GroupMut, NewGroup};

    fn enlist<D: Directory>(db: &mut D, entry: EntryId<D>) -> Result<GroupId<D>, Error> {
        let group = db.insert(NewGroup::new("All"))?;
        db.transaction(|tx: &mut DirectoryTx<'_, D>| {
            let mut editor: GroupMut<'_, D, InTx> = tx.edit(group)?;
            editor.set_name("Everyone")?;
            editor.members_mut().add(entry)
        })?;
        let view: Group<'_, D> = db.view(group);
        assert!(
            view.members().map(Entry::title).eq(["staff"])
                && db.entry_by_name("Ann") == db.get(entry)
        );
        assert_eq!(db.all::<Group<D>>().count(), 1);
        db.check().map(|()| group)
    }
    let (mut db, ann, _) = firm()?;
    let team: TeamId = enlist(&mut db, PersonId::from(ann).into())?.into_inner();
    assert_eq!(db.view(team).name(), "Everyone");
    Ok(())
}

#[test]
fn updates_in_bulk() -> Result<(), Error> {
    use renamed::prelude::*;

    relations! { model Stock; entity Item { size: u8 } }
    fn fill(db: &mut impl Bulk<Stock>) -> Result<Vec<ItemId>, Error> {
        db.insert_all([1, 2].map(NewItem::new))
    }
    let mut db = Stock::new();
    let first: Vec<ItemId> = fill(&mut db)?;
    let removed: Removed = db.transaction(|tx| fill(tx).and_then(|_| tx.remove_all(first)))?;
    assert_eq!((removed.count(), db.all::<Item>().map(Item::size).sum::<u8>()), (2, 3));
    Ok(())
}

#[test]
fn a_glob_import_of_the_crate_brings_no_new_method() {
    use renamed::*;

    trait Filling {
        fn insert_all(&mut self) -> u8 {
            7
        }
    }
    relations! { model Stock; entity Item {} }
    impl Filling for Stock {}
    assert_eq!((Stock::new().insert_all(), None::<Change>), (7, None));
}

#[test]
fn rules_and_editing() -> Result<(), Error> {
    use renamed::prelude::*;

    relations! {
        model Hotel;
        entity Room {
            #[unique] name: String,
            #[in_place] tags: String*,
            #[transient] #[default(false)] selected: bool,
            #[owns] beds: Bed* <- ? room,
            #[invariant] is_roomy: bool = count(beds) < 4,
            #[invariant(reads(name))] is_named: bool = { !this.name().is_empty() },
        }
        entity Bed { #[default(0)] width: u8 }
        relation Stay { #[ordered] room: Room <- * stays, bed: Bed <- * stays, room.used <-> bed.rooms }
    }
    let mut db = Hotel::new();
    let room = db.insert(NewRoom::new("Attic"))?;
    let [a, b, c] = [(); 3].map(|()| db.insert(NewBed::new()));
    let () = db.edit(room)?.update_tags(|tags: &mut Vec<String>| tags.push("cold".into()));
    let mut editor = db.edit(room)?;
    let mut beds = editor.beds_mut();
    let () = beds
        .set([a])
        .and(beds.extend([b]))
        .and(beds.insert_before(a, c))
        .and(beds.insert_after(b, a))?;
    let () = beds.retain(|bed| bed != c).and(beds.sort_by_key(|bed| bed.width()))?;
    let () = beds.sort_by(|a, b| a.width().cmp(&b.width()))?;
    let mut stays: OrderMut<'_, StayId> = editor.stays_mut();
    stays.sort_by_key(|stay| stay.id())?;
    let beds = db.view(room).beds();
    assert_eq!((beds.index_of(a), beds.before(a), beds.after(a)), (Some(1), db.get(b), None));

    db.set_undo_limit(2);
    let saved: Revision = db.revision();
    let copies: Copies = db.transaction(|tx| {
        tx.defer_keys(|tx| {
            let copies = tx.duplicate([room])?;
            let copy: Peek<'_, RoomId> = tx.peek(copies.get(room).unwrap())?;
            let (id, beds): (RoomId, Peeks<'_, BedId>) = (copy.id(), copy.beds());
            assert_eq!((beds.count(), copy.selected()), (2, false));
            tx.edit(id)?.set_name("Loft").map(|()| copies)
        })
    })?;
    assert!(matches!(
        db.edit(room)?.set_name(""),
        Err(Error::Invariant { member: "is_named", .. })
    ));
    assert_eq!(Hotel::new().copy_all_from(&db)?.count(), 7);
    assert_eq!(Hotel::new().copy_from(&db, copies.ids::<Room>())?.iter().count(), 3);
    assert_eq!((db.merge_undo(), db.undo(), db.revision()), (false, true, saved));
    Ok(())
}

#[test]
fn the_words_of_later_markers_and_methods_stay_free() {
    relations! {
        model Words;
        entity Peek { invariant: bool, ordered: u8, transient: u8, in_place: u8, update_ordered: u8 }
        entity Copies {}
        fn revision() -> i64 = count(Peek);
        fn duplicate() -> i64 = count(Copies);
    }
    impl WordsTx<'_> {
        fn peek(&self) -> u8 {
            7
        }
    }
    impl PeekMut<'_> {
        fn update_ordered(&self) -> u8 {
            8
        }
    }
    let mut db = Words::new();
    let peek = db.insert(NewPeek::new(true, 0, 0, 0, 0));
    assert_eq!((db.revision(), db.duplicate(), db.transaction(|tx| Ok(tx.peek()))), (1, 0, Ok(7)));
    assert_eq!(db.edit(peek).map(|it| it.update_ordered()), Ok(8));
}

/// A model may have types that are named like those of the prelude, and both may be glob-imported.
mod globs {
    use renamed::*;
    use wiki::*;

    mod wiki {
        renamed::relations! {
            pub model Wiki;
            entity Revision {}
            entity Copies {}
            entity Peek {}
        }
    }

    #[test]
    fn the_root_of_the_crate_hides_no_entity() -> Result<(), Error> {
        let mut db = Wiki::new();
        db.insert(NewRevision::new());
        let counts = [db.all::<Revision>().len(), db.all::<Copies>().len(), db.all::<Peek>().len()];
        assert_eq!(counts, [1, 0, 0]);
        db.check()
    }
}

/// `let` and `group_by` are still names, and each of the newer forms has its type.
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
            groups: u32 = digits.group_by(3u32),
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

/// Without the markers, every name that they bring is the program's own.
#[test]
fn the_names_of_records_are_free_without_the_marker() {
    struct AlbumRecord(u32);

    renamed::relations! {
        entity Album { serial: u32, record: u32, retired: bool, to_record: u32 = record + serial }
        fn insert_record() -> i64 = count(Album);
    }
    impl Model {
        fn update_record(&mut self, record: AlbumRecord) -> AlbumId {
            self.insert(NewAlbum::new(1, record.0, false))
        }
    }
    let mut db = Model::new();
    let album = db.update_record(AlbumRecord(2));
    assert_eq!((db.view(album).to_record(), db.insert_record()), (3, 1));
}

#[test]
fn serials_records_and_retired_members() -> Result<(), renamed::Error> {
    renamed::relations! {
        #[record(derive(Debug, PartialEq))]
        model Music;
        entity Artist { #[serial] number: u64, name: String, #[retired] colour: u32 }
        entity Album { #[record(skip)] plays: u32?, artist: Artist <- * albums, guests: Artist* }
    }
    let mut db = Music::new();
    let album: AlbumId = db.transaction(|tx| {
        let album = tx.insert_record(AlbumRecord { artist: 1, guests: Vec::new() })?;
        tx.insert_record(ArtistRecord { number: None, name: "First".to_owned() })?;
        Ok(album)
    })?;
    let _: ArtistId = db.insert(NewArtist { name: "Second".to_owned() })?;
    let () = db.update_record(album, AlbumRecord { artist: 2, guests: vec![1] })?;
    assert_eq!(db.view(album).to_record(), AlbumRecord { artist: 2, guests: vec![1] });
    Ok(())
}

mod parts {
    renamed::relations! { pub(crate) part rooms; entity Room { number: u32, nights: u32 = sum(bookings.nights) } }
}

#[test]
fn a_model_in_parts() -> Result<(), renamed::Error> {
    renamed::relations! {
        model Hotel;
        include crate::parts::rooms;
        entity Booking { room: Room <- * bookings, nights: u32 }
    }
    let mut db = Hotel::new();
    let room: RoomId = db.insert(NewRoom { number: 1 });
    let _: BookingId = db.insert(NewBooking { room, nights: 2 })?;
    assert_eq!(db.view(room).nights(), 2);
    Ok(())
}

#[test]
fn json_files() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, (db, ..)) = (tempfile::tempdir()?, firm()?);
    let path = folder.path().join("firm.json");
    let missing: renamed::json::Error = renamed::json::open::<Firm>(&path).unwrap_err();
    let (line, cause): (Option<usize>, Option<&std::io::Error>) =
        (missing.line(), missing.io_error());
    assert!(missing.is_not_found() && line.is_none() && cause.is_some());
    let () = renamed::json::save(&db, &path)?;
    assert_eq!(renamed::json::open::<Firm>(path)?.all::<Staff>().len(), db.all::<Staff>().len());
    Ok(())
}

#[test]
fn databases() -> Result<(), Box<dyn std::error::Error>> {
    use relations_sql::{Database, Error as SqlError, Storable};

    renamed::relations! {
        #[derive(Serialize, Deserialize)]
        model Shop;
        entity Item { #[unique] name: String }
    }
    fn open<M: Storable>(url: &str) -> Result<Database<M>, SqlError> {
        Database::open(url)
    }
    fn is_thread_safe<T: Send + Sync + Debug>(_: &T) {}
    fn describe(error: &SqlError) -> &str {
        is_thread_safe(error);
        match error {
            SqlError::Refused(renamed::Error::DuplicateKey { .. }) => "taken",
            SqlError::Exists => "exists",
            SqlError::Url { problem, .. } => problem,
            SqlError::Value { table: _, column: _, problem, .. }
            | SqlError::Row { table: _, row: _, problem, .. }
            | SqlError::Foreign { problem, .. } => problem,
            SqlError::Busy | SqlError::Outdated | SqlError::Engine(_) | SqlError::Unsettled(_) => {
                ""
            }
            _ => unreachable!(),
        }
    }
    let folder = tempfile::tempdir()?;
    let url = format!("sqlite:{}/shop.db", folder.path().display());
    let (mut shop, mut other) = (Database::create(&url, Shop::new())?, open::<Shop>(&url)?);
    is_thread_safe(&shop);
    other.set_lock_timeout(std::time::Duration::from_secs(1));
    other.track_changes(true);

    let lamp = |tx: &mut ShopTx<'_>| tx.insert(NewItem::new("Lamp"));
    let item: ItemId = shop.transaction(lamp)?;
    let again: Result<ItemId, SqlError> = shop.try_transaction(|tx| Ok(lamp(tx)?));
    assert_eq!(describe(&again.unwrap_err()), "taken");
    assert_eq!(describe(&Database::create(&url, Shop::new()).unwrap_err().error), "exists");
    assert_eq!((other.refresh()?, other.settle()?), (true, None::<bool>));
    let changes: Vec<Change> = other.take_changes();
    assert!(matches!(changes[..], [Change::Created { .. }]));
    assert_eq!(
        (shop.model().view(item).name(), other.into_model().all::<Item>().len()),
        ("Lamp", 1)
    );
    Ok(())
}

#[test]
fn the_fields_of_later_errors() -> Result<(), Error> {
    use renamed::prelude::*;

    fn fields(error: Error) -> String {
        match error {
            Error::UnknownKey { object: _, member, type_name, key, .. } => {
                format!("{member} {type_name} {key}")
            }
            Error::SerialOverflow { type_name, member, last, .. } => {
                format!("{type_name} {member} {last}")
            }
            Error::Renumbered { object: _, member, found, .. } => format!("{member} {found}"),
            Error::Mismatch { type_name, member, expected, found, .. } => {
                format!("{type_name} {member} {expected} {found}")
            }
            Error::Repeated { object, .. } => object.type_name().to_owned(),
            other => panic!("{other}"),
        }
    }
    fn add<R: RecordOf<Desk>>(db: &mut Desk, record: R) -> Result<R::Id, Error> {
        db.insert_record(record)
    }
    mod other {
        renamed::relations! { pub model Desk; entity Note { number: String } }
    }
    relations! { #[record] model Desk; entity Note { #[serial] number: u8, next: Note? } }

    let (mut db, mut other) = (Desk::new(), other::Desk::new());
    let note = add(&mut db, NoteRecord { number: Some(255), next: None })?;
    other.insert(other::NewNote::new("1"));
    let errors = [
        add(&mut db, NoteRecord { number: Some(1), next: Some(9) }).unwrap_err(),
        db.insert(NewNote::new()).unwrap_err(),
        db.update_record(note, NoteRecord { number: Some(2), next: None }).unwrap_err(),
        db.copy_all_from(&other).unwrap_err(),
        db.duplicate([note, note]).unwrap_err(),
    ];
    assert_eq!(
        errors.map(fields),
        ["next Note number = 9", "Note number 255", "number 2", "Note number u8 String", "Note"]
    );
    Ok(())
}

/// A program that knows only the first release, and has its own use for each name that came later.
mod later_names {
    use own::*;
    use renamed::*;

    mod own {
        renamed::relations! {
            #[derive(Clone, Serialize, Deserialize)]
            pub model Database;
            entity Bulk { part: u8, include: u8, duplicate: u8 = part + include, r#let: u8?, after: Bulk* }
            entity Copying { serial: u8, record: u8, retired: u8, invariant: u8, ordered: u8, transient: u8 }
            entity Deferring { in_place: u8, update_in_place: u8, to_record: u8, group_by: u8 }
            entity Revisions {} entity Revision {} entity Copies {} entity Storable {}
            entity Peek {} entity Peeks {} entity Peeking {} entity RecordOf {} entity BulkRecord {}
            entity Order { #[owns] bulks: Bulk* }
            fn part() -> u8 = 1;
            fn include() -> u8 = part();
            fn peek() -> u8 = 1;
            fn revision() -> u8 = 1;
            fn merge_undo() -> u8 = 1;
            fn insert_all() -> u8 = 1;
            fn remove_all() -> u8 = 1;
            fn duplicate() -> u8 = 1;
            fn copy_from() -> u8 = 1;
            fn copy_all_from() -> u8 = 1;
            fn insert_record() -> u8 = 1;
            fn update_record() -> u8 = 1;
        }

        impl DatabaseTx<'_> {
            pub fn defer_keys(&mut self) -> u8 {
                1
            }
        }

        impl DeferringMut<'_> {
            pub fn update_in_place(&mut self) -> u8 {
                1
            }
        }
    }

    mod json {
        pub const OWN: u8 = 1;
    }

    #[test]
    fn each_is_still_the_programs_own() -> Result<(), Error> {
        let mut db = Database::new();
        let (bulk, order) = (db.insert(NewBulk::new(1, 0)), db.insert(NewOrder::new()));
        let deferring = db.insert(NewDeferring::new(1, 1, 1, 1));
        let mut editor: OrderMut<'_> = db.edit(order)?;
        editor.bulks_mut().add(bulk)?;
        let ones = [
            [db.part(), db.include(), db.peek(), db.revision(), db.merge_undo(), json::OWN],
            [
                db.insert_all(),
                db.remove_all(),
                db.duplicate(),
                db.copy_from(),
                db.copy_all_from(),
                db.view(deferring).group_by(),
            ],
            [
                db.insert_record(),
                db.update_record(),
                db.view(bulk).duplicate(),
                db.view(deferring).to_record(),
                db.edit(deferring)?.update_in_place(),
                db.transaction(|tx| Ok(tx.defer_keys()))?,
            ],
        ];
        assert_eq!(ones, [[1; 6]; 3]);
        let counts = [
            db.all::<Copying>().len() + db.all::<Revisions>().len() + db.all::<Revision>().len(),
            db.all::<Copies>().len() + db.all::<Storable>().len() + db.all::<BulkRecord>().len(),
            db.all::<Peek>().len() + db.all::<Peeks>().len() + db.all::<Peeking>().len(),
            db.all::<RecordOf>().len(),
        ];
        assert_eq!((counts, db.all::<Bulk>().len()), ([0; 4], 1));
        Ok(())
    }
}

#[test]
fn a_parameter_may_be_unsized() {
    renamed::relations! {
        fn length(bytes: [u8]) -> usize = { bytes.len() };
        fn twice(bytes: [u8]) -> usize = length(bytes) * 2;
    }
    assert_eq!(Model::new().twice([1, 2, 3]), 6);
}

#[test]
fn the_traits_of_later_types() -> Result<(), Error> {
    use renamed::prelude::*;

    renamed::relations! {
        entity Note {}
    }
    fn value<T: Copy + Eq + Hash + Debug + Send + Sync>() {}
    fn report<T: Clone + Eq + Debug + Send + Sync>() {}
    fn iterator<T: Clone + Debug + DoubleEndedIterator + Send + Sync>() {}
    fn editor<T: Debug + Send + Sync>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}
    let _ = (value::<Revision>, value::<Peek<'_, NoteId>>, report::<Copies>);
    let _ = (iterator::<Peeks<'_, NoteId>>, editor::<OrderMut<'_, NoteId>>);
    let _ = (error::<renamed::json::Error>, error::<relations_sql::Error>);

    let mut db = Model::new();
    let note = db.insert(NewNote::new());
    let first = db.duplicate([note])?;
    assert_eq!(first.clone(), first);
    assert_ne!(db.duplicate([note]), Ok(first));
    Ok(())
}

#[test]
fn a_fragment_in_a_type_keeps_its_precedence() {
    macro_rules! buffer {
        ($size:expr) => {
            renamed::relations! { entity Buffer { bytes: [u8; $size * 2] } }
        };
    }
    buffer!(1 + 2);
    let mut db = Model::new();
    let buffer = db.insert(NewBuffer::new([0; 6]));
    assert_eq!(db.view(buffer).bytes().len(), 6);
}
