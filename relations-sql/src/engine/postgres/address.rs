//! From a URL to a connection. No error repeats any of the URL, which may hold a password anywhere.

use std::time::Duration;

use percent_encoding::percent_decode_str;
use postgres::config::SslMode;
use postgres::{Client, Config};

use super::failure;
use crate::error::{Error, Result};

/// After about this long, a server that has gone silent counts as lost.
const PATIENCE: Duration = Duration::from_secs(30);

pub(super) struct Address {
    config: Config,
    pub(super) schema: Option<String>,
    /// A file with the certificates to trust, beside those of the system.
    #[cfg_attr(not(feature = "tls"), expect(dead_code))]
    roots: Option<String>,
}

impl Address {
    pub(super) fn parse(url: &str) -> Result<Self> {
        let credentials = url.find('@').unwrap_or(0);
        let (start, query) =
            url.split_at(url[credentials..].find('?').map_or(url.len(), |at| credentials + at));
        let (mut schema, mut roots, mut others) = (None, None, Vec::new());
        let decoded = |value| Some(percent_decode_str(value).decode_utf8_lossy().into_owned());
        for parameter in query.trim_start_matches('?').split('&').filter(|it| !it.is_empty()) {
            match parameter.split_once('=') {
                Some(("schema", value)) => schema = decoded(value),
                Some(("sslrootcert", value)) => roots = decoded(value),
                Some(("sslmode", "verify-ca" | "verify-full")) => others.push("sslmode=require"),
                _ => others.push(parameter),
            }
        }
        let malformed = Error::Url {
            problem: "expected `postgres://user:password@host:port/database?name=value`, with any special characters percent-encoded",
        };
        let mut config: Config = format!("{start}?{}", others.join("&"))
            .trim_end_matches('?')
            .parse()
            .map_err(|_| malformed)?;
        if config.get_ssl_mode() == SslMode::Require && !cfg!(feature = "tls") {
            return Err(Error::Url {
                problem: "encryption needs the feature `tls` of `relations-sql`",
            });
        }
        let is_given = |name: &str| others.iter().any(|parameter| parameter.starts_with(name));
        if !is_given("connect_timeout") {
            config.connect_timeout(PATIENCE);
        }
        if !is_given("keepalives") && !is_given("tcp_user_timeout") {
            config
                .keepalives_idle(PATIENCE / 3)
                .keepalives_interval(PATIENCE / 6)
                .tcp_user_timeout(PATIENCE);
        }
        Ok(Self { config, schema, roots })
    }

    #[cfg(not(feature = "tls"))]
    pub(super) fn connect(&self) -> Result<Client> {
        self.config.connect(postgres::NoTls).map_err(|error| failure(&error))
    }

    /// The server must prove who it is, unless the URL would also do without encryption.
    #[cfg(feature = "tls")]
    pub(super) fn connect(&self) -> Result<Client> {
        let mut tls = native_tls::TlsConnector::builder();
        tls.danger_accept_invalid_certs(
            self.config.get_ssl_mode() != SslMode::Require && self.roots.is_none(),
        );
        if let Some(path) = &self.roots {
            let unreadable =
                || Error::Url { problem: "`sslrootcert` must name a file of certificates in PEM" };
            let roots = std::fs::read(path)
                .ok()
                .and_then(|pem| native_tls::Certificate::stack_from_pem(&pem).ok());
            roots
                .filter(|it| !it.is_empty())
                .ok_or_else(unreadable)?
                .into_iter()
                .for_each(|root| _ = tls.add_root_certificate(root));
        }
        let tls = tls.build().map_err(|error| Error::Engine(error.into()))?;
        self.config
            .connect(postgres_native_tls::MakeTlsConnector::new(tls))
            .map_err(|error| failure(&error))
    }
}
