//! Sibling order: anchors, whole-end updates, sorting and `#[ordered]` roles.

use relations_runtime::{Error, non_empty, relations};

use crate::{broken, panic_message};

relations! {
    model Music;
    entity Album { tracks: Track+ <- ? album }
    entity Track { title: String }
    entity Playlist {}
    relation Entry { #[ordered] playlist: Playlist <- * entries, track: Track <- * entries }
}

fn album() -> (Music, AlbumId, [TrackId; 4]) {
    let mut db = Music::new();
    let tracks @ [a, b, c, _] = ["a", "b", "c", "d"].map(|title| db.insert(NewTrack::new(title)));
    let album = db.insert(NewAlbum::new(non_empty![a, b, c])).unwrap();
    (db, album, tracks)
}

fn titles(db: &Music, album: AlbumId) -> String {
    db.view(album).tracks().map(Track::title).collect()
}

#[test]
fn an_anchor_places_a_new_object_or_moves_a_linked_one() -> Result<(), Error> {
    let (mut db, album, [a, b, c, d]) = album();
    db.edit(album)?.tracks_mut().insert_after(a, d)?;
    db.edit(album)?.tracks_mut().insert_before(c, a)?;
    db.edit(album)?.tracks_mut().insert_after(b, b)?;
    assert_eq!(titles(&db, album), "dbac");

    let tracks = db.view(album).tracks();
    assert_eq!(
        (tracks.index_of(a), tracks.after(a), tracks.before(a)),
        (Some(2), db.get(c), db.get(b))
    );
    assert_eq!((tracks.after(c), tracks.before(d)), (None, None));
    Ok(())
}

#[test]
fn a_bad_update_changes_nothing() -> Result<(), Error> {
    let (mut db, album, [a, b, _, d]) = album();
    let gone = db.insert(NewTrack::new("gone"));
    db.remove(gone)?;
    let mut editor = db.edit(album)?;
    let mut tracks = editor.tracks_mut();
    assert!(
        matches!(tracks.insert_before(d, a), Err(Error::NotLinked { target, .. }) if target.id() == d)
    );
    assert!(matches!(tracks.insert_after(d, d), Err(Error::NotLinked { .. })));
    assert!(matches!(tracks.insert_after(gone, d), Err(Error::Stale(_))));
    assert!(matches!(tracks.extend([d, gone]), Err(Error::Stale(_))));
    assert_eq!(tracks.set([b, d, b]).unwrap_err().to_string(), "TrackId(2v1) is given twice");
    assert_eq!(broken(tracks.retain(|_| false)), ("tracks", 0));
    assert_eq!(panic_message(|| tracks.retain(|id| id != a && panic_on(id))), format!("{b:?}"));
    assert_eq!(panic_message(|| tracks.sort_by_key(|it| panic_on(it.id()))), format!("{a:?}"));
    assert_eq!((&*titles(&db, album), db.view(album).tracks().index_of(gone)), ("abc", None));
    db.check()
}

fn panic_on(id: TrackId) -> bool {
    panic!("{id:?}")
}

#[test]
fn a_required_end_can_be_replaced_whole_and_sorted() -> Result<(), Error> {
    let (mut db, album, [a, b, c, d]) = album();
    db.edit(album)?.tracks_mut().set([d])?;
    db.edit(album)?.tracks_mut().extend([c, d, a, b])?;
    assert_eq!(titles(&db, album), "dcab");
    db.edit(album)?.tracks_mut().sort_by_key(|track| track.title() > "b")?;
    assert_eq!(titles(&db, album), "abdc");
    db.edit(album)?.tracks_mut().sort_by(|a, b| b.title().cmp(a.title()))?;
    db.edit(album)?.tracks_mut().retain(|track| track != b)?;
    assert_eq!(titles(&db, album), "dca");
    Ok(())
}

#[test]
fn an_ordered_role_reorders_its_shortcut_too() -> Result<(), Error> {
    let (mut db, _, [a, b, c, _]) = album();
    let [list, other] = [(); 2].map(|()| db.insert(NewPlaylist::new()));
    let [first, .., last] =
        [a, b, a, c].map(|track| db.insert(NewEntry::new(list, track)).unwrap());
    let stranger = db.insert(NewEntry::new(other, a))?;
    let titles = |db: &Music| db.view(list).tracks().map(Track::title).collect::<String>();

    db.edit(list)?.entries_mut().insert_before(first, last)?;
    assert!(matches!(
        db.edit(list)?.entries_mut().insert_after(first, stranger),
        Err(Error::NotLinked { .. })
    ));
    assert_eq!(titles(&db), "caba");
    assert_eq!(
        (db.view(list).tracks().index_of(a), db.view(list).tracks().after(a)),
        (Some(1), db.get(b))
    );
    db.edit(list)?.entries_mut().sort_by_key(|entry| entry.track().title().to_owned())?;
    assert_eq!(titles(&db), "aabc");
    db.check()
}
