//! What a migration reads from SQLite's schema table, and the alterations that SQLite has no
//! statement for.
//!
//! Those rebuild the table, as SQLite's manual describes: create a new one, copy the rows, drop the
//! old one, and rename. The stored `CREATE TABLE` text is edited rather than written anew, so the
//! columns, checks and defaults of other tools stay in it.

use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::layout::{Constraint, INDEX, Layout, Table, list, mentions, quoted};

const SPARE: &str = "_relations_rebuilt";

pub(super) fn column_names(engine: &mut dyn Engine, table: &str) -> Result<Vec<String>> {
    engine.texts("SELECT name FROM pragma_table_xinfo($1)", &[table])
}

/// The names of the tables with a foreign key to this one.
pub(super) fn referrers(engine: &mut dyn Engine, table: &str) -> Result<Vec<String>> {
    let query = r#"SELECT name FROM sqlite_schema, pragma_foreign_key_list(name) AS k
                   WHERE type = 'table' AND k."table" = $1 COLLATE NOCASE"#;
    engine.texts(query, &[table])
}

/// Describes each thing of other tools that uses a table or a column. Foreign keys from the tables
/// in `along` do not count.
pub(super) fn dependents(
    engine: &mut dyn Engine,
    table: &str,
    column: Option<&str>,
    along: &[&str],
) -> Result<Vec<String>> {
    let query = "SELECT 'the ' || type || ' `' || name || '`', sql FROM sqlite_schema \
                 WHERE type <> 'table' AND sql NOT NULL AND name NOT GLOB '_relations_*'";
    // Searching the text is only a guess. For a column that a view needs, SQLite itself refuses
    // exactly, so that is left to it.
    let is_judged = |dependent: &str| column.is_none() || !dependent.starts_with("the view");
    let objects = engine
        .pairs(query, &[])?
        .into_iter()
        .filter(|(dependent, code)| is_judged(dependent) && mentions(code, table, column));
    let mut dependents: Vec<String> = objects.map(|it| it.0).collect();
    if column.is_none() {
        let others = referrers(engine, table)?.into_iter().filter(|it| !along.contains(&&**it));
        dependents.extend(others.map(|it| format!("a foreign key from `{it}`")));
    }
    Ok(dependents)
}

/// Fails if a foreign key of this table leads nowhere. They are not enforced during a migration.
pub(super) fn require_targets(engine: &mut dyn Engine, table: &str) -> Result<()> {
    match engine.pairs("SELECT parent FROM pragma_foreign_key_check($1) LIMIT 1", &[table])?.first()
    {
        Some((parent, _)) => Err(Error::foreign(format!(
            "a foreign key of `{table}` needs a row that would leave `{parent}`"
        ))),
        None => Ok(()),
    }
}

pub(super) fn drop_constraints(
    engine: &mut dyn Engine,
    layout: &Layout,
    table: &Table,
    constraints: &[Constraint],
) -> Result<()> {
    let query = format!(
        "SELECT i.name, i.\"unique\" || (SELECT json_group_array(c.name ORDER BY seqno) FROM pragma_index_info(i.name) AS c) \
         FROM pragma_index_list($1) AS i WHERE i.name GLOB '{INDEX}*'"
    );
    let (dialect, mut inline) = (engine.dialect().clone(), Vec::new());
    for constraint in constraints {
        let (is_unique, columns) = match constraint {
            Constraint::Unique(columns) => (1, &columns[..]),
            Constraint::Index(column) => (0, std::slice::from_ref(column)),
            Constraint::Foreign { .. } => (0, &[][..]),
        };
        let names = columns.iter().flat_map(|&it| table.columns[it].names(&dialect));
        let wanted = format!("{is_unique}{}", serde_json::Value::from_iter(names));
        match engine.pairs(&query, &[&table.name])?.iter().find(|it| it.1 == wanted) {
            Some((name, _)) => engine.run_ddl(&format!("DROP INDEX {}", quoted(name)))?,
            None => inline.extend(
                layout.clause(table, constraint, &dialect).map(|clause| (constraint, clause)),
            ),
        }
    }
    if inline.is_empty() {
        return Ok(());
    }
    rebuild(engine, &table.name, |clauses| {
        for (constraint, clause) in inline {
            match (clauses.iter().position(|it| *it == clause), constraint) {
                (Some(index), _) => _ = clauses.remove(index),
                // If a migration has added the column, the foreign key is in the column's own
                // definition.
                (None, &Constraint::Foreign { column, table: target }) => {
                    let name = table.column_name(column) + " ";
                    let references = layout.references(target, &dialect);
                    let definitions = clauses.iter_mut().filter(|it| it.starts_with(&name));
                    definitions.for_each(|it| *it = it.replacen(&references, "", 1));
                }
                _ => {}
            }
        }
    })
}

