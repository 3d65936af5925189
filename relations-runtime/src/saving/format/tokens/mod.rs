//! A value of any serde type as a flat list of tokens.
//!
//! `Point { x: 1, y: None }` becomes `Map, Str("x"), Natural(1), Str("y"), None, End`.
//! [`tokenize()`] is a serializer that produces tokens, and [`TokenReader`] is a deserializer that
//! consumes them. They serve to:
//!
//! - look through a value for what a format would lose, such as a NaN in JSON;
//! - save a value that a compact format could not read back, as the bytes of its tokens;
//! - hand a saved primitive to an attribute whose type has changed.
//!
//! This relies on nothing but the type's `Serialize` and `Deserialize`.

mod bytes;
mod entries;
mod reader;
mod tokenize;

use std::fmt::{self, Display};

pub(crate) use bytes::{encode, encode_with_names};
pub(crate) use entries::{entries, fingerprint, replaced};
pub use reader::Mode;
pub(crate) use reader::TokenReader;
pub use tokenize::{Name, NameSink};
pub(crate) use tokenize::{tokenize, tokenize_with_names};

/// How deeply options, lists, maps, structs and variants may be nested in one value. Saving and
/// loading recurse at each level, so this protects the stack.
pub(crate) const MAX_DEPTH: usize = 256;

pub(crate) fn too_deep() -> Refusal {
    Refusal(format!("the value is nested more than {MAX_DEPTH} deep"))
}

/// One step of a value. A struct is a map from the names of its fields. A variant without data is
/// its name, and any other is a map from its name to its data.
#[derive(Clone, Copy)]
pub enum Token<'a> {
    Bool(bool),
    /// An integer of any type that is zero or more.
    Natural(u128),
    /// An integer of any type that is below zero.
    Negative(i128),
    F32(f32),
    F64(f64),
    Char(char),
    Str(&'a str),
    Bytes(&'a [u8]),
    None,
    Unit,
    /// `Some`, `Seq` and `Map` each enclose the tokens up to the matching `End`.
    Some,
    Seq,
    Map,
    End,
}

impl Token<'_> {
    pub(crate) fn integer(number: i128) -> Self {
        u128::try_from(number).map_or(Self::Negative(number), Self::Natural)
    }
}

/// Why a value cannot be turned into tokens, or be read from them.
#[derive(Debug)]
pub struct Refusal(pub(crate) String);

impl Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}

impl serde::ser::Error for Refusal {
    fn custom<T: Display>(message: T) -> Self {
        Self(message.to_string())
    }
}

impl serde::de::Error for Refusal {
    fn custom<T: Display>(message: T) -> Self {
        Self(message.to_string())
    }
}
