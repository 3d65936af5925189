//! The differences between the SQL of the two engines.

use super::quoted;
use crate::codec::Kind;

#[derive(Clone)]
pub(crate) enum Dialect {
    Sqlite,
    #[cfg_attr(not(feature = "postgres"), expect(dead_code))]
    Postgres {
        schema: String,
    },
}

impl Dialect {
    pub(crate) fn is_sqlite(&self) -> bool {
        matches!(self, Self::Sqlite)
    }

    /// The PostgreSQL schema that has the tables. It is empty in SQLite.
    pub(crate) fn schema(&self) -> &str {
        if let Self::Postgres { schema } = self { schema } else { "" }
    }

    /// The quoted and qualified name of a table, or of anything else in the schema.
    pub(crate) fn table(&self, name: &str) -> String {
        if self.is_sqlite() { quoted(name) } else { quoted(self.schema()) + "." + &quoted(name) }
    }

    /// PostgreSQL cuts a longer name short without an error.
    pub(crate) fn max_name_bytes(&self) -> usize {
        if self.is_sqlite() { usize::MAX } else { 63 }
    }

    /// The number of the advisory lock at which the writers of a PostgreSQL schema take turns.
    pub(crate) fn write_lock(&self) -> u64 {
        super::names::fingerprint(&format!("relations {}", self.schema())) >> 1
    }

    pub(crate) fn type_name(&self, kind: Kind) -> &'static str {
        let (sqlite, postgres) = match kind {
            Kind::Bool => ("BOOLEAN", "boolean"),
            Kind::Integer => ("INTEGER", "bigint"),
            Kind::Wide => ("INTEGER", "numeric(39)"),
            Kind::Single => ("REAL", "real"),
            Kind::Double => ("REAL", "double precision"),
            Kind::Text | Kind::TextOrJson => ("TEXT", "text"),
            Kind::Bytes => ("BLOB", "bytea"),
            // Unlike `jsonb`, `json` keeps the text as it is.
            Kind::Json => ("TEXT", "json"),
            Kind::Uuid => ("TEXT", "uuid"),
            Kind::Timestamp => ("TEXT", "timestamptz"),
            Kind::Date => ("TEXT", "date"),
            Kind::Decimal => ("NUMERIC", "numeric"),
            Kind::Jsonb => ("TEXT", "jsonb"),
        };
        if self.is_sqlite() { sqlite } else { postgres }
    }
}
