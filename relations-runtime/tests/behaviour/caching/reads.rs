//! Rust code is held to its `reads(…)` list, and may not form a cycle.

use relations_runtime::{Error, relations};

use crate::panic_message;

#[test]
fn the_first_read_that_a_list_lacks_panics_and_names_the_member() -> Result<(), Error> {
    relations! {
        entity Guest { #[unique] name: String, age: u8, friend: Guest? }
        entity Stay {
            start: u32, end: u32, guest: Guest <- * stays,
            nights: u32 = end - start,
            #[cached(reads(start))] attribute: u32 = { this.end() },
            #[cached(reads(start))] derived: u32 = { this.nights() },
            #[cached(reads(start))] link: bool = { this.guest().id() == this.guest().id() },
            #[cached(reads(guest))] beyond: u8 = { this.guest().age() },
            #[cached(reads(guest.age, guest.friend))] other: u8? = { this.guest().friend().map(Guest::age) },
            #[cached(reads(nights, guest.friend.age))] listed: u32 = {
                this.end() + this.guest().friend().map_or(0, Guest::age) as u32
            },
        }
        #[cached(reads(Stay))] fn whole_type() -> usize = { this.all::<Guest>().count() };
        #[cached(reads(Stay))] fn key() -> bool = { this.guest_by_name("a").is_some() };
    }
    let mut db = Model::new();
    let friend = Some(db.insert(NewGuest::new("a", 1))?);
    let guest = db.insert(NewGuest { friend, ..NewGuest::new("b", 2) })?;
    let id = db.insert(NewStay::new(3, 5, guest))?;
    let stay = db.view(id);
    assert_eq!(
        panic_message(|| stay.attribute()),
        "`Stay::attribute` reads `Stay::end`, which its `reads(…)` does not list; add the path to it there"
    );
    let others = [
        (panic_message(|| stay.derived()), "`Stay::end`"),
        (panic_message(|| stay.link()), "`Stay::guest`"),
        (panic_message(|| stay.beyond()), "`Guest::age`"),
        (panic_message(|| stay.other()), "`Guest::age`"),
        (panic_message(|| db.whole_type()), "`Guest`"),
        (panic_message(|| db.key()), "`Guest"),
    ];
    for (message, member) in others {
        assert!(message.contains(member) && message.contains("`reads(…)`"), "{message}");
    }
    assert_eq!((stay.listed(), stay.end()), (6, 5));
    db.check()
}

#[test]
fn a_list_covers_every_link_and_every_key_that_the_code_may_read() -> Result<(), Error> {
    relations! {
        #[unique(boss, rank)]
        entity Person {
            friends: Person* <- * friends, boss: Person? <- * staff, rank: u8,
            #[cached(reads(friends.friends & friends))] far: usize = { this.friends().flat_map(Person::friends).count() },
        }
        #[cached(reads(Person.friends.staff.rank))]
        fn has_deputy() -> bool = { this.all::<Person>().any(|it| this.person_by_boss_and_rank(it.id(), 1).is_some()) };
    }
    let mut db = Model::new();
    let [a, b, c] = [0; 3].map(|rank| db.insert(NewPerson::new(rank)).unwrap());
    db.edit(a)?.friends_mut().add(b)?;
    assert_eq!(db.view(a).far(), 1);
    db.edit(b)?.friends_mut().add(c)?;
    assert_eq!(db.view(a).far(), 2);
    assert!(panic_message(|| db.has_deputy()).contains("reads `Person::boss`"));
    Ok(())
}

#[test]
fn an_update_is_undone_if_an_invariant_reads_what_it_does_not_list() -> Result<(), Error> {
    relations! {
        entity Stay {
            start: u32, end: u32,
            #[invariant(reads(start))] is_ordered: bool = { this.start() == 0 || this.start() < this.end() },
        }
    }
    let mut db = Model::new();
    let stay = db.insert(NewStay::new(0, 5))?;
    assert!(panic_message(|| db.edit(stay).unwrap().set_start(3)).contains("reads `Stay::end`"));
    assert_eq!(db.view(stay).start(), 0);
    db.check()
}

#[test]
fn a_cycle_through_rust_code_panics_with_its_members() -> Result<(), Error> {
    relations! {
        entity Task {
            after: Task*,
            #[cached(reads(after.finish))] start: u32 = { this.after().map(Task::finish).max().unwrap_or(0) },
            #[cached(reads(start))] finish: u32 = { this.start() + 1 },
        }
    }
    let mut db = Model::new();
    let [first, second] = [(); 2].map(|()| db.insert(NewTask::new()));
    db.edit(second)?.after_mut().add(first)?;
    db.edit(first)?.after_mut().add(second)?;
    let message = panic_message(|| db.view(second).finish());
    assert!(message.contains("`Task::finish` → `Task::start` → `Task::finish`"), "{message}");
    db.edit(first)?.after_mut().clear();
    assert_eq!(db.view(second).finish(), 2);
    db.check()
}

#[test]
fn so_does_one_among_uncached_members() -> Result<(), Error> {
    relations! {
        entity Task { after: Task?, start: u32 = { this.after().map_or(0, |it| it.finish()) }, finish: u32 = start + 1 }
    }
    let mut db = Model::new();
    let first = db.insert(NewTask::new())?;
    let second = db.insert(NewTask { after: Some(first) })?;
    assert_eq!(db.view(second).finish(), 2);
    db.edit(first)?.set_after(Some(second))?;
    let message = panic_message(|| db.view(second).finish());
    assert!(
        message.contains("depends on itself") && message.contains("`Task::start`"),
        "{message}"
    );
    Ok(())
}

#[test]
fn an_index_that_is_read_from_its_own_part_panics() {
    relations! {
        #[index(city, rivals)]
        entity Runner { city: u8, #[cached(reads(Runner.city))] rivals: i64 = runners_in(city) - 1 }
        fn runners_in(city: u8) -> i64 = { this.runners_by_city_and_rivals().equal(city).count() as i64 };
    }
    let mut db = Model::new();
    db.insert(NewRunner::new(1));
    for _ in 0..2 {
        let message = panic_message(|| db.runners_in(1));
        assert!(message.contains("`city` and `rivals` → `Runner::rivals`"), "{message}");
    }
}
