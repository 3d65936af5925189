//! Infers the type of an attribute's column from its Rust type.
//!
//! A table is created before there is any value to look at. So this hands the type a deserializer
//! that has no data, and notes which method the type calls. `Option<u32>` calls
//! `deserialize_option` and then `deserialize_u32`, which gives a nullable integer column.
//!
//! It relies on a type asking for the same thing every time, and on its `Serialize` writing what
//! its `Deserialize` asks for. Writing a value checks that.

use serde::de::value::Error;
use serde::de::{DeserializeSeed, Deserializer, Error as _, SeqAccess, Visitor};

use super::value::{Kind, SqlType};

/// How many nested newtypes are looked through. A newtype that contains itself would never end.
const MAX_NEWTYPES: u8 = 16;

/// A deserializer that records what it is asked for, and then fails.
pub(super) struct Inference<'a> {
    sql_type: &'a mut SqlType,
    newtypes: u8,
    is_in_list: bool,
}

impl<'a> Inference<'a> {
    pub(super) fn new(sql_type: &'a mut SqlType) -> Self {
        Self { sql_type, newtypes: 0, is_in_list: false }
    }

    fn found<T>(self, kind: Kind) -> Result<T, Error> {
        self.sql_type.kind = if self.is_in_list { Kind::Json } else { kind };
        Err(Error::custom("this is only a probe"))
    }
}

macro_rules! kinds {
    ($($kind:ident: $($method:ident($($ty:ty),*))*;)*) => {$($(
        fn $method<V: Visitor<'de>>(self, $(_: $ty,)* _: V) -> Result<V::Value, Error> {
            self.found(Kind::$kind)
        }
    )*)*};
}

type Name = &'static str;

impl<'de> Deserializer<'de> for Inference<'_> {
    type Error = Error;

    kinds! {
        Bool: deserialize_bool();
        Integer: deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_u16() deserialize_u32();
        Wide: deserialize_u64() deserialize_i128() deserialize_u128();
        Single: deserialize_f32();
        Double: deserialize_f64();
        Text: deserialize_char() deserialize_str() deserialize_string();
        Bytes: deserialize_bytes() deserialize_byte_buf();
        TextOrJson: deserialize_any() deserialize_identifier() deserialize_ignored_any() deserialize_enum(Name, &'static [Name]);
        Json: deserialize_unit() deserialize_unit_struct(Name) deserialize_map() deserialize_tuple(usize)
            deserialize_tuple_struct(Name, usize) deserialize_struct(Name, &'static [Name]);
    }

    fn deserialize_u8<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        let kind = if self.is_in_list { Kind::Bytes } else { Kind::Integer };
        Self { is_in_list: false, ..self }.found(kind)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.is_in_list || self.sql_type.is_nullable {
            return self.found(Kind::Json);
        }
        self.sql_type.is_nullable = true;
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: Name,
        visitor: V,
    ) -> Result<V::Value, Error> {
        if self.is_in_list || self.newtypes == MAX_NEWTYPES {
            return self.found(Kind::Json);
        }
        visitor.visit_newtype_struct(Self { newtypes: self.newtypes + 1, ..self })
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        if self.is_in_list { self.found(Kind::Json) } else { visitor.visit_seq(Items(Some(self))) }
    }
}

/// A sequence of one item, which tells a list of bytes from any other list.
struct Items<'a>(Option<Inference<'a>>);

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.0
            .take()
            .map(|list| seed.deserialize(Inference { is_in_list: true, ..list }))
            .transpose()
    }
}
