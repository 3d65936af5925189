//! A serializer that turns a value into tokens.

use serde::ser::{self, Serialize, Serializer};

use super::{MAX_DEPTH, Refusal, Token, too_deep};

type Outcome<T = ()> = Result<T, Refusal>;
/// Receives each token of a value, and may refuse it.
type Sink<'s> = dyn FnMut(Token<'_>) -> Outcome + 's;
/// Receives each [`Name`] in a value.
pub type NameSink<'s> = dyn FnMut(Name) + 's;

/// What serde says about a struct or an enum beyond its tokens, which show only maps and strings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Name {
    /// A struct starts. A variant with fields counts as a struct with the name of the variant.
    Struct(&'static str),
    Field(&'static str),
    /// A field is left out, as by `skip_serializing_if`.
    SkippedField,
    EndOfStruct,
    /// The name of an enum, and the number and the name of its variant.
    Variant(&'static str, u32, &'static str),
}

/// Passes `sink` the tokens of the value's readable form, or of its compact one.
pub(crate) fn tokenize(value: &impl Serialize, is_readable: bool, sink: &mut Sink<'_>) -> Outcome {
    tokenize_with_names(value, is_readable, sink, &mut |_| {})
}

/// Like [`tokenize`], and also reports the names of the structs and enums in the value.
pub(crate) fn tokenize_with_names(
    value: &impl Serialize,
    is_readable: bool,
    sink: &mut Sink<'_>,
    names: &mut NameSink<'_>,
) -> Outcome {
    value.serialize(Tokenizer { sink, names, is_readable, depth: 0, open: 0, is_struct: false })
}

struct Tokenizer<'a> {
    sink: &'a mut Sink<'a>,
    names: &'a mut NameSink<'a>,
    is_readable: bool,
    depth: usize,
    /// How many `End` tokens `close` must give. A variant with fields opens two levels.
    open: u8,
    is_struct: bool,
}

impl Tokenizer<'_> {
    fn open(self, token: Token<'_>) -> Outcome<Self> {
        if self.depth == MAX_DEPTH {
            return Err(too_deep());
        }
        (self.sink)(token).map(|()| Self { open: self.open + 1, depth: self.depth + 1, ..self })
    }

    fn open_struct(self, name: &'static str) -> Outcome<Self> {
        (self.names)(Name::Struct(name));
        Self { is_struct: true, ..self }.open(Token::Map)
    }

    fn open_variant(self, owner: &'static str, number: u32, name: &'static str) -> Outcome<Self> {
        (self.names)(Name::Variant(owner, number, name));
        let map = self.open(Token::Map)?;
        (map.sink)(Token::Str(name)).map(|()| map)
    }

    fn element<T: Serialize + ?Sized>(&mut self, element: &T) -> Outcome {
        let (is_readable, depth) = (self.is_readable, self.depth);
        element.serialize(Tokenizer {
            sink: self.sink,
            names: self.names,
            is_readable,
            depth,
            open: 0,
            is_struct: false,
        })
    }

    fn close(self) -> Outcome {
        if self.is_struct {
            (self.names)(Name::EndOfStruct);
        }
        (0..self.open).try_for_each(|_| (self.sink)(Token::End))
    }

    fn close_after<T: Serialize + ?Sized>(mut self, element: &T) -> Outcome {
        self.element(element).and_then(|()| self.close())
    }
}

macro_rules! scalars {
    ($token:path: $($method:ident($ty:ty)),*) => {$(
        fn $method(self, value: $ty) -> Outcome {
            (self.sink)($token(value.into()))
        }
    )*};
}

impl Serializer for Tokenizer<'_> {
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

    fn serialize_none(self) -> Outcome {
        (self.sink)(Token::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Outcome {
        self.open(Token::Some)?.close_after(value)
    }

    fn serialize_unit(self) -> Outcome {
        (self.sink)(Token::Unit)
    }

    fn serialize_unit_struct(self, _: &'static str) -> Outcome {
        self.serialize_unit()
    }

    fn serialize_unit_variant(
        self,
        owner: &'static str,
        number: u32,
        name: &'static str,
    ) -> Outcome {
        (self.names)(Name::Variant(owner, number, name));
        self.serialize_str(name)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Outcome {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        owner: &'static str,
        number: u32,
        name: &'static str,
        value: &T,
    ) -> Outcome {
        self.open_variant(owner, number, name)?.close_after(value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Outcome<Self> {
        self.open(Token::Seq)
    }

    fn serialize_tuple(self, _: usize) -> Outcome<Self> {
        self.open(Token::Seq)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Outcome<Self> {
        self.open(Token::Seq)
    }

    fn serialize_tuple_variant(
        self,
        owner: &'static str,
        number: u32,
        name: &'static str,
        _: usize,
    ) -> Outcome<Self> {
        self.open_variant(owner, number, name)?.open(Token::Seq)
    }

    fn serialize_map(self, _: Option<usize>) -> Outcome<Self> {
        self.open(Token::Map)
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Outcome<Self> {
        self.open_struct(name)
    }

    fn serialize_struct_variant(
        self,
        owner: &'static str,
        number: u32,
        name: &'static str,
        _: usize,
    ) -> Outcome<Self> {
        self.open_variant(owner, number, name)?.open_struct(name)
    }
}

macro_rules! compounds {
    ($($compound:ident: $($method:ident($($name:ident)?)),*;)*) => {$(
        impl ser::$compound for Tokenizer<'_> {
            type Ok = ();
            type Error = Refusal;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? element: &T) -> Outcome {
                $(
                    (self.names)(Name::Field($name));
                    self.element($name)?;
                )?
                self.element(element)
            })*

            $($(fn skip_field(&mut self, $name: &'static str) -> Outcome {
                let _ = $name;
                (self.names)(Name::SkippedField);
                Ok(())
            })?)*

            fn end(self) -> Outcome {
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
