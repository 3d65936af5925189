//! The types and values of columns, independent of the engine.

use std::borrow::Cow;
use std::fmt;

use serde::{Deserialize, Serialize};

/// What kind of value a column holds. The names of the variants are part of the stored format.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    Bool,
    /// Fits an `i64`.
    Integer,
    /// An integer of up to 128 bits.
    Wide,
    Single,
    Double,
    Text,
    Bytes,
    /// A string is stored as it is, unless it would parse as JSON. Any other value is stored as
    /// JSON.
    TextOrJson,
    Json,
    /// This kind and those below are sent to the engine as canonical text, which `typed.rs` makes.
    Uuid,
    Timestamp,
    Date,
    Decimal,
    Jsonb,
}

impl Kind {
    /// The kind that `#[sql(type = "…")]` asks for.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "uuid" => Self::Uuid,
            "timestamptz" => Self::Timestamp,
            "date" => Self::Date,
            "numeric" => Self::Decimal,
            "jsonb" => Self::Jsonb,
            _ => return None,
        })
    }

    /// Whether the engine parses the text that it is given.
    pub(crate) fn is_parsed(self) -> bool {
        matches!(self, Self::Uuid | Self::Timestamp | Self::Date | Self::Decimal | Self::Jsonb)
    }

    /// Whether a Rust type with this kind of column may be one that serde writes as a string.
    pub(crate) fn takes_strings(self) -> bool {
        matches!(self, Self::Text | Self::TextOrJson)
    }
}

/// The type of a column.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SqlType {
    pub(crate) kind: Kind,
    /// Whether the attribute is an `Option`, whose outermost `None` is stored as NULL.
    pub(crate) is_nullable: bool,
}

/// The value of one column in one row.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Value<'a> {
    Null,
    Integer(i64),
    /// An integer that does not fit an `i64`.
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

    /// SQLite cannot hold a wide integer, NaN or `-0.0`, so those are stored as blobs of their
    /// text. This parses such a blob.
    pub(crate) fn number_in_blob(&self, kind: Kind) -> Option<Value<'static>> {
        let digits = std::str::from_utf8(self.bytes()?).ok()?;
        match kind {
            Kind::Wide => Value::of_digits(digits),
            Kind::Single | Kind::Double => digits.parse().ok().map(Value::Real),
            _ => None,
        }
    }

    /// Whether this value, as the engine has returned it, means the same as `wanted`.
    pub(crate) fn is_same_as(&self, wanted: &Value<'_>, kind: Kind) -> bool {
        match (self.number_in_blob(kind).as_ref().unwrap_or(self), wanted) {
            (Value::Real(a), Value::Real(b)) => {
                a.to_bits() == b.to_bits() || a.is_nan() && b.is_nan()
            }
            // PostgreSQL prints `jsonb` with other spaces, and with the keys in another order.
            (Value::Text(a), Value::Text(b)) if kind == Kind::Jsonb => {
                let [a, b] = [a, b].map(|it| serde_json::from_str::<serde_json::Value>(it).ok());
                a.is_some() && a == b
            }
            (a, b) => a == b,
        }
    }

    pub(crate) fn bytes(&self) -> Option<&[u8]> {
        if let Self::Bytes(bytes) = self { Some(bytes) } else { None }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// Empties a row and gives it a new lifetime, so that the next row can reuse its allocation.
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
