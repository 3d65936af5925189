//! A value as a flat list of tokens, which keeps all that serde tells of it.
//!
//! They show what a format would lose, carry such values through it, and present a saved primitive
//! to an attribute whose type has changed.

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

/// The most options, lists, maps, structs and variants around one place in a value. Saving and loading
/// recurse on them.
pub(crate) const MAX_DEPTH: usize = 256;

pub(crate) fn too_deep() -> Refusal {
    Refusal(format!("the value is nested more than {MAX_DEPTH} deep"))
}

/// A variant is its name, or a map from that to its contents. A struct is a map.
#[derive(Clone, Copy)]
pub enum Token<'a> {
    Bool(bool),
    Natural(u128),
    /// Below zero.
    Negative(i128),
    F32(f32),
    F64(f64),
    Char(char),
    Str(&'a str),
    Bytes(&'a [u8]),
    None,
    Unit,
    /// This and the next two last until their `End`.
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

/// Why a value cannot be recorded or replayed.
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
