//! Links that only a later declaration has.

use relations_runtime::__private::TypeIndex;

use super::{KeyMap, LogRecord, row_error};
use crate::codec::Value;
use crate::engine::{Engine, Statement};
use crate::error::Result;
use crate::layout::{Binding, Table, UnknownLink};

/// Each link to a removed object that only a later declaration has, with the object's type and key.
fn unknown_links<'a>(
    binding: &'a Binding,
    keys: &'a KeyMap,
    record: &'a LogRecord,
) -> impl Iterator<Item = (&'a UnknownLink, TypeIndex, Value<'static>)> {
    record.removed.iter().flatten().flat_map(move |&typed_row @ (ty, _)| {
        binding.unknown_links[usize::from(ty)]
            .iter()
            .map(move |it| (it, ty, Value::Integer(keys.key(typed_row))))
    })
}

fn require_none(
    engine: &mut dyn Engine,
    table: &Table,
    key: Value<'_>,
    (query, end): (&str, &str),
) -> Result<()> {
    let key = [key];
    engine.query(query, &key, &mut |_| {
        let problem = format!(
            "`{end}` leads to it, which a newer version has added, so only that can remove it"
        );
        Err(row_error(table, &key, problem))
    })
}

/// Before the rows are written: breaks such links, and returns how many rows that has changed.
pub(crate) fn break_unknown_links(
    engine: &mut dyn Engine,
    binding: &Binding,
    keys: &KeyMap,
    record: &LogRecord,
) -> Result<u64> {
    let mut count = 0;
    for (link, ty, key) in unknown_links(binding, keys, record) {
        match link {
            UnknownLink::Unlink(text) => {
                count += engine.execute(&Statement { text: text.clone(), values: vec![key] })?
            }
            UnknownLink::Refuse { query, end, is_in_own_row: true } => {
                require_none(engine, binding.design.layout.table(ty), key, (query, end))?;
            }
            UnknownLink::Refuse { .. } => {}
        }
    }
    Ok(count)
}

/// After the rows are written: fails if a row that remains needs a removed object.
pub(crate) fn require_no_unknown_links(
    engine: &mut dyn Engine,
    binding: &Binding,
    keys: &KeyMap,
    record: &LogRecord,
) -> Result<()> {
    unknown_links(binding, keys, record).try_for_each(|(link, ty, key)| match link {
        UnknownLink::Refuse { query, end, is_in_own_row: false } => {
            require_none(engine, binding.design.layout.table(ty), key, (query, end))
        }
        _ => Ok(()),
    })
}
