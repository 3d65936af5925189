//! Changes that need the program's own code, and migrations that are killed.

use std::time::Instant;
use std::{env, thread};

use relations_sql::{Database, Error, Options};

use crate::sharing::processes::{Process, READY, SAYS, URL};
use crate::{saved, version};
use relations_test_support::database::{Place, each_engine};

version! { first: #[version(1)] pub model Club; entity Member { #[renamed_from(nick)] name: String, sponsor: Member? <- * guests } }
version! { zeroth: #[version(0)] pub model Club; entity Member { nick: String } }
version! { renamed: #[version(2)] pub model Club; #[renamed_from(Member)] entity Person { #[serial] number: u32, name: String*, sponsor: Person* <- * guests } }
version! { split:
    #[version(2)] pub model Club;
    entity Member {
        #[serial] number: u32, #[retired] name: String, given: String, #[unique] family: String,
        sponsor: Member? <- * guests, team: Team <- * members,
    }
    entity Team {}
}

fn club(place: &Place, size: usize) -> Database<first::Club> {
    let mut db = place.open::<first::Club>();
    let members = db
        .transaction(|tx| {
            tx.insert_all((0..size).map(|it| first::NewMember::new(format!("a{it} b{it}"))))
        })
        .unwrap();
    db.transaction(|tx| {
        members[2..].iter().rev().try_for_each(|&it| tx.edit(it)?.set_sponsor(Some(members[1])))?;
        tx.remove_all([members[0], members[size - 1]])
    })
    .unwrap();
    db
}

fn splitting() -> Options<split::Club> {
    Database::options().upgrade_from::<first::Club>(|old, tx: &mut split::ClubTx<'_>, copies| {
        let team = tx.insert(split::NewTeam::new())?;
        for member in old.all::<first::Member>() {
            let (given, family) = member.name().split_once(' ').expect("a name has two words");
            let mut copy = tx.edit(copies.get::<split::MemberId>(member.id()).unwrap())?;
            copy.set_given(given);
            copy.set_family(family)?;
            copy.set_team(team)?;
        }
        tx.insert(split::NewMember::new("new", "comer", team)).map(drop)
    })
}

#[test]
fn an_upgrade_keeps_ids_links_and_orders_and_locks_the_old_program_out() {
    each_engine(|place| {
        let mut old = club(place, 5);
        place.sql("CREATE TABLE fee (member bigint REFERENCES member); INSERT INTO fee VALUES (4)");
        let plan = splitting().plan(&place.url).unwrap();
        assert!(
            plan.to_string().starts_with("copy the model, and run the upgrade from version 1\n")
                && !plan.is_additive()
        );

        let db = splitting().open(&place.url).unwrap();
        let rows =
            place.sql("SELECT number, given, family, name, sponsor_id FROM member ORDER BY 1");
        assert_eq!(rows, ["2|a1|b1|a1 b1|", "3|a2|b2|a2 b2|2", "4|a3|b3|a3 b3|2", "6|new|comer||"]);
        assert!(
            db.model().member_by_number(2).unwrap().guests().map(split::Member::number).eq([4, 3])
        );
        assert_eq!(saved(splitting().open(&place.url).unwrap().model()), saved(db.model()));
        assert!(matches!(
            old.transaction(|tx| tx.insert(first::NewMember::new("too late"))),
            Err(Error::Outdated)
        ));
    });
}

#[test]
fn an_upgrade_that_fails_or_panics_changes_nothing() {
    each_engine(|place| {
        let mut old = club(place, 3);
        let twin = old.transaction(|tx| tx.insert(first::NewMember::new("other b1"))).unwrap();
        let before = place.dump();
        assert!(matches!(splitting().open(&place.url), Err(Error::Refused(_))));
        let idle = Database::<split::Club>::options().upgrade_from::<first::Club>(|_, _, _| Ok(()));
        assert!(matches!(idle.open(&place.url), Err(Error::Refused(_))));
        let panicking = Database::<split::Club>::options()
            .upgrade_from::<first::Club>(|_, _, _| std::panic::resume_unwind(Box::new(())));
        assert!(std::panic::catch_unwind(|| panicking.open(&place.url).map(drop)).is_err());
        assert_eq!(place.dump(), before);
        old.transaction(|tx| tx.remove(twin)).unwrap();
    });
}

#[test]
fn a_database_that_has_missed_a_version_takes_the_upgrade_too() {
    each_engine(|place| {
        place
            .open::<zeroth::Club>()
            .transaction(|tx| tx.insert(zeroth::NewMember::new("a b")))
            .unwrap();
        let plan = splitting().plan(&place.url).unwrap().to_string();
        assert!(plan.starts_with("rename the column `member.nick` to `name`"), "{plan}");
        splitting().open(&place.url).unwrap();
        assert_eq!(
            place.sql("SELECT number, given, name FROM member ORDER BY 1"),
            ["1|a|a b", "2|new|"]
        );
    });
}

#[test]
fn an_upgrade_that_only_changes_values_locks_the_old_program_out_too() {
    version! { upper: #[version(2)] pub model Club; entity Member { name: String, sponsor: Member? <- * guests } }
    let options =
        Database::<upper::Club>::options().upgrade_from::<first::Club>(|old, tx, copies| {
            for member in old.all::<first::Member>() {
                tx.edit(copies.get::<upper::MemberId>(member.id()).unwrap())?
                    .set_name(member.name().to_uppercase());
            }
            Ok(())
        });
    each_engine(|place| {
        let created = place.fresh();
        club(place, 3);
        for place in [place, &created] {
            options.open(&place.url).unwrap();
            assert!(matches!(Database::<first::Club>::open(&place.url), Err(Error::Outdated)));
        }
        assert_eq!(place.sql("SELECT id, name FROM member"), ["2|A1 B1"]);
    });
}

#[test]
fn a_migration_or_an_upgrade_that_is_killed_leaves_the_old_database_or_the_new() {
    /// Opens it by one of the two ways, and gives the model.
    fn open(url: &str, is_upgrade: bool) -> String {
        match is_upgrade {
            true => saved(splitting().open(url).unwrap().model()),
            false => saved(Database::<renamed::Club>::open(url).unwrap().model()),
        }
    }
    if let Ok(url) = env::var(URL) {
        println!("{SAYS}{READY}");
        open(&url, env::var_os("IS_UPGRADE").is_some());
        return println!("{SAYS}done");
    }
    let kills = if env::var_os("RELATIONS_LONG_RUNS").is_some() { 50 } else { 12 };
    each_engine(|place| {
        for is_upgrade in [false, true] {
            let start = |place: &Place| {
                let mut child = Process::start(
                    "an_upgrade_that_is_killed",
                    place,
                    if is_upgrade { "IS_UPGRADE=1" } else { "" },
                );
                assert_eq!(child.next().unwrap(), READY);
                (child, Instant::now())
            };
            let mut place = place.fresh();
            let old = saved(club(&place, 60).model());
            let (mut child, started) = start(&place);
            let (mut span, new) =
                (child.next().map(|_| started.elapsed()).unwrap(), open(&place.url, is_upgrade));
            child.finish();
            let (mut rng, mut outcomes, mut is_new) = (fastrand::Rng::with_seed(26), [0, 0], true);
            while outcomes.iter().sum::<usize>() < kills || outcomes.contains(&0) {
                if is_new {
                    place = place.fresh();
                    club(&place, 60);
                }
                let (child, _) = start(&place);
                thread::sleep(span.mul_f64(1.3 * rng.f64()));
                child.kill();
                // It waits for the write lock, which the server frees once it has ended that transaction.
                let found = Database::<first::Club>::open(&place.url)
                    .and_then(|mut db| db.transaction(|_| Ok(())).map(|()| db));
                is_new = found.is_err();
                match found {
                    Ok(db) => assert_eq!(saved(db.model()), old),
                    Err(Error::Outdated) => assert_eq!(open(&place.url, is_upgrade), new),
                    Err(error) => panic!("{error}"),
                }
                outcomes[usize::from(is_new)] += 1;
                // This keeps the kills near the commit, however busy the machine is.
                span = span.mul_f64(if is_new { 0.9 } else { 1.03 });
            }
        }
    });
}

#[test]
fn what_an_upgrade_removes_is_not_kept_with_what_it_retires() {
    version! { old: #[version(1)] pub model Zoo; entity Beast { name: String } entity Dodo: Beast {} }
    version! { new: #[version(2)] pub model Zoo; entity Beast { name: String } #[retired] entity Dodo: Beast {} }
    each_engine(|place| {
        let mut db = place.open::<old::Zoo>();
        db.transaction(|tx| {
            tx.insert(old::NewBeast::new("removed")).and(tx.insert(old::NewDodo::new("retired")))
        })
        .unwrap();
        let options = Database::<new::Zoo>::options();
        options
            .upgrade_from::<old::Zoo>(|_, tx, copies| {
                tx.remove_all(copies.ids::<new::Beast>()).map(drop)
            })
            .open(&place.url)
            .unwrap();
        assert_eq!(
            place.sql("SELECT name FROM beast UNION ALL SELECT name FROM beast_retired"),
            ["retired"]
        );
    });
}

#[test]
fn an_upgrade_sees_what_a_trigger_wrote_in_the_migration_before_it() {
    version! { a: #[version(1)] pub model Club; entity Member {} entity Audit { writes: u32 } }
    version! { b: #[version(2)] pub model Club; entity Member { #[default(1)] level: u32 } entity Audit { writes: u32 } }
    version! { c: #[version(3)] pub model Club; entity Member { level: u32 } entity Audit { writes: u32 } }
    each_engine(|place| {
        place.open::<a::Club>();
        place.sql(
            "INSERT INTO member (id) VALUES (1); INSERT INTO audit (id, writes) VALUES (1, 0)",
        );
        place.open::<a::Club>();
        let body = "BEGIN UPDATE audit SET writes = 7;";
        place.sql(&match place.is_postgres() {
            true => format!(
                "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS '{body} RETURN NEW; END'; \
                 CREATE TRIGGER mine AFTER UPDATE ON member FOR EACH ROW EXECUTE FUNCTION f()"
            ),
            false => format!("CREATE TRIGGER mine AFTER UPDATE ON member {body}END"),
        });
        let options = Database::<c::Club>::options().upgrade_from::<b::Club>(|old, _, _| {
            assert!(old.all::<b::Audit>().map(b::Audit::writes).eq([7]));
            Ok(())
        });
        options.open(&place.url).unwrap();
        assert_eq!(place.sql("SELECT writes FROM audit"), ["7"]);
    });
}
