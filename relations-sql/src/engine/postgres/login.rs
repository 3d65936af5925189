//! Logging in on an open socket, with the encryption that the URL asks for.

use std::pin::Pin;

use tokio_postgres::config::SslMode;
use tokio_postgres::tls::TlsConnect;
use tokio_postgres::{Client, Config, NoTls};

use super::failure::Answer;
use super::settings::{Encryption, Server, Settings};
use super::socket::Socket;
use crate::error::Result;

/// The half of the driver that reads and writes the socket. It must be polled for the client's
/// requests to go on.
pub(super) type Io = Pin<Box<dyn Future<Output = Answer<()>> + Send>>;

/// How to log in to one server, at any of its addresses.
pub(super) struct Login {
    config: Config,
    /// The connector, with the name that the certificate must have. Building it loads the system's
    /// certificates, which is slow, so there is none while encryption is off.
    #[cfg(feature = "tls")]
    tls: Option<(native_tls::TlsConnector, String)>,
}

impl Login {
    pub(super) fn new(settings: &Settings, server: &Server) -> Result<Self> {
        let mut config = settings.login.clone();
        config.ssl_mode(match server.encryption {
            Encryption::Off => SslMode::Disable,
            Encryption::IfOffered => SslMode::Prefer,
            Encryption::Signed | Encryption::Verified => SslMode::Require,
        });
        Ok(Self {
            config,
            #[cfg(feature = "tls")]
            tls: match server.encryption {
                Encryption::Off => None,
                _ => Some((connector(settings, server)?, server.host.clone())),
            },
        })
    }

    pub(super) async fn run(&self, socket: Socket) -> Answer<(Client, Io)> {
        #[cfg(feature = "tls")]
        if let Some((tls, host)) = &self.tls {
            let tls = postgres_native_tls::TlsConnector::new(tls.clone(), host);
            return self.run_with(socket, tls).await;
        }
        self.run_with(socket, NoTls).await
    }

    async fn run_with(
        &self,
        socket: Socket,
        tls: impl TlsConnect<Socket, Stream: Send + 'static>,
    ) -> Answer<(Client, Io)> {
        let (client, io) = self.config.connect_raw(socket, tls).await?;
        Ok((client, Box::pin(io)))
    }
}

#[cfg(feature = "tls")]
fn connector(settings: &Settings, server: &Server) -> Result<native_tls::TlsConnector> {
    use crate::error::Error;

    let mut tls = native_tls::TlsConnector::builder();
    tls.danger_accept_invalid_certs(server.encryption == Encryption::IfOffered);
    tls.danger_accept_invalid_hostnames(server.encryption != Encryption::Verified);
    postgres_native_tls::set_postgresql_alpn(&mut tls);
    if let Some(path) = &settings.authorities {
        let pem = std::fs::read(path).ok();
        let authorities = pem.and_then(|pem| native_tls::Certificate::stack_from_pem(&pem).ok());
        let Some(authorities) = authorities.filter(|it| !it.is_empty()) else {
            return Err(Error::url("`sslrootcert` must name a file of certificates in PEM"));
        };
        tls.disable_built_in_roots(true);
        for authority in authorities {
            tls.add_root_certificate(authority);
        }
    }
    tls.build().map_err(|error| Error::Engine(error.into()))
}
