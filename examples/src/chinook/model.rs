//! The eleven tables. `PlaylistTrack` has no columns of its own, so it is a plain link.

use relations_runtime::relations;
use serde::{Deserialize, Serialize};

use super::money::Money;

/// The five address columns that customers, employees and invoices share.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the fields are named for their columns")]
pub struct Address {
    pub street: Option<String>,
    pub city: Option<String>,
    pub state: Option<String>,
    pub country: Option<String>,
    pub postal_code: Option<String>,
}

relations! {
    #[derive(Serialize, Deserialize)]
    pub model Chinook;

    entity Artist {
        #[unique] number: u32,
        name: String,

        revenue: Money = sum(albums.tracks.sales.amount),
    }

    entity Genre {
        #[unique] number: u32,
        name: String,

        revenue: Money = sum(tracks.sales.amount),
    }

    entity MediaType { #[unique] number: u32, name: String }

    entity Album {
        #[unique] number: u32,
        title: String,
        artist: Artist <- * albums,
    }

    entity Track {
        #[unique] number: u32,
        name: String,
        album: Album <- + tracks,
        media_type: MediaType <- * tracks,
        genre: Genre <- * tracks,
        composer: String?,
        milliseconds: u32,
        bytes: u64?,
        unit_price: Money,
    }

    entity Playlist {
        #[unique] number: u32,
        name: String,
        tracks: Track* <- * playlists,
    }

    entity Employee {
        #[unique] number: u32,
        first_name: String,
        last_name: String,
        title: String?,
        manager: Employee? <- * reports,
        birth_date: String?,
        hire_date: String?,
        address: Address,
        phone: String?,
        fax: String?,
        email: String?,

        name: String = first_name + " " + last_name,
    }

    entity Customer {
        #[unique] number: u32,
        first_name: String,
        last_name: String,
        company: String?,
        address: Address,
        phone: String?,
        fax: String?,
        email: String,
        support_rep: Employee? <- * customers,
    }

    entity Invoice {
        #[unique] number: u32,
        customer: Customer <- * invoices,
        date: String,
        billing_address: Address,
        total: Money,
    }

    relation InvoiceLine {
        #[unique] number: u32,
        invoice: Invoice <- + lines,
        #[on_delete(restrict)] track: Track <- * sales,
        unit_price: Money,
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
