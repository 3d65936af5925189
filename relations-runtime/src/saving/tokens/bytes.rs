//! Tokens as bytes, which are part of format 2: each is its kind, a number, and perhaps a text.

use serde::Serialize;

use super::{Refusal, Token, record};

/// Replaying recurses on the depth of a value.
const MOST_DEPTH: usize = 256;

/// The tokens of a value's compact form.
pub(in crate::saving) fn encode(value: &impl Serialize) -> Result<Vec<u8>, Refusal> {
    let (mut bytes, mut depth) = (Vec::new(), 0);
    record(value, false, &mut |token| {
        let (kind, mut number, text) = parts(token);
        bytes.push(kind);
        while number >= 0x80 {
            bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        bytes.push(number as u8);
        bytes.extend(text);
        follow(token, &mut depth)
    })?;
    Ok(bytes)
}

pub(in crate::saving) fn decode(mut bytes: &[u8]) -> Result<Vec<Token<'_>>, Refusal> {
    let (mut tokens, mut depth) = (Vec::new(), 0);
    while !bytes.is_empty() {
        let token =
            take_token(&mut bytes).ok_or_else(|| Refusal("the value is malformed".to_owned()))?;
        follow(token, &mut depth)?;
        tokens.push(token);
    }
    Ok(tokens)
}

fn follow(token: Token<'_>, depth: &mut usize) -> Result<(), Refusal> {
    match token {
        Token::Some | Token::Seq | Token::Map => *depth += 1,
        Token::End => *depth = depth.saturating_sub(1),
        _ => {}
    }
    if *depth > MOST_DEPTH {
        return Err(Refusal(format!("the value is nested more than {MOST_DEPTH} deep")));
    }
    Ok(())
}

fn parts(token: Token<'_>) -> (u8, u128, &[u8]) {
    match token {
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

fn take_token<'a>(bytes: &mut &'a [u8]) -> Option<Token<'a>> {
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
