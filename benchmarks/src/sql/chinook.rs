//! Chinook's report by navigation, against the same report in SQL on SQLite in memory, with indexes.

use relations_examples::chinook;
use relations_sql::Database;
use rusqlite::{Connection, MAIN_DB};

use crate::race::Rounds;
use crate::report::Report;
use crate::settings::shared_data;
use crate::stopwatch::Stopwatch;
use crate::workload::OURS;

/// Each line's label and query. A query gives a count, or names and amounts.
const LINES: [(&str, &str); 11] = [
    ("tracks", "SELECT count(*) FROM track"),
    ("artists without an album", "SELECT count(*) FROM artist WHERE id NOT IN (SELECT artist_id FROM album)"),
    ("empty playlists", "SELECT count(*) FROM playlist WHERE NOT EXISTS (SELECT 1 FROM playlist_tracks WHERE playlist_id = playlist.id)"),
    ("tracks never sold", "SELECT count(*) FROM track WHERE id NOT IN (SELECT track_id FROM invoice_line)"),
    (
        "invoices whose total equals the sum of their lines",
        "SELECT count(*) FROM invoice WHERE total = (SELECT sum(unit_price * quantity) FROM invoice_line WHERE invoice_id = invoice.id)",
    ),
    ("revenue", "SELECT '', sum(unit_price * quantity) FROM invoice_line"),
    (
        "top three artists by revenue",
        "SELECT artist.name || ' ', sum(line.unit_price * quantity) FROM invoice_line AS line JOIN track ON track.id = track_id
         JOIN album ON album.id = album_id JOIN artist ON artist.id = artist_id GROUP BY artist.id ORDER BY 2 DESC LIMIT 3",
    ),
    (
        "top three genres by revenue",
        "SELECT genre.name || ' ', sum(line.unit_price * quantity) FROM invoice_line AS line JOIN track ON track.id = track_id
         JOIN genre ON genre.id = genre_id GROUP BY genre.id ORDER BY 2 DESC LIMIT 3",
    ),
    (
        "revenue by support employee",
        "SELECT rep.first_name || ' ' || rep.last_name || ' ', sum(unit_price * quantity) FROM invoice_line
         JOIN invoice ON invoice.id = invoice_id JOIN customer ON customer.id = customer_id
         JOIN employee AS rep ON rep.id = support_rep_id GROUP BY rep.id ORDER BY 2 DESC",
    ),
    (
        "distinct artists in the playlist Grunge",
        "SELECT count(DISTINCT artist_id) FROM playlist JOIN playlist_tracks ON playlist_id = playlist.id
         JOIN track ON track.id = track_id JOIN album ON album.id = album_id WHERE playlist.name = 'Grunge'",
    ),
    (
        "employees under Andrew Adams, at any depth",
        "WITH RECURSIVE staff(id) AS (SELECT id FROM employee WHERE first_name = 'Andrew' AND last_name = 'Adams'
         UNION SELECT employee.id FROM employee JOIN staff ON manager_id = staff.id) SELECT count(*) - 1 FROM staff",
    ),
];

fn in_sql(connection: &Connection) -> rusqlite::Result<String> {
    let line = |&(label, query): &(&str, &str)| {
        let mut statement = connection.prepare_cached(query)?;
        let entries = statement.query_map([], |row| match row.get::<_, i64>(1) {
            Ok(cents) => {
                Ok(format!("{}{}.{:02}", row.get::<_, String>(0)?, cents / 100, cents % 100))
            }
            Err(_) => Ok(row.get::<_, i64>(0)?.to_string()),
        })?;
        Ok(format!("{label}: {}\n", entries.collect::<rusqlite::Result<Vec<_>>>()?.join("; ")))
    };
    LINES.iter().map(line).collect()
}

/// Adds the table.
pub fn report(report: &mut Report) {
    let Some(folder) = shared_data("chinook") else { return };
    let scratch = tempfile::tempdir().expect("there is room");
    let path = scratch.path().join("chinook.db");
    let db = Database::create(
        &format!("sqlite:{}", path.display()),
        chinook::load(&folder).expect("the CSV files are whole"),
    );
    let (db, mut connection) =
        (db.expect("it is new").into_model(), Connection::open_in_memory().expect("there is room"));
    connection
        .restore(MAIN_DB, path, None::<fn(_)>)
        .and_then(|()| connection.execute_batch("ANALYZE"))
        .expect("it was stored");
    let side = |stopwatch: &mut Stopwatch, report: &dyn Fn() -> String| {
        let text = stopwatch.time("All eleven figures", report);
        stopwatch.answer(text.bytes());
    };
    report.race(
        "Chinook's report",
        Rounds::USUAL,
        &[
            (OURS, &|it| side(it, &|| chinook::report(&db))),
            ("SQLite in memory", &|it| side(it, &|| in_sql(&connection).expect("the queries fit"))),
        ],
    );
}
