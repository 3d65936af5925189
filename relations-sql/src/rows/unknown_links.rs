//! Handles the links to a removed object that only a later declaration knows.
//!
//! During a rolling deploy, an older program may remove a tag to which a new link `Post.main_tag`
//! leads. Its model has no such link, so the link is broken in SQL. If the later declaration
//! requires the link, cascades or restricts, the removal is refused instead.

use relations_runtime::__private::TypeIx;

use super::{KeyMap, LogRecord, row_error};
use crate::codec::Value;
use crate::engine::Engine;
use crate::error::Result;
use crate::layout::{Binding, Table, UnknownLink};

/// Each kind of unknown link to each removed object, with the object's type and key.
fn unknown_links<'a>(
    binding: &'a Binding,
    keys: &'a KeyMap,
    record: &'a LogRecord,
) -> impl Iterator<Item = (&'a UnknownLink, TypeIx, Value<'static>)> {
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

/// Breaks the unknown links to removed objects, and returns how many rows that has changed. It runs
/// before the commit's rows are written, so it also checks the links that are stored in the rows to
/// delete.
pub(crate) fn break_unknown_links(
    engine: &mut dyn Engine,
    binding: &Binding,
    keys: &KeyMap,
    record: &LogRecord,
) -> Result<u64> {
    let mut count = 0;
    for (link, ty, key) in unknown_links(binding, keys, record) {
        match link {
            UnknownLink::Unlink(text) => count += engine.execute(text, &[key])?,
            UnknownLink::Refuse { query, end, is_in_own_row: true } => {
                require_none(engine, binding.design.layout.table(ty), key, (query, end))?;
            }
            UnknownLink::Refuse { .. } => {}
        }
    }
    Ok(count)
}

/// Fails if a remaining row needs a removed object. It runs after the commit's rows are written,
/// since the commit may delete that row too.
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
