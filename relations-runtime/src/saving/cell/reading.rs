//! Reads one cell as its [`CellDecoder`] says, and checks the result.

use std::cell::Cell;
use std::fmt;

use serde::de::{DeserializeOwned, DeserializeSeed, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::adapter::Adapter;
use super::columns::LoadColumns;
use super::input::Input;
use super::tracker::Tracker;
use crate::saving::format::tokens::{Mode, Refusal, Token, TokenReader};
use crate::saving::format::{CellDecoder, CellShape, Primitive, TypeNames};
use crate::schema::{AttributeInfo, AttributeIx};
use crate::storage::Row;

/// The state while one cell is read.
pub struct CellReading<'a> {
    decoder: CellDecoder,
    tracker: Tracker<'a>,
    /// How many values have been read. That may be more than the cell holds, if a list was saved
    /// and the attribute is single today.
    count: Cell<usize>,
}

impl<'a> CellReading<'a> {
    /// `is_kept` says that the values go into the model, so that none of their fields may be lost.
    #[inline]
    pub(crate) fn new(
        decoder: CellDecoder,
        input: Input,
        names: Option<&'a TypeNames>,
        is_kept: bool,
    ) -> Self {
        // A primitive has no fields, and a format that goes by position cannot skip one.
        let has_fields = decoder.today.is_none()
            && decoder.saved.is_none()
            && (decoder.is_tokenized || input.is_self_describing);
        Self {
            decoder,
            tracker: Tracker::new(input, names, is_kept && has_fields),
            count: Cell::new(0),
        }
    }

    /// Reads a cell into its column. Fails if it breaks the bounds, or if a field has been lost.
    #[inline(always)]
    pub(crate) fn load<'de, C: LoadColumns, D: Deserializer<'de>>(
        &self,
        columns: &mut C,
        (attribute, info, row): (AttributeIx, &AttributeInfo, Row),
        from: D,
    ) -> Result<(), D::Error> {
        columns.load(info.column, row, self, from)?;
        if !info.bounds.admit(self.count.get()) && !info.is_transient {
            // An attribute that has become required takes its default where it had no value.
            let was_empty = self.count.get() == 0 && self.decoder.may_be_empty;
            if was_empty && columns.put_default(attribute, row) {
                return Ok(());
            }
            return Err(self.tracker.refuse(info.bounds.complaint(self.count.get())));
        }
        if !self.tracker.needs_round_trip() || info.is_transient {
            return Ok(());
        }
        let verdict = match columns.round_trip() {
            Some(columns) => self.tracker.verify(columns, (info.column, row), self.decoder),
            None => self.tracker.require_no_lost_field(None),
        };
        verdict.map_err(|it| self.tracker.refuse(it))
    }

    /// Prepares for the next cell of a primitive type, which leaves no other state behind.
    #[inline]
    pub(crate) fn restart_count(&self) {
        self.count.set(0);
    }

    /// Takes our own message for the error that reading has returned, since the format may have
    /// dropped it.
    pub(crate) fn refusal(&self) -> Option<String> {
        self.tracker.refusal.take()
    }

    /// Reads the cell, and passes each of its values to `take`.
    #[inline]
    pub(crate) fn read<'de, T: DeserializeOwned, D: Deserializer<'de>>(
        &self,
        from: D,
        take: &mut dyn FnMut(T),
    ) -> Result<(), D::Error> {
        if !self.decoder.is_tokenized {
            return Values { reading: self, take }.read(Adapter(from, &self.tracker));
        }
        let bytes = Vec::<u8>::deserialize(Adapter(from, &self.tracker.input.depth_tracker()))?;
        let mut tokens = TokenReader { bytes: &bytes, is_readable: false, mode: Mode::Exact };
        let outcome = Values { reading: self, take }.read(Adapter(&mut tokens, &self.tracker));
        outcome.map_err(|Refusal(problem)| self.tracker.refuse(problem))
    }

    /// Reads a value as the primitive that it was `saved` as, and converts it to today's type.
    #[inline(never)]
    fn convert<'de, T: DeserializeOwned, D: Deserializer<'de>>(
        &self,
        saved: Primitive,
        from: D,
    ) -> Result<T, D::Error> {
        let mut text = String::new();
        let value = saved.read(from, &mut text)?;
        let converted = match self.decoder.today.map_or(Some(value), |today| today.exactly(value)) {
            Some(value) => {
                let (mut bytes, is_readable) = (Vec::new(), self.tracker.input.is_readable);
                value.write(&mut bytes);
                T::deserialize(&mut TokenReader { bytes: &bytes, is_readable, mode: Mode::Exact })
            }
            None => Err(Refusal(format!("{} would be rounded", printed(value)))),
        };
        converted.map_err(|why| {
            self.tracker
                .refuse(format!("this was saved as `{}`, and does not fit: {why}", saved.name()))
        })
    }
}

/// A number, for a message.
fn printed(number: Token<'_>) -> String {
    match number {
        Token::Natural(number) => number.to_string(),
        Token::Negative(number) => number.to_string(),
        Token::F32(number) => format!("{number:?}"),
        Token::F64(number) => format!("{number:?}"),
        _ => "it".to_owned(),
    }
}

/// Reads the values of a cell. As a seed it reads one value, and as a visitor an option or a list.
struct Values<'a, 'r, T> {
    reading: &'a CellReading<'r>,
    take: &'a mut dyn FnMut(T),
}

impl<T: DeserializeOwned> Values<'_, '_, T> {
    #[inline]
    fn read<'de, D: Deserializer<'de>>(&mut self, from: D) -> Result<(), D::Error> {
        match self.reading.decoder.shape {
            CellShape::One => self.deserialize(from),
            CellShape::Optional => from.deserialize_option(self),
            CellShape::List => from.deserialize_seq(self),
        }
    }
}

impl<'de, T: DeserializeOwned> DeserializeSeed<'de> for &mut Values<'_, '_, T> {
    type Value = ();

    #[inline]
    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        (self.take)(match self.reading.decoder.saved {
            None => T::deserialize(from)?,
            Some(saved) => self.reading.convert(saved, from)?,
        });
        self.reading.count.set(self.reading.count.get() + 1);
        Ok(())
    }
}

impl<'de, T: DeserializeOwned> Visitor<'de> for &mut Values<'_, '_, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.reading.decoder.shape == CellShape::List {
            "a sequence"
        } else {
            "an option"
        })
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
