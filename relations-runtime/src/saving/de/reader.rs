//! What every visitor of a file shares.

use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use super::staging::Staging;

pub(super) struct Reader<C> {
    pub(super) staging: Staging,
    pub(super) columns: C,
    /// Our own reason for an error, which the format may drop.
    pub(super) refusal: Option<String>,
}

impl<C> Reader<C> {
    #[cold]
    pub(super) fn refuse<E: de::Error>(&mut self, problem: impl Into<String>) -> E {
        E::custom(self.refusal.insert(problem.into()))
    }

    pub(super) fn cut_short<E: de::Error>(&mut self) -> E {
        self.refuse("this is missing")
    }
}

/// Implements `Visitor::expecting`.
macro_rules! expecting {
    ($what:literal) => {
        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            f.write_str($what)
        }
    };
}
pub(super) use expecting;

/// Looks at a string without asking for an owned one, whose claimed length bincode would trust.
pub(super) struct Text<F>(pub(super) F);

pub(super) const OWNED: Text<fn(&str) -> String> = Text(str::to_owned);

impl<'de, T, F: FnOnce(&str) -> T> DeserializeSeed<'de> for Text<F> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<T, D::Error> {
        from.deserialize_str(self)
    }
}

impl<T, F: FnOnce(&str) -> T> Visitor<'_> for Text<F> {
    type Value = T;

    expecting!("a string");

    fn visit_str<E>(self, text: &str) -> Result<T, E> {
        Ok(self.0(text))
    }
}
