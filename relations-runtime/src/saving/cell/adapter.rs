//! A wrapper around the format's deserializer, through which the values of attributes are read.
//!
//! It wraps each visitor, seed and accessor in turn, so it stays in place at every depth of a
//! user's type. It has three jobs:
//!
//! - It does not trust a length that the file claims. Bincode allocates an owned string at the
//!   claimed length, but checks the length of a borrowed one, so the adapter asks for that.
//! - It answers `is_human_readable` for the real format. The buffer behind serde's `tag`,
//!   `untagged` and `flatten` always says yes, whatever format it was filled from.
//! - It reports all that is read to a [`Tracker`].

use std::cell::Cell;
use std::fmt;

use serde::de::{
    self, DeserializeSeed, Deserializer, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor,
};

use super::tracker::{Asked, NameList, Tracker};
use crate::saving::format::tokens::Token;

/// Wraps a deserializer, or a visitor, seed or accessor that passes between it and the user's type.
pub(crate) struct Adapter<'w, T>(pub(crate) T, pub(crate) &'w Tracker<'w>);

macro_rules! with_visitor {
    ($($method:ident($($name:ident: $ty:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($name: $ty,)* visitor: V) -> Result<V::Value, Self::Error> {
            self.0.$method($($name,)* Adapter(visitor, self.1))
        }
    )*};
}

impl<'de, D: Deserializer<'de>> Deserializer<'de> for Adapter<'_, D> {
    type Error = D::Error;

    with_visitor! {
        deserialize_bool() deserialize_char() deserialize_f32() deserialize_f64() deserialize_unit()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_str() deserialize_bytes() deserialize_identifier()
        deserialize_any() deserialize_option() deserialize_seq() deserialize_map()
        deserialize_tuple(len: usize)
        deserialize_unit_struct(name: &'static str)
        deserialize_newtype_struct(name: &'static str)
        deserialize_tuple_struct(name: &'static str, len: usize)
    }

    #[inline]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: NameList,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        self.1.asked.set(Asked::Struct(name, fields));
        self.0.deserialize_struct(name, fields, Adapter(visitor, self.1))
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: NameList,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        self.1.current_enum.set((name, variants));
        self.0.deserialize_enum(name, variants, Adapter(visitor, self.1))
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.1.note_skipped();
        self.0.deserialize_ignored_any(Adapter(visitor, self.1))
    }

    #[inline]
    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        if !self.1.input.is_self_describing {
            self.0.deserialize_str(Owning(visitor))
        } else {
            self.0.deserialize_string(Adapter(visitor, self.1))
        }
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        if !self.1.input.is_self_describing {
            self.0.deserialize_bytes(Owning(visitor))
        } else {
            self.0.deserialize_byte_buf(Adapter(visitor, self.1))
        }
    }

    fn is_human_readable(&self) -> bool {
        self.1.input.is_readable
    }
}

/// Copies a borrowed string or byte string for a visitor that asked for an owned one.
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
    ($($method:ident($($value:ident: $ty:ty)?) => $token:expr;)*) => {$(
        #[inline]
        fn $method<E: de::Error>(self, $($value: $ty)?) -> Result<V::Value, E> {
            self.1.note($token);
            self.0.$method($($value)?)
        }
    )*};
}

macro_rules! visit_naturals {
    ($($method:ident($ty:ty))*) => {$(
        #[inline]
        fn $method<E: de::Error>(self, number: $ty) -> Result<V::Value, E> {
            self.1.note(Token::Natural(number.into()));
            // The number of a variant is replaced by the name that it had when it was saved.
            match self.1.names.and_then(|_| self.1.variant(number.into())) {
                None => self.0.$method(number),
                Some(name) => self.0.visit_str(name.map_err(|problem| self.1.refuse(problem))?),
            }
        }
    )*};
}

impl<'de, V: Visitor<'de>> Visitor<'de> for Adapter<'_, V> {
    type Value = V::Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.expecting(f)
    }

    visit_values! {
        visit_none() => Token::None;
        visit_unit() => Token::Unit;
        visit_bool(it: bool) => Token::Bool(it);
        visit_char(it: char) => Token::Char(it);
        visit_f32(it: f32) => Token::F32(it);
        visit_f64(it: f64) => Token::F64(it);
        visit_i8(it: i8) => Token::integer(it.into());
        visit_i16(it: i16) => Token::integer(it.into());
        visit_i32(it: i32) => Token::integer(it.into());
        visit_i64(it: i64) => Token::integer(it.into());
        visit_i128(it: i128) => Token::integer(it);
        visit_u128(it: u128) => Token::Natural(it);
        visit_str(it: &str) => Token::Str(it);
        visit_borrowed_str(it: &'de str) => Token::Str(it);
        visit_string(it: String) => Token::Str(&it);
        visit_bytes(it: &[u8]) => Token::Bytes(it);
        visit_borrowed_bytes(it: &'de [u8]) => Token::Bytes(it);
        visit_byte_buf(it: Vec<u8>) => Token::Bytes(&it);
    }

    visit_naturals!(visit_u8(u8) visit_u16(u16) visit_u32(u32) visit_u64(u64));

    #[inline]
    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<V::Value, D::Error> {
        self.1.within(Token::Some, None, || self.0.visit_some(Adapter(from, self.1)))
    }

    #[inline]
    fn visit_newtype_struct<D: Deserializer<'de>>(self, from: D) -> Result<V::Value, D::Error> {
        self.0.visit_newtype_struct(Adapter(from, self.1))
    }

    #[inline]
    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<V::Value, A::Error> {
        let Self(visitor, tracker) = self;
        let (Asked::Struct(owner, fields), Some(names)) = (tracker.asked.take(), tracker.names)
        else {
            return tracker.within(Token::Seq, None, || visitor.visit_seq(Adapter(items, tracker)));
        };
        // This is a struct that was saved by position, so its fields must not have moved.
        names.require_fields(owner, fields, None).map_err(|problem| tracker.refuse(problem))?;
        let count = Cell::new(0);
        let value = tracker.within(Token::Seq, None, || {
            visitor.visit_seq(Counted(Adapter(items, tracker), &count))
        });
        // A self-describing format marks where the struct ends, so fields that were added at the
        // end can take their defaults. Otherwise the number of fields must be as it was saved.
        let is_counted = !tracker.input.is_self_describing || !names.has_grown(owner, fields);
        // If reading has failed, a new field may be the cause, and makes the better message.
        let count = if value.is_ok() { count.get() } else { fields.len() };
        match names.require_fields(owner, fields, Some(count)) {
            Err(problem) if is_counted && tracker.refusal.borrow().is_none() => {
                Err(tracker.refuse(problem))
            }
            _ => value,
        }
    }

    #[inline]
    fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<V::Value, A::Error> {
        let of = match self.1.asked.take() {
            Asked::Struct(owner, fields) => Some((owner, fields)),
            _ => None,
        };
        if of.is_none() {
            self.1.note_buffered_map();
        }
        self.1.within(Token::Map, of, || self.0.visit_map(Adapter(entries, self.1)))
    }

    #[inline]
    fn visit_enum<A: EnumAccess<'de>>(self, variant: A) -> Result<V::Value, A::Error> {
        self.1.within(Token::Map, None, || self.0.visit_enum(Adapter(variant, self.1)))
    }
}

