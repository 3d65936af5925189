//! From tokens to a value.

use serde::de::{self, DeserializeSeed, Deserializer, Error as _, Visitor};
use serde::{Deserialize, forward_to_deserialize_any};

use super::{Refusal, Token};

type Replayed<T> = Result<T, Refusal>;

/// The tokens that are yet to be read.
pub(in crate::saving) struct Replay<'a> {
    pub(in crate::saving) tokens: &'a [Token<'a>],
    pub(in crate::saving) is_readable: bool,
}

impl<'a> Replay<'a> {
    /// Serde would cast any number to a float. `narrow` is that cast.
    fn refuse_rounding(&self, narrow: fn(f64) -> f64) -> Replayed<()> {
        // At the largest integers a cast back saturates, and so hides the rounding.
        let is_exact = match self.tokens.first() {
            Some(&Token::F64(number)) => number.is_nan() || narrow(number) == number,
            Some(&Token::Natural(number)) => {
                number < u128::MAX && narrow(number as f64) as u128 == number
            }
            Some(&Token::Negative(number)) => narrow(number as f64) as i128 == number,
            _ => true,
        };
        if is_exact { Ok(()) } else { Err(Refusal("it would be rounded".to_owned())) }
    }

    fn next(&mut self) -> Replayed<Token<'a>> {
        self.tokens
            .split_off_first()
            .copied()
            .ok_or_else(|| Refusal::custom("the value is cut short"))
    }

    /// Passes over the `End` after `value`.
    fn close<T>(&mut self, value: T) -> Replayed<T> {
        match self.next()? {
            Token::End => Ok(value),
            _ => Err(Refusal::custom("the value has more parts than its type")),
        }
    }

    fn part<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Replayed<Option<S::Value>> {
        match self.tokens {
            [Token::End, ..] => Ok(None),
            _ => seed.deserialize(self).map(Some),
        }
    }
}

impl<'de> Deserializer<'de> for &mut Replay<'_> {
    type Error = Refusal;

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }

    fn is_human_readable(&self) -> bool {
        self.is_readable
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Replayed<V::Value> {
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
            Token::End => Err(Refusal::custom("the value has fewer parts than its type")),
        }
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Replayed<V::Value> {
        self.refuse_rounding(|number| f64::from(number as f32))?;
        self.deserialize_any(visitor)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Replayed<V::Value> {
        self.refuse_rounding(|number| number)?;
        self.deserialize_any(visitor)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Replayed<V::Value> {
        match self.tokens {
            [Token::None | Token::Some, ..] => self.deserialize_any(visitor),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Replayed<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Replayed<V::Value> {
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

impl<'de> de::SeqAccess<'de> for Replay<'_> {
    type Error = Refusal;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Replayed<Option<S::Value>> {
        self.part(seed)
    }
}

impl<'de> de::MapAccess<'de> for Replay<'_> {
    type Error = Refusal;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Replayed<Option<S::Value>> {
        self.part(seed)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Replayed<S::Value> {
        seed.deserialize(self)
    }
}

impl<'de> de::EnumAccess<'de> for &mut Replay<'_> {
    type Error = Refusal;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Replayed<(S::Value, Self)> {
        Ok((seed.deserialize(&mut *self)?, self))
    }
}

impl<'de> de::VariantAccess<'de> for &mut Replay<'_> {
    type Error = Refusal;

    fn unit_variant(self) -> Replayed<()> {
        Deserialize::deserialize(self)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Replayed<S::Value> {
        seed.deserialize(self)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Replayed<V::Value> {
        self.deserialize_any(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Replayed<V::Value> {
        self.deserialize_any(visitor)
    }
}
