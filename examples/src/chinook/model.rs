//! The eleven tables. `PlaylistTrack` has no columns of its own, so it is a plain link. The
//! records are the rows of the CSV files.

use relations_runtime::relations;
use serde::{Deserialize, Serialize};

use super::money::{Money, decimal};

/// The five address columns that customers, employees and invoices share.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the fields are named for their columns")]
pub struct Address {
    #[serde(alias = "Address", alias = "BillingAddress")]
    pub street: Option<String>,
    #[serde(alias = "City", alias = "BillingCity")]
    pub city: Option<String>,
    #[serde(alias = "State", alias = "BillingState")]
    pub state: Option<String>,
    #[serde(alias = "Country", alias = "BillingCountry")]
    pub country: Option<String>,
    #[serde(alias = "PostalCode", alias = "BillingPostalCode")]
    pub postal_code: Option<String>,
}

relations! {
    #[derive(Serialize, Deserialize)]
    #[record(derive(Deserialize), serde(rename_all = "PascalCase"))]
    pub model Chinook;

    entity Artist {
        #[record(serde(rename = "ArtistId"))] #[unique] number: u32,
        name: String,

        revenue: Money = sum(albums.tracks.sales.amount),
    }

    entity Genre {
        #[record(serde(rename = "GenreId"))] #[unique] number: u32,
        name: String,

        revenue: Money = sum(tracks.sales.amount),
    }

    entity MediaType {
        #[record(serde(rename = "MediaTypeId"))] #[unique] number: u32,
        name: String,
    }

    entity Album {
        #[record(serde(rename = "AlbumId"))] #[unique] number: u32,
        title: String,
        #[record(serde(rename = "ArtistId"))] artist: Artist <- * albums,
    }

    entity Track {
        #[record(serde(rename = "TrackId"))] #[unique] number: u32,
        name: String,
        #[record(serde(rename = "AlbumId"))] album: Album <- + tracks,
        #[record(serde(rename = "MediaTypeId"))] media_type: MediaType <- * tracks,
        #[record(serde(rename = "GenreId"))] genre: Genre <- * tracks,
        composer: String?,
        milliseconds: u32,
        bytes: u64?,
        #[record(serde(deserialize_with = "decimal"))] unit_price: Money,
    }

    entity Playlist {
        #[record(serde(rename = "PlaylistId"))] #[unique] number: u32,
        name: String,
        #[record(skip)] tracks: Track* <- * playlists,
    }

    #[record(ignore_unknown)]
    entity Employee {
        #[record(serde(rename = "EmployeeId"))] #[unique] number: u32,
        first_name: String,
        last_name: String,
        title: String?,
        #[record(serde(rename = "ReportsTo"))] manager: Employee? <- * reports,
        birth_date: String?,
        hire_date: String?,
        #[record(serde(skip))] address: Address,
        phone: String?,
        fax: String?,
        email: String?,

        name: String = first_name + " " + last_name,
    }

    #[record(ignore_unknown)]
    entity Customer {
        #[record(serde(rename = "CustomerId"))] #[unique] number: u32,
        first_name: String,
        last_name: String,
        company: String?,
        #[record(serde(skip))] address: Address,
        phone: String?,
        fax: String?,
        email: String,
        #[record(serde(rename = "SupportRepId"))] support_rep: Employee? <- * customers,
    }

    #[record(ignore_unknown)]
    entity Invoice {
        #[record(serde(rename = "InvoiceId"))] #[unique] number: u32,
        #[record(serde(rename = "CustomerId"))] customer: Customer <- * invoices,
        #[record(serde(rename = "InvoiceDate"))] date: String,
        #[record(serde(skip))] billing_address: Address,
        #[record(serde(deserialize_with = "decimal"))] total: Money,
    }

    relation InvoiceLine {
        #[record(serde(rename = "InvoiceLineId"))] #[unique] number: u32,
        #[record(serde(rename = "InvoiceId"))] invoice: Invoice <- + lines,
        #[record(serde(rename = "TrackId"))] #[on_delete(restrict)] track: Track <- * sales,
        #[record(serde(deserialize_with = "decimal"))] unit_price: Money,
        quantity: u32,

        amount: Money = unit_price * quantity,
    }

    fn track_count() -> i64 = count(Track);
    fn artists_without_album() -> i64 = count(Artist - Album.artist);
    fn empty_playlists() -> i64 = count(Playlist - Track.playlists);
    fn unsold_tracks() -> i64 = count(Track - InvoiceLine.track);
    fn balanced_invoices() -> i64 = count(Invoice.filter(|it| it.total == sum(it.lines.amount)));
    fn revenue() -> Money = sum(InvoiceLine.amount);

    fn top_artists() -> (String, Money)* =
        Artist.sort_by(|it| it.revenue).rev().take(3).map(|it| (it.name, it.revenue));
    fn top_genres() -> (String, Money)* =
        Genre.sort_by(|it| it.revenue).rev().take(3).map(|it| (it.name, it.revenue));
    fn support_revenues() -> (String, Money)* = Customer
        .group_by(|it| it.support_rep, |rep, customers| (rep.name, sum(customers.invoices.lines.amount)))
        .sort_by(|it| it.1).rev();

    fn artists_in(playlist: String) -> i64 =
        count(Playlist[name == playlist].tracks.album.artist.distinct());
    fn staff_under(manager: String) -> i64 = count(Employee[name == manager].^reports);
}
