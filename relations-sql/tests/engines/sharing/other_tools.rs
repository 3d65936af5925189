//! Rows that other tools write.

use relations_runtime::{Change, relations};
use relations_sql::{Database, Error};

use crate::saved;
use crate::storing::tables::{Music, NewTag, Release, Tag, music};
use relations_test_support::database::{Place, each_engine};

relations! {
    #[derive(Serialize, Deserialize)]
    pub model Firm;
    entity Team { #[acyclic] parent: Team?, size: u8, notes: String+, #[invariant] is_small: bool = size < 100 }
    entity Clerk { team: Team <- + clerks }
}

pub fn firm() -> Firm {
    let mut db = Firm::new();
    db.transaction(|tx| {
        let team = |parent| NewTeam {
            parent,
            size: 1,
            notes: relations_runtime::non_empty!["a".to_owned()],
        };
        let first = tx.insert(team(None))?;
        [first, tx.insert(team(Some(first)))?]
            .into_iter()
            .try_for_each(|team| tx.insert(NewClerk { team }).map(drop))
    })
    .unwrap();
    db
}

fn grow(tx: &mut FirmTx<'_>, team: TeamId) -> Result<(), relations_runtime::Error> {
    let size = tx.read()?.view(team).size();
    tx.edit(team)?.set_size(size + 10)
}

fn assert_refusals<M: relations_sql::Storable>(model: fn() -> M, cases: &[(&str, &str)]) {
    each_engine(|place| {
        for (damage, message) in cases {
            let place = place.fresh();
            Database::create(&place.url, model()).unwrap();
            place.force(damage);
            let before = place.dump();
            assert_eq!((place.refusal::<M>(), place.dump()), (message.to_string(), before));
        }
    });
}

#[test]
fn a_row_that_breaks_a_rule_is_named() {
    assert_refusals(
        firm,
        &[
            (
                "UPDATE team SET size = 300 WHERE id = 2",
                "table `team`, row id = 2: `size`: invalid value: integer `300`, expected u8",
            ),
            (
                "UPDATE team SET size = 200 WHERE id = 2",
                "table `team`, row id = 2: the invariant `is_small` is false",
            ),
            (
                "UPDATE team SET notes = '[]' WHERE id = 1",
                "table `team`, row id = 1: `notes`: must hold at least 1, but holds 0",
            ),
            (
                "UPDATE team SET parent_id = 2 WHERE id = 2",
                "table `team`, row id = 2: this object is on a forbidden cycle",
            ),
            (
                "UPDATE clerk SET team_id = 1",
                "table `team`, row id = 2: `clerks` must hold at least 1, but holds 0",
            ),
            (
                "UPDATE clerk SET team_id = 9 WHERE id = 2",
                "table `clerk`, row id = 2: `team_id` is 9, but `team` has no such row",
            ),
        ],
    );
}

#[test]
fn a_row_that_does_not_fit_the_others_is_named() {
    assert_refusals(
        music,
        &[
            (
                "DELETE FROM release WHERE id = 3",
                "table `studio_album`, row id = 3: it has no row in `release`",
            ),
            (
                "DELETE FROM studio_album_tags; DELETE FROM studio_album",
                "table `release`, row id = 3: `Release` is abstract, and no table of a subtype has this object",
            ),
            (
                "INSERT INTO single (id) VALUES (3)",
                "table `studio_album`, row id = 3: it must have one row in `release`, which no other object has",
            ),
            (
                "UPDATE single SET side_id = NULL WHERE id = 2",
                "table `single`, row id = 1: `side` is symmetric, but no row has the way back from 2",
            ),
            (
                "DELETE FROM tag_related WHERE tag_id = 1",
                "table `tag_related`, row tag_id = 2, related_id = 1: `related` is symmetric, but no row has the way back from 1",
            ),
            (
                "UPDATE studio_album_tags SET tag_id = 9 WHERE tag_id = 1",
                "table `studio_album_tags`, row studio_album_id = 3, tag_id = 9: `tag_id` is 9, but `tag` has no such row",
            ),
        ],
    );
}

#[test]
fn sqlite_lets_any_value_into_any_column() {
    for (damage, problem) in [
        ("size = 'many'", "`size`: invalid type: string \"many\", expected u8"),
        ("notes = '[\"a\"'", "`notes`: EOF while parsing a list at line 1 column 4"),
        ("parent_id = 1.5", "`parent_id` must be an integer, and is 1.5"),
    ] {
        let place = Place::sqlite();
        Database::create(&place.url, firm()).unwrap();
        place.force(&format!("UPDATE team SET {damage} WHERE id = 2"));
        assert_eq!(place.refusal::<Firm>(), format!("table `team`, row id = 2: {problem}"));
    }
}

#[test]
fn rows_that_were_added_by_hand_go_last_and_reach_the_others() {
    each_engine(|place| {
        let mut running = Database::create(&place.url, music()).unwrap();
        place.sql("INSERT INTO release (id, title, artist_id) VALUES (70, 'By hand', 2); INSERT INTO single (id) VALUES (70); \
                   INSERT INTO tag (id, text) VALUES (-5, 'new'); INSERT INTO studio_album_tags (studio_album_id, tag_id) VALUES (3, -5)");
        let mut db = place.open::<Music>();
        assert!(
            db.model()
                .artist_by_number(2)
                .unwrap()
                .releases()
                .map(Release::title)
                .eq(["Static", "A", "B", "By hand"])
        );
        assert!(db.model().all::<Tag>().map(|it| (it.text(), it.albums().count())).eq([
            ("calm", 1),
            ("loud", 1),
            ("new", 1)
        ]));
        running.transaction(|tx| tx.insert(NewTag::new("later"))).unwrap();
        db.refresh().unwrap();
        assert!([&db, &place.open()].iter().all(|it| saved(it.model()) == saved(running.model())));
    });
}

#[test]
fn a_running_process_agrees_with_a_fresh_one_after_any_write_or_names_the_row() {
    each_engine(|place| {
        let mut db = Database::create(&place.url, music()).unwrap();
        let (mut follower, mut rng) = (place.open::<Music>(), fastrand::Rng::with_seed(26));
        let (mut taken_in, mut named) = (0, 0);
        for turn in 0..80 {
            let ([a, b], key) = ([(); 2].map(|()| rng.i64(1..8)), 100 + 10 * turn);
            let (write, repair) = match rng.u8(..9) {
                0 => (format!("INSERT INTO tag (id, text) VALUES ({key}, 'by hand {turn}')"), None),
                1 => (
                    format!(
                        "INSERT INTO artist (number, name, _slot) VALUES ({key}, '{turn}', {a})"
                    ),
                    None,
                ),
                2 => (
                    format!(
                        "UPDATE release SET title = 'turn {turn}', artist_position = {a} WHERE id % 2 = {}",
                        b % 2
                    ),
                    None,
                ),
                3 => (
                    format!("UPDATE tag SET _slot = {} WHERE id = {b}", (a - 3) * 999_999_999),
                    None,
                ),
                4 => (
                    "DELETE FROM studio_album_tags; DELETE FROM tag WHERE text LIKE 'by hand%'"
                        .to_owned(),
                    None,
                ),
                5 => (
                    format!(
                        "INSERT INTO studio_album_tags (studio_album_id, tag_id) SELECT 3, id FROM tag WHERE id > {a} ON CONFLICT DO NOTHING"
                    ),
                    None,
                ),
                6 => (
                    format!("INSERT INTO release (id, title, artist_id) VALUES ({key}, '', 2)"),
                    Some(format!("INSERT INTO single (id) VALUES ({key})")),
                ),
                7 => (
                    "UPDATE studio_album SET year = -1".to_owned(),
                    Some(format!("UPDATE studio_album SET year = {a}")),
                ),
                _ => (
                    "UPDATE release SET artist_id = (SELECT max(number) FROM artist) WHERE id = 2"
                        .to_owned(),
                    None,
                ),
            };
            let calm = db.model().tag_by_text("calm").unwrap().id();
            place.sql(&write);
            if let Some(repair) = repair {
                let (before, refusal) = (place.dump(), place.refusal::<Music>());
                let outcome = db.transaction(|_| -> Result<(), _> { panic!("it must not run") });
                assert!(matches!(&outcome, Err(Error::Row { .. })), "{outcome:?}");
                assert_eq!(
                    [outcome.unwrap_err(), follower.refresh().unwrap_err()]
                        .map(|it| it.to_string()),
                    [&*refusal; 2]
                );
                assert_eq!(place.dump(), before);
                place.sql(&repair);
                named += 1;
            }
            if rng.bool() {
                follower.refresh().unwrap();
            }
            match rng.bool() {
                true => taken_in += usize::from(db.refresh().unwrap()),
                false => {
                    _ = db.transaction(|tx| tx.insert(NewTag::new(format!("ours {turn}")))).unwrap()
                }
            }
            assert_eq!(db.model().view(calm).text(), "calm");
            follower.refresh().unwrap();
            assert!(
                [&follower, &place.open()].iter().all(|it| saved(it.model()) == saved(db.model())),
                "{write}"
            );
        }
        assert!(taken_in > 20 && named > 8, "{taken_in} and {named}");
    });
}

#[test]
fn the_feed_tells_only_what_another_tool_has_changed() {
    each_engine(|place| {
        let mut db = Database::create(&place.url, music()).unwrap();
        let loud = db.model().tag_by_text("loud").unwrap().id();
        db.track_changes(true);
        place.sql(
            "CREATE INDEX mine ON tag (text); UPDATE tag SET text = 'noisy' WHERE text = 'loud'",
        );
        assert!(db.refresh().unwrap() && !db.refresh().unwrap());
        assert!(
            matches!(db.take_changes()[..], [Change::Set { object, member: "text", .. }] if object == loud)
        );
    });
}

#[test]
fn no_commit_builds_on_a_row_that_another_tool_has_changed() {
    each_engine(|place| {
        let mut db = Database::create(&place.url, firm()).unwrap();
        let team = db.model().all::<Team>().next().unwrap().id();
        let mut try_growing = || db.transaction(|tx| grow(tx, team));
        place.sql("UPDATE team SET size = 95");
        assert!(matches!(try_growing(), Err(Error::Refused(_))));
        // These get round the triggers.
        let hidden = match place.is_postgres() {
            true => [
                "ALTER TABLE team DISABLE TRIGGER ALL; UPDATE team SET size = 1; ALTER TABLE team ENABLE TRIGGER ALL",
                "SET session_replication_role = replica; UPDATE team SET size = 95",
            ],
            false => [
                "DROP TRIGGER _relations_update_team; UPDATE team SET size = 1",
                "UPDATE team SET size = 95",
            ],
        };
        assert_eq!(hidden.map(|it| (place.sql(it), try_growing().is_ok()).1), [true, false]);
    });
}

#[test]
fn a_tool_and_a_transaction_take_turns() {
    let Some(place) = Place::postgres() else { return };
    let (mut db, mut tool) = (Database::create(&place.url, firm()).unwrap(), place.client());
    let team = db.model().all::<Team>().next().unwrap().id();
    tool.batch_execute("BEGIN; UPDATE team SET size = 95").unwrap();
    std::thread::scope(|scope| {
        let growing = scope.spawn(|| db.transaction(|tx| grow(tx, team)));
        Place::await_waiter(&mut tool);
        tool.batch_execute("COMMIT").unwrap();
        assert!(matches!(growing.join().unwrap(), Err(Error::Refused(_))));
    });
}

#[test]
fn what_a_trigger_writes_in_our_commit_is_taken_in_or_refuses_it() {
    each_engine(|place| {
        let mut db = Database::create(&place.url, firm()).unwrap();
        let (team, mut follower) =
            (db.model().all::<Team>().next().unwrap().id(), place.open::<Firm>());
        let count = "UPDATE team SET size = size + 60 WHERE id = NEW.team_id;";
        place.sql(&match place.is_postgres() {
            true => format!(
                "CREATE FUNCTION count() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS 'BEGIN {count} RETURN NEW; END'; \
                 CREATE TRIGGER count AFTER INSERT ON clerk FOR EACH ROW EXECUTE FUNCTION {}.count()", place.sql("SELECT current_schema()")[0]
            ),
            false => format!("CREATE TRIGGER count AFTER INSERT ON clerk BEGIN {count}END"),
        });
        db.transaction(|tx| tx.insert(NewClerk { team })).unwrap();
        let refusal = db.transaction(|tx| tx.insert(NewClerk { team })).unwrap_err();
        assert_eq!(
            refusal.to_string(),
            "table `team`, row id = 1: the invariant `is_small` is false"
        );
        assert_eq!(db.model().view(team).size(), 61);
        if place.is_postgres() {
            place.sql("CREATE FUNCTION halve() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.size := NEW.size / 2; RETURN NEW; END'; \
                       CREATE TRIGGER halve BEFORE UPDATE ON team FOR EACH ROW EXECUTE FUNCTION halve()");
            db.transaction(|tx| tx.edit(team)?.set_size(8)).unwrap();
            assert!(db.refresh().unwrap() && db.model().view(team).size() == 4);
        }
        follower.refresh().unwrap();
        assert!([&follower, &place.open()].iter().all(|it| saved(it.model()) == saved(db.model())));
    });
}

#[test]
fn a_deferred_trigger_or_a_cascade_cannot_break_a_rule_in_our_commit() {
    let Some(server) = Place::postgres() else { return };
    for trigger in [
        "CREATE CONSTRAINT TRIGGER spoil AFTER DELETE ON clerk INITIALLY DEFERRED",
        "CREATE TABLE badge (clerk bigint REFERENCES clerk ON DELETE CASCADE); INSERT INTO badge VALUES (3); \
         CREATE TRIGGER spoil AFTER DELETE ON badge",
    ] {
        let place = server.fresh();
        let mut db = Database::create(&place.url, firm()).unwrap();
        let team = db.model().all::<Team>().next().unwrap().id();
        let clerk = db.transaction(|tx| tx.insert(NewClerk { team })).unwrap();
        place.sql(&format!(
            "CREATE FUNCTION spoil() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT \
             AS 'BEGIN UPDATE team SET size = 100; RETURN NULL; END'; {trigger} FOR EACH ROW EXECUTE FUNCTION spoil()"
        ));
        assert!(matches!(db.transaction(|tx| tx.remove(clerk)), Err(Error::Row { .. })));
        place.open::<Firm>();
    }
}

#[test]
fn no_write_gets_past_the_triggers_of_sqlite() {
    let place = Place::sqlite();
    let mut db = Database::create(&place.url, firm()).unwrap();
    place.sql("CREATE TRIGGER last AFTER UPDATE ON team BEGIN SELECT RAISE(IGNORE);END");
    db.refresh().unwrap();
    for write in ["UPDATE team SET size = 9", "UPDATE clerk SET rowid = rowid + 5"] {
        place.sql(write);
        assert!(db.refresh().unwrap(), "{write}");
    }
}

#[test]
fn a_number_that_another_tool_has_used_is_not_given_again() {
    each_engine(|place| {
        let mut db = Database::create(&place.url, music()).unwrap();
        for write in
            ["INSERT INTO artist VALUES (3, 'Brief', 0)", "DELETE FROM artist WHERE number = 3"]
        {
            place.sql(write);
            db.refresh().unwrap();
        }
        let artist =
            db.transaction(|tx| tx.insert(crate::storing::tables::NewArtist::new("Next"))).unwrap();
        assert_eq!(db.model().view(artist).number(), 4);
    });
}
