//! From an `sqlite:` URL to a file, by the rules of sqlx.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use crate::error::{Error, Result};

const MEMORY: &str = ":memory:";

#[derive(Debug, PartialEq)]
pub(super) enum Location {
    Memory,
    File { path: PathBuf, may_create: bool },
}

/// `rest` is what follows `sqlite:`.
pub(super) fn parse(rest: &str) -> Result<Location> {
    let rest = rest.strip_prefix("//").unwrap_or(rest);
    let (written, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (mut is_in_memory, mut may_create) = (written == MEMORY, true);
    for parameter in query.split('&').filter(|it| !it.is_empty()) {
        match parameter.split_once('=').unwrap_or((parameter, "")) {
            ("mode", "rwc") => may_create = true,
            ("mode", "rw") => may_create = false,
            ("mode", "memory") => is_in_memory = true,
            ("cache", "private") | ("immutable", "false" | "0") => {}
            ("mode", _) => return Err(Error::url("`mode` must be `rwc`, `rw` or `memory`")),
            (name, _) => {
                return Err(Error::url(format!("the parameter `{name}` is not supported")));
            }
        }
    }
    let path = percent_decode_str(written)
        .decode_utf8()
        .map_err(|_| Error::url("the path is not UTF-8"))?;
    let problem = match Path::new(&*path).file_name() {
        // In sqlx, connections to a named in-memory database share it. Ours cannot, so a name is
        // refused.
        _ if is_in_memory && !["", MEMORY].contains(&written) => {
            "a database in memory has no name; write `sqlite::memory:`"
        }
        _ if is_in_memory => return Ok(Location::Memory),
        None => "`sqlite:` must be followed by the path of a file, or by `:memory:`",
        Some(name) if name == MEMORY => "for a database in memory, write `sqlite::memory:`",
        // SQLite would read the rest as a URI, with rules of its own.
        _ if path.starts_with("file:") => "leave out `file:`, and give the path itself",
        _ if path != written && Path::new(written).exists() => {
            "a file has this very name, but `%` starts an escape here; write `%25` for it"
        }
        _ => return Ok(Location::File { path: path.into_owned().into(), may_create }),
    };
    Err(Error::url(problem))
}

#[cfg(test)]
mod tests {
    use super::{Location, parse};

    #[test]
    fn a_url_means_what_it_means_to_sqlx_or_is_refused() {
        let file = |path: &str, may_create| Ok(Location::File { path: path.into(), may_create });
        let forms = [
            ("shop.db", file("shop.db", true)),
            ("//data/shop.db", file("data/shop.db", true)),
            ("///data/shop.db", file("/data/shop.db", true)),
            ("//my%20shop%3F.db?mode=rwc", file("my shop?.db", true)),
            ("shop#1.db?mode=rw&cache=private", file("shop#1.db", false)),
            (":memory:", Ok(Location::Memory)),
            ("//:memory:", Ok(Location::Memory)),
            ("//?mode=memory", Ok(Location::Memory)),
            ("", Err("must be followed by the path")),
            ("//", Err("must be followed by the path")),
            ("///:memory:", Err("write `sqlite::memory:`")),
            ("%3Amemory%3A", Err("write `sqlite::memory:`")),
            ("shop.db?mode=memory", Err("has no name")),
            ("file:", Err("leave out `file:`")),
            ("file:a#1.db", Err("leave out `file:`")),
            ("shop.db?mode=ro", Err("`mode` must be")),
            ("shop.db?cache=shared", Err("`cache`")),
            ("shop.db?schema=tenant", Err("`schema`")),
        ];
        for (rest, expected) in forms {
            match (parse(rest), expected) {
                (Err(error), Err(words)) => {
                    assert!(error.to_string().contains(words), "{rest}: {error}")
                }
                (found, expected) => assert_eq!(found.ok(), expected.ok(), "{rest}"),
            }
        }
    }
}
