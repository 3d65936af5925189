//! One connection to a PostgreSQL server: choosing the server, setting the session up, and making
//! requests.
//!
//! Behind a pooler in transaction mode, our next request may run in another client's session, which
//! lacks our settings and prepared statements. So each session gets a random token in the setting
//! `relations.session`, and each transaction starts by checking it.

use std::future::poll_fn;
use std::net::SocketAddr;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use futures_util::future::join;
use hashbrown::HashMap;
use tokio_postgres::{Client, SimpleQueryMessage, Statement};

use super::failure::{Answer, Failure};
use super::login::{Io, Login};
use super::settings::{NETWORK_TIMEOUT, Server, Settings};
use super::socket::{self, Poller};
use crate::engine::DEFAULT_LOCK_TIMEOUT;
use crate::error::{Error, Result};

const CACHED_STATEMENTS: usize = 256;
/// The longest `lock_timeout` that the server accepts.
const MAX_TIMEOUT_MILLIS: u128 = i32::MAX as u128;
/// How long a live process may hold the write lock without sending a statement, as during a long
/// closure.
const IDLE_TRANSACTION_TIMEOUT: Duration = Duration::from_secs(600);

pub(super) struct Session {
    /// It must be dropped before `connection`, which then tells the server that we are leaving.
    requests: Requests,
    connection: Connection,
    poller: Poller,
    /// An SQL condition that is true only in this session.
    is_ours: String,
    /// The query that was last run outside a transaction, and the name under which it is prepared.
    autocommit_query: Option<(String, String)>,
    /// How long a short request may take, including its wait for a lock.
    longest_wait: Option<Duration>,
}

pub(super) struct Requests {
    pub(super) client: Client,
    pub(super) statements: HashMap<String, Statement>,
}

/// The driver's I/O task, or `None` once it has ended. Dropping it polls it once more, to send the
/// closing message.
struct Connection(Option<Io>);

impl Drop for Connection {
    fn drop(&mut self) {
        if let Some(connection) = &mut self.0 {
            _ = connection.as_mut().poll(&mut Context::from_waker(Waker::noop()));
        }
    }
}

impl Requests {
    pub(super) async fn prepare(&mut self, text: &str) -> Answer<Statement> {
        if let Some(statement) = self.statements.get(text) {
            return Ok(statement.clone());
        }
        if self.statements.len() == CACHED_STATEMENTS {
            self.statements.clear();
        }
        let statement = self.client.prepare(text).await?;
        self.statements.insert(text.to_owned(), statement.clone());
        Ok(statement)
    }
}

impl Session {
    /// Connects to the first server that answers, is a primary and takes writes.
    pub(super) fn open(settings: &Settings, lock_timeout: Option<Duration>) -> Result<Self> {
        let mut reasons: Vec<String> = Vec::new();
        for server in &settings.servers {
            let addresses = socket::addresses(server).map_err(|error| Error::Engine(error.into()));
            let (addresses, login) =
                match addresses.and_then(|it| Ok((it, Login::new(settings, server)?))) {
                    Err(Error::Engine(reason)) => {
                        reasons.push(reason.to_string());
                        continue;
                    }
                    outcome => outcome?,
                };
            for address in addresses {
                let deadline = settings.connect_timeout.map(|it| Instant::now() + it);
                let session = Self::log_in(settings, server, &login, address, deadline);
                match session.and_then(|it| it.set_up(lock_timeout, deadline)) {
                    Err(Error::Engine(reason)) => reasons.push(reason.to_string()),
                    outcome => return outcome,
                }
            }
        }
        reasons.dedup();
        Err(Error::Engine(reasons.join("; ").into()))
    }

    fn log_in(
        settings: &Settings,
        server: &Server,
        login: &Login,
        address: Option<SocketAddr>,
        deadline: Option<Instant>,
    ) -> Result<Self> {
        let (socket, mut poller) =
            socket::connect(settings, server, address, deadline).map_err(Failure::from)?;
        let answer = poller.block_on(deadline, login.run(socket)).map_err(Failure::from)?;
        let (client, connection) = answer.map_err(|error| {
            let is_of_tls = error.to_string().contains("TLS");
            match Error::from(Failure::from(error)) {
                Error::Engine(reason) if is_of_tls => Error::Engine(
                    format!("{reason}; name the server's authority in `sslrootcert`, or choose another `sslmode`").into(),
                ),
                error => error,
            }
        })?;
        Ok(Self {
            requests: Requests { client, statements: HashMap::new() },
            connection: Connection(Some(connection)),
            poller,
            is_ours: String::new(),
            autocommit_query: None,
            longest_wait: None,
        })
    }

