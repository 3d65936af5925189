//! How a connection is encrypted, and whom it trusts.

use super::settings::{Server, Settings};
use crate::error::Result;

#[cfg(not(feature = "tls"))]
pub(super) fn connector(_: &Settings, _: &Server) -> Result<tokio_postgres::NoTls> {
    Ok(tokio_postgres::NoTls)
}

#[cfg(feature = "tls")]
pub(super) fn connector(
    settings: &Settings,
    server: &Server,
) -> Result<postgres_native_tls::TlsConnector> {
    use super::settings::Encryption;
    use crate::error::Error;

    let mut tls = native_tls::TlsConnector::builder();
    tls.danger_accept_invalid_certs(server.encryption == Encryption::IfOffered);
    tls.danger_accept_invalid_hostnames(server.encryption != Encryption::Verified);
    postgres_native_tls::set_postgresql_alpn(&mut tls);
    if let Some(path) =
        settings.authorities.as_ref().filter(|_| server.encryption != Encryption::Off)
    {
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
    let tls = tls.build().map_err(|error| Error::Engine(error.into()))?;
    Ok(postgres_native_tls::TlsConnector::new(tls, &server.host))
}
