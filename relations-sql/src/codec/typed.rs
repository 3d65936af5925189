//! The text for a column that other tools read as a UUID, a time, a date, a decimal or JSON.
//!
//! Each value has one canonical text, which PostgreSQL gives back unchanged and which sorts
//! correctly in SQLite. So `2024-03-01T09:30:00.5Z` becomes `2024-03-01T09:30:00.500000Z`. A value
//! that has no such text is refused.

use super::value::Kind;

type Text = Result<String, &'static str>;

/// The canonical text for a column of this kind. `json` is the value as `serde_json` writes it.
pub(super) fn canonical(json: &str, kind: Kind) -> Text {
    let text = json.trim_matches('"');
    match kind {
        Kind::Uuid => uuid(text),
        Kind::Timestamp => timestamp(text),
        Kind::Date => date(text),
        Kind::Decimal => decimal(text),
        _ => jsonb(json),
    }
}

/// In `pattern`, `9` stands for a digit, and `f` for a hexadecimal digit in lower case.
fn has_pattern(text: &str, pattern: &str) -> bool {
    let fits = |(letter, wanted): (u8, u8)| match wanted {
        b'9' => letter.is_ascii_digit(),
        b'f' => matches!(letter, b'0'..=b'9' | b'a'..=b'f'),
        _ => letter == wanted,
    };
    text.len() == pattern.len() && text.bytes().zip(pattern.bytes()).all(fits)
}

fn are_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit())
}

fn uuid(text: &str) -> Text {
    if has_pattern(text, "ffffffff-ffff-ffff-ffff-ffffffffffff") {
        return Ok(text.to_owned());
    }
    Err("a `uuid` column takes a UUID in lower case, with hyphens")
}

fn date(text: &str) -> Text {
    if has_pattern(text, "9999-99-99") && !text.starts_with("0000") {
        return Ok(text.to_owned());
    }
    Err("a `date` column takes a date of the years 1 to 9999, such as 2024-03-01")
}

fn timestamp(text: &str) -> Text {
    let is_valid = |&(seconds, _): &(&str, &str)| {
        has_pattern(seconds, "9999-99-99T99:99:99") && !seconds.starts_with("0000")
    };
    let (seconds, rest) = text.split_at_checked(19).filter(is_valid).ok_or(
        "a `timestamptz` column takes a time of the years 1 to 9999, such as 2024-03-01T09:30:00Z",
    )?;
    let fraction = (rest.strip_suffix('Z').or(rest.strip_suffix("+00:00")))
        .and_then(|it| if it.is_empty() { Some("0") } else { it.strip_prefix('.') })
        .filter(|it| are_digits(it))
        .ok_or("a `timestamptz` column keeps no offset or zone; convert the time to UTC")?;
    match fraction.trim_end_matches('0') {
        _ if seconds.ends_with("60") => {
            Err("a `timestamptz` column has no leap second; round the time down to second 59")
        }
        digits if digits.len() > 6 => Err(
            "a `timestamptz` column holds microseconds; round the time, with `trunc_subsecs(6)` in \
             chrono or `round(Unit::Microsecond)` in jiff",
        ),
        digits => Ok(format!("{seconds}.{digits:0<6}Z")),
    }
}

fn decimal(text: &str) -> Text {
    // With rust_decimal's feature `serde-float`, a decimal is written as a float, and may have an
    // exponent.
    let float = text.parse::<f64>().ok().filter(|_| text.contains('e')).map(|it| it.to_string());
    let text = float.as_deref().unwrap_or(text);
    let magnitude = text.strip_prefix('-').unwrap_or(text);
    if magnitude.splitn(2, '.').all(are_digits) {
        return Ok(text.to_owned());
    }
    Err("a `numeric` column takes a decimal number, such as 9.50")
}

/// Writes whole floats with a point. PostgreSQL would print `1e20` without one, and it would come
/// back as an integer.
fn jsonb(json: &str) -> Text {
    let (mut text, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => string_length(rest)?,
            '-' | '0'..='9' => rest.find([',', ']', '}']).unwrap_or(rest.len()),
            other => other.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        match token.parse::<f64>().ok().filter(|_| token.contains('e')) {
            _ if token == "-0.0" => {
                return Err("a `jsonb` column has no negative zero; add 0.0 to the number");
            }
            Some(number) if number.fract() == 0.0 => text += &format!("{number}.0"),
            _ => text += token,
        }
    }
    Ok(text)
}

/// The length in bytes of the JSON string at the start of `text`, with its quotes.
fn string_length(text: &str) -> Result<usize, &'static str> {
    let mut length = 1;
    loop {
        match &text.as_bytes()[length.min(text.len())..] {
            [] => return Ok(text.len()),
            [b'"', ..] => return Ok(length + 1),
            [b'\\', b'u', b'0', b'0', b'0', b'0', ..] => {
                return Err("a `jsonb` column has no NUL character");
            }
            [b'\\', ..] => length += 2,
            _ => length += 1,
        }
    }
}
