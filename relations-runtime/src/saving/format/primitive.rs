//! The primitive types: the numbers, `bool`, `char` and `String`.
//!
//! A file names the primitive that an attribute was saved as. So its values can be read as that
//! type even after the declaration has changed, and then be converted if that loses nothing.

use std::any::{Any, TypeId};
use std::fmt;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::tokens::Token;

macro_rules! primitives {
    ($($variant:ident: $ty:ident,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Primitive { $($variant),* }

        impl Primitive {
            const ALL: &[(Self, &str, fn() -> TypeId)] = &[
                $((Self::$variant, stringify!($ty), TypeId::of::<$ty>),)*
                // Serde writes these as 64 bits on every target.
                (Self::I64, "isize", TypeId::of::<isize>),
                (Self::U64, "usize", TypeId::of::<usize>),
            ];
        }
    };
}

primitives! {
    Bool: bool, Char: char, String: String, F32: f32, F64: f64,
    I8: i8, I16: i16, I32: i32, I64: i64, I128: i128,
    U8: u8, U16: u16, U32: u32, U64: u64, U128: u128,
}

impl Primitive {
    pub(crate) fn of(ty: TypeId) -> Option<Self> {
        Self::ALL.iter().find(|(.., id)| id() == ty).map(|&(primitive, ..)| primitive)
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|(_, known, _)| *known == name).map(|&(primitive, ..)| primitive)
    }

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    /// Whether it is a 128-bit integer. Those are saved in a form of our own, because neither TOML
    /// nor serde's internal buffer can hold them.
    pub(crate) fn is_wide(self) -> bool {
        matches!(self, Self::I128 | Self::U128)
    }

    /// Reads one value of this type. If that is a string, the token borrows it from `text`.
    pub(crate) fn read<'de, 't, D: Deserializer<'de>>(
        self,
        from: D,
        text: &'t mut String,
    ) -> Result<Token<'t>, D::Error> {
        Ok(match self {
            Self::Bool => Token::Bool(bool::deserialize(from)?),
            Self::Char => Token::Char(char::deserialize(from)?),
            Self::String => {
                *text = String::deserialize(from)?;
                Token::Str(text)
            }
            Self::F32 => Token::F32(f32::deserialize(from)?),
            Self::F64 => Token::F64(f64::deserialize(from)?),
            Self::I8 => Token::integer(i8::deserialize(from)?.into()),
            Self::I16 => Token::integer(i16::deserialize(from)?.into()),
            Self::I32 => Token::integer(i32::deserialize(from)?.into()),
            Self::I64 => Token::integer(i64::deserialize(from)?.into()),
            Self::U8 => Token::Natural(u8::deserialize(from)?.into()),
            Self::U16 => Token::Natural(u16::deserialize(from)?.into()),
            Self::U32 => Token::Natural(u32::deserialize(from)?.into()),
            Self::U64 => Token::Natural(u64::deserialize(from)?.into()),
            Self::I128 | Self::U128 if from.is_human_readable() => {
                from.deserialize_any(WideNumber)?
            }
            Self::I128 | Self::U128 => {
                let (high, low) = <(u64, u64)>::deserialize(from)?;
                let bits = u128::from(high) << 64 | u128::from(low);
                if self == Self::I128 { Token::integer(bits as i128) } else { Token::Natural(bits) }
            }
        })
    }

    /// Converts a number to the kind that this type accepts, or returns `None` if that would round
    /// it. Anything else is returned as it is, since serde itself refuses an integer that is out of
    /// range and a value of another kind.
    pub(crate) fn exactly(self, value: Token<'_>) -> Option<Token<'_>> {
        let float = match (value, matches!(self, Self::F32 | Self::F64)) {
            (Token::F32(number), _) => number.into(),
            (Token::F64(number), _) => number,
            (Token::Natural(number), true) => exact_float(number)?,
            (Token::Negative(number), true) => -exact_float(number.unsigned_abs())?,
            _ => return Some(value),
        };
        match self {
            Self::Bool | Self::Char | Self::String => Some(value),
            Self::F64 => Some(Token::F64(float)),
            Self::F32 => (f64::from(float as f32) == float || float.is_nan())
                .then_some(Token::F32(float as f32)),
            _ if float.fract() != 0.0 => None,
            _ if float >= 0.0 => {
                (float < u128::MAX as f64).then_some(Token::Natural(float as u128))
            }
            _ => (float >= i128::MIN as f64).then_some(Token::integer(float as i128)),
        }
    }
}

/// `None` if the number has more significant bits than an `f64`.
fn exact_float(number: u128) -> Option<f64> {
    let digits = u128::BITS.saturating_sub(number.leading_zeros() + number.trailing_zeros());
    (digits <= f64::MANTISSA_DIGITS).then_some(number as f64)
}

/// Serializes one value of an attribute, and gives a 128-bit integer our own form.
pub(crate) struct Item<'a, T>(pub(crate) &'a T);

impl<T: Serialize + 'static> Serialize for Item<'_, T> {
    #[inline]
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let value: &dyn Any = self.0;
        match (value.downcast_ref::<i128>(), value.downcast_ref::<u128>()) {
            (Some(&number), _) => write_wide(number, number as u128, to),
            (_, Some(&number)) => write_wide(number, number, to),
            _ => self.0.serialize(to),
        }
    }
}

/// Writes two halves to a compact format. A readable one gets an `i64`, or else a string of digits.
fn write_wide<S: Serializer>(
    number: impl TryInto<i64> + fmt::Display + Copy,
    bits: u128,
    to: S,
) -> Result<S::Ok, S::Error> {
    match number.try_into() {
        _ if !to.is_human_readable() => ((bits >> 64) as u64, bits as u64).serialize(to),
        Ok(narrow) => to.serialize_i64(narrow),
        Err(_) => to.collect_str(&number),
    }
}

/// Reads the readable form of a 128-bit integer.
struct WideNumber;

impl Visitor<'_> for WideNumber {
    type Value = Token<'static>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an integer, in quotes if it takes more than 64 bits")
    }

    fn visit_i64<E>(self, number: i64) -> Result<Self::Value, E> {
        Ok(Token::integer(number.into()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self::Value, E> {
        Ok(Token::Natural(number.into()))
    }

    fn visit_i128<E>(self, number: i128) -> Result<Self::Value, E> {
        Ok(Token::integer(number))
    }

    fn visit_u128<E>(self, number: u128) -> Result<Self::Value, E> {
        Ok(Token::Natural(number))
    }

    fn visit_str<E: de::Error>(self, digits: &str) -> Result<Self::Value, E> {
        let number =
            digits.parse().map(Token::Natural).or_else(|_| digits.parse().map(Token::integer));
        number.map_err(|_| E::invalid_value(de::Unexpected::Str(digits), &self))
    }
}
