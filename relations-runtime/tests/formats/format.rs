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

fn text<T>(result: Result<T, impl ToString>) -> Result<T, String> {
    result.map_err(|error| error.to_string())
}

impl Format {
    /// Whether it reads bytes as whatever type is asked for.
    pub fn is_blind(self) -> bool {
        matches!(self, Postcard | Bincode)
    }

    pub fn save(self, value: &impl Serialize) -> Result<Vec<u8>, String> {
        match self {
            Json => text(serde_json::to_vec_pretty(value)),
            Toml => text(toml::to_string(value).map(String::into_bytes)),
            Yaml => text(serde_norway::to_string(value).map(String::into_bytes)),
            Ron => text(ron::to_string(value).map(String::into_bytes)),
            Postcard => text(postcard::to_stdvec(value)),
            Bincode => text(bincode::serde::encode_to_vec(value, bincode::config::standard())),
            Cbor => {
                let mut bytes = Vec::new();
                text(ciborium::into_writer(value, &mut bytes)).map(|()| bytes)
            }
            MessagePack => text(rmp_serde::to_vec(value)),
        }
    }

    pub fn load<T: DeserializeOwned>(self, bytes: &[u8]) -> Result<T, String> {
        match self {
            Json => text(serde_json::from_slice(bytes)),
            Toml => text(toml::from_slice(bytes)),
            Yaml => text(serde_norway::from_slice(bytes)),
            Ron => text(ron::de::from_bytes(bytes)),
            Postcard => text(postcard::from_bytes(bytes)),
            Bincode => text(bincode::serde::decode_from_slice(bytes, bincode::config::standard()))
                .map(|it| it.0),
            Cbor => text(ciborium::from_reader(bytes)),
            MessagePack => text(rmp_serde::from_slice(bytes)),
        }
    }

    #[track_caller]
    pub fn round_trip<T: DeserializeOwned>(self, value: &impl Serialize) -> T {
        let loaded = self.save(value).and_then(|bytes| self.load(&bytes));
        loaded.unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }
}

/// Why a model that was saved from `$old` does not load as a `$new`, also from postcard.
macro_rules! refusal {
    ($format:expr, $old:expr => $new:ty) => {{
        let bytes = $format.save($old).unwrap();
        let loaded: Result<$new, String> = match $format {
            crate::format::Format::Postcard => {
                relations_runtime::load(&mut postcard::Deserializer::from_bytes(&bytes))
                    .map_err(|error| error.to_string())
            }
            other => other.load(&bytes),
        };
        loaded.err().unwrap_or_else(|| panic!("{:?} has loaded", $format))
    }};
}
pub(crate) use refusal;
