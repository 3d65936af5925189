//! A deserializer that reads a value from the bytes of its tokens.

use serde::de::{self, DeserializeSeed, Deserializer, Error as _, Visitor};
use serde::{Deserialize, forward_to_deserialize_any};

use super::{Refusal, Token};

type Outcome<T> = Result<T, Refusal>;

/// Which kind of format the reader behaves like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Self-describing, and refuses a number that would be rounded.
    Exact,
    /// Self-describing, and rounds a number to fit a float, as readable formats do.
    Rounding,
    /// Like postcard and bincode, which neither name fields nor say what kind of value is next. A
    /// type that fails in this mode could not be read back from them.
    Positional,
}

/// Consumes `bytes` as it reads.
pub(crate) struct TokenReader<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) is_readable: bool,
    pub(crate) mode: Mode,
}

impl<'a> TokenReader<'a> {
    fn peek(&self) -> Option<Token<'a>> {
        Token::take(&mut { self.bytes })
    }

    /// Fails if the next number would not survive `narrow`, the cast to the float type that is
    /// asked for. Serde itself would round it.
    fn refuse_rounding(&self, narrow: fn(f64) -> f64) -> Outcome<()> {
        // `u128::MAX` rounds up, and casting it back saturates, which would hide the rounding.
        let is_exact = match self.peek().filter(|_| self.mode != Mode::Rounding) {
            Some(Token::F64(number)) => number.is_nan() || narrow(number) == number,
            Some(Token::Natural(number)) => {
                number < u128::MAX && narrow(number as f64) as u128 == number
            }
            Some(Token::Negative(number)) => narrow(number as f64) as i128 == number,
            _ => true,
        };
        if is_exact { Ok(()) } else { Err(Refusal("it would be rounded".to_owned())) }
    }

    fn next(&mut self) -> Outcome<Token<'a>> {
        Token::take(&mut self.bytes).ok_or_else(|| Refusal::custom("the value is malformed"))
    }

    /// Consumes the `End` that must follow `value`.
    fn close<T>(&mut self, value: T) -> Outcome<T> {
        match self.next()? {
            Token::End => Ok(value),
            _ => Err(Refusal::custom("the value has more elements than its type")),
        }
    }

    fn element<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        match self.peek() {
            Some(Token::End) => Ok(None),
            _ => seed.deserialize(self).map(Some),
        }
    }

    fn visit_next<'de, V: Visitor<'de>>(&mut self, visitor: V) -> Outcome<V::Value> {
        match self.next()? {
            Token::Bool(truth) => visitor.visit_bool(truth),
            Token::Natural(wide) => match wide.try_into() {
                Ok(number) => visitor.visit_u64(number),
                Err(_) => visitor.visit_u128(wide),
            },
            Token::Negative(wide) => match wide.try_into() {
                Ok(number) => visitor.visit_i64(number),
                Err(_) => visitor.visit_i128(wide),
            },
            Token::F32(number) => visitor.visit_f32(number),
            Token::F64(number) => visitor.visit_f64(number),
            Token::Char(letter) => visitor.visit_char(letter),
            Token::Str(text) => visitor.visit_str(text),
            Token::Bytes(bytes) => visitor.visit_bytes(bytes),
            Token::None => visitor.visit_none(),
            Token::Unit => visitor.visit_unit(),
            Token::Some => visitor.visit_some(&mut *self).and_then(|value| self.close(value)),
            Token::Seq => visitor.visit_seq(&mut *self).and_then(|value| self.close(value)),
            Token::Map => visitor.visit_map(&mut *self).and_then(|value| self.close(value)),
            Token::End => Err(Refusal::custom("the value has fewer elements than its type")),
        }
    }

    fn visit_tuple<'de, V: Visitor<'de>>(&mut self, visitor: V) -> Outcome<V::Value> {
        if self.mode != Mode::Positional || !matches!(self.peek(), Some(Token::Seq)) {
            return self.visit_next(visitor);
        }
        self.next()?;
        visitor.visit_seq(FixedLength(self)).and_then(|value| self.close(value))
    }

    fn visit_struct<'de, V: Visitor<'de>>(
        &mut self,
        fields: &[&str],
        visitor: V,
    ) -> Outcome<V::Value> {
        if self.mode != Mode::Positional {
            return self.visit_next(visitor);
        }
        match self.next()? {
            Token::Map => {
                visitor.visit_seq(InOrder(self, fields.iter())).and_then(|value| self.close(value))
            }
            _ => Err(Refusal::custom("it is not written as a struct")),
        }
    }
}