    fn set_up(mut self, lock_timeout: Option<Duration>, deadline: Option<Instant>) -> Result<Self> {
        let token = crate::engine::random();
        self.is_ours = format!("current_setting('relations.session', true) = '{token}'");
        // Zero would turn the timeout off.
        let timeout =
            lock_timeout.unwrap_or(DEFAULT_LOCK_TIMEOUT).as_millis().clamp(1, MAX_TIMEOUT_MILLIS);
        let is_chosen = lock_timeout.is_some();
        let network = NETWORK_TIMEOUT.as_secs();
        let idle_transaction = IDLE_TRANSACTION_TIMEOUT.as_secs();
        let (idle, interval) = (network / 3, network / 6);
        // `synchronous_commit` is set even if it is on, so that reloading the server's
        // configuration cannot turn it off. With `row_security` off, a policy that would hide a row
        // gives an error instead.
        let text = format!(
            "SET relations.session = '{token}'; SET client_encoding = 'UTF8'; SET row_security = off;
             SELECT set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false);
             SELECT set_config(name, '{timeout}', false) FROM pg_settings
                 WHERE name = 'lock_timeout' AND ({is_chosen} OR source <> 'client');
             SELECT set_config(name, wanted, false) FROM pg_settings JOIN (VALUES
                 ('tcp_keepalives_idle', '{idle}s'), ('tcp_keepalives_interval', '{interval}s'),
                 ('tcp_user_timeout', '{network}s'), ('idle_in_transaction_session_timeout', '{idle_transaction}s')
             ) AS ours (name, wanted) USING (name) WHERE source = 'default';
             SELECT pg_is_in_recovery(), current_setting('transaction_read_only'),
                 current_setting('server_encoding'), setting FROM pg_settings WHERE name = 'lock_timeout'"
        );
        let messages = self.call(deadline, async |it| it.client.simple_query(&text).await)?;
        let row = messages.iter().rev().find_map(|message| match message {
            SimpleQueryMessage::Row(row) => {
                Some([0, 1, 2, 3].map(|it| row.try_get(it).ok().flatten()))
            }
            _ => None,
        });
        match row.unwrap_or_default().map(Option::unwrap_or_default) {
            ["t", ..] => Err(Error::Engine(
                "the server is a standby, which may lag behind its primary".into(),
            )),
            [_, "on", ..] => Err(Error::Engine("the server is read-only".into())),
            // `SQL_ASCII` converts nothing.
            [_, _, "UTF8" | "SQL_ASCII", timeout] => {
                let timeout = timeout.parse().ok().filter(|&it| it > 0).map(Duration::from_millis);
                self.longest_wait = timeout.map(|it| it + NETWORK_TIMEOUT);
                Ok(self)
            }
            [_, _, encoding, _] => Err(Error::foreign(format!(
                "its encoding is {encoding}, which cannot hold all text; restore it into a database with UTF8"
            ))),
        }
    }

    /// When to give up a short request that starts now.
    pub(super) fn deadline(&self) -> Option<Instant> {
        self.longest_wait.map(|it| Instant::now() + it)
    }

    /// Runs a statement without preparing it, and returns the integers in its rows.
    pub(super) fn integers(&mut self, text: &str) -> Result<Vec<i64>, Failure> {
        let messages = self.call(self.deadline(), async |it| it.client.simple_query(text).await)?;
        let rows = messages
            .iter()
            .filter_map(|it| if let SimpleQueryMessage::Row(row) = it { Some(row) } else { None });
        Ok(rows
            .flat_map(|row| (0..row.len()).filter_map(|it| row.get(it)?.parse::<i64>().ok()))
            .collect())
    }

    /// Runs a frequent query outside a transaction, and returns the integers in its rows. The query
    /// is prepared under a random name, so that in another client's session it fails and cannot run
    /// a wrong statement.
    pub(super) fn query_autocommit(&mut self, query: &str) -> Result<Vec<i64>, Failure> {
        let name = match self.autocommit_query.take() {
            Some((known, name)) if known == query => name,
            earlier => {
                let name = format!("relations_{}", crate::engine::random());
                let freeing =
                    earlier.map(|(_, name)| format!("DEALLOCATE {name}; ")).unwrap_or_default();
                self.integers(&format!("{freeing}PREPARE {name} AS {query}")).map(|_| name)?
            }
        };
        let text = format!("EXECUTE {name}");
        self.autocommit_query = Some((query.to_owned(), name));
        self.integers(&text)
    }

    /// Runs `begin`, selects `lock` if the session is ours, and returns the integers in the rows of
    /// `query`, all in one round trip. In another client's session the name of the prepared query
    /// may stand for anything, but the transaction is then given up.
    pub(super) fn begin(
        &mut self,
        begin: &str,
        lock: &str,
        query: &str,
    ) -> Result<Vec<i64>, Failure> {
        let text = format!("{begin}; SELECT {lock} WHERE {}", self.is_ours);
        let is_ours = |it: &[SimpleQueryMessage]| {
            matches!(it.last(), Some(SimpleQueryMessage::CommandComplete(1)))
        };
        let rows = self.call(self.deadline(), async |it| {
            let (begun, rows) = match it.statements.get(query) {
                Some(prepared) => {
                    join(it.client.simple_query(&text), it.client.query(prepared, &[])).await
                }
                None => match it.client.simple_query(&text).await? {
                    begun if is_ours(&begun) => {
                        let prepared = it.prepare(query).await?;
                        (Ok(begun), it.client.query(&prepared, &[]).await)
                    }
                    _ => return Ok(None),
                },
            };
            is_ours(&begun?).then_some(rows).transpose()
        })?;
        let rows = rows.ok_or(Failure::Shared)?;
        Ok(rows
            .iter()
            .flat_map(|row| (0..row.len()).filter_map(|it| row.try_get::<_, i64>(it).ok()))
            .collect())
    }

    /// Makes requests, and waits for their answers.
    pub(super) fn call<T>(
        &mut self,
        deadline: Option<Instant>,
        requests: impl AsyncFnOnce(&mut Requests) -> Answer<T>,
    ) -> Result<T, Failure> {
        let (mut answer, connection, mut cause) =
            (pin!(requests(&mut self.requests)), &mut self.connection.0, None);
        let both = poll_fn(|context| {
            let answer = answer.as_mut().poll(context);
            if answer.is_pending()
                && let Some(Poll::Ready(end)) =
                    connection.as_mut().map(|it| it.as_mut().poll(context))
            {
                // Dropping the I/O task fails every request that is still open.
                (*connection, cause) = (None, end.err());
                context.waker().wake_by_ref();
            }
            answer
        });
        let answer = self.poller.block_on(deadline, both)?;
        answer.map_err(|error| cause.filter(|_| error.is_closed()).unwrap_or(error).into())
    }
}
