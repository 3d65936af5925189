//! The `social` program, on the contest's data and on a small invented network.

use std::fs;
use std::path::Path;

use relations_test_support::data::{self, shared_data};

fn run(folder: &Path) -> Result<String, String> {
    data::run(env!("CARGO_BIN_EXE_social"), folder)
}

/// Runs on a small network, whose first change file is given.
fn run_with_change(change: &[u8]) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: String, bytes: &[u8]| fs::write(folder.path().join(name), bytes).unwrap();
    for (kind, text) in [
        ("users", "1|A\n2|B\n"),
        ("posts", "10|2010-01-01 00:00:00||1\n11|2010-01-02 00:00:00||1\n"),
        ("comments", ""),
        ("friends", "1|2\n2|1\n"),
        ("likes", ""),
    ] {
        write(format!("csv-{kind}-initial.csv"), text.as_bytes());
    }
    (1..=20).for_each(|at| write(format!("change{at:02}.csv"), if at == 1 { change } else { b"" }));
    run(folder.path())
}

#[test]
fn gives_the_published_answers() {
    let Some(folder) = shared_data("ttc2018") else { return };
    let published =
        fs::read_to_string(folder.join("expected-results.csv")).unwrap().replace('"', "");
    for size in ["1", "8", "64"] {
        let rows = published.lines().map(|line| line.split(';').collect::<Vec<_>>());
        let expected: Vec<String> = rows
            .filter(|row| row[1] == size)
            .map(|row| format!("{} {} {}\n", row[0], row[2], row[4]))
            .collect();
        assert_eq!(expected.len(), 42);
        assert_eq!(run(&folder.join(size)), Ok(expected.concat()), "size {size}");
    }
}

#[test]
fn a_change_moves_both_rankings_however_its_lines_end() {
    let change = "\u{feff}Comments|20|2010-01-03 00:00:00|a|1|10\r\n\r\nComments|21|2010-01-04 00:00:00|b|1|20\nLikes|2|20";
    let report = run_with_change(change.as_bytes()).unwrap();
    let lines: Vec<&str> = report.lines().collect();
    assert_eq!(
        [lines[0], lines[1], lines[21], lines[22]],
        ["Q1 0 11|10", "Q1 1 10|11", "Q2 0 ", "Q2 1 20|21"]
    );
}

#[test]
fn a_bad_line_is_named() {
    let cases: [(&[u8], &str); 9] = [
        (b"Likes|1", "expected the fields `user|comment`, found 1"),
        (
            b"Likes,1,2",
            "expected one of Users, Posts, Comments, Friends, Likes and then `|`, found \"Likes,1,2\"",
        ),
        (b"Likes|1|x", "expected a whole number as an id, found \"x\""),
        (b"Likes|1|10", "10 is a post, not a comment"),
        (b"Likes|1|99", "no post or comment has the id 99"),
        (b"Friends|1|9", "no user has the id 9"),
        (b"Posts|12|today||1", "expected a time such as 2010-02-09 03:05:20, found \"today\""),
        (b"Users|3|Jos\xe9", "the text is not UTF-8; save the file in that encoding"),
        (b"Users|1|C", "`number` must be unique, but User (number = 1) already has this key"),
    ];
    for (line, message) in cases {
        assert_eq!(run_with_change(line), Err(format!("error: change01.csv, line 1: {message}")));
    }
    assert!(run(Path::new("absent")).unwrap_err().starts_with("error: csv-users-initial.csv: "));
}
