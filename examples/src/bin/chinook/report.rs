//! The figures of the report, each found by navigation.

use std::cmp::Reverse;
use std::collections::HashSet;

use crate::model::*;
use crate::money::Money;

const PLAYLIST: &str = "Grunge";
const MANAGER: &str = "Andrew Adams";

pub fn report(db: &Chinook) -> String {
    let artists = db.all::<Artist>().map(|artist| {
        (
            artist.name().to_owned(),
            revenue(artist.albums().flat_map(Album::tracks).flat_map(Track::sales)),
        )
    });
    let genres = db
        .all::<Genre>()
        .map(|genre| (genre.name().to_owned(), revenue(genre.tracks().flat_map(Track::sales))));
    let support =
        db.all::<Employee>().filter(|employee| !employee.customers().is_empty()).map(|employee| {
            (
                full_name(employee),
                revenue(employee.customers().flat_map(Customer::invoices).flat_map(Invoice::lines)),
            )
        });
    let playlists = db.all::<Playlist>().filter(|playlist| playlist.name() == PLAYLIST);
    let playlist_artists: HashSet<Artist<'_>> =
        playlists.flat_map(Playlist::tracks).map(|track| track.album().artist()).collect();
    let managers = db.all::<Employee>().filter(|&employee| full_name(employee) == MANAGER);
    let balanced =
        db.all::<Invoice>().filter(|invoice| *invoice.total() == revenue(invoice.lines()));

    let lines = [
        format!("tracks: {}", db.all::<Track>().count()),
        format!(
            "artists without an album: {}",
            db.all::<Artist>().filter(|a| a.albums().is_empty()).count()
        ),
        format!(
            "empty playlists: {}",
            db.all::<Playlist>().filter(|p| p.tracks().is_empty()).count()
        ),
        format!(
            "tracks never sold: {}",
            db.all::<Track>().filter(|t| t.sales().is_empty()).count()
        ),
        format!("invoices whose total equals the sum of their lines: {}", balanced.count()),
        format!("revenue: {}", revenue(db.all::<InvoiceLine>())),
        format!("top three artists by revenue: {}", ranking(artists, 3)),
        format!("top three genres by revenue: {}", ranking(genres, 3)),
        format!("revenue by support employee: {}", ranking(support, usize::MAX)),
        format!("distinct artists in the playlist {PLAYLIST}: {}", playlist_artists.len()),
        format!("employees under {MANAGER}, at any depth: {}", everyone_under(managers).len()),
    ];
    lines.join("\n") + "\n"
}

fn revenue<'m>(lines: impl IntoIterator<Item = InvoiceLine<'m>>) -> Money {
    lines.into_iter().map(|line| *line.unit_price() * line.quantity()).sum()
}

fn full_name(employee: Employee<'_>) -> String {
    format!("{} {}", employee.first_name(), employee.last_name())
}

/// The highest amounts; equal ones keep the order of their file.
fn ranking(entries: impl Iterator<Item = (String, Money)>, most: usize) -> String {
    let mut entries: Vec<_> = entries.collect();
    entries.sort_by_key(|&(_, amount)| Reverse(amount));
    let top = entries.iter().take(most).map(|(name, amount)| format!("{name} {amount}"));
    top.collect::<Vec<_>>().join("; ")
}

/// Ends even if the reporting lines form a cycle.
fn everyone_under<'m>(managers: impl Iterator<Item = Employee<'m>>) -> HashSet<Employee<'m>> {
    let mut found = HashSet::new();
    let mut pending: Vec<_> = managers.collect();
    while let Some(manager) = pending.pop() {
        pending.extend(manager.reports().filter(|&report| found.insert(report)));
    }
    found
}
