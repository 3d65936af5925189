//! Amounts in whole cents. Floats would get some invoice totals wrong.

use std::fmt;
use std::iter::Sum;
use std::ops::Mul;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// A parsed or loaded amount fits 64 bits, which leaves room to multiply and add without overflow.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Money {
    #[serde(deserialize_with = "within_64_bits", serialize_with = "as_64_bits")]
    cents: u128,
}

fn within_64_bits<'de, D: serde::Deserializer<'de>>(from: D) -> Result<u128, D::Error> {
    u64::deserialize(from).map(u128::from)
}

fn as_64_bits<S: serde::Serializer>(cents: &u128, to: S) -> Result<S::Ok, S::Error> {
    u64::try_from(*cents).map_err(serde::ser::Error::custom)?.serialize(to)
}

/// Reads an amount as the CSV files have it.
pub(super) fn decimal<'de, D: serde::Deserializer<'de>>(from: D) -> Result<Money, D::Error> {
    let text = <&str>::deserialize(from)?;
    text.parse().map_err(|problem| serde::de::Error::custom(format!("{problem}, found {text:?}")))
}

impl FromStr for Money {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let fraction = fraction.trim_end_matches('0');
        let is_plain = !whole.is_empty() && fraction.len() <= 2;
        let cents = format!("{whole}{fraction:0<2}").parse::<u64>().ok().filter(|_| is_plain);
        cents.map(|cents| Self { cents: cents.into() }).ok_or("expected an amount such as 12.34")
    }
}

impl Mul<u32> for Money {
    type Output = Self;

    fn mul(self, quantity: u32) -> Self {
        Self { cents: self.cents * u128::from(quantity) }
    }
}

impl Sum for Money {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        Self { cents: amounts.map(|amount| amount.cents).sum() }
    }
}

impl fmt::Display for Money {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:02}", self.cents / 100, self.cents % 100)
    }
}
