//! Tokens as bytes. This encoding is in saved files, so it must not change.
//!
//! A token is one byte for its kind and then a number in LEB128. For a string or a byte string, the
//! number is the length, and the contents follow. So `Str("x")` is `06 01 78`.

use serde::Serialize;

use super::{NameSink, Refusal, Token, tokenize_with_names};

/// The bytes of the tokens of a value's readable form, or of its compact one.
pub(crate) fn encode(value: &impl Serialize, is_readable: bool) -> Result<Vec<u8>, Refusal> {
    encode_with_names(value, is_readable, &mut |_| {})
}

/// Like [`encode`], and also reports the names of the structs and enums in the value.
pub(crate) fn encode_with_names(
    value: &impl Serialize,
    is_readable: bool,
    names: &mut NameSink<'_>,
) -> Result<Vec<u8>, Refusal> {
    let mut bytes = Vec::new();
    let sink = &mut |token: Token<'_>| {
        token.write(&mut bytes);
        Ok(())
    };
    tokenize_with_names(value, is_readable, sink, names)?;
    Ok(bytes)
}

/// The tokens in `bytes`, up to the first that is malformed.
pub(super) fn decode(mut bytes: &[u8]) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || Token::take(&mut bytes))
}

impl<'a> Token<'a> {
    #[inline]
    pub(crate) fn write(self, bytes: &mut Vec<u8>) {
        let (kind, mut number, text) = self.encoded();
        bytes.push(kind);
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
        bytes.extend(text);
    }

    /// The kind, the number and the contents that stand for the token.
    #[inline]
    pub(crate) fn encoded(self) -> (u8, u128, &'a [u8]) {
        match self {
            Token::Bool(truth) => (0, truth.into(), &[]),
            Token::Natural(number) => (1, number, &[]),
            Token::Negative(number) => (2, number.unsigned_abs(), &[]),
            Token::F32(number) => (3, number.to_bits().into(), &[]),
            Token::F64(number) => (4, number.to_bits().into(), &[]),
            Token::Char(letter) => (5, letter.into(), &[]),
            Token::Str(text) => (6, text.len() as u128, text.as_bytes()),
            Token::Bytes(bytes) => (7, bytes.len() as u128, bytes),
            Token::None => (8, 0, &[]),
            Token::Unit => (9, 0, &[]),
            Token::Some => (10, 0, &[]),
            Token::Seq => (11, 0, &[]),
            Token::Map => (12, 0, &[]),
            Token::End => (13, 0, &[]),
        }
    }

    /// Removes the first token from `bytes`. Returns `None` if there is none, or if it is
    /// malformed.
    pub(crate) fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let kind = *bytes.split_off_first()?;
        let digits = bytes.split_off(..=bytes.iter().position(|&digit| digit < 0x80)?)?;
        let number = digits.iter().try_rfold(0_u128, |high, digit| {
            Some(high.checked_mul(0x80)? | u128::from(digit & 0x7f))
        })?;
        let mut text = || bytes.split_off(..usize::try_from(number).ok()?);
        Some(match kind {
            0 => Token::Bool(number != 0),
            1 => Token::Natural(number),
            2 => Token::integer(0_i128.checked_sub_unsigned(number)?),
            3 => Token::F32(f32::from_bits(number.try_into().ok()?)),
            4 => Token::F64(f64::from_bits(number.try_into().ok()?)),
            5 => Token::Char(char::from_u32(number.try_into().ok()?)?),
            6 => Token::Str(str::from_utf8(text()?).ok()?),
            7 => Token::Bytes(text()?),
            8 => Token::None,
            9 => Token::Unit,
            10 => Token::Some,
            11 => Token::Seq,
            12 => Token::Map,
            13 => Token::End,
            _ => return None,
        })
    }
}
