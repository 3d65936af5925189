//! Turns the bytes of a file into text.

use std::borrow::Cow;

use super::error::Cause;

/// Decodes UTF-8, or UTF-16 if a byte-order mark says so.
pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Cause> {
    let (text, encoding, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    // JSON has no zero bytes, and the parser's message would not tell where they come from.
    if text.contains('\0') {
        let problem = "the file has zero bytes, like UTF-32, or UTF-16 without a byte-order mark";
        return Err(Cause::text(None, format!("{problem}; save it as UTF-8")));
    }
    if !is_malformed {
        return Ok(text);
    }
    let (before, after) = text.split_once(char::REPLACEMENT_CHARACTER).unwrap_or_default();
    let problem = match after {
        "" => "the file is cut short, within a character".to_owned(),
        _ => format!("the text is not valid {}; save it as UTF-8", encoding.name()),
    };
    Err(Cause::text(Some(before.split('\n').count()), problem))
}
