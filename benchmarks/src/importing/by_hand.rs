//! Chinook from its CSV files, with each field and foreign key mapped by hand.

use std::path::Path;

use relations_examples::chinook::*;

use super::table::{Result, Row, each_row};

/// One transaction, because an album has no track and an invoice no line until a later file.
pub fn load(folder: &Path) -> Result<Chinook> {
    let mut db = Chinook::new();
    db.try_transaction(|tx| {
        let tables: [(&str, Loader); 12] = [
            ("Artist", artist),
            ("Genre", genre),
            ("MediaType", media_type),
            ("Album", album),
            ("Track", track),
            ("Playlist", playlist),
            ("PlaylistTrack", playlist_track),
            ("Employee", employee),
            // A second pass, because a manager may be listed after those who report to them.
            ("Employee", manager),
            ("Customer", customer),
            ("Invoice", invoice),
            ("InvoiceLine", invoice_line),
        ];
        tables.iter().try_for_each(|(table, load)| each_row(folder, table, |row| load(tx, &row)))
    })?;
    Ok(db)
}

type Loader = fn(&mut ChinookTx<'_>, &Row<'_>) -> Result<()>;

fn artist(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    tx.insert(NewArtist { number: row.get("ArtistId")?, name: row.get("Name")? })?;
    Ok(())
}

fn genre(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    tx.insert(NewGenre { number: row.get("GenreId")?, name: row.get("Name")? })?;
    Ok(())
}

fn media_type(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    tx.insert(NewMediaType { number: row.get("MediaTypeId")?, name: row.get("Name")? })?;
    Ok(())
}

fn album(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    tx.insert(NewAlbum {
        number: row.get("AlbumId")?,
        title: row.get("Title")?,
        artist: row.key("ArtistId", |key| tx.artist_by_number(key))?,
    })?;
    Ok(())
}

fn track(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    tx.insert(NewTrack {
        number: row.get("TrackId")?,
        name: row.get("Name")?,
        album: row.key("AlbumId", |key| tx.album_by_number(key))?,
        media_type: row.key("MediaTypeId", |key| tx.media_type_by_number(key))?,
        genre: row.key("GenreId", |key| tx.genre_by_number(key))?,
        composer: row.optional("Composer")?,
        milliseconds: row.get("Milliseconds")?,
        bytes: row.optional("Bytes")?,
        unit_price: row.get("UnitPrice")?,
    })?;
    Ok(())
}

fn playlist(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    tx.insert(NewPlaylist { number: row.get("PlaylistId")?, name: row.get("Name")? })?;
    Ok(())
}

fn playlist_track(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    let playlist = row.key("PlaylistId", |key| tx.playlist_by_number(key))?;
    let track = row.key("TrackId", |key| tx.track_by_number(key))?;
    let is_new = tx.edit(playlist)?.tracks_mut().add(track)?;
    if is_new { Ok(()) } else { Err("the playlist already has this track".into()) }
}

fn employee(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    tx.insert(NewEmployee {
        number: row.get("EmployeeId")?,
        first_name: row.get("FirstName")?,
        last_name: row.get("LastName")?,
        title: row.optional("Title")?,
        manager: None,
        birth_date: row.optional("BirthDate")?,
        hire_date: row.optional("HireDate")?,
        address: address(row, "")?,
        phone: row.optional("Phone")?,
        fax: row.optional("Fax")?,
        email: row.optional("Email")?,
    })?;
    Ok(())
}

fn manager(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    let employee = row.key("EmployeeId", |key| tx.employee_by_number(key))?;
    let manager = row.optional_key("ReportsTo", |key| tx.employee_by_number(key))?;
    Ok(tx.edit(employee)?.set_manager(manager)?)
}

fn customer(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    tx.insert(NewCustomer {
        number: row.get("CustomerId")?,
        first_name: row.get("FirstName")?,
        last_name: row.get("LastName")?,
        company: row.optional("Company")?,
        address: address(row, "")?,
        phone: row.optional("Phone")?,
        fax: row.optional("Fax")?,
        email: row.get("Email")?,
        support_rep: row.optional_key("SupportRepId", |key| tx.employee_by_number(key))?,
    })?;
    Ok(())
}

fn invoice(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    tx.insert(NewInvoice {
        number: row.get("InvoiceId")?,
        customer: row.key("CustomerId", |key| tx.customer_by_number(key))?,
        date: row.get("InvoiceDate")?,
        billing_address: address(row, "Billing")?,
        total: row.get("Total")?,
    })?;
    Ok(())
}

fn invoice_line(tx: &mut ChinookTx<'_>, row: &Row<'_>) -> Result<()> {
    tx.insert(NewInvoiceLine {
        number: row.get("InvoiceLineId")?,
        invoice: row.key("InvoiceId", |key| tx.invoice_by_number(key))?,
        track: row.key("TrackId", |key| tx.track_by_number(key))?,
        unit_price: row.get("UnitPrice")?,
        quantity: row.get("Quantity")?,
    })?;
    Ok(())
}

fn address(row: &Row<'_>, prefix: &str) -> Result<Address> {
    let part = |column: &str| row.optional(&format!("{prefix}{column}"));
    Ok(Address {
        street: part("Address")?,
        city: part("City")?,
        state: part("State")?,
        country: part("Country")?,
        postal_code: part("PostalCode")?,
    })
}