/// Counts how many fields a struct asks for.
struct Counted<'c, A>(A, &'c Cell<usize>);

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for Counted<'_, A> {
    type Error = A::Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.1.set(self.1.get() + 1);
        self.0.next_element_seed(seed)
    }
}

impl<'de, S: DeserializeSeed<'de>> DeserializeSeed<'de> for Adapter<'_, S> {
    type Value = S::Value;

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<S::Value, D::Error> {
        self.0.deserialize(Adapter(from, self.1))
    }
}

impl<'de, A: SeqAccess<'de>> SeqAccess<'de> for Adapter<'_, A> {
    type Error = A::Error;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.0.next_element_seed(Adapter(seed, self.1))
    }

    fn size_hint(&self) -> Option<usize> {
        self.0.size_hint().map(cap_size_hint)
    }
}

impl<'de, A: MapAccess<'de>> MapAccess<'de> for Adapter<'_, A> {
    type Error = A::Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, A::Error> {
        self.0.next_key_seed(Adapter(seed, self.1))
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, A::Error> {
        self.0.next_value_seed(Adapter(seed, self.1))
    }

    fn size_hint(&self) -> Option<usize> {
        self.0.size_hint().map(cap_size_hint)
    }
}

/// Limits the room that a collection reserves, since a damaged file may claim any length.
fn cap_size_hint(claimed: usize) -> usize {
    claimed.min(1024)
}

impl<'de, 'w, A: EnumAccess<'de>> EnumAccess<'de> for Adapter<'w, A> {
    type Error = A::Error;
    type Variant = Adapter<'w, A::Variant>;

    fn variant_seed<S: DeserializeSeed<'de>>(
        self,
        seed: S,
    ) -> Result<(S::Value, Self::Variant), A::Error> {
        let (owner, variants) = self.1.current_enum.get();
        self.1.asked.set(Asked::Variant(owner, variants));
        let (name, variant) = self.0.variant_seed(Adapter(seed, self.1))?;
        self.1.asked.take();
        Ok((name, Adapter(variant, self.1)))
    }
}

impl<'de, A: VariantAccess<'de>> VariantAccess<'de> for Adapter<'_, A> {
    type Error = A::Error;

    with_visitor!(tuple_variant(len: usize));

    fn struct_variant<V: Visitor<'de>>(
        self,
        fields: NameList,
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        self.1.asked.set(Asked::Struct(self.1.current_enum.get().0, fields));
        self.0.struct_variant(fields, Adapter(visitor, self.1))
    }

    fn unit_variant(self) -> Result<(), A::Error> {
        self.1.note(Token::Unit);
        self.0.unit_variant()
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, A::Error> {
        self.0.newtype_variant_seed(Adapter(seed, self.1))
    }
}
