//! What the parameters of a URL mean: which servers to try, and how to protect each connection.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::str::FromStr;
use std::time::Duration;

use tokio_postgres::Config;
use tokio_postgres::config::{ChannelBinding, SslNegotiation};

use crate::error::{Error, Result};

/// After about this long, a server or a client that has gone silent counts as lost.
pub(super) const NETWORK_TIMEOUT: Duration = Duration::from_secs(30);

/// The parameters of a URL by name. The user, the hosts and the database before the `?` count as
/// parameters too.
pub(super) type Parameters = BTreeMap<String, String>;

/// Whether [`Settings::of`] takes a parameter of this name.
pub(super) fn is_known(name: &str) -> bool {
    // An empty value suits every parameter but `host`, so only an unknown name can fail here.
    let parameters = [(name, ""), ("host", "localhost")];
    Settings::of(parameters.iter().map(|&(name, value)| (name.into(), value.into())).collect())
        .is_ok()
}

pub(super) struct Settings {
    /// The user, the password and the database. The hosts and timeouts in it are not used.
    pub(super) login: Config,
    /// The servers, in the order in which they are tried.
    pub(super) servers: Vec<Server>,
    pub(super) schema: Option<String>,
    /// A file with the only authorities to trust, in place of the system's.
    #[cfg_attr(not(feature = "tls"), allow(dead_code))]
    pub(super) authorities: Option<String>,
    /// How long each attempt may take, from the first packet until the session is ready.
    pub(super) connect_timeout: Option<Duration>,
    pub(super) keepalive: Option<Keepalive>,
    pub(super) tcp_user_timeout: Option<Duration>,
}

pub(super) struct Server {
    /// A name, an address, or the folder of a socket. The server's certificate must be for this
    /// name.
    pub(super) host: String,
    /// Where to connect instead of looking `host` up.
    pub(super) address: Option<IpAddr>,
    pub(super) port: u16,
    pub(super) encryption: Encryption,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Encryption {
    Off,
    /// Encrypted if the server offers it, without checking who the server is.
    IfOffered,
    /// The certificate must come from a trusted authority, but may be for any name.
    Signed,
    /// The certificate must come from a trusted authority, and be for the server's name.
    Verified,
}

/// The TCP keepalive settings. A zero leaves the choice to the system.
pub(super) struct Keepalive {
    pub(super) idle: Duration,
    pub(super) interval: Duration,
    pub(super) count: u32,
}

fn invalid(name: &str, expected: &str) -> Error {
    Error::url(format!("`{name}` must be {expected}"))
}

/// Removes each parameter as it reads it, so that those left over are the unknown ones. As in
/// libpq, an empty value counts as left out.
struct Reader(Parameters);

impl Reader {
    fn text(&mut self, name: &str) -> Option<String> {
        self.0.remove(name).filter(|value| !value.is_empty())
    }

    fn number<T: FromStr>(&mut self, name: &str) -> Result<Option<T>> {
        self.text(name)
            .map(|it| it.trim().parse().map_err(|_| invalid(name, "a number")))
            .transpose()
    }

    fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(value) = self.text(name) else { return Ok(None) };
        let found = choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(&value));
        let words: Vec<_> = choices.iter().map(|(word, _)| format!("`{word}`")).collect();
        found.map(|it| Some(it.1)).ok_or_else(|| invalid(name, &words.join(" or ")))
    }

    /// Accepts a parameter only with one of these values, which all ask for what is done anyway.
    fn require_among(&mut self, name: &str, words: &[&str]) -> Result<()> {
        self.choice(name, &words.iter().map(|&word| (word, ())).collect::<Vec<_>>()).map(drop)
    }

    /// Reads a list with commas, which has one entry for each server. An empty entry is `None`.
    fn list<T: FromStr>(&mut self, name: &str, expected: &str) -> Result<Vec<Option<T>>> {
        let entry = |it: &str| {
            (!it.is_empty()).then(|| it.parse().map_err(|_| invalid(name, expected))).transpose()
        };
        self.text(name).map_or(Ok(Vec::new()), |list| list.split(',').map(entry).collect())
    }

    fn login(&mut self) -> Result<Config> {
        let mut login = Config::new();
        let fallback = self.text("fallback_application_name");
        self.text("user").map(|it| login.user(it));
        self.text("password").map(|it| login.password(it));
        self.text("dbname").map(|it| login.dbname(it));
        self.text("options").map(|it| login.options(it));
        self.text("application_name").or(fallback).map(|it| login.application_name(it));
        let bindings = [
            ("disable", ChannelBinding::Disable),
            ("prefer", ChannelBinding::Prefer),
            ("require", ChannelBinding::Require),
        ];
        self.choice("channel_binding", &bindings)?.map(|it| login.channel_binding(it));
        let negotiations =
            [("postgres", SslNegotiation::Postgres), ("direct", SslNegotiation::Direct)];
        self.choice("sslnegotiation", &negotiations)?.map(|it| login.ssl_negotiation(it));
        Ok(login)
    }

    /// `None` if the URL does not say. It then depends on whether a server is local.
    fn encryption(&mut self, authorities: Option<&str>) -> Result<Option<Encryption>> {
        use Encryption::{IfOffered, Off, Signed, Verified};
        let modes = [
            ("disable", Off),
            ("prefer", IfOffered),
            ("require", Verified),
            ("verify-ca", Signed),
            ("verify-full", Verified),
        ];
        Ok(match (self.choice("sslmode", &modes)?, authorities) {
            (Some(Off), Some(_)) => {
                return Err(Error::url("`sslrootcert` contradicts `sslmode=disable`"));
            }
            // Anyone can get a certificate from a public authority, so with those `verify-ca`
            // checks the name too. Naming an authority asks for verification.
            (Some(Signed), None | Some("system")) | (None | Some(IfOffered), Some(_)) => {
                Some(Verified)
            }
            (mode, _) => mode,
        })
    }

    fn servers(&mut self, encryption: Option<Encryption>) -> Result<Vec<Server>> {
        let hosts: Vec<Option<String>> = self.list("host", "a name")?;
        let addresses: Vec<Option<IpAddr>> = self.list("hostaddr", "an IP address")?;
        let ports: Vec<Option<u16>> = self.list("port", "a number below 65536")?;
        let count = hosts.len().max(addresses.len()).max(1);
        if [hosts.len(), addresses.len()].iter().any(|it| ![0, count].contains(it)) {
            return Err(invalid("hostaddr", "a list as long as that of `host`"));
        }
        if ![0, 1, count].contains(&ports.len()) {
            return Err(invalid("port", "one number, or one for each host"));
        }
        let server = |index: usize| {
            let address = addresses.get(index).copied().flatten();
            let host = hosts.get(index).cloned().flatten().or(address.map(|it| it.to_string()));
            let host = host
                .ok_or_else(|| invalid("host", "given, as a name or as the folder of a socket"))?;
            let port = ports.get(index).or(ports.first()).copied().flatten().unwrap_or(5432);
            let mut server = Server { host, address, port, encryption: Encryption::Off };
            if !server.is_socket() {
                let usual =
                    if server.is_loopback() { Encryption::IfOffered } else { Encryption::Verified };
                server.encryption = encryption.unwrap_or(usual);
            }
            Ok(server)
        };
        (0..count).map(server).collect()
    }

    fn keepalive(&mut self) -> Result<Option<Keepalive>> {
        let keepalive = Keepalive {
            idle: self.number("keepalives_idle")?.map_or(NETWORK_TIMEOUT / 3, Duration::from_secs),
            interval: self
                .number("keepalives_interval")?
                .map_or(NETWORK_TIMEOUT / 6, Duration::from_secs),
            count: self.number("keepalives_count")?.unwrap_or(0),
        };
        Ok((self.number("keepalives")? != Some(0_u32)).then_some(keepalive))
    }

    /// Zero or less means no limit.
    fn timeout(&mut self, name: &str, unit: fn(u64) -> Duration) -> Result<Option<Duration>> {
        Ok(match self.number::<i32>(name)? {
            None => Some(NETWORK_TIMEOUT),
            Some(count) => u64::try_from(count).ok().filter(|&it| it > 0).map(unit),
        })
    }
}

impl Server {
    pub(super) fn is_socket(&self) -> bool {
        self.address.is_none() && self.host.starts_with('/')
    }

    /// This does not ask DNS, whose answer could be forged.
    fn is_loopback(&self) -> bool {
        match self.address.or(self.host.parse().ok()) {
            Some(address) => address.to_canonical().is_loopback(),
            None => self.host.eq_ignore_ascii_case("localhost"),
        }
    }
}

impl Settings {
    pub(super) fn of(parameters: Parameters) -> Result<Self> {
        let mut reader = Reader(parameters);
        reader.require_among("client_encoding", &["UTF8", "UTF-8"])?;
        reader.require_among("gssencmode", &["disable", "prefer"])?;
        // Only a primary is taken, so the order of the servers decides nothing.
        reader.require_among("load_balance_hosts", &["disable", "random"])?;
        reader.require_among("target_session_attrs", &["any", "primary", "read-write"])?;
        let authorities = reader.text("sslrootcert");
        let encryption = reader.encryption(authorities.as_deref())?;
        let settings = Self {
            login: reader.login()?,
            servers: reader.servers(encryption)?,
            // An empty schema is kept, to be refused later. It must not fall back to the default
            // schema, which other models may share.
            schema: reader.0.remove("schema"),
            authorities: authorities.filter(|it| it != "system"),
            connect_timeout: reader.timeout("connect_timeout", Duration::from_secs)?,
            keepalive: reader.keepalive()?,
            tcp_user_timeout: reader.timeout("tcp_user_timeout", Duration::from_millis)?,
        };
        match reader.0.keys().next() {
            Some(name) => Err(Error::url(format!("the parameter `{name}` is not supported"))),
            None => Ok(settings),
        }
    }

    /// Fails if some server must be reached with encryption, and this build has none.
    pub(super) fn require_feature(&self) -> Result<()> {
        let needs_it =
            |it: &Server| matches!(it.encryption, Encryption::Signed | Encryption::Verified);
        if !cfg!(feature = "tls") && self.servers.iter().any(needs_it) {
            return Err(Error::url(
                "unless you write `sslmode=disable`, encryption needs the feature `tls` of `relations-sql`",
            ));
        }
        Ok(())
    }
}
