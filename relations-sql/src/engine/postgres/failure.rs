//! What a failed request means for the session, and how it is reported without showing a row's
//! values.

use std::io;

use tokio_postgres::error::{DbError, Severity, SqlState};

use crate::error::Error;

pub(super) type Answer<T> = std::result::Result<T, tokio_postgres::Error>;

pub(super) enum Failure {
    Driver(tokio_postgres::Error),
    Socket(io::Error),
    /// The server's session is not the one that we set up, or has another client's prepared
    /// statements. That happens behind a pooler in transaction mode.
    Shared,
}

impl From<tokio_postgres::Error> for Failure {
    fn from(error: tokio_postgres::Error) -> Self {
        match error.code() {
            Some(&SqlState::DUPLICATE_PSTATEMENT | &SqlState::UNDEFINED_PSTATEMENT) => Self::Shared,
            _ => Self::Driver(error),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Socket(error)
    }
}

impl Failure {
    fn report(&self) -> Option<&DbError> {
        if let Self::Driver(error) = self { error.as_db_error() } else { None }
    }

    pub(super) fn has_code(&self, code: &SqlState) -> bool {
        self.report().is_some_and(|it| it.code() == code)
    }

    /// Whether the server itself has refused the statement, so that it surely had no effect. A
    /// connection error (class 08) does not count: a pooler reports one when it has lost its
    /// server, whatever became of the statement.
    pub(super) fn is_refusal(&self) -> bool {
        self.report().is_some_and(|it| {
            it.parsed_severity() == Some(Severity::Error) && !it.code().code().starts_with("08")
        })
    }

    /// A session that has turned read-only is given up, since it may stay so after this server or
    /// another one takes writes again.
    pub(super) fn leaves_session_usable(&self) -> bool {
        self.is_refusal() && !self.has_code(&SqlState::READ_ONLY_SQL_TRANSACTION)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        if [SqlState::LOCK_NOT_AVAILABLE, SqlState::T_R_DEADLOCK_DETECTED]
            .iter()
            .any(|it| failure.has_code(it))
        {
            return Self::Busy;
        }
        let message = match (failure.report(), &failure) {
            // The message of a data exception (class 22) quotes the value, so it is left out. The
            // detail of any error may do so too, and is never shown.
            (Some(report), _) if report.code().code().starts_with("22") => {
                format!("the server has refused a value (SQLSTATE {})", report.code().code())
            }
            (Some(report), _) => {
                format!("{} (SQLSTATE {})", report.message(), report.code().code())
            }
            (_, Failure::Driver(error)) => match std::error::Error::source(error) {
                Some(cause) => format!("{error}: {cause}"),
                None => error.to_string(),
            },
            (_, Failure::Socket(error)) => error.to_string(),
            (_, Failure::Shared) => {
                "a pooler shares the session with other clients; use its session \
                                     mode, or connect to the server itself"
                    .to_owned()
            }
        };
        Self::Engine(message.into())
    }
}