pub(super) fn retype(
    engine: &mut dyn Engine,
    table: &Table,
    column: usize,
    type_name: &str,
) -> Result<()> {
    let name = table.column_name(column);
    let start = format!("{name} {}", table.type_name(engine.dialect(), column));
    let mut is_found = false;
    rebuild(engine, &table.name, |clauses| {
        for clause in clauses.iter_mut().filter(|it| it.starts_with(&start)) {
            clause.replace_range(..start.len(), &format!("{name} {type_name}"));
            is_found = true;
        }
    })?;
    if is_found { Ok(()) } else { Err(redefined(&table.name)) }
}

fn redefined(table: &str) -> Error {
    Error::foreign(format!(
        "another tool has rewritten the definition of `{table}`, which cannot be altered now"
    ))
}

/// Rebuilds a table with its rows, indexes and triggers. `edit` may change the clauses that define
/// its columns and constraints.
pub(super) fn rebuild(
    engine: &mut dyn Engine,
    table: &str,
    edit: impl FnOnce(&mut Vec<String>),
) -> Result<()> {
    let query = "SELECT type, sql FROM sqlite_schema WHERE tbl_name = $1 COLLATE NOCASE AND sql NOT NULL ORDER BY type <> 'table', rowid";
    let objects = engine.pairs(query, &[table])?;
    let ((_, definition), others) = objects.split_first().ok_or_else(|| redefined(table))?;
    let (mut clauses, options) = split(definition).ok_or_else(|| redefined(table))?;
    edit(&mut clauses);
    let stored =
        engine.pairs("SELECT name FROM pragma_table_xinfo($1) WHERE hidden = 0", &[table])?;
    let (name, columns) = (quoted(table), list(stored.iter().map(|it| quoted(&it.0)), ", "));
    log::info!("migrating: copying the table `{table}`, which SQLite cannot alter so");
    // Under `legacy_alter_table`, renaming does not touch views and foreign keys, which so go on
    // naming the table.
    engine.run_ddl(&format!(
        "CREATE TABLE {SPARE} (\n    {}\n){options}; INSERT INTO {SPARE} ({columns}) SELECT {columns} FROM {name}; \
         DROP TABLE {name}; PRAGMA legacy_alter_table = ON; ALTER TABLE {SPARE} RENAME TO {name}; PRAGMA legacy_alter_table = OFF",
        clauses.join(",\n    ")
    ))?;
    others.iter().try_for_each(|(_, text)| engine.run_ddl(text))
}

/// Splits a `CREATE TABLE` into the clauses between its outer parentheses, without comments, and
/// the options that follow them.
fn split(definition: &str) -> Option<(Vec<String>, &str)> {
    const SKIPPED: [(&str, &str); 6] =
        [("--", "\n"), ("/*", "*/"), ("'", "'"), ("\"", "\""), ("`", "`"), ("[", "]")];
    let (mut clauses, mut clause, mut depth, mut rest) = (Vec::new(), String::new(), 0, definition);
    loop {
        let enclosed = SKIPPED.iter().position(|it| rest.starts_with(it.0));
        let length = match enclosed.map(|it| SKIPPED[it]) {
            Some((open, close)) => open.len() + rest[open.len()..].find(close)? + close.len(),
            None => rest.chars().next()?.len_utf8(),
        };
        let token;
        (token, rest) = rest.split_at(length);
        depth += i32::from(token == "(") - i32::from(token == ")");
        match (token, depth) {
            ("(", 1) => clause.clear(),
            (",", 1) => clauses.push(std::mem::take(&mut clause).trim().to_owned()),
            (")", 0) => {
                return Some((
                    clauses.into_iter().chain([clause.trim().to_owned()]).collect(),
                    rest,
                ));
            }
            _ if enclosed.is_some_and(|it| it < 2) => clause.push(' '),
            _ => clause += token,
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_definition_is_split_only_at_its_own_commas() {
        let text = "CREATE TABLE \"a(,\" (\"b,\"\"\" TEXT DEFAULT ',)', -- c, (\n d CHECK (d IN (1, 2)) /* ) */) WITHOUT ROWID";
        let (clauses, options) = super::split(text).unwrap();
        assert_eq!(clauses, ["\"b,\"\"\" TEXT DEFAULT ',)'", "d CHECK (d IN (1, 2))"]);
        assert_eq!(options, " WITHOUT ROWID");
    }
}
