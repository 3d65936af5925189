//! From a deserializer to the values of one attribute, whatever it was saved as.

use std::fmt;

use serde::de::{self, DeserializeOwned, DeserializeSeed, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::guard::{Guard, Source};
use super::layout::{Plan, Shape};
use super::primitive::Primitive;
use super::tokens::{Refusal, Replay, Token, decode};

/// The reading of one cell.
pub struct CellReading<'a> {
    pub(super) plan: Plan,
    pub(super) source: Source,
    /// How many values there were, which the cell may have had no room for.
    pub(super) count: usize,
    /// Our own reason for an error, which the format may drop.
    pub(super) refusal: &'a mut Option<String>,
}

impl CellReading<'_> {
    #[inline]
    pub(super) fn read<'de, T: DeserializeOwned, D: Deserializer<'de>>(
        &mut self,
        from: D,
        take: &mut dyn FnMut(T),
    ) -> Result<(), D::Error> {
        if !self.plan.is_recorded {
            return Values { reading: self, take }.read(from);
        }
        let bytes = Vec::<u8>::deserialize(Guard(from, self.source))?;
        let outcome = decode(&bytes).and_then(|tokens| {
            let mut replay = Replay { tokens: &tokens, is_readable: false };
            Values { reading: self, take }.read(&mut replay)
        });
        outcome.map_err(|Refusal(problem)| self.refuse(problem))
    }

    #[cold]
    fn refuse<E: de::Error>(&mut self, problem: String) -> E {
        E::custom(self.refusal.insert(problem))
    }

    #[inline(never)]
    fn convert<'de, T: DeserializeOwned, D: Deserializer<'de>>(
        &mut self,
        saved: Primitive,
        from: D,
    ) -> Result<T, D::Error> {
        let mut text = String::new();
        let value = saved.read(from, &mut text)?;
        let converted = match self.plan.today.map_or(Some(value), |today| today.exactly(value)) {
            Some(value) => T::deserialize(&mut Replay {
                tokens: &[value],
                is_readable: self.source.is_readable,
            }),
            None => Err(Refusal(format!("{} would be rounded", Number(value)))),
        };
        converted.map_err(|why| {
            self.refuse(format!("this was saved as `{}`, and does not fit: {why}", saved.name()))
        })
    }
}

struct Number<'a>(Token<'a>);

impl fmt::Display for Number<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Token::Natural(number) => number.fmt(f),
            Token::Negative(number) => number.fmt(f),
            Token::F32(number) => write!(f, "{number:?}"),
            Token::F64(number) => write!(f, "{number:?}"),
            _ => f.write_str("it"),
        }
    }
}

/// As a seed it reads one value, and as a visitor an option or a list of them.
struct Values<'a, 'r, T> {
    reading: &'a mut CellReading<'r>,
    take: &'a mut dyn FnMut(T),
}

impl<T: DeserializeOwned> Values<'_, '_, T> {
    #[inline]
    fn read<'de, D: Deserializer<'de>>(&mut self, from: D) -> Result<(), D::Error> {
        match self.reading.plan.shape {
            Shape::One => self.deserialize(from),
            Shape::Optional => from.deserialize_option(self),
            Shape::List => from.deserialize_seq(self),
        }
    }
}

impl<'de, T: DeserializeOwned> DeserializeSeed<'de> for &mut Values<'_, '_, T> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        let from = Guard(from, self.reading.source);
        (self.take)(match self.reading.plan.saved {
            None => T::deserialize(from)?,
            Some(saved) => self.reading.convert(saved, from)?,
        });
        self.reading.count += 1;
        Ok(())
    }
}

impl<'de, T: DeserializeOwned> Visitor<'de> for &mut Values<'_, '_, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.reading.plan.shape == Shape::List { "a sequence" } else { "an option" })
    }

    fn visit_none<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        self.deserialize(from)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut values: A) -> Result<(), A::Error> {
        while values.next_element_seed(&mut *self)?.is_some() {}
        Ok(())
    }
}
