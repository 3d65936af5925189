//! What other tools have added to the tables, which a migration must keep or refuse.

use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::layout::statements::INDEX;
use crate::layout::{Layout, Table};

/// The name of each index, trigger and constraint, and the statement that makes it.
pub(super) struct Additions(Vec<(String, String)>);

impl Additions {
    /// Fails if going from `old` to `new` would lose or break one.
    pub(super) fn read(engine: &mut dyn Engine, old: &Layout, new: &Layout) -> Result<Self> {
        let mut statements = Vec::new();
        for table in &old.tables {
            let columns = engine.column_names(&table.name)?;
            if let Some(column) = columns.iter().find(|name| !has_column(table, name)) {
                return Err(Error::foreign(format!(
                    "migrating `{}` would lose its column `{column}`, which is not the model's",
                    table.name
                )));
            }
            let accessories = engine.accessories(&table.name)?;
            statements.extend(accessories.into_iter().filter(|(name, _)| !name.starts_with(INDEX)));
        }
        for (name, code) in engine.unchecked_code()? {
            if let Some(lost) = old.tables.iter().find_map(|table| lost_name(table, new, &code)) {
                return Err(Error::foreign(format!(
                    "drop `{name}`, which names `{lost}`: the new tables have no such name"
                )));
            }
        }
        Ok(Self(statements))
    }

    pub(super) fn make_again(self, engine: &mut dyn Engine) -> Result<()> {
        self.0.iter().try_for_each(|(name, statement)| {
            engine.define(statement).map_err(|error| {
                Error::foreign(format!(
                    "drop `{name}`, which cannot be made again for the new tables: {error}"
                ))
            })
        })
    }
}

fn has_column(table: &Table, name: &str) -> bool {
    table.columns.iter().any(|column| column.name == name)
}

/// The table or one of its columns, if `code` has that word and `new` lacks it.
fn lost_name(table: &Table, new: &Layout, code: &str) -> Option<String> {
    let has_word = |name: &str| {
        code.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
            .any(|word| word.eq_ignore_ascii_case(name))
    };
    if !has_word(&table.name) {
        return None;
    }
    let Some(kept) = new.tables.iter().find(|it| it.name == table.name) else {
        return Some(table.name.clone());
    };
    let lost = table.columns.iter().find(|it| !has_column(kept, &it.name) && has_word(&it.name))?;
    Some(format!("{}.{}", table.name, lost.name))
}
