//! An empty database that is gone afterwards.

use postgres::{Client, NoTls};
use tempfile::TempDir;

pub(super) enum Engine {
    Sqlite,
    /// With the server's URL.
    Postgres(String),
}

impl Engine {
    pub(super) fn available() -> Vec<Self> {
        let url = std::env::var("RELATIONS_POSTGRES_URL")
            .inspect_err(|_| eprintln!("Skipped: RELATIONS_POSTGRES_URL is not set"));
        [Self::Sqlite].into_iter().chain(url.map(Self::Postgres)).collect()
    }

    pub(super) fn name(&self) -> &'static str {
        if let Self::Sqlite = self { "SQLite" } else { "PostgreSQL" }
    }
}

pub(super) enum Site {
    Folder(TempDir),
    Schema { server: String, name: String },
}

impl Site {
    pub(super) fn new(engine: &Engine) -> Self {
        match engine {
            Engine::Sqlite => Self::Folder(tempfile::tempdir().expect("there is room")),
            Engine::Postgres(server) => Self::Schema {
                server: server.clone(),
                name: format!("bench_{}", fastrand::u64(..)),
            },
        }
    }

    pub(super) fn url(&self) -> String {
        match self {
            Self::Folder(folder) => format!("sqlite:{}", folder.path().join("shop.db").display()),
            Self::Schema { server, name } => {
                format!("{server}{}schema={name}", if server.contains('?') { '&' } else { '?' })
            }
        }
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        if let Self::Schema { server, name } = self {
            _ = Client::connect(server, NoTls)
                .and_then(|mut it| it.batch_execute(&format!("DROP SCHEMA {name} CASCADE")));
        }
    }
}
