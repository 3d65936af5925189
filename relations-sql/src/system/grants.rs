//! The rights to tables that this crate adds to a database in use. SQLite has none.

use super::log::LOG;
use crate::codec::Value;
use crate::engine::Engine;
use crate::error::Result;

/// Each right to a table that passes `filter`, with the role that has it.
fn privileges(engine: &mut dyn Engine, table: &str, filter: &str) -> Result<Vec<(String, String)>> {
    if engine.dialect().is_sqlite() {
        return Ok(Vec::new());
    }
    let query = format!(
        "SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END \
         FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner))) AS a \
         WHERE oid = to_regclass($1) AND {filter}"
    );
    engine.pairs(&query, &[Value::Text(engine.dialect().table(table).into())])
}

fn share_log_privileges(engine: &mut dyn Engine, table: &str, filter: &str) -> Result<()> {
    let name = engine.dialect().table(table);
    privileges(engine, LOG, filter)?.iter().try_for_each(|(privilege, role)| {
        engine.execute_ddl(&format!("GRANT {privilege} ON {name} TO {role}"))
    })
}

/// For one of this crate's own tables, which every program that uses the database needs.
pub(super) fn share_with_all(engine: &mut dyn Engine, table: &str) -> Result<()> {
    share_log_privileges(engine, table, "true")
}

/// For a table of the model. A role that writes to the log runs a program, which would fail without it.
pub(crate) fn share_with_writers(engine: &mut dyn Engine, table: &str) -> Result<()> {
    share_log_privileges(
        engine,
        table,
        "a.grantee IN (SELECT grantee FROM aclexplode(relacl) WHERE privilege_type = 'INSERT')",
    )
}

/// Takes away what default privileges have given others, since the table's rows come from one that
/// they may have been kept from.
pub(crate) fn make_private(engine: &mut dyn Engine, table: &str) -> Result<()> {
    let name = engine.dialect().table(table);
    privileges(engine, table, "grantee <> relowner")?.iter().try_for_each(|(privilege, role)| {
        engine.execute_ddl(&format!("REVOKE {privilege} ON {name} FROM {role}"))
    })
}
