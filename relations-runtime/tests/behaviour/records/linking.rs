//! `#[record]`.

use relations_runtime::{Error, RecordOf, relations};

use crate::broken;

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
struct Isrc(String);

relations! {
    #[derive(Clone, Debug)]
    #[record(derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize))]
    model Music;

    entity Artist { #[serial] number: u64, name: String, #[acyclic] mentor: Artist? <- * pupils }
    #[unique(title, artist)]
    entity Album {
        #[unique] code: u32,
        #[record(serde(rename = "Title"))] title: String,
        artist: Artist <- * albums,
        #[invariant] has_title: bool = title != "",
    }
    #[record(serde(deny_unknown_fields))]
    entity Song {
        #[unique] isrc: Isrc,
        moods: String+,
        #[record(skip)] #[default(3)] plays: u32,
        #[transient] is_selected: bool?,
        #[record(skip)] cover_of: Song?,
    }
    entity Live: Song { venue: String? }
    entity Mix { #[unique] name: String, songs: Song* <- * mixes, encore: Live? }
    #[record(skip)]
    entity Sketch {}
    entity MixRecord {}
}

fn artist(number: u64) -> ArtistRecord {
    ArtistRecord { number: Some(number), name: format!("No. {number}"), mentor: None }
}

fn album(code: u32, artist: u64) -> AlbumRecord {
    AlbumRecord { code, title: format!("Vol. {code}"), artist }
}

fn song(isrc: char) -> SongRecord {
    SongRecord { isrc: Isrc(isrc.into()), moods: vec!["calm".into()] }
}

fn mix(name: &str, songs: &str) -> MixRecord_ {
    MixRecord_ {
        name: name.into(),
        songs: songs.chars().map(|it| Isrc(it.into())).collect(),
        encore: None,
    }
}

/// The message, having checked that nothing has changed.
#[track_caller]
fn refusal<T: std::fmt::Debug>(
    db: &mut Music,
    update: impl FnOnce(&mut Music) -> Result<T, Error>,
) -> String {
    let before = (format!("{db:?}"), db.revision());
    let message = update(db).unwrap_err().to_string();
    assert_eq!((format!("{db:?}"), db.revision(), db.check()), (before.0, before.1, Ok(())));
    message
}

#[test]
fn a_record_goes_through_json_into_another_model() -> Result<(), Error> {
    let (mut db, mut other) = (Music::new(), Music::new());
    let band = db.insert(NewArtist::new("Borrowck"))?;
    let first = db.insert(NewAlbum::new(7, "Static", band))?;
    let json = serde_json::to_string(&db.view(first).to_record()).unwrap();
    assert_eq!(json, r#"{"code":7,"Title":"Static","artist":1}"#);

    other.insert_record(serde_json::from_str::<ArtistRecord>(r#"{"name":"Moved"}"#).unwrap())?;
    let copy = other.insert_record(serde_json::from_str::<AlbumRecord>(&json).unwrap())?;
    assert_eq!((other.view(copy).title(), other.view(copy).artist().name()), ("Static", "Moved"));
    assert!(serde_json::from_str::<SongRecord>(r#"{"isrc":"a","moods":[],"plays":1}"#).is_err());
    Ok(())
}

#[test]
fn what_a_record_leaves_out_starts_at_its_default_and_outlasts_an_update() -> Result<(), Error> {
    let mut db = Music::new();
    let original = db.insert_record(song('a'))?;
    let live = db.insert_record(LiveRecord {
        isrc: Isrc("b".into()),
        moods: vec!["loud".into()],
        venue: Some("Hall".into()),
    })?;
    assert_eq!((db.view(live).plays(), db.view(live).is_selected()), (3, None));
    db.edit(live)?.set_plays(9);
    db.edit(live)?.set_cover_of(Some(original))?;

    db.update_record(live, song('c'))?;
    let live = db.view(live);
    assert_eq!(
        (live.plays(), live.venue(), live.cover_of().map(Song::id)),
        (9, Some("Hall"), Some(original))
    );
    assert_eq!(db.song_by_isrc(Isrc("c".into())).map(Song::to_record), Some(song('c')));
    Ok(())
}

#[test]
fn a_bad_record_is_refused_by_type_member_and_value() -> Result<(), Error> {
    let db = &mut Music::new();
    let (band, first) = (db.insert_record(artist(1))?, db.insert_record(album(1, 1))?);
    let (calm, second) = (db.insert_record(song('a'))?, db.insert_record(album(2, 1))?);
    let moodless = SongRecord { moods: Vec::new(), ..song('b') };
    let messages = [
        refusal(db, |db| db.insert_record(album(3, 9))),
        refusal(db, |db| db.update_record(first, album(4, 9))),
        refusal(db, |db| db.insert_record(artist(1))),
        refusal(db, |db| db.update_record(band, artist(2))),
        refusal(db, |db| db.update_record(second, AlbumRecord { code: 1, ..album(2, 1) })),
        refusal(db, |db| db.insert_record(AlbumRecord { title: String::new(), ..album(3, 1) })),
        refusal(db, |db| db.insert_record(moodless.clone())),
        refusal(db, |db| db.update_record(calm, moodless.clone())),
        refusal(db, |db| db.insert_record(mix("m", "aa"))),
        refusal(db, |db| {
            db.insert_record(MixRecord_ { encore: Some(Isrc("a".into())), ..mix("m", "") })
        }),
        refusal(db, |db| db.insert_record(ArtistRecord { mentor: Some(2), ..artist(2) })),
    ];
    assert_eq!(
        messages,
        [
            "`artist` of Album (code = 3) names Artist (number = 9), which does not exist",
            "`artist` of Album (code = 4) names Artist (number = 9), which does not exist",
            "`number` must be unique, but Artist (number = 1) already has this key",
            "`number` of Artist (number = 1) is a serial, so it cannot become 2",
            "`code` must be unique, but Album (code = 1) already has this key",
            "the invariant `has_title` of Album (title = \"\", artist = 1) would be false",
            "`moods` of Song (isrc = Isrc(\"b\")) must hold at least 1, but would hold 0",
            "`moods` of Song (isrc = Isrc(\"b\")) must hold at least 1, but would hold 0",
            "Song (isrc = Isrc(\"a\")) is given twice",
            "`encore` of Mix (name = \"m\") names Live (isrc = Isrc(\"a\")), which does not exist",
            "`mentor` of Artist (number = 2) cannot hold Artist (number = 2): that would form a cycle",
        ]
    );
    db.transaction(|tx| {
        assert_eq!(broken(tx.insert_record(moodless)), ("moods", 0));
        Ok(())
    })?;
    db.remove(second)?;
    assert!(matches!(db.update_record(second, album(2, 1)), Err(Error::Stale(_))));
    Ok(())
}

#[test]
fn an_update_is_one_step_and_may_pass_through_a_taken_key() -> Result<(), Error> {
    let mut db = Music::new();
    let (band, _) = (db.insert_record(artist(1))?, db.insert_record(artist(2))?);
    let (_, second) = (db.insert_record(album(1, 1))?, db.insert_record(album(2, 1))?);
    db.set_undo_limit(2);
    let moved = AlbumRecord { code: 2, ..album(1, 2) };
    db.update_record(second, moved.clone())?;
    db.update_record(band, ArtistRecord { number: None, ..artist(5) })?;
    assert_eq!((db.view(band).number(), db.view(band).name()), (1, "No. 5"));
    assert_eq!(db.view(second).to_record(), moved);
    assert!(db.undo() && db.undo());
    assert_eq!(db.view(second).to_record(), album(2, 1));
    db.check()
}

#[test]
fn tables_and_rows_load_in_any_order() -> Result<(), Error> {
    type Insertion = Box<dyn Fn(&mut MusicTx<'_>) -> Result<(), Error>>;
    fn insertion(record: impl RecordOf<Music> + Clone + 'static) -> Insertion {
        Box::new(move |tx| tx.insert_record(record.clone()).map(drop))
    }
    let artists =
        (1..5).map(|it| ArtistRecord { mentor: Some(it + 1).filter(|&it| it < 5), ..artist(it) });
    let albums = (1..7).map(|code| album(code, u64::from(code % 3) + 1));
    let mixes = [mix("x", "dbca"), mix("y", "ca")];
    let mut insertions: Vec<Insertion> = (artists.clone().map(insertion))
        .chain(albums.clone().map(insertion))
        .chain(('a'..='d').map(song).map(insertion))
        .chain(mixes.clone().map(insertion))
        .collect();
    for seed in 0..100 {
        fastrand::Rng::with_seed(seed).shuffle(&mut insertions);
        let mut db = Music::new();
        db.transaction(|tx| insertions.iter().try_for_each(|insert| insert(tx)))?;
        assert!(
            artists
                .clone()
                .all(|it| db.artist_by_number(it.number.unwrap()).unwrap().to_record() == it)
        );
        assert!(albums.clone().all(|it| db.album_by_code(it.code).unwrap().to_record() == it));
        assert!(mixes.iter().all(|it| db.mix_by_name(&it.name).unwrap().to_record() == *it));
        for band in db.all::<Artist>() {
            assert!(band.albums().eq(db.all::<Album>().filter(|it| it.artist() == band)));
        }
        db.check()?;
    }
    Ok(())
}

#[test]
fn a_link_is_made_by_whichever_update_brings_its_key() -> Result<(), Error> {
    let mut db = Music::new();
    let renamed = db.insert_record(song('z'))?;
    db.transaction(|tx| {
        let (first, set) = (tx.insert_record(album(1, 1))?, tx.insert_record(mix("m", "a"))?);
        assert!(tx.peek(first)?.artist().is_none());
        assert!(matches!(tx.read(), Err(Error::UnknownKey { member: "artist", .. })));
        let band = tx.insert(NewArtist::new("Late"))?;
        tx.edit(renamed)?.set_isrc(Isrc("a".into()))?;
        assert_eq!(tx.read()?.view(first).artist().id(), band);
        assert!(tx.read()?.view(set).songs().contains(renamed));
        Ok(())
    })
}

#[test]
fn a_later_update_ends_the_wait_unless_it_is_rolled_back() -> Result<(), Error> {
    type Ending = fn(&mut MusicTx<'_>, AlbumId, ArtistId) -> Result<(), Error>;
    let endings: [Ending; 4] = [
        |tx, id, _| tx.remove(id).map(drop),
        |tx, id, band| tx.edit(id)?.set_artist(band),
        |tx, id, _| tx.update_record(id, album(1, 1)),
        |tx, _, _| tx.insert_record(artist(9)).map(drop),
    ];
    for ending in endings {
        let mut db = Music::new();
        let band = db.insert_record(artist(1))?;
        db.clone()
            .transaction(|tx| tx.insert_record(album(1, 9)).and_then(|id| ending(tx, id, band)))?;
        db.transaction(|tx| {
            let id = tx.insert_record(album(1, 9))?;
            assert!(tx.transaction(|tx| ending(tx, id, band).and_then(|()| tx.insert_record(artist(1)))).is_err());
            assert!(matches!(tx.read(), Err(Error::UnknownKey { .. })));
            let late = tx.insert_record(artist(9))?;
            assert_eq!(tx.read()?.view(id).artist().id(), late);
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
fn setting_an_end_as_a_whole_ends_its_wait() -> Result<(), Error> {
    let mut db = Music::new();
    let kept = db.insert_record(song('k'))?;
    let (pupil, [cleared, set]) = db.transaction(|tx| {
        let pupil = tx.insert_record(ArtistRecord { mentor: Some(2), ..artist(1) })?;
        let mixes = [tx.insert_record(mix("x", "a"))?, tx.insert_record(mix("y", "az"))?];
        tx.edit(pupil)?.set_mentor(None)?;
        tx.edit(mixes[0])?.songs_mut().clear();
        tx.edit(mixes[1])?.songs_mut().set([kept])?;
        tx.insert_record(artist(2))?;
        tx.insert_record(song('a')).map(|_| (pupil, mixes))
    })?;
    assert_eq!(db.view(pupil).to_record(), artist(1));
    assert_eq!([cleared, set].map(|it| db.view(it).to_record()), [mix("x", ""), mix("y", "k")]);
    Ok(())
}

#[test]
fn a_late_link_that_breaks_a_rule_is_refused_by_the_commit() {
    let db = &mut Music::new();
    let pupil = |number, mentor| ArtistRecord { mentor: Some(mentor), ..artist(number) };
    let ring =
        |tx: &mut MusicTx<'_>| [pupil(1, 2), pupil(2, 1)].map(|it| tx.insert_record(it).unwrap());
    assert_eq!(
        refusal(db, |db| db.transaction(|tx| Ok(ring(tx)))),
        "`mentor` of Artist (number = 1) cannot hold Artist (number = 2): that would form a cycle"
    );
    assert_eq!(
        refusal(db, |db| db.transaction(|tx| tx
            .insert_record(mix("m", "aa"))
            .and_then(|_| tx.insert_record(song('a'))))),
        "Song (isrc = Isrc(\"a\")) is given twice"
    );
    let mended = db.transaction(|tx| {
        let [first, second] = ring(tx);
        tx.update_record(second, artist(2)).map(|()| first)
    });
    assert_eq!(db.view(mended.unwrap()).to_record(), pupil(1, 2));
}

#[test]
fn a_model_with_records_keeps_its_auto_traits() {
    fn shared<T: Send + Sync + Unpin + std::panic::UnwindSafe>(value: T) -> T {
        value
    }
    assert_eq!(shared(Music::new()).all::<Sketch>().count(), 0);
}
