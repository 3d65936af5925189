//! From the CSV files to a model, through its records.

use std::path::Path;

use super::model::*;
use super::table::{Result, Row, Tables};

/// One transaction, in which a row may refer to any later one.
pub fn load(folder: &Path) -> Result<Chinook> {
    let (mut db, mut tables) = (Chinook::new(), Tables::new(folder));
    let outcome = db.try_transaction(|tx| {
        tables.insert(tx, "Album", Row::read::<AlbumRecord>)?;
        tables.insert(tx, "Artist", Row::read::<ArtistRecord>)?;
        tables.insert(tx, "Customer", |row| {
            Ok(CustomerRecord { address: row.read()?, ..row.read()? })
        })?;
        tables.insert(tx, "Employee", |row| {
            Ok(EmployeeRecord { address: row.read()?, ..row.read()? })
        })?;
        tables.insert(tx, "Genre", Row::read::<GenreRecord>)?;
        tables.insert(tx, "Invoice", |row| {
            Ok(InvoiceRecord { billing_address: row.read()?, ..row.read()? })
        })?;
        tables.insert(tx, "InvoiceLine", Row::read::<InvoiceLineRecord>)?;
        tables.insert(tx, "MediaType", Row::read::<MediaTypeRecord>)?;
        tables.insert(tx, "Playlist", Row::read::<PlaylistRecord>)?;
        tables.insert(tx, "Track", Row::read::<TrackRecord>)?;
        tables.each_row("PlaylistTrack", |row| add_to_playlist(tx, &row.read()?))
    });
    outcome.map(|()| db).map_err(|error| tables.locate(error))
}

#[derive(serde::Deserialize)]
#[serde(rename_all = "PascalCase")]
struct PlaylistTrack {
    playlist_id: u32,
    track_id: u32,
}

fn add_to_playlist(tx: &mut ChinookTx<'_>, row: &PlaylistTrack) -> Result<()> {
    let playlist =
        tx.playlist_by_number(row.playlist_id).ok_or("no playlist has this PlaylistId")?;
    let track = tx.track_by_number(row.track_id).ok_or("no track has this TrackId")?;
    let is_new = tx.edit(playlist)?.tracks_mut().add(track)?;
    if is_new { Ok(()) } else { Err("the playlist already has this track".into()) }
}
