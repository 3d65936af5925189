//! From a value to its tokens.

use serde::ser::{self, Serialize, Serializer};

use super::{Refusal, Token};

type Recorded<T = ()> = Result<T, Refusal>;
type Sink<'s> = dyn FnMut(Token<'_>) -> Recorded + 's;

/// Hands `sink` the tokens of the value's readable form, or of its compact one.
pub(in crate::saving) fn record(
    value: &impl Serialize,
    is_readable: bool,
    sink: &mut Sink<'_>,
) -> Recorded {
    value.serialize(Recorder { sink, is_readable, open: 0 })
}

struct Recorder<'a, 's> {
    sink: &'a mut Sink<'s>,
    is_readable: bool,
    /// How many `End`s it owes.
    open: u8,
}

impl Recorder<'_, '_> {
    fn open(self, token: Token<'_>) -> Recorded<Self> {
        (self.sink)(token).map(|()| Self { open: self.open + 1, ..self })
    }

    fn open_variant(self, name: &str) -> Recorded<Self> {
        let map = self.open(Token::Map)?;
        (map.sink)(Token::Str(name)).map(|()| map)
    }

    fn part<T: Serialize + ?Sized>(&mut self, part: &T) -> Recorded {
        part.serialize(Recorder { sink: self.sink, is_readable: self.is_readable, open: 0 })
    }

    fn close(self) -> Recorded {
        (0..self.open).try_for_each(|_| (self.sink)(Token::End))
    }

    fn close_after<T: Serialize + ?Sized>(mut self, part: &T) -> Recorded {
        self.part(part).and_then(|()| self.close())
    }
}

macro_rules! scalars {
    ($token:path: $($method:ident($ty:ty)),*) => {$(
        fn $method(self, value: $ty) -> Recorded {
            (self.sink)($token(value.into()))
        }
    )*};
}

impl Serializer for Recorder<'_, '_> {
    type Ok = ();
    type Error = Refusal;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    scalars!(Token::integer: serialize_i8(i8), serialize_i16(i16), serialize_i32(i32));
    scalars!(Token::integer: serialize_i64(i64), serialize_i128(i128));
    scalars!(Token::Natural: serialize_u8(u8), serialize_u16(u16), serialize_u32(u32));
    scalars!(Token::Natural: serialize_u64(u64), serialize_u128(u128));
    scalars!(Token::Bool: serialize_bool(bool));
    scalars!(Token::F32: serialize_f32(f32));
    scalars!(Token::F64: serialize_f64(f64));
    scalars!(Token::Char: serialize_char(char));
    scalars!(Token::Str: serialize_str(&str));
    scalars!(Token::Bytes: serialize_bytes(&[u8]));

    fn is_human_readable(&self) -> bool {
        self.is_readable
    }

    fn serialize_none(self) -> Recorded {
        (self.sink)(Token::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Recorded {
        self.open(Token::Some)?.close_after(value)
    }

    fn serialize_unit(self) -> Recorded {
        (self.sink)(Token::Unit)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Recorded {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, name: &'static str) -> Recorded {
        self.serialize_str(name)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Recorded {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Recorded {
        self.open_variant(name)?.close_after(value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Recorded<Self> {
        self.open(Token::Seq)
    }

    fn serialize_tuple(self, _: usize) -> Recorded<Self> {
        self.open(Token::Seq)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Recorded<Self> {
        self.open(Token::Seq)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Recorded<Self> {
        self.open_variant(name)?.open(Token::Seq)
    }

    fn serialize_map(self, _: Option<usize>) -> Recorded<Self> {
        self.open(Token::Map)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Recorded<Self> {
        self.open(Token::Map)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Recorded<Self> {
        self.open_variant(name)?.open(Token::Map)
    }
}

macro_rules! compounds {
    ($($compound:ident: $($method:ident($($name:ident)?)),*;)*) => {$(
        impl ser::$compound for Recorder<'_, '_> {
            type Ok = ();
            type Error = Refusal;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? part: &T) -> Recorded {
                $(self.part($name)?;)?
                self.part(part)
            })*

            fn end(self) -> Recorded {
                self.close()
            }
        }
    )*};
}

compounds! {
    SerializeSeq: serialize_element();
    SerializeTuple: serialize_element();
    SerializeTupleStruct: serialize_field();
    SerializeTupleVariant: serialize_field();
    SerializeMap: serialize_key(), serialize_value();
    SerializeStruct: serialize_field(name);
    SerializeStructVariant: serialize_field(name);
}
