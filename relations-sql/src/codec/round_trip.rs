//! Reads a value back before it is stored.
//!
//! A type may write a value that it refuses to read, such as an `Email` that is validated only in
//! `Deserialize`. One such value would keep the database from ever being opened again. So each
//! value of a user's type is read into a scratch model and compared with the original. This also
//! refuses JSON that is nested too deeply for `serde_json` to read.

use std::cell::RefCell;

use relations_runtime::__private::replication::{Slot, ValueDecoder, ValueReader};

use serde_json::Value as Json;

use super::{AnyModel, Cell, Kind, Value};

#[derive(Default)]
pub(crate) struct RoundTrip {
    /// An empty model to read into, made when it is first needed.
    scratch: RefCell<Option<Box<dyn AnyModel>>>,
    /// Whether a value may lose the fields that its type reads and does not write.
    may_drop_fields: bool,
}

impl RoundTrip {
    /// A migration lets a value lose such fields, since that is how a user's type drops one on
    /// purpose.
    pub(crate) fn for_migration() -> Self {
        Self { may_drop_fields: true, ..Self::default() }
    }

    /// Fails unless `cell` reads back as the attribute that `of` has in `slot`. The type's own `==`
    /// decides. A type without one is written again, and the two column values are compared.
    pub(crate) fn check(
        &self,
        of: &dyn AnyModel,
        (decoder, slot): (ValueDecoder, Slot),
        cell: Cell<'_>,
    ) -> Result<(), String> {
        let mut scratch = self.scratch.borrow_mut();
        let (model, attribute) = (scratch.get_or_insert_with(|| of.emptied()), decoder.attribute());
        model
            .put(&mut ValueReader::new(decoder), 0, cell)
            .map_err(|why| format!("it could not be read back: {why}"))?;
        let is_equal = match of.are_equal(attribute, [(of.contents(), slot), (model.contents(), 0)])
        {
            Some(is_equal) if is_equal || !self.may_drop_fields => is_equal,
            _ => is_same(&model.get(attribute, 0, cell.sql_type)?, cell),
        };
        if is_equal { Ok(()) } else { Err("it would be read back as another value".to_owned()) }
    }
}

/// Whether two values of a column are equal, apart from the order within lists and maps.
fn is_same(returned: &Value<'_>, written: Cell<'_>) -> bool {
    let kind = written.sql_type.kind;
    let parse = |value: &Value<'_>| match value {
        Value::Text(text) if kind != Kind::Text => serde_json::from_str(text).ok().map(unordered),
        // A `HashSet<u8>` has a column of bytes too.
        Value::Bytes(bytes) => Some(unordered(Json::from(&**bytes))),
        _ => None,
    };
    returned.is_same_as(written.value, kind)
        || parse(returned).is_some_and(|it| Some(it) == parse(written.value))
}

/// Sorts every list and map. A hash map or set comes back in another order, and JSON does not tell
/// a set from a list.
fn unordered(json: Json) -> Json {
    match json {
        Json::Array(items) => {
            let mut items: Vec<Json> = items.into_iter().map(unordered).collect();
            items.sort_by_cached_key(Json::to_string);
            Json::Array(items)
        }
        Json::Object(mut entries) => {
            entries.sort_keys();
            entries.into_iter().map(|(key, value)| (key, unordered(value))).collect()
        }
        other => other,
    }
}
