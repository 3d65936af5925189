//! Splits a URL into its parameters, by the rules of libpq. An error never repeats a value, since
//! any value may be a password.

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::Host;

use super::settings::{Parameters, is_known};
use crate::error::{Error, Result};

/// The environment variables that libpq reads for the parameters that a URL leaves out.
const VARIABLES: [(&str, &str); 23] = [
    ("application_name", "PGAPPNAME"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("dbname", "PGDATABASE"),
    ("gssencmode", "PGGSSENCMODE"),
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("options", "PGOPTIONS"),
    ("password", "PGPASSWORD"),
    ("port", "PGPORT"),
    ("require_auth", "PGREQUIREAUTH"),
    ("requirepeer", "PGREQUIREPEER"),
    ("service", "PGSERVICE"),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION"),
    ("ssl_min_protocol_version", "PGSSLMINPROTOCOLVERSION"),
    ("sslcert", "PGSSLCERT"),
    ("sslcrl", "PGSSLCRL"),
    ("sslcrldir", "PGSSLCRLDIR"),
    ("sslmode", "PGSSLMODE"),
    ("sslnegotiation", "PGSSLNEGOTIATION"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("user", "PGUSER"),
];

fn malformed() -> Error {
    Error::url(
        "expected `postgres://user:password@host:port/database?name=value&name=value`, with any other \
         `@`, `/`, `?`, `&`, `=` or `%` percent-encoded",
    )
}

/// `variable` reads the environment.
pub(super) fn parse(url: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Parameters> {
    let (start, query) = split(url).ok_or_else(malformed)?;
    let mut parameters = before_query(start).ok_or_else(malformed)?;
    let mut is_after_password = false;
    for pair in query.split('&').filter(|pair| !pair.is_empty()) {
        let (name, value) = pair.split_once('=').ok_or_else(malformed)?;
        let (name, value) = match (decoded(name)?, decoded(value)?) {
            (name, value) if name == "ssl" && value == "true" => {
                ("sslmode".into(), "require".into())
            }
            other => other,
        };
        // The rest of a password with an unescaped `&` looks like the name of a parameter, which an
        // error must not show.
        let is_a_name = name.chars().all(|it| it.is_ascii_alphabetic() || "_-".contains(it));
        if !is_a_name || is_after_password && !is_known(&name) {
            return Err(malformed());
        }
        if pair.contains('?') || pair.matches('=').count() > 1 {
            return Err(Error::url(format!(
                "the value of `{name}` has a `?` or an `=`; join parameters with `&`, or percent-encode it"
            )));
        }
        is_after_password |= name == "password";
        parameters.insert(name, value);
    }
    for (name, value) in VARIABLES.iter().filter_map(|&(name, it)| Some((name, variable(it)?))) {
        let is_overruled =
            name == "sslrootcert" && parameters.get("sslmode").is_some_and(|it| it == "disable");
        if !value.is_empty() && !is_overruled {
            parameters.entry(name.to_owned()).or_insert(value);
        }
    }
    Ok(parameters)
}

/// Splits a URL at the `?` of its query. `None` if it is unclear where the password ends. The
/// driver's parser would end it at any `@`, even one in a parameter.
fn split(url: &str) -> Option<(&str, &str)> {
    let after_scheme = url.split_once("://")?.1;
    let authority = after_scheme.split('/').next()?;
    let (credentials, rest) = after_scheme.split_at(authority.find('@').map_or(0, |at| at + 1));
    let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
    let looks_like_query = credentials.split_once('?').is_some_and(|it| it.1.contains('='));
    let length = url.len() - rest.len() + place.len();
    (!place.contains(['@', '=']) && !looks_like_query).then_some((&url[..length], query))
}

fn before_query(start: &str) -> Option<Parameters> {
    decoded(start).ok()?;
    let config: Config = start.parse().ok()?;
    let hosts = config.get_hosts().iter().map(|host| match host {
        Host::Tcp(name) => name.clone(),
        #[cfg(unix)]
        Host::Unix(folder) => folder.display().to_string(),
    });
    // The driver fills in the default port, which must not hide `PGPORT`.
    let has_port = config.get_ports() != [5432] || start.rsplit('@').next()?.contains(":5432");
    let ports = config.get_ports().iter().filter(|_| has_port).map(u16::to_string);
    let parts = [
        ("user", config.get_user().unwrap_or_default().to_owned()),
        ("password", String::from_utf8(config.get_password().unwrap_or_default().to_vec()).ok()?),
        ("host", hosts.collect::<Vec<_>>().join(",")),
        ("port", ports.collect::<Vec<_>>().join(",")),
        ("dbname", config.get_dbname().unwrap_or_default().to_owned()),
    ];
    let given = parts.into_iter().filter(|(_, value)| !value.is_empty());
    Some(given.map(|(name, value)| (name.to_owned(), value)).collect())
}

fn decoded(text: &str) -> Result<String> {
    let is_escape =
        |it: &str| it.get(..2).is_some_and(|it| it.bytes().all(|it| it.is_ascii_hexdigit()));
    let plain = percent_decode_str(text).decode_utf8().ok();
    let plain = plain.filter(|it| !it.contains('\0') && text.split('%').skip(1).all(is_escape));
    plain.map(String::from).ok_or_else(malformed)
}
