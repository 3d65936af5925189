//! Links that only a later declaration has.

use relations_runtime::__private::TypeIndex;

use super::{KeyMap, Record, broken_row};
use crate::codec::Value;
use crate::engine::{Engine, Statement};
use crate::error::Result;
use crate::layout::{Binding, Referrer, Table};

/// Each link to a removed object that only a later declaration has, with the object's type and key.
fn referrers<'a>(
    binding: &'a Binding,
    keys: &'a KeyMap,
    record: &'a Record,
) -> impl Iterator<Item = (&'a Referrer, TypeIndex, Value<'static>)> {
    record.removed.iter().flatten().flat_map(move |&part @ (ty, _)| {
        binding.referrers[usize::from(ty)]
            .iter()
            .map(move |it| (it, ty, Value::Integer(keys.key(part))))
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
        Err(broken_row(table, &key, problem))
    })
}

/// Before the rows are written: breaks such links, and returns how many rows that has changed.
pub(crate) fn release(
    engine: &mut dyn Engine,
    binding: &Binding,
    keys: &KeyMap,
    record: &Record,
) -> Result<u64> {
    let mut count = 0;
    for (referrer, ty, key) in referrers(binding, keys, record) {
        match referrer {
            Referrer::Unlink(text) => {
                count += engine.execute(&Statement { text: text.clone(), values: vec![key] })?
            }
            Referrer::Refuse { query, end, is_in_own_row: true } => {
                require_none(engine, binding.design.layout.table(ty), key, (query, end))?;
            }
            Referrer::Refuse { .. } => {}
        }
    }
    Ok(count)
}

/// After the rows are written: fails if a row that remains needs a removed object.
pub(crate) fn require_released(
    engine: &mut dyn Engine,
    binding: &Binding,
    keys: &KeyMap,
    record: &Record,
) -> Result<()> {
    referrers(binding, keys, record).try_for_each(|(referrer, ty, key)| match referrer {
        Referrer::Refuse { query, end, is_in_own_row: false } => {
            require_none(engine, binding.design.layout.table(ty), key, (query, end))
        }
        _ => Ok(()),
    })
}
