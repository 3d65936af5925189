//! The `chinook` program, on the real database and on a small invented one.

use std::fs;
use std::path::Path;
use std::process::Command;

use relations_examples::chinook::{self, Chinook};
use relations_test_support::data::{self, shared_data};

const ADDRESS: &str = "Address,City,State,Country,PostalCode";

fn small_store() -> [(&'static str, String); 11] {
    [
        ("Artist", "ArtistId,Name\n1,First\n2,Idle\n".into()),
        ("Genre", "GenreId,Name\n1,Loud\n".into()),
        ("MediaType", "MediaTypeId,Name\n1,Tape\n".into()),
        ("Album", "AlbumId,Title,ArtistId\n1,\"One, Two\",1\n".into()),
        (
            "Track",
            "TrackId,Name,AlbumId,MediaTypeId,GenreId,Composer,Milliseconds,Bytes,UnitPrice\n\
             1,A,1,1,1,,1000,,0.10\n2,B,1,1,1,,1000,,1\n"
                .into(),
        ),
        ("Playlist", "PlaylistId,Name\n1,Grunge\n2,Empty\n".into()),
        ("PlaylistTrack", "PlaylistId,TrackId\n1,1\n1,2\n".into()),
        (
            "Employee",
            format!(
                "EmployeeId,LastName,FirstName,Title,ReportsTo,BirthDate,HireDate,{ADDRESS},Phone,Fax,Email\n\
                 1,Desk,Help,,2,,,,,,,,,,\n2,Adams,Andrew,,,,,,,,,,,,\n"
            ),
        ),
        (
            "Customer",
            format!("CustomerId,FirstName,LastName,Company,{ADDRESS},Phone,Fax,Email,SupportRepId\n1,A,B,,,,,,,,,c,1\n"),
        ),
        (
            "Invoice",
            "InvoiceId,CustomerId,InvoiceDate,BillingAddress,BillingCity,BillingState,BillingCountry,\
             BillingPostalCode,Total\n1,1,2021-01-01,,,,,,0.3\n"
                .into(),
        ),
        ("InvoiceLine", "InvoiceLineId,InvoiceId,TrackId,UnitPrice,Quantity\n1,1,1,0.10,3\n".into()),
    ]
}

fn run(folder: &Path) -> Result<String, String> {
    data::run(env!("CARGO_BIN_EXE_chinook"), folder)
}

/// Runs on the small store with one table rewritten, or left out.
fn run_with(table: &str, rewrite: impl Fn(String) -> Option<Vec<u8>>) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in small_store() {
        if let Some(bytes) = if name == table { rewrite(text) } else { Some(text.into()) } {
            fs::write(folder.path().join(format!("{name}.csv")), bytes).unwrap();
        }
    }
    run(folder.path())
}

fn run_with_row(table: &str, row: &str) -> String {
    run_with(table, |text| Some(format!("{text}{row}\n").into())).unwrap_err()
}

#[test]
fn reports_the_known_answers_for_the_real_database() {
    let Some(folder) = shared_data("chinook") else { return };
    let expected = fs::read_to_string(folder.join("expected-report.txt")).unwrap();
    assert_eq!(run(&folder), Ok(expected));
}

#[test]
fn the_real_database_saves_and_loads_with_the_same_report_and_the_same_bytes() {
    let Some(folder) = shared_data("chinook") else { return };
    let expected = fs::read_to_string(folder.join("expected-report.txt")).unwrap();
    let scratch = tempfile::tempdir().unwrap();
    let [first, second] = ["first.json", "second.json"].map(|name| scratch.path().join(name));
    for (source, saved) in [(&folder, &first), (&first, &second)] {
        let output =
            Command::new(env!("CARGO_BIN_EXE_chinook")).args([source, saved]).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), expected);
    }
    assert!(fs::read(first).unwrap() == fs::read(second).unwrap());

    let compact = postcard::to_stdvec(&chinook::load(&folder).unwrap()).unwrap();
    let loaded: Chinook = postcard::from_bytes(&compact).unwrap();
    assert_eq!((chinook::report(&loaded), loaded.check()), (expected, Ok(())));
    assert!(postcard::to_stdvec(&loaded).unwrap() == compact);
}

