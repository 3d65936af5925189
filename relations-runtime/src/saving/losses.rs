//! Finds the values that a format would turn into others without a word.

use serde::Serialize;

use super::tokens::{Refusal, Token, record};

/// Fails on what JSON would write as `null`.
pub(crate) fn require_readable(value: &impl Serialize) -> Result<(), Refusal> {
    let mut is_after_some = false;
    record(value, true, &mut |token| {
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

/// Whether CBOR and MessagePack, which write `Some(x)` as `x`, would lose a `Some`.
pub(super) fn has_some_of_null(value: &impl Serialize) -> bool {
    let (mut is_after_some, mut is_found) = (false, false);
    // A value that fails to serialise says so when it is written.
    _ = record(value, false, &mut |token| {
        is_found |= is_some_of_null(token, &mut is_after_some);
        Ok(())
    });
    is_found
}

fn is_some_of_null(token: Token<'_>, is_after_some: &mut bool) -> bool {
    std::mem::replace(is_after_some, matches!(token, Token::Some))
        && matches!(token, Token::None | Token::Unit)
}
