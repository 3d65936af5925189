//! A deserializer around the format's own, through which the values of attributes are read.
//!
//! It mends two things at any depth of a user's type. bincode allocates an owned string at whatever
//! length the file claims, but checks the length of a borrowed one. And the buffer behind serde's
//! `tag`, `untagged` and `flatten` calls itself readable, whatever format it was filled from.

use std::fmt;

use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

/// What is known of the format that is being read.
#[derive(Clone, Copy)]
pub struct Source {
    pub(super) is_readable: bool,
    /// Whether it has no types of its own, and reads bytes as whatever type is asked for.
    pub(super) is_blind: bool,
}

/// A deserializer, or any of the things that one hands out or is handed.
pub(super) struct Guard<T>(pub(super) T, pub(super) Source);

macro_rules! with_visitor {
    ($($method:ident($($name:ident: $ty:ty),*)),* $(,)?) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($name: $ty,)* visitor: V) -> Result<V::Value, Self::Error> {
            self.0.$method($($name,)* Guard(visitor, self.1))
        }
    )*};
}

macro_rules! without_parts {
    ($($method:ident)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Self::Error> {
            self.0.$method(visitor)
        }
    )*};
}

type Names = &'static [&'static str];

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Guard<D> {
    type Error = D::Error;

    without_parts! {
        deserialize_bool deserialize_char deserialize_f32 deserialize_f64 deserialize_unit
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
        deserialize_str deserialize_bytes deserialize_identifier deserialize_ignored_any
    }

    with_visitor! {
        deserialize_any(), deserialize_option(), deserialize_seq(), deserialize_map(),
        deserialize_tuple(len: usize),
        deserialize_unit_struct(name: &'static str),
        deserialize_newtype_struct(name: &'static str),
        deserialize_tuple_struct(name: &'static str, len: usize),
        deserialize_struct(name: &'static str, fields: Names),
        deserialize_enum(name: &'static str, variants: Names),
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        if self.1.is_blind {
            self.0.deserialize_str(Owning(visitor))
        } else {
            self.0.deserialize_string(visitor)
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        if self.1.is_blind {
            self.0.deserialize_bytes(Owning(visitor))
        } else {
            self.0.deserialize_byte_buf(visitor)
        }
    }

    fn is_human_readable(&self) -> bool {
        self.1.is_readable
    }
}

/// Gives a visitor the owned value that it asked for.
struct Owning<V>(V);

impl<'de, V: Visitor<'de>> Visitor<'de> for Owning<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<V::Value, E> {
        self.0.visit_string(text.to_owned())
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<V::Value, E> {
        self.0.visit_byte_buf(bytes.to_vec())
    }
}

macro_rules! visit_values {
    ($($method:ident($($ty:ty)?)),* $(,)?) => {$(
        visit_values!(@ $method $(value: $ty)?);
    )*};
    (@ $method:ident $($value:ident: $ty:ty)?) => {
        #[inline]
        fn $method<E: de::Error>(self, $($value: $ty)?) -> Result<V::Value, E> {
            self.0.$method($($value)?)
        }
    };
}

macro_rules! visit_parts {
    ($($method:ident($bound:ident)),*) => {$(
        #[inline]
        fn $method<A: $bound<'de>>(self, parts: A) -> Result<V::Value, A::Error> {
            self.0.$method(Guard(parts, self.1))
        }
    )*};
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Guard<V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    visit_values! {
        visit_bool(bool), visit_char(char), visit_f32(f32), visit_f64(f64), visit_none(), visit_unit(),
        visit_i8(i8), visit_i16(i16), visit_i32(i32), visit_i64(i64), visit_i128(i128),
        visit_u8(u8), visit_u16(u16), visit_u32(u32), visit_u64(u64), visit_u128(u128),
        visit_str(&str), visit_borrowed_str(&'de str), visit_string(String),
        visit_bytes(&[u8]), visit_borrowed_bytes(&'de [u8]), visit_byte_buf(Vec<u8>),
    }

    visit_parts! {
        visit_some(Deserializer), visit_newtype_struct(Deserializer),
        visit_seq(SeqAccess), visit_map(MapAccess), visit_enum(EnumAccess)
    }
}

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Guard<S> {
    type Value = S::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<S::Value, D::Error> {
        self.0.deserialize(Guard(from, self.1))
    }
}

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for Guard<A> {
    type Error = A::Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.0.next_element_seed(Guard(seed, self.1))
    }

    fn size_hint(&self) -> Option<usize> {
        self.0.size_hint().map(modest)
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Guard<A> {
    type Error = A::Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.0.next_key_seed(Guard(seed, self.1))
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.0.next_value_seed(Guard(seed, self.1))
    }

    fn size_hint(&self) -> Option<usize> {
        self.0.size_hint().map(modest)
    }
}

/// A collection sets aside room for as many items as the file claims.
fn modest(claimed: usize) -> usize {
    claimed.min(1024)
}

impl<'de, A: EnumAccess<'de>> EnumAccess<'de> for Guard<A> {
    type Error = A::Error;
    type Variant = Guard<A::Variant>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), A::Error> {
        let (name, variant) = self.0.variant_seed(Guard(seed, self.1))?;
        Ok((name, Guard(variant, self.1)))
    }
}

impl<'de, A: VariantAccess<'de>> VariantAccess<'de> for Guard<A> {
    type Error = A::Error;

    with_visitor!(tuple_variant(len: usize), struct_variant(fields: Names));

    fn unit_variant(self) -> Result<(), A::Error> {
        self.0.unit_variant()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, A::Error> {
        self.0.newtype_variant_seed(Guard(seed, self.1))
    }
}
