//! Telling an older declaration from a later one, and what a plan says of each.

use relations_sql::{Database, Error, Storable};

use crate::version;
use relations_test_support::database::{Place, each_engine};

version! { plain: pub model Pad; entity Note { text: String, size: u16? } }
version! { tagged: pub model Pad; entity Note { text: String, size: u16?, tag: u8? } }
version! { untagged: pub model Pad; entity Note { text: String, size: u16?, #[retired] tag: u8? } }
version! { strict: pub model Pad; entity Note { #[unique] text: String, size: u8?, #[invariant] is_said: bool = text != "" } }
version! { one: #[version(1)] pub model Pad; entity Note { text: String, size: u16? } }
version! { two: #[version(2)] pub model Pad; entity Note { text: String, size: u16?, tag: u8? } }
version! { three: #[version(3)] pub model Pad; entity Note { text: String, size: u16?, #[transient] tag: u8? } }

fn is_outdated<M: Storable>(place: &Place) -> bool {
    let (before, outcome) = (place.dump(), Database::<M>::open(&place.url));
    assert_eq!(place.dump(), before);
    assert!(matches!(outcome, Ok(_) | Err(Error::Outdated)), "{outcome:?}");
    outcome.is_err()
}

#[test]
fn a_database_never_goes_to_a_lower_version() {
    version! { other_two: #[version(2)] pub model Pad; entity Note { text: String, size: u16?, mark: u8? } }
    each_engine(|place| {
        let mut db = place.open::<two::Pad>();
        db.transaction(|tx| tx.insert(two::NewNote { tag: Some(7), ..two::NewNote::new("a") }))
            .unwrap();
        assert!(!is_outdated::<one::Pad>(place) && !is_outdated::<plain::Pad>(place));
        assert!(is_outdated::<strict::Pad>(place));
        assert!(
            place
                .harmless_refusal::<other_two::Pad>()
                .ends_with("the same `#[version(2)]`; raise the version")
        );

        place.open::<three::Pad>();
        assert!(matches!(db.refresh(), Err(Error::Outdated)));
        assert!(matches!(
            db.transaction(|tx| tx.insert(two::NewNote::new("b"))),
            Err(Error::Outdated)
        ));
        assert!(is_outdated::<two::Pad>(place) && is_outdated::<one::Pad>(place));
        assert_eq!(place.sql("SELECT text, tag FROM note"), ["a|7"]);
    });
}

#[test]
fn without_a_version_nothing_is_dropped_or_loosened() {
    version! { keyless: pub model Pad; entity Note { text: String, size: u8?, #[invariant] is_said: bool = text != "" } }
    version! { spaced: pub model Pad; entity Note { #[unique] text: String, size: u8?, #[invariant] is_said: bool = text != " " } }
    version! { renamed: pub model Pad; entity Note { #[unique] #[renamed_from(text)] words: String, size: u8?, #[invariant] is_said: bool = words != "" } }
    version! { unsaved: pub model Pad; entity Note { text: String, #[transient] size: u16? } }
    each_engine(|place| {
        let needs_version = |refusal: String, words: &str| {
            assert!(
                refusal.contains(words) && refusal.ends_with("a `#[version(…)]` on the model"),
                "{refusal}"
            );
        };
        place.open::<strict::Pad>();
        needs_version(
            place.harmless_refusal::<plain::Pad>(),
            "`Note.size` goes from `u8?` to `u16?`",
        );
        needs_version(
            place.harmless_refusal::<keyless::Pad>(),
            "`Note is unique by text` is dropped",
        );
        needs_version(place.harmless_refusal::<spaced::Pad>(), "is_said");
        place.open::<renamed::Pad>();
        assert!(is_outdated::<strict::Pad>(place));

        let place = &place.fresh();
        place.open::<tagged::Pad>();
        needs_version(place.harmless_refusal::<plain::Pad>(), "declare it `#[retired]`");
        needs_version(place.harmless_refusal::<unsaved::Pad>(), "no stored member `tag`");
        let place = &place.fresh();
        place.open::<plain::Pad>();
        needs_version(place.harmless_refusal::<unsaved::Pad>(), "has become transient");
        place.open::<strict::Pad>();
        assert!(is_outdated::<plain::Pad>(place));
        place
            .open::<one::Pad>()
            .transaction(|tx| tx.insert_all(["", ""].map(one::NewNote::new)))
            .unwrap();
    });
}

#[test]
fn without_a_version_a_member_can_be_added_and_retired_again() {
    each_engine(|place| {
        place.open::<plain::Pad>();
        let note = tagged::NewNote { tag: Some(7), ..tagged::NewNote::new("a") };
        place.open::<tagged::Pad>().transaction(|tx| tx.insert(note)).unwrap();
        assert!(!is_outdated::<plain::Pad>(place));
        place.open::<untagged::Pad>();
        assert!(is_outdated::<tagged::Pad>(place) && !is_outdated::<plain::Pad>(place));
        // A later member of that name starts without the retired values.
        assert!(place.open::<two::Pad>().model().all::<two::Note>().map(two::Note::tag).eq([None]));
        assert_eq!(place.sql("SELECT tag, tag_ FROM note"), ["|7"]);
    });
}

#[test]
fn another_spelling_or_order_is_no_change() {
    mod short {
        type Span = (u8, u8);
        use std::time::Duration;
        relations_runtime::relations! {
            #[derive(Serialize, Deserialize)] #[version(1)] pub model Pad;
            entity Job { #[serial] a: u64, #[serial] b: u64, took: Duration, span: Span, boss: Boss <- * jobs }
            entity Boss { #[index] name: String, likes: Job* }
        }
    }
    version! { long:
        #[version(1)] pub model Pad;
        entity Boss { likes: Job*, name: String }
        entity Job { boss: Boss <- * tasks, span: (u8,u8), took: std::time::Duration, #[serial] b: u64, #[serial] a: u64 }
    }
    each_engine(|place| {
        let (mut short, before) = (place.open::<short::Pad>(), place.dump());
        let mut long = place.open::<long::Pad>();
        assert_eq!(place.dump(), before);
        long.transaction(|tx| {
            let boss = tx.insert(long::NewBoss::new("a"))?;
            let job = tx.insert(long::NewJob { boss, span: (1, 2), took: Default::default() })?;
            Ok(tx.edit(boss)?.likes_mut().add(job)?)
        })
        .unwrap();
        short.refresh().unwrap();
        let job = short.model().all::<short::Boss>().flat_map(short::Boss::likes).next().unwrap();
        assert_eq!((job.boss().name(), *job.span(), job.b()), ("a", (1, 2), 1));
    });
}

#[test]
fn a_plan_tells_the_steps_and_changes_nothing() {
    each_engine(|place| {
        let plan = Database::<one::Pad>::options().plan(&place.url).unwrap();
        assert_eq!((&*plan.to_string(), plan.is_additive()), ("create the table `note`", true));
        assert_eq!(
            (std::fs::read_dir(&place.folder).unwrap().count(), place.tables()),
            (0, vec![])
        );

        let mut running = place.open::<one::Pad>();
        let before = place.dump();
        let plans = running.transaction(|_| {
            Ok([
                Database::<one::Pad>::options().plan(&place.url),
                Database::<two::Pad>::options().plan(&place.url),
            ])
        });
        let plans = plans
            .unwrap()
            .map(Result::unwrap)
            .map(|it| (it.to_string(), it.is_empty(), it.is_additive()));
        let adding = "add the column `note.tag`\nrecord version 2";
        assert_eq!(plans, [("nothing to do".into(), true, true), (adding.into(), false, true)]);
        assert_eq!(place.dump(), before);

        place.open::<two::Pad>();
        let plan = Database::<three::Pad>::options().plan(&place.url).unwrap();
        let retiring = "`Note.tag` has become transient\nretire the column `note.tag`, and keep its values\nrecord version 3";
        assert_eq!((&*plan.to_string(), plan.is_additive()), (retiring, false));
    });
}

#[test]
fn a_rule_that_an_older_program_could_break_is_not_additive() {
    macro_rules! is_additive {
        ($url:expr; $($note:tt)* ) => {{
            version! { next: #[version(2)] pub model Pad; $($note)* }
            Database::<next::Pad>::options().plan($url).unwrap().is_additive()
        }};
    }
    let place = Place::sqlite();
    place.open::<one::Pad>();
    let url = &place.url;
    assert!(is_additive! { url;
        entity Note { text: String, size: u16?, #[unique] code: u8?, #[acyclic] after: Note*, #[owns] pins: Pin* <- ? note }
        #[unique(note, stars)]
        entity Review { note: Note, stars: u8, #[invariant] is_fair: bool = stars < 6 }
        entity Pin {}
    });
    let others = [
        is_additive! { url; entity Note { text: String, size: u16?, #[unique] #[default(0)] code: u8 } },
        is_additive! { url; entity Note { text: String, size: u16?, code: u8 } },
        is_additive! { url; entity Note { text: String, size: u16? } entity Memo: Note {} },
        is_additive! { url; entity Note { text: String, size: u16? } entity Book { #[owns] notes: Note* <- ? book } },
        is_additive! { url; entity Note { text: String, size: u16? } entity Pin { note: Note <- + pins } },
        is_additive! { url; entity Note { text: String, size: u16? } entity Pin { note: Note, #[invariant] fits: bool = note.text != "" } },
        is_additive! { url; entity Note { text: String, size: u16? } entity Pin { notes: Note*, #[invariant] holds: bool = count(notes) > 0 } },
    ];
    assert_eq!(others, [false; 7]);
}

#[test]
fn a_rule_goes_only_with_what_it_reads() {
    version! { first: pub model Pad; entity Note { #[unique] name: String, #[unique] code: u8 } entity Pen { name: String } }
    version! { namesake: pub model Pad; entity Note { name: String, #[unique] code: u8 } entity Pen { #[retired] name: String } }
    version! { its_own: pub model Pad; entity Note { #[retired] name: String, #[unique] code: u8 } entity Pen { name: String } }
    let place = Place::sqlite();
    place.open::<first::Pad>();
    assert!(
        place.harmless_refusal::<namesake::Pad>().contains("`Note is unique by name` is dropped")
    );
    place.open::<its_own::Pad>();
}

#[test]
fn dropping_a_default_that_older_programs_rely_on_locks_them_out() {
    version! { computed: #[version(2)] pub model Pad; entity Note { text: String, size: u16?, #[default(fastrand::u64(..))] token: u64 } }
    version! { required: #[version(3)] pub model Pad; entity Note { text: String, size: u16?, token: u64 } }
    each_engine(|place| {
        let mut old = place.open::<one::Pad>();
        place.open::<computed::Pad>();
        assert!(!Database::<required::Pad>::options().plan(&place.url).unwrap().is_additive());
        place.open::<required::Pad>();
        assert!(matches!(
            old.transaction(|tx| tx.insert(one::NewNote::new("a"))),
            Err(Error::Outdated)
        ));
    });
}

#[test]
fn an_upgrade_is_not_passed_over() {
    let place = Place::sqlite();
    place.open::<two::Pad>();
    let options = Database::<three::Pad>::options().upgrade_from::<one::Pad>(|_, _, _| Ok(()));
    assert!(options.open(&place.url).unwrap_err().to_string().contains("has yet to run"));
    options.upgrade_from::<two::Pad>(|_, _, _| Ok(())).open(&place.url).unwrap();
}
