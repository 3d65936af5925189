//! Reads a column's value into an attribute. The attribute's type may have changed since the value
//! was stored, so the column's type decides how the value is presented.

use serde::de::value::{SeqDeserializer, StrDeserializer};
use serde::de::{Deserializer, Error as _, IgnoredAny, Visitor};
use serde_json::Error;

use super::value::{Kind, SqlType, Value};

/// A value together with the type of its column. It is a serde deserializer.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub(crate) value: &'a Value<'a>,
    pub(crate) sql_type: SqlType,
}

impl<'a> Cell<'a> {
    #[inline]
    fn json(self) -> Option<&'a str> {
        let text = self.value.text()?;
        match self.sql_type.kind {
            Kind::Json | Kind::Jsonb => Some(text),
            Kind::TextOrJson => serde_json::from_str::<IgnoredAny>(text).is_ok().then_some(text),
            _ => None,
        }
    }

    #[inline]
    fn native<V: Visitor<'a>>(self, visitor: V) -> Result<V::Value, Error> {
        match (self.value, self.sql_type.kind) {
            (Value::Null, _) => Err(Error::custom("this must not be NULL")),
            (&Value::Integer(truth @ (0 | 1)), Kind::Bool) => visitor.visit_bool(truth == 1),
            (&Value::Integer(number), _) => visit_integer(number, visitor),
            (&Value::Wide { is_negative, magnitude }, _) => {
                visit_wide(is_negative, magnitude, visitor)
            }
            (&Value::Real(number), Kind::Single) if f64::from(number as f32) == number => {
                visitor.visit_f32(number as f32)
            }
            (&Value::Real(number), _) => visitor.visit_f64(number),
            (Value::Text(text), _) => visitor.visit_borrowed_str(text),
            (Value::Bytes(bytes), _) => self.blob(bytes, visitor),
        }
    }

    #[inline(never)]
    fn blob<V: Visitor<'a>>(self, bytes: &'a [u8], visitor: V) -> Result<V::Value, Error> {
        match self.value.number_in_blob(self.sql_type.kind) {
            Some(Value::Wide { is_negative, magnitude }) => {
                visit_wide(is_negative, magnitude, visitor)
            }
            Some(Value::Real(number)) => visitor.visit_f64(number),
            _ => visitor.visit_borrowed_bytes(bytes),
        }
    }
}

/// Presents a non-negative number as a `u64`, as `serde_json` does, since some visitors expect
/// that.
#[inline]
fn visit_integer<'de, V: Visitor<'de>>(number: i64, visitor: V) -> Result<V::Value, Error> {
    match u64::try_from(number) {
        Ok(natural) => visitor.visit_u64(natural),
        Err(_) => visitor.visit_i64(number),
    }
}

fn visit_wide<'de, V: Visitor<'de>>(
    is_negative: bool,
    magnitude: u128,
    visitor: V,
) -> Result<V::Value, Error> {
    match (is_negative, u64::try_from(magnitude), 0_i128.checked_sub_unsigned(magnitude)) {
        (false, Ok(number), _) => visitor.visit_u64(number),
        (false, Err(_), _) => visitor.visit_u128(magnitude),
        (true, _, Some(number)) => visitor.visit_i128(number),
        (true, _, None) => Err(Error::custom("this number takes more than 128 bits")),
    }
}

/// Forwards the call to `serde_json` if the cell holds JSON, and otherwise evaluates `$otherwise`.
macro_rules! from_json {
    ($cell:ident.$method:ident($($argument:ident),*) else $otherwise:expr) => {
        match $cell.json() {
            Some(text) => {
                let mut json = serde_json::Deserializer::from_str(text);
                json.$method($($argument),*).and_then(|value| json.end().map(|()| value))
            }
            None => $otherwise,
        }
    };
}

macro_rules! natives {
    ($($method:ident($($name:ident: $ty:ty),*))*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, $($name: $ty,)* visitor: V) -> Result<V::Value, Error> {
            from_json!(self.$method($($name,)* visitor) else self.native(visitor))
        }
    )*};
}

type Name = &'static str;

impl<'de> Deserializer<'de> for Cell<'de> {
    type Error = Error;

    natives! {
        deserialize_any() deserialize_bool() deserialize_char() deserialize_str() deserialize_string()
        deserialize_i8() deserialize_i16() deserialize_i32() deserialize_i64() deserialize_i128()
        deserialize_u8() deserialize_u16() deserialize_u32() deserialize_u64() deserialize_u128()
        deserialize_f32() deserialize_f64() deserialize_bytes() deserialize_byte_buf()
        deserialize_unit() deserialize_unit_struct(name: Name) deserialize_identifier() deserialize_map()
        deserialize_tuple_struct(name: Name, length: usize)
        deserialize_struct(name: Name, fields: &'static [Name])
    }

    #[inline]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.value {
            Value::Null => visitor.visit_none(),
            _ if self.sql_type.is_nullable => visitor.visit_some(Self {
                sql_type: SqlType { is_nullable: false, ..self.sql_type },
                ..self
            }),
            _ => from_json!(self.deserialize_option(visitor) else visitor.visit_some(self)),
        }
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: Name,
        visitor: V,
    ) -> Result<V::Value, Error> {
        if self.sql_type.is_nullable {
            return visitor.visit_newtype_struct(self);
        }
        from_json!(self.deserialize_newtype_struct(name, visitor) else visitor.visit_newtype_struct(self))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.value.bytes() {
            Some(bytes) => SeqDeserializer::new(bytes.iter().copied()).deserialize_any(visitor),
            None => from_json!(self.deserialize_seq(visitor) else self.native(visitor)),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        length: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        from_json!(self.deserialize_tuple(length, visitor) else self.deserialize_seq(visitor))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: Name,
        variants: &'static [Name],
        visitor: V,
    ) -> Result<V::Value, Error> {
        from_json!(self.deserialize_enum(name, variants, visitor) else match self.value.text() {
            Some(variant) => visitor.visit_enum(StrDeserializer::new(variant)),
            None => self.native(visitor),
        })
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }
}
