//! Sets the privileges on the tables that this crate adds to a database in use. SQLite has no
//! privileges.
//!
//! Every program needs the log, so the privileges on the log tell which roles run one.

use super::log::LOG;
use crate::engine::Engine;
use crate::error::Result;

/// Each privilege on a table that passes `filter`, with the role that has it.
fn privileges(engine: &mut dyn Engine, table: &str, filter: &str) -> Result<Vec<(String, String)>> {
    if engine.dialect().is_sqlite() {
        return Ok(Vec::new());
    }
    let query = format!(
        "SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END \
         FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner))) AS a \
         WHERE oid = to_regclass($1) AND {filter}"
    );
    engine.pairs(&query, &[&engine.dialect().table(table)])
}

fn share_log_privileges(engine: &mut dyn Engine, table: &str, filter: &str) -> Result<()> {
    let name = engine.dialect().table(table);
    privileges(engine, LOG, filter)?.iter().try_for_each(|(privilege, role)| {
        engine.run_ddl(&format!("GRANT {privilege} ON {name} TO {role}"))
    })
}

/// Gives every role the privileges that it has on the log. It is for this crate's own tables, which
/// every program needs.
pub(super) fn share_with_all(engine: &mut dyn Engine, table: &str) -> Result<()> {
    share_log_privileges(engine, table, "true")
}

/// Gives the same to the roles that may write to the log. It is for a new table of the model,
/// without which their programs would fail.
pub(crate) fn share_with_writers(engine: &mut dyn Engine, table: &str) -> Result<()> {
    share_log_privileges(
        engine,
        table,
        "a.grantee IN (SELECT grantee FROM aclexplode(relacl) WHERE privilege_type = 'INSERT')",
    )
}

/// Revokes what default privileges have given to others. It is for a table of retired rows, whose
/// original table they may not have been allowed to read.
pub(crate) fn make_private(engine: &mut dyn Engine, table: &str) -> Result<()> {
    let name = engine.dialect().table(table);
    privileges(engine, table, "grantee <> relowner")?.iter().try_for_each(|(privilege, role)| {
        engine.run_ddl(&format!("REVOKE {privilege} ON {name} FROM {role}"))
    })
}
