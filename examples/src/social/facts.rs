//! Reads the contest's files: UTF-8, one fact to a line, fields separated by `|`, no quoting.

use std::fmt::Display;
use std::path::Path;

/// An error is a message for the person who runs the program.
pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// How many change files follow the initial ones.
pub const CHANGES: usize = 20;

/// In the order in which the initial files are read.
const KINDS: [&str; 5] = ["Users", "Posts", "Comments", "Friends", "Likes"];

/// One line. Objects are named by their ids in the data.
#[derive(Clone, Debug)]
pub enum Fact {
    /// A user, and the name.
    User(u64, String),
    /// A post.
    Post(Text),
    /// A comment, and the post or comment that it answers.
    Comment(Text, u64),
    /// Two users.
    Friends(u64, u64),
    /// A user and a comment.
    Likes(u64, u64),
}

/// What posts and comments share.
#[derive(Clone, Debug)]
pub struct Text {
    /// Its id.
    pub number: u64,
    /// The digits of the date and time, so that a later one is greater.
    pub timestamp: u64,
    /// It may be empty.
    pub content: String,
    /// A user.
    pub submitter: u64,
}

/// Visits the initial facts if `iteration` is 0, and otherwise those of that change file.
///
/// # Errors
/// A file cannot be read, a line is malformed, or `visit` fails. The message says where.
pub fn each_fact(
    folder: &Path,
    iteration: usize,
    mut visit: impl FnMut(Fact) -> Result<()>,
) -> Result<()> {
    if iteration > 0 {
        let path = folder.join(format!("change{iteration:02}.csv"));
        return each_line(&path, |fields| visit(parse(fields[0], &fields[1..])?));
    }
    KINDS.into_iter().try_for_each(|kind| {
        let path = folder.join(format!("csv-{}-initial.csv", kind.to_lowercase()));
        each_line(&path, |fields| visit(parse(kind, fields)?))
    })
}

fn each_line(path: &Path, mut visit: impl FnMut(&[&str]) -> Result<()>) -> Result<()> {
    let bytes = std::fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
    for (line, number) in bytes.split(|&byte| byte == b'\n').zip(1..) {
        let at = |problem: &dyn Display| format!("{}, line {number}: {problem}", path.display());
        let line = str::from_utf8(line).ok().filter(|line| !line.contains('\0'));
        let line =
            line.ok_or_else(|| at(&"the text is not UTF-8; save the file in that encoding"))?;
        let line = line.trim_start_matches('\u{feff}').trim();
        if !line.is_empty() {
            let fields: Vec<&str> = line.split('|').map(str::trim).collect();
            visit(&fields).map_err(|error| at(&error))?;
        }
    }
    Ok(())
}

fn parse(kind: &str, fields: &[&str]) -> Result<Fact> {
    let text = |number, time, content: &str, submitter| -> Result<Text> {
        let (number, timestamp, submitter) = (id(number)?, timestamp(time)?, id(submitter)?);
        Ok(Text { number, timestamp, content: content.to_owned(), submitter })
    };
    let expected = match (kind, fields) {
        ("Users", &[number, name]) => return Ok(Fact::User(id(number)?, name.to_owned())),
        ("Posts", &[a, b, c, d]) => return Ok(Fact::Post(text(a, b, c, d)?)),
        ("Comments", &[a, b, c, d, parent]) => {
            return Ok(Fact::Comment(text(a, b, c, d)?, id(parent)?));
        }
        ("Friends", &[user, friend]) => return Ok(Fact::Friends(id(user)?, id(friend)?)),
        ("Likes", &[user, comment]) => return Ok(Fact::Likes(id(user)?, id(comment)?)),
        ("Users", _) => "id|name",
        ("Posts", _) => "id|timestamp|content|submitter",
        ("Comments", _) => "id|timestamp|content|submitter|parent",
        ("Friends", _) => "user|user",
        ("Likes", _) => "user|comment",
        _ => {
            return Err(format!(
                "expected one of {} and then `|`, found {kind:?}",
                KINDS.join(", ")
            )
            .into());
        }
    };
    Err(format!("expected the fields `{expected}`, found {}", fields.len()).into())
}

fn id(text: &str) -> Result<u64> {
    Ok(text.parse().map_err(|_| format!("expected a whole number as an id, found {text:?}"))?)
}

fn timestamp(text: &str) -> Result<u64> {
    if text.replace(|it: char| it.is_ascii_digit(), "0") != "0000-00-00 00:00:00" {
        return Err(format!("expected a time such as 2010-02-09 03:05:20, found {text:?}").into());
    }
    Ok(text.replace(['-', ' ', ':'], "").parse()?)
}
