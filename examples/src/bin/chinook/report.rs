//! The figures of the report, as the model's derived members and queries give them.

use std::cmp::Reverse;
use std::collections::HashSet;

use crate::model::*;
use crate::money::Money;

const PLAYLIST: &str = "Grunge";
const MANAGER: &str = "Andrew Adams";

pub fn report(db: &Chinook) -> String {
    let artists = db.all::<Artist>().map(|artist| (artist.name().to_owned(), artist.revenue()));
    let genres = db.all::<Genre>().map(|genre| (genre.name().to_owned(), genre.revenue()));
    let support = db.all::<Employee>().filter(|employee| !employee.customers().is_empty());
    let support = support.map(|employee| (employee.name(), employee.revenue()));
    let playlist_artists: HashSet<Artist<'_>> = db.artists_in(PLAYLIST).collect();
    let staff = everyone_under(db.employees_named(MANAGER));

    let lines = [
        format!("tracks: {}", db.track_count()),
        format!("artists without an album: {}", db.artists_without_album()),
        format!("empty playlists: {}", db.empty_playlists()),
        format!("tracks never sold: {}", db.unsold_tracks()),
        format!("invoices whose total equals the sum of their lines: {}", db.balanced_invoices()),
        format!("revenue: {}", db.revenue()),
        format!("top three artists by revenue: {}", ranking(artists, 3)),
        format!("top three genres by revenue: {}", ranking(genres, 3)),
        format!("revenue by support employee: {}", ranking(support, usize::MAX)),
        format!("distinct artists in the playlist {PLAYLIST}: {}", playlist_artists.len()),
        format!("employees under {MANAGER}, at any depth: {}", staff.len()),
    ];
    lines.join("\n") + "\n"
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
