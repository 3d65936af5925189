//! A saved file that exists only in memory, and whose values are those of columns.

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Deserializer, IntoDeserializer, Visitor};
use serde_json::Error;

use crate::cells::{Cell, Form, Kind, Value};

pub(super) enum Node<'a> {
    Cell(Cell<'a>),
    Own(Value<'static>, Kind),
    List(Vec<Self>),
    Map(Vec<(String, Self)>),
}

impl Node<'_> {
    pub(super) fn text(text: impl Into<String>) -> Self {
        Self::Own(Value::Text(text.into().into()), Kind::Text)
    }

    pub(super) fn number(number: u128) -> Self {
        Self::Own(Value::signed(false, number), Kind::Wide)
    }
}

impl<'de> IntoDeserializer<'de, Error> for &'de Node<'de> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

macro_rules! forward {
    ($($method:ident($($name:ident: $ty:ty),*))*) => {$(
        fn $method<V: Visitor<'de>>(self, $($name: $ty,)* visitor: V) -> Result<V::Value, Error> {
            match self {
                Node::Cell(cell) => cell.$method($($name,)* visitor),
                Node::Own(value, kind) => Cell { value, form: Form { kind: *kind, is_nullable: false } }.$method($($name,)* visitor),
                Node::List(items) => visitor.visit_seq(SeqDeserializer::new(items.iter())),
                Node::Map(entries) => visitor.visit_map(MapDeserializer::new(entries.iter().map(|(key, it)| (key.as_str(), it)))),
            }
        }
    )*};
}

type Name = &'static str;

impl<'de> Deserializer<'de> for &'de Node<'de> {
    type Error = Error;

    forward! {
        deserialize_any() deserialize_bool() deserialize_char() deserialize_str() deserialize_string()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_f32() deserialize_f64() deserialize_bytes() deserialize_byte_buf() deserialize_option()
        deserialize_unit() deserialize_unit_struct(name: Name) deserialize_newtype_struct(name: Name)
        deserialize_seq() deserialize_tuple(length: usize) deserialize_tuple_struct(name: Name, length: usize)
        deserialize_map() deserialize_struct(name: Name, fields: &'static [Name])
        deserialize_enum(name: Name, variants: &'static [Name]) deserialize_identifier() deserialize_ignored_any()
    }
}
