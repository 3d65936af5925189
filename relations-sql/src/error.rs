//! Why the database could not be opened, or an update was not stored.

use std::fmt;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure of a [`Database`](crate::Database). Unless it is [`Unsettled`](Self::Unsettled),
/// nothing was stored. No message shows a URL or a password.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The model has refused the update.
    Refused(relations_runtime::Error),
    /// The engine cannot hold a value exactly.
    #[non_exhaustive]
    Value {
        /// The table that the value was for.
        table: String,
        /// Its column.
        column: String,
        /// Why the column cannot hold it.
        problem: String,
    },
    /// Another process has held the write lock for longer than the timeout.
    Busy,
    /// The engine has failed or cannot be reached.
    Engine(Box<dyn std::error::Error + Send + Sync>),
    /// The connection or the disk has failed during the commit, so the transaction may have been
    /// stored. The model is without it until [`settle`](crate::Database::settle), or any other
    /// call, finds out.
    Unsettled(Box<dyn std::error::Error + Send + Sync>),
    /// A row breaks a rule of the model, or does not fit its new declaration.
    #[non_exhaustive]
    Row {
        /// The table that has it.
        table: String,
        /// Its key, as in `id = 7`.
        row: String,
        /// What is wrong with it.
        problem: String,
    },
    /// A newer declaration of the model has made a change that is not additive.
    Outdated,
    /// `create` or `backup` has found a model there already.
    Exists,
    /// The file or schema is not that of this model, and was left untouched.
    #[non_exhaustive]
    Foreign {
        /// What was found.
        problem: String,
    },
    /// The URL is not understood.
    #[non_exhaustive]
    Url {
        /// What is wrong with it.
        problem: String,
    },
}

impl Error {
    pub(crate) fn url(problem: impl Into<String>) -> Self {
        Self::Url { problem: problem.into() }
    }

    pub(crate) fn foreign(problem: impl fmt::Display) -> Self {
        Self::Foreign { problem: problem.to_string() }
    }
}

impl From<relations_runtime::Error> for Error {
    fn from(error: relations_runtime::Error) -> Self {
        Self::Refused(error)
    }
}

impl From<relations_runtime::StaleId> for Error {
    fn from(stale: relations_runtime::StaleId) -> Self {
        Self::Refused(stale.into())
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(error) => error.fmt(f),
            Self::Value { table, column, problem } => write!(f, "cannot store `{table}.{column}`: {problem}"),
            Self::Busy => f.write_str("the database is locked by another process, and waiting for it has timed out"),
            Self::Engine(error) => write!(f, "the database has failed: {error}"),
            Self::Unsettled(error) => write!(f, "it is unknown whether the transaction was stored: {error}"),
            Self::Row { table, row, problem } => write!(f, "table `{table}`, row {row}: {problem}"),
            Self::Outdated => f.write_str(
                "a newer declaration has changed this database in a way that this one cannot follow; \
                 run the newer program, or to go back on purpose, give this one a higher `#[version(…)]`",
            ),
            Self::Exists => f.write_str("the database holds a model already; open it instead"),
            Self::Foreign { problem } => write!(f, "the database does not fit this model: {problem}"),
            Self::Url { problem } => write!(f, "the database's URL is not understood: {problem}"),
        }
    }
}

impl std::error::Error for Error {}

/// A failure of [`Database::create`](crate::Database::create), with the model that it was given.
/// The `?` operator turns it into its [`Error`].
#[non_exhaustive]
pub struct CreateError<M> {
    /// Why the model was not stored.
    pub error: Error,
    /// The model, as it was.
    pub model: M,
}

impl<M> From<CreateError<M>> for Error {
    fn from(failure: CreateError<M>) -> Self {
        failure.error
    }
}

impl<M> fmt::Debug for CreateError<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CreateError").field("error", &self.error).finish_non_exhaustive()
    }
}

impl<M> fmt::Display for CreateError<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl<M> std::error::Error for CreateError<M> {}
