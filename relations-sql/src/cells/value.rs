//! What a column holds.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

/// The type of a column.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    Bool,
    /// Fits an `i64`.
    Integer,
    /// May take up to 128 bits.
    Wide,
    Single,
    Double,
    Text,
    Bytes,
    /// A value that is a string is that text, unless it would read as JSON. Any other is JSON.
    TextOrJson,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Form {
    pub(crate) kind: Kind,
    /// Whether the outermost `None` is NULL.
    pub(crate) is_nullable: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Value<'a> {
    Null,
    Integer(i64),
    /// An integer that is no `i64`.
    Wide {
        is_negative: bool,
        magnitude: u128,
    },
    Real(f64),
    Text(Cow<'a, str>),
    Bytes(Cow<'a, [u8]>),
}

impl Value<'_> {
    pub(crate) fn signed(is_negative: bool, magnitude: u128) -> Self {
        let narrow = u64::try_from(magnitude).ok().map(i128::from);
        let narrow = narrow.and_then(|it| i64::try_from(if is_negative { -it } else { it }).ok());
        narrow.map_or(Self::Wide { is_negative, magnitude }, Self::Integer)
    }

    pub(crate) fn of_digits(text: &str) -> Option<Self> {
        let digits = text.strip_prefix('-').unwrap_or(text);
        Some(Self::signed(digits.len() < text.len(), digits.parse().ok()?))
    }

    #[inline]
    pub(crate) fn integer(&self) -> Option<i64> {
        if let Self::Integer(number) = *self { Some(number) } else { None }
    }

    pub(crate) fn bytes(&self) -> Option<&[u8]> {
        if let Self::Bytes(bytes) = self { Some(bytes) } else { None }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The same allocation, empty, for the values of the next row.
    #[inline]
    pub(crate) fn recycle<'next>(mut row: Vec<Self>) -> Vec<Value<'next>> {
        row.clear();
        row.into_iter().map(|_| Value::Null).collect()
    }

    pub(crate) fn into_owned(self) -> Value<'static> {
        match self {
            Self::Null => Value::Null,
            Self::Integer(number) => Value::Integer(number),
            Self::Wide { is_negative, magnitude } => Value::Wide { is_negative, magnitude },
            Self::Real(number) => Value::Real(number),
            Self::Text(text) => Value::Text(text.into_owned().into()),
            Self::Bytes(bytes) => Value::Bytes(bytes.into_owned().into()),
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("NULL"),
            Self::Integer(number) => number.fmt(f),
            Self::Wide { is_negative, magnitude } => {
                write!(f, "{}{magnitude}", if *is_negative { "-" } else { "" })
            }
            Self::Real(number) => write!(f, "{number:?}"),
            Self::Text(text) => write!(f, "{:?}", text.chars().take(40).collect::<String>()),
            Self::Bytes(bytes) => write!(f, "{} bytes", bytes.len()),
        }
    }
}
