//! The state and the helpers that all the visitors of a file share.

use serde::de::{self, DeserializeSeed, Deserializer, Visitor};

use super::staging::Staging;

/// All that has been read so far.
pub(super) struct Reader<C> {
    pub(super) staging: Staging,
    pub(super) columns: C,
    /// Our own message for an error. Some formats, such as postcard, drop a custom error's text.
    pub(super) refusal: Option<String>,
}

impl<C> Reader<C> {
    #[cold]
    pub(super) fn refuse<E: de::Error>(&mut self, problem: impl Into<String>) -> E {
        E::custom(self.refusal.insert(problem.into()))
    }

    /// The error for a tuple that ends too early.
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

/// Reads a string and passes it to `F`. It asks for a borrowed one, because bincode would allocate
/// an owned one at whatever length the file claims.
pub(super) struct Text<F>(pub(super) F);

/// Reads a `String` in that safe way.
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
