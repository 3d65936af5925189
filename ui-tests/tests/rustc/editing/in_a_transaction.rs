use relations_runtime::Error;

relations_runtime::relations! {
    entity Album { tracks: Track* <- ? album, size: i64 = count(tracks) }
    entity Track { length: u32 }
}

fn main() -> Result<(), Error> {
    let mut db = Model::new();
    let album = db.insert(NewAlbum::new());
    db.transaction(|tx| tx.edit(album)?.tracks_mut().sort_by_key(|track| track.length()))?;
    db.transaction(|tx| Ok(tx.peek(album)?.size()))?;
    db.defer_keys(|_| Ok(()))
}
