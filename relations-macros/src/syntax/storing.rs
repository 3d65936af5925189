//! Parses the arguments of `#[version(…)]` and `#[sql(…)]`, which say how a model is kept in a
//! database.

use syn::{LitInt, LitStr};

use super::SqlMarker;
use super::cursor::Cursor;
use crate::diagnostic::{Place, Result, error, list};

const COLUMN_TYPES: [&str; 5] = ["uuid", "timestamptz", "date", "numeric", "jsonb"];
/// The greatest length of a name, in bytes. PostgreSQL would truncate a longer one.
const MAX_NAME_LENGTH: usize = 63;

fn literal<T: syn::parse::Parse>(cursor: &mut Cursor<'_>, what: &str) -> Result<(T, Place)> {
    let found = cursor.peek().and_then(|token| syn::parse2(token.clone().into()).ok());
    let found = (found.ok_or_else(|| cursor.expected(what))?, cursor.place());
    cursor.advance();
    Ok(found)
}

pub(super) fn version(cursor: &mut Cursor<'_>) -> Result<u32> {
    let (number, place) = literal::<LitInt>(cursor, "a whole number")?;
    let too_great = |_| error(place, format!("a version is a number from 0 to {}", u32::MAX));
    number.base10_parse().map_err(too_great)
}

pub(super) fn sql(cursor: &mut Cursor<'_>) -> Result<SqlMarker> {
    let mut marker = SqlMarker::default();
    cursor.separated(|cursor| {
        let key = cursor.expect_ident("`name` or `type`")?;
        if key != "name" && key != "type" {
            return Err(error(&key, format!("unknown argument `{key}`"))
                .help("write `name = \"…\"`, `type = \"…\"` or both"));
        }
        cursor.expect("=")?;
        let (text, place) = literal::<LitStr>(cursor, "a string")?;
        let is_repeated = if key == "name" {
            marker.name.replace(name(text.value(), place)?).is_some()
        } else {
            marker.column_type.replace(column_type(text.value(), place)?).is_some()
        };
        if is_repeated {
            return Err(error(&key, format!("`{key}` is given twice")).help("remove one"));
        }
        Ok(())
    })?;
    Ok(marker)
}

fn name(name: String, place: Place) -> Result<String> {
    let lowercase = name.to_ascii_lowercase();
    if let Some(prefix) = ["sqlite_", "_relations_"].iter().find(|it| lowercase.starts_with(**it)) {
        return Err(error(place, format!("names that start with `{prefix}` are reserved")));
    }
    if name.is_empty() || name.len() > MAX_NAME_LENGTH || name.contains('\0') {
        return Err(error(place, format!("a name has 1 to {MAX_NAME_LENGTH} bytes, and no NUL")));
    }
    Ok(name)
}

fn column_type(written: String, place: Place) -> Result<String> {
    if COLUMN_TYPES.contains(&&*written) {
        return Ok(written);
    }
    let help = format!("the types are {}; other columns need no marker", list(COLUMN_TYPES));
    Err(error(place, format!("unknown column type `{written}`")).suggest(
        &written,
        COLUMN_TYPES,
        help,
    ))
}
