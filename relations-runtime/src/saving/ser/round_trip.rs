//! Finds the values that a format would alter without an error, so that saving can refuse them.
//!
//! For example, JSON writes a NaN as `null`, and `Some(None)` like `None`. The checks look at a
//! value's tokens, so they reach to any depth of a user's type.

use serde::Serialize;

use crate::saving::cell::RoundTrip;
use crate::saving::format::CellDecoder;
use crate::saving::format::tokens::{
    Mode, Refusal, Token, encode, entries, fingerprint, replaced, tokenize,
};
use crate::schema::ColumnIx;
use crate::storage::Row;

/// Fails if the value contains a float that is not finite, or a `Some` that would be written as
/// `null`.
pub(crate) fn require_readable(value: &impl Serialize) -> Result<(), Refusal> {
    let mut is_after_some = false;
    tokenize(value, true, &mut |token| {
        let what = match token {
            _ if is_some_of_null(token, &mut is_after_some) => {
                "`Some` of `None` or of a unit".to_owned()
            }
            Token::F32(number) if !number.is_finite() => number.to_string(),
            Token::F64(number) if !number.is_finite() => number.to_string(),
            _ => return Ok(()),
        };
        Err(Refusal(format!("{what} cannot be saved in a readable format")))
    })
}

/// Fails if a cell would not come back from TOML, which leaves out each entry whose value is
/// `None`. Most structs read a missing field as `None` again, but a map would have lost the entry.
/// So this reads the value without those entries, and compares.
pub(super) fn require_toml_round_trip(
    value: &impl Serialize,
    columns: &dyn RoundTrip,
    at: ColumnIx,
    decoder: CellDecoder,
) -> Result<(), Refusal> {
    let saved = encode(value, true)?;
    let mut nones = entries(&saved);
    nones.retain(|it| matches!(Token::take(&mut &saved[it.value.clone()]), Some(Token::None)));
    let Some(first) = nones.first() else { return Ok(()) };
    let mut scratch = columns.empty();
    let written = replaced(&saved, nones.iter().map(|it| it.start..it.value.end), None);
    let returned = scratch
        .read_tokens(at, decoder, &written, true, Mode::Rounding)
        .and_then(|()| scratch.tokenize(at, Row::new(0), true, &mut |_| {}));
    if returned.is_ok_and(|returned| fingerprint(&returned) == fingerprint(&saved)) {
        return Ok(());
    }
    let key = first.key.map_or(String::new(), |key| format!(", as for `{key}`"));
    Err(Refusal(format!("TOML leaves out a `None`{key}, so this would not come back as it is")))
}

/// Whether this token is a `None` or a unit directly within a `Some`. JSON, CBOR and MessagePack
/// write `Some(x)` as `x`, and so lose that `Some`. `is_after_some` carries over from the last
/// token.
pub(super) fn is_some_of_null(token: Token<'_>, is_after_some: &mut bool) -> bool {
    std::mem::replace(is_after_some, matches!(token, Token::Some))
        && matches!(token, Token::None | Token::Unit)
}
