//! Parses a multiplicity: `?`, `!`, `*`, `+`, or a count such as `2..*` or `1..=4`.

use proc_macro2::TokenTree;

use super::cursor::Cursor;
use crate::diagnostic::{Result, error};
use crate::multiplicity::{Bounds, Multiplicity};

const FORMS: &str = "write one of `?`, `!`, `*` and `+`, or a count such as `2..*` or `1..=4`";

/// An omitted multiplicity is `!`.
pub fn parse(cursor: &mut Cursor<'_>) -> Result<Bounds> {
    let start = *cursor;
    let bounds = if let Some(multiplicity) = cursor.punct().and_then(Multiplicity::from_symbol) {
        cursor.advance();
        multiplicity.into()
    } else if at_count(*cursor) {
        count(cursor)?
    } else {
        return Ok(Multiplicity::One.into());
    };
    if at_count(*cursor) || cursor.punct().and_then(Multiplicity::from_symbol).is_some() {
        let both = cursor.ahead(1).place_since(start);
        return Err(error(both, "there are two multiplicities here").help(FORMS));
    }
    Ok(bounds)
}

fn at_count(cursor: Cursor<'_>) -> bool {
    matches!(cursor.peek(), Some(TokenTree::Literal(_))) || cursor.at("..")
}

fn count(cursor: &mut Cursor<'_>) -> Result<Bounds> {
    let start = *cursor;
    let min = number(cursor)?;
    if cursor.eat("..*") {
        return Ok(Bounds { min, max: None });
    }
    if cursor.eat("..=") {
        let max = number(cursor)?;
        let bad = |message: String| error(cursor.place_since(start), message);
        return match max {
            0 => Err(bad("a member must be able to hold a value".to_owned())
                .help("the upper bound must be at least 1")),
            _ if min > max => Err(bad(format!("no count lies between {min} and {max}"))
                .help(format!("put the lower bound first: `{max}..={min}`"))),
            _ => Ok(Bounds { min, max: Some(max) }),
        };
    }
    let (message, help) = if !cursor.eat("..") {
        (
            "a count needs both bounds",
            format!("write `{min}..={min}` for exactly {min}, or `{min}..*` for at least {min}"),
        )
    } else if at_count(*cursor) {
        let max = number(cursor)?;
        (
            "a count includes its upper bound, so it is written with `..=`",
            format!("write `{min}..={max}` to allow {max}"),
        )
    } else {
        ("this count has no upper bound", format!("write `{min}..*` for at least {min}"))
    };
    Err(error(cursor.place_since(start), message).help(help))
}

fn number(cursor: &mut Cursor<'_>) -> Result<u32> {
    let digits = match cursor.peek() {
        Some(TokenTree::Literal(literal)) => literal.to_string().replace('_', ""),
        _ => String::new(),
    };
    let number =
        digits.parse().map_err(|_| cursor.expected("a whole number below 2^32").help(FORMS))?;
    cursor.advance();
    Ok(number)
}