/// Gives a tuple as many elements as it asks for, like a format that does not mark a tuple's end.
/// So a tuple that has left one out fails.
struct FixedLength<'r, 'a>(&'r mut TokenReader<'a>);

impl<'de> de::SeqAccess<'de> for FixedLength<'_, '_> {
    type Error = Refusal;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        seed.deserialize(&mut *self.0).map(Some)
    }
}

/// Gives a struct its values by position, and fails unless they were written for these fields in
/// this order.
struct InOrder<'r, 'a, 'f>(&'r mut TokenReader<'a>, std::slice::Iter<'f, &'f str>);

impl<'de> de::SeqAccess<'de> for InOrder<'_, '_, '_> {
    type Error = Refusal;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        match self.0.next()? {
            Token::Str(name) if self.1.any(|field| *field == name) => {
                seed.deserialize(&mut *self.0).map(Some)
            }
            _ => Err(Refusal::custom("it reads other fields than it writes")),
        }
    }
}

macro_rules! forward_to_visit_next {
    ($($method:ident($($ty:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $(_: $ty,)* visitor: V) -> Outcome<V::Value> {
            self.visit_next(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for &mut TokenReader<'_> {
    type Error = Refusal;

    forward_to_deserialize_any!(identifier ignored_any);

    forward_to_visit_next! {
    deserialize_bool() deserialize_char() deserialize_str() deserialize_string()
    deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
    deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
    deserialize_bytes() deserialize_byte_buf() deserialize_seq() deserialize_map()
    deserialize_unit() deserialize_unit_struct(&'static str)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Outcome<V::Value> {
        self.visit_tuple(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: usize,
        visitor: V,
    ) -> Outcome<V::Value> {
        self.visit_tuple(visitor)
    }

    fn is_human_readable(&self) -> bool {
        self.is_readable
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.mode {
            Mode::Positional => Err(Refusal::custom("its type asks what comes next")),
            _ => self.visit_next(visitor),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.visit_struct(fields, visitor)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.refuse_rounding(|number| f64::from(number as f32))?;
        self.visit_next(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        self.refuse_rounding(|number| number)?;
        self.visit_next(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Outcome<V::Value> {
        match self.peek() {
            Some(Token::None | Token::Some) => self.visit_next(visitor),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Outcome<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        match self.next()? {
            Token::Str(name) => visitor.visit_enum(de::value::StrDeserializer::new(name)),
            Token::Map => visitor.visit_enum(&mut *self).and_then(|value| self.close(value)),
            _ => Err(Refusal::invalid_type(
                de::Unexpected::Other("a value that is no variant"),
                &visitor,
            )),
        }
    }
}

impl<'de> de::SeqAccess<'de> for TokenReader<'_> {
    type Error = Refusal;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        self.element(seed)
    }
}

impl<'de> de::MapAccess<'de> for TokenReader<'_> {
    type Error = Refusal;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<Option<S::Value>> {
        self.element(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Outcome<S::Value> {
        seed.deserialize(self)
    }
}

impl<'de> de::EnumAccess<'de> for &mut TokenReader<'_> {
    type Error = Refusal;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<(S::Value, Self)> {
        // A variant's name is read as an identifier, which `Mode::Positional` would refuse.
        let mode = std::mem::replace(&mut self.mode, Mode::Exact);
        let variant = seed.deserialize(&mut *self)?;
        self.mode = mode;
        Ok((variant, self))
    }
}

impl<'de> de::VariantAccess<'de> for &mut TokenReader<'_> {
    type Error = Refusal;

    fn unit_variant(self) -> Outcome<()> {
        Deserialize::deserialize(self)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Outcome<S::Value> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Outcome<V::Value> {
        self.visit_tuple(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Outcome<V::Value> {
        self.visit_struct(fields, visitor)
    }
}
