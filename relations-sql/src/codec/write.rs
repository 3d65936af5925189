//! Turns an attribute's value into that of its column.

use relations_runtime::__private::replication::require_readable;
use serde::de::IgnoredAny;
use serde::de::value::Error;
use serde::ser::{Error as _, Impossible, Serialize, SerializeSeq, Serializer};

use super::typed;
use super::value::{Kind, SqlType, Value};

type Written = Result<Value<'static>, Error>;

pub(super) fn to_value(cell: &impl Serialize, sql_type: SqlType) -> Result<Value<'static>, String> {
    within(cell, sql_type).map_err(|error| error.to_string())
}

fn within<T: Serialize + ?Sized>(value: &T, sql_type: SqlType) -> Written {
    match sql_type.kind {
        Kind::Json | Kind::TextOrJson if !sql_type.is_nullable => json(value, sql_type.kind),
        kind if kind.is_parsed() && !sql_type.is_nullable => {
            let json = json(value, Kind::Json)?;
            let text = typed::canonical(json.text().unwrap_or_default(), kind);
            Ok(Value::Text(text.map_err(Error::custom)?.into()))
        }
        _ => value.serialize(Writer(sql_type)),
    }
}

fn json<T: Serialize + ?Sized>(value: &T, kind: Kind) -> Written {
    require_readable(&value).map_err(|why| {
        Error::custom(why.replace("saved in a readable format", "written as JSON"))
    })?;
    let text = serde_json::to_string(value).map_err(Error::custom)?;
    let is_plain =
        |it: &String| !it.contains('\0') && serde_json::from_str::<IgnoredAny>(it).is_err();
    let plain =
        (kind == Kind::TextOrJson).then(|| serde_json::from_str(&text).ok().filter(is_plain));
    Ok(Value::Text(plain.flatten().unwrap_or(text).into()))
}

/// Serializes a value for a column that is not JSON, or takes the outer `Option` off any value.
struct Writer(SqlType);

impl Writer {
    fn mismatch<T>() -> Result<T, Error> {
        Err(Error::custom("its `Serialize` writes something else than its `Deserialize` asks for"))
    }

    #[inline]
    fn fitting(self, kinds: &[Kind], value: Value<'static>) -> Written {
        if kinds.contains(&self.0.kind) && !self.0.is_nullable {
            Ok(value)
        } else {
            Self::mismatch()
        }
    }

    #[inline]
    fn number(self, value: Value<'static>) -> Written {
        if matches!(value, Value::Wide { .. }) && self.0.kind == Kind::Integer {
            return Err(Error::custom(format!("{value} does not fit the 63 bits of its column")));
        }
        self.fitting(&[Kind::Integer, Kind::Wide], value)
    }
}

macro_rules! numbers {
    ($($method:ident($ty:ty))*) => {$(
        #[inline]
        fn $method(self, number: $ty) -> Written {
            self.number(Value::Integer(number.into()))
        }
    )*};
}

macro_rules! mismatches {
    ($($method:ident($($ty:ty),*) -> $output:ty;)*) => {$(
        fn $method(self, $(_: $ty),*) -> Result<$output, Error> {
            Self::mismatch()
        }
    )*};
}

type Name = &'static str;
type Never = Impossible<Value<'static>, Error>;

impl Serializer for Writer {
    type Ok = Value<'static>;
    type Error = Error;
    type SerializeSeq = Bytes;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeMap = Never;
    type SerializeStruct = Never;
    type SerializeStructVariant = Never;

    numbers! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32)
    }

    mismatches! {
        serialize_unit() -> Self::Ok;
        serialize_unit_struct(Name) -> Self::Ok;
        serialize_tuple(usize) -> Never;
        serialize_tuple_struct(Name, usize) -> Never;
        serialize_tuple_variant(Name, u32, Name, usize) -> Never;
        serialize_map(Option<usize>) -> Never;
        serialize_struct(Name, usize) -> Never;
        serialize_struct_variant(Name, u32, Name, usize) -> Never;
    }

    fn serialize_u64(self, number: u64) -> Written {
        self.serialize_u128(number.into())
    }

    fn serialize_u128(self, number: u128) -> Written {
        self.number(Value::signed(false, number))
    }

    fn serialize_i128(self, number: i128) -> Written {
        self.number(Value::signed(number < 0, number.unsigned_abs()))
    }

    fn serialize_bool(self, truth: bool) -> Written {
        self.fitting(&[Kind::Bool], Value::Integer(truth.into()))
    }

    fn serialize_f32(self, number: f32) -> Written {
        self.fitting(&[Kind::Single, Kind::Double], Value::Real(number.into()))
    }

    fn serialize_f64(self, number: f64) -> Written {
        self.fitting(&[Kind::Double], Value::Real(number))
    }

    fn serialize_char(self, letter: char) -> Written {
        self.serialize_str(letter.encode_utf8(&mut [0; 4]))
    }

    fn serialize_str(self, text: &str) -> Written {
        match self.0.kind {
            // The runtime writes a 128-bit attribute as a string of digits, as it does in a saved
            // file.
            Kind::Integer | Kind::Wide => {
                Value::of_digits(text).map_or_else(Self::mismatch, |it| self.number(it))
            }
            _ => self.fitting(&[Kind::Text], Value::Text(text.to_owned().into())),
        }
    }

    fn serialize_unit_variant(self, _: Name, _: u32, name: Name) -> Written {
        self.serialize_str(name)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written {
        self.fitting(&[Kind::Bytes], Value::Bytes(bytes.to_vec().into()))
    }

    fn serialize_seq(self, length: Option<usize>) -> Result<Bytes, Error> {
        self.fitting(&[Kind::Bytes], Value::Null)
            .map(|_| Bytes(Vec::with_capacity(length.unwrap_or(0))))
    }

    fn serialize_none(self) -> Written {
        if self.0.is_nullable { Ok(Value::Null) } else { Self::mismatch() }
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        if self.0.is_nullable {
            within(value, SqlType { is_nullable: false, ..self.0 })
        } else {
            Self::mismatch()
        }
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Written {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: Name,
        _: u32,
        _: Name,
        _: &T,
    ) -> Written {
        Self::mismatch()
    }
}

/// Collects a sequence of `u8` into a blob.
struct Bytes(Vec<u8>);

impl SerializeSeq for Bytes {
    type Ok = Value<'static>;
    type Error = Error;

    #[inline]
    fn serialize_element<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Error> {
        let number = item.serialize(Writer(SqlType { kind: Kind::Integer, is_nullable: false }))?;
        let Some(Ok(byte)) = number.integer().map(u8::try_from) else { return Writer::mismatch() };
        self.0.push(byte);
        Ok(())
    }

    fn end(self) -> Written {
        Ok(Value::Bytes(self.0.into()))
    }
}
