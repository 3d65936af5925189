//! The formats, each used as its own manual shows.

use serde::Serialize;
use serde::de::DeserializeOwned;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Json,
    Toml,
    Yaml,
    Ron,
    Postcard,
    Bincode,
    Cbor,
    MessagePack,
}

use Format::*;

pub const ALL: [Format; 8] = [Json, Toml, Yaml, Ron, Postcard, Bincode, Cbor, MessagePack];
pub const READABLE: [Format; 4] = [Json, Toml, Yaml, Ron];
pub const COMPACT: [Format; 4] = [Postcard, Bincode, Cbor, MessagePack];

pub const IS_LONG: bool = option_env!("RELATIONS_LONG_RUNS").is_some();
/// The formats for a test with types of its own. Each pair of a type and a format is compiled by
/// itself, so a short run takes one format that is readable and one that is not self-describing.
pub const IN_THIS_RUN: &[Format] = if IS_LONG { &ALL } else { &[Json, Postcard] };

fn text<T>(result: Result<T, impl ToString>) -> Result<T, String> {
    result.map_err(|error| error.to_string())
}

impl Format {
    /// Whether the format writes the kind of each value.
    pub fn is_self_describing(self) -> bool {
        !matches!(self, Postcard | Bincode)
    }

    pub fn save(self, value: &impl Serialize) -> Result<Vec<u8>, String> {
        self.save_among::<true>(value)
    }

    /// Unless `EVERY`, only JSON and postcard are compiled.
    pub fn save_among<const EVERY: bool>(self, value: &impl Serialize) -> Result<Vec<u8>, String> {
        match self {
            Json => text(serde_json::to_vec_pretty(value)),
            Postcard => text(postcard::to_stdvec(value)),
            Toml if EVERY => text(toml::to_string(value).map(String::into_bytes)),
            Yaml if EVERY => text(serde_norway::to_string(value).map(String::into_bytes)),
            Ron if EVERY => text(ron::to_string(value).map(String::into_bytes)),
            Bincode if EVERY => {
                text(bincode::serde::encode_to_vec(value, bincode::config::standard()))
            }
            Cbor if EVERY => {
                let mut bytes = Vec::new();
                text(ciborium::into_writer(value, &mut bytes)).map(|()| bytes)
            }
            MessagePack if EVERY => text(rmp_serde::to_vec(value)),
            _ => unreachable!("{self:?} is not compiled"),
        }
    }

    pub fn load<T: DeserializeOwned>(self, bytes: &[u8]) -> Result<T, String> {
        self.load_among::<true, T>(bytes)
    }

    pub fn load_among<const EVERY: bool, T: DeserializeOwned>(
        self,
        bytes: &[u8],
    ) -> Result<T, String> {
        match self {
            Json => text(serde_json::from_slice(bytes)),
            Postcard => text(postcard::from_bytes(bytes)),
            Toml if EVERY => text(toml::from_slice(bytes)),
            Yaml if EVERY => text(serde_norway::from_slice(bytes)),
            Ron if EVERY => text(ron::de::from_bytes(bytes)),
            Bincode if EVERY => {
                text(bincode::serde::decode_from_slice(bytes, bincode::config::standard()))
                    .map(|it| it.0)
            }
            Cbor if EVERY => text(ciborium::from_reader(bytes)),
            MessagePack if EVERY => text(rmp_serde::from_slice(bytes)),
            _ => unreachable!("{self:?} is not compiled"),
        }
    }

    #[track_caller]
    pub fn round_trip<T: DeserializeOwned>(self, value: &impl Serialize) -> T {
        let loaded = self.save(value).and_then(|bytes| self.load(&bytes));
        loaded.unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }

    /// Saves and loads again, in a format of [`IN_THIS_RUN`].
    #[track_caller]
    pub fn reopen<T: DeserializeOwned>(self, old: &impl Serialize) -> T {
        let saved = self.save_among::<IS_LONG>(old);
        let loaded = saved.and_then(|bytes| self.load_among::<IS_LONG, T>(&bytes));
        loaded.unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }
}

/// Why a model that was saved from `$old` does not load as a `$new`, also from postcard.
macro_rules! refusal {
    ($format:expr, $old:expr => $new:ty) => {{
        let bytes = $format.save_among::<{ crate::format::IS_LONG }>($old).unwrap();
        let loaded: Result<$new, String> = match $format {
            crate::format::Format::Postcard => {
                relations_runtime::load(&mut postcard::Deserializer::from_bytes(&bytes))
                    .map_err(|error| error.to_string())
            }
            other => other.load_among::<{ crate::format::IS_LONG }, _>(&bytes),
        };
        loaded.err().unwrap_or_else(|| panic!("{:?} has loaded", $format))
    }};
}
pub(crate) use refusal;
