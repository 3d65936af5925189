//! The tables, as a person who opens the database finds them. The fixtures in `../saved` hold this
//! model, so change neither.

use std::collections::BTreeSet;

use relations_runtime::relations;
use relations_sql::{Database, Error};

use crate::saved;
use relations_test_support::database::{Place, each_engine};

relations! {
    #[derive(Clone, Serialize, Deserialize)]
    pub model Music;
    entity Artist { #[serial] number: u64, #[unique] name: String, #[transient] is_open: bool? }
    abstract entity Release { title: String, artist: Artist <- * releases }
    entity StudioAlbum: Release { year: u16?, tags: Tag* <- * albums }
    entity Single: Release { side: Single? <- ? side }
    entity Tag { #[unique] text: String, related: Tag* <- * related }
}

pub fn music() -> Music {
    let mut db = Music::new();
    db.transaction(|tx| {
        let artists = tx.insert_all(["Gone", "Borrowck"].map(NewArtist::new))?;
        let tags = tx.insert_all(["calm", "loud"].map(NewTag::new))?;
        let singles = tx.insert_all(["A", "B"].map(|title| NewSingle::new(title, artists[1])))?;
        let album = tx.insert(NewStudioAlbum::new("Static", artists[1]))?;
        tx.edit(album)?.tags_mut().set([tags[1], tags[0]])?;
        tx.edit(singles[0])?.set_side(Some(singles[1]))?;
        tx.edit(tags[0])?.related_mut().add(tags[1])?;
        tx.edit(artists[1])?.releases_mut().move_to(0, album)?;
        tx.remove(artists[0])
    })
    .unwrap();
    db
}

#[test]
fn plain_sql_reads_them() {
    each_engine(|place| {
        Database::create(&place.url, music()).unwrap();
        assert_eq!(
            place.plain_tables(),
            [
                "artist",
                "release",
                "single",
                "studio_album",
                "studio_album_tags",
                "tag",
                "tag_related"
            ]
        );
        assert_eq!(place.sql("SELECT * FROM artist"), ["2|Borrowck|1"]);
        assert_eq!(
            place.sql("SELECT name, title FROM artist JOIN release ON artist_id = number ORDER BY artist_position"),
            ["Borrowck|Static", "Borrowck|A", "Borrowck|B"]
        );
        let tags = "SELECT title, year, text FROM release JOIN studio_album USING (id) \
                    JOIN studio_album_tags ON studio_album_id = release.id JOIN tag ON tag.id = tag_id ORDER BY position";
        assert_eq!(place.sql(tags), ["Static||loud", "Static||calm"]);
        assert_eq!(place.sql("SELECT id, side_id FROM single ORDER BY id"), ["1|2", "2|1"]);
        assert_eq!(
            place.sql("SELECT tag_id, related_id FROM tag_related ORDER BY 1"),
            ["1|2", "2|1"]
        );
        assert_eq!(saved(place.open::<Music>().model()), saved(&music()));
    });
}

#[test]
fn they_have_their_constraints() {
    each_engine(|place| {
        Database::create(&place.url, music()).unwrap();
        let before = place.dump();
        for statement in [
            "INSERT INTO artist (number, name) VALUES (2, 'Other')",
            "INSERT INTO artist (number, name) VALUES (3, 'Borrowck')",
            "UPDATE release SET title = NULL",
            "UPDATE release SET artist_id = NULL",
            "UPDATE release SET artist_id = 9",
            "UPDATE single SET side_id = 1",
            "INSERT INTO single (id) VALUES (9)",
            "DELETE FROM tag",
            "INSERT INTO studio_album_tags (studio_album_id, tag_id) VALUES (3, 1)",
        ] {
            let refusal = place.try_sql(statement).unwrap_err();
            assert!(refusal.contains("constraint"), "{statement}: {refusal}");
        }
        assert_eq!(place.dump(), before);
    });
}

#[test]
fn create_refuses_to_overwrite_a_model() {
    each_engine(|place| {
        let db = Database::create(&place.url, music()).unwrap();
        let before = place.dump();
        assert!(matches!(
            Database::create(&place.url, Music::new()).unwrap_err().error,
            Error::Exists
        ));
        assert_eq!((place.dump(), saved(&db.into_model())), (before, saved(&music())));
    });
}

/// Has triggers count the rows of a table that are written.
fn count_writes(place: &Place, table: &str) -> impl Fn() -> usize {
    place.sql("CREATE TABLE writes (count INTEGER); INSERT INTO writes VALUES (0)");
    if place.is_postgres() {
        let schema = &place.sql("SELECT current_schema()")[0];
        place.sql(&format!(
            "CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN UPDATE {schema}.writes SET count = count + 1; RETURN NULL; END'; \
             CREATE TRIGGER note AFTER INSERT OR UPDATE OR DELETE ON {table} FOR EACH ROW EXECUTE FUNCTION note()"
        ));
    }
    for event in ["INSERT", "UPDATE", "DELETE"].into_iter().filter(|_| !place.is_postgres()) {
        place.sql(&format!("CREATE TRIGGER on_{event} AFTER {event} ON {table} BEGIN UPDATE writes SET count = count + 1;END"));
    }
    || {
        let count = place.sql("SELECT count FROM writes")[0].parse().unwrap();
        place.sql("UPDATE writes SET count = 0");
        count
    }
}

#[test]
fn a_commit_writes_only_the_rows_that_have_changed() {
    each_engine(|place| {
        let mut db = Database::create(&place.url, music()).unwrap();
        let (artist, writes) =
            (db.model().artist_by_number(2).unwrap().id(), count_writes(place, "release"));
        let singles = db
            .transaction(|tx| tx.insert_all((0..100).map(|_| NewSingle::new("", artist))))
            .unwrap();
        assert_eq!(writes(), 100);
        db.transaction(|tx| {
            Ok((0..5).try_for_each(|_| tx.edit(singles[7]).map(|mut it| it.set_title("again")))?)
        })
        .unwrap();
        db.transaction(|tx| tx.remove(singles[8])).unwrap();
        db.transaction(|tx| tx.edit(artist)?.releases_mut().move_to(0, singles[50])).unwrap();
        assert_eq!(writes(), 3);

        let before = place.dump();
        db.transaction(|tx| tx.insert(NewTag::new("brief")).and_then(|it| tx.remove(it))).unwrap();
        db.transaction(|tx| Ok(tx.edit(artist).map(|mut it| it.set_is_open(Some(true)))?)).unwrap();
        assert_eq!((place.dump(), db.model().view(artist).is_open()), (before, Some(true)));
    });
}

#[test]
fn moving_again_and_again_into_one_gap_rewrites_few_rows() {
    const MOVES: usize = 1500;
    let place = &Place::sqlite();
    let mut db = Database::create(&place.url, music()).unwrap();
    let artist = db.model().artist_by_number(2).unwrap().id();
    db.transaction(|tx| tx.insert_all((0..2 * MOVES).map(|_| NewSingle::new("", artist)))).unwrap();
    let (mut follower, writes) = (place.open::<Music>(), count_writes(place, "release"));
    let places: [fn(usize) -> usize; 3] = [|_| 700, |turn| 700 + turn, |turn| 700 + turn / 2];
    for index in places {
        for turn in 0..MOVES {
            let last = db.model().view(artist).releases().next_back().unwrap().id();
            db.transaction(|tx| tx.edit(artist)?.releases_mut().move_to(index(turn), last))
                .unwrap();
        }
        let writes = writes();

        assert!(writes < 8 * MOVES, "{writes}");
        follower.refresh().unwrap();
        assert!([&follower, &place.open()].iter().all(|it| saved(it.model()) == saved(db.model())));
    }
}

#[test]
fn keys_can_be_exchanged_and_given_again_in_one_commit() {
    each_engine(|place| {
        let mut db = Database::create(&place.url, music()).unwrap();
        let mut follower = place.open::<Music>();
        let [calm, loud] = ["calm", "loud"].map(|text| db.model().tag_by_text(text).unwrap().id());
        let artist = db.model().artist_by_number(2).unwrap().id();
        db.transaction(|tx| {
            tx.defer_keys(|tx| tx.edit(calm)?.set_text("loud").and(tx.edit(loud)?.set_text("calm")))
        })
        .unwrap();
        db.transaction(|tx| {
            tx.remove(calm)?;
            tx.edit(loud)?.set_text("loud")?;
            tx.insert(NewTag::new("calm"))?;
            tx.edit(artist)?.set_name("Renamed")?;
            tx.insert(NewArtist::new("Borrowck"))
        })
        .unwrap();
        follower.refresh().unwrap();
        assert!([&follower, &place.open()].iter().all(|it| saved(it.model()) == saved(db.model())));
    });
}

#[test]
fn no_number_or_added_key_is_given_again_after_reopening() {
    each_engine(|place| {
        let mut keys = BTreeSet::new();
        for number in 1..4 {
            let mut db = place.open::<Music>();
            let (artist, tag) = db
                .transaction(|tx| {
                    Ok((tx.insert(NewArtist::new("a"))?, tx.insert(NewTag::new("t"))?))
                })
                .unwrap();
            assert!(
                db.model().view(artist).number() == 2 * number - 1
                    && keys.insert(place.sql("SELECT id FROM tag"))
            );
            db.transaction(|tx| tx.remove(artist).and_then(|_| tx.remove(tag))).unwrap();
            db.transaction(|tx| tx.insert(NewArtist::new("brief")).and_then(|it| tx.remove(it)))
                .unwrap();
        }
    });
}

#[test]
fn each_tenant_has_a_model_and_a_lock_of_its_own() {
    each_engine(|place| {
        let other = place.fresh();
        let (mut first, mut second) = (place.open::<Music>(), other.open::<Music>());
        first
            .try_transaction(|tx| {
                second
                    .transaction(|tx| tx.insert(NewTag::new("second")))
                    .and_then(|_| Ok(tx.insert(NewTag::new("first"))?))
            })
            .unwrap();
        assert_eq!(
            [place, &other].map(|it| it.sql("SELECT text FROM tag")),
            [["first"], ["second"]]
        );
    });
}

#[test]
fn a_database_can_live_in_memory_and_be_shared_by_threads() {
    let db = std::sync::RwLock::new(Database::create("sqlite::memory:", music()).unwrap());
    std::thread::scope(|scope| {
        drop(
            scope.spawn(|| {
                db.write().unwrap().transaction(|tx| tx.insert(NewTag::new("new"))).unwrap()
            }),
        )
    });
    assert_eq!(db.read().unwrap().model().all::<Tag>().count(), 3);
}