#[test]
fn reports_on_a_small_store_however_a_spreadsheet_saved_it() {
    let expected = "tracks: 2\nartists without an album: 1\nempty playlists: 1\ntracks never sold: 1\n\
        invoices whose total equals the sum of their lines: 1\nrevenue: 0.30\n\
        top three artists by revenue: First 0.30; Idle 0.00\ntop three genres by revenue: Loud 0.30\n\
        revenue by support employee: Help Desk 0.30\ndistinct artists in the playlist Grunge: 1\n\
        employees under Andrew Adams, at any depth: 1\n";
    assert_eq!(run_with("", |_| None).as_deref(), Ok(expected));
    let resaved =
        |text: String| Some(format!("\u{feff}{text},\n \n").replace('\n', " \r\n").into());
    assert_eq!(run_with("Artist", resaved).as_deref(), Ok(expected));
    let lower_case = |text: String| Some(text.replace("ArtistId,Name", "artistid,name").into());
    assert_eq!(run_with("Artist", lower_case).as_deref(), Ok(expected));
}

#[test]
fn a_missing_or_unreadable_file_is_named() {
    assert!(run_with("Genre", |_| None).unwrap_err().starts_with("error: Genre.csv: "));
    let header =
        "error: Genre.csv, row 1: expected the column names, in UTF-8 and separated by commas";
    assert_eq!(run_with("Genre", |_| Some(Vec::new())).unwrap_err(), header);
    assert_eq!(run_with("Genre", |text| Some(text.replace(',', ";").into())).unwrap_err(), header);
    let latin = run_with("Genre", |text| Some([text.as_bytes(), b"2,M\xfasica\n"].concat()));
    assert_eq!(
        latin.unwrap_err(),
        "error: Genre.csv, row 3: the text is not UTF-8; save the file in that encoding"
    );
}

#[test]
fn a_bad_row_is_named() {
    let cases = [
        (
            "InvoiceLine",
            "2,1,1,0.999,1",
            "row 3: expected an amount such as 12.34, found \"0.999\"",
        ),
        ("InvoiceLine", "2,1,1,0.99,x", "row 3: Quantity is \"x\": invalid digit found in string"),
        (
            "InvoiceLine",
            "2,1,9,0.99,1",
            "row 3: `track` of InvoiceLine (number = 2) names Track (number = 9), which does not exist",
        ),
        ("PlaylistTrack", "1,9", "row 4: no track has this TrackId"),
        ("InvoiceLine", "2,,1,0.99,1", "row 3: InvoiceId is empty"),
        ("InvoiceLine", "2,1", "row 3: expected 5 fields as in the header, found 2"),
        (
            "Employee",
            "3,C,D,,9,,,,,,,,,,",
            "row 4: `manager` of Employee (number = 3) names Employee (number = 9), which does not exist",
        ),
        (
            "Artist",
            "1,Again",
            "row 4: `number` must be unique, but Artist (number = 1) already has this key",
        ),
    ];
    for (table, row, message) in cases {
        assert_eq!(run_with_row(table, row), format!("error: {table}.csv, {message}"));
    }
}

#[test]
fn an_invoice_without_lines_or_an_album_without_tracks_is_named() {
    assert_eq!(
        run_with_row("Invoice", "7,1,2021-01-02,,,,,,0"),
        "error: Invoice.csv, row 3: `lines` of Invoice (number = 7) must hold at least 1, but would hold 0"
    );
    assert_eq!(
        run_with_row("Album", "5,Blank,2"),
        "error: Album.csv, row 3: `tracks` of Album (number = 5) must hold at least 1, but would hold 0"
    );
}
