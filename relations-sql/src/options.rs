//! The choices for opening a database.

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use crate::cells::Storable;
use crate::database::Database;
use crate::error::Error;

/// How to open a [`Database`]. Start with [`Database::options`], and end with [`open`](Self::open).
#[must_use]
pub struct Options<M> {
    choices: Choices,
    model: PhantomData<fn() -> M>,
}

/// Those of [`Options`], without the model's type.
#[derive(Clone, Debug)]
pub(crate) struct Choices {
    pub(crate) lock_timeout: Option<Duration>,
    pub(crate) schema: Option<String>,
    pub(crate) may_create: bool,
    pub(crate) may_migrate: bool,
}

impl Default for Choices {
    fn default() -> Self {
        Self { lock_timeout: None, schema: None, may_create: true, may_migrate: true }
    }
}

impl<M> Options<M> {
    pub(crate) fn new() -> Self {
        Self { choices: Choices::default(), model: PhantomData }
    }

    /// Sets how long opening, and each transaction after it, waits for a lock. The default is 10 seconds.
    pub fn lock_timeout(mut self, timeout: Duration) -> Self {
        self.choices.lock_timeout = Some(timeout);
        self
    }

    /// Chooses the PostgreSQL schema, whatever the URL says. SQLite has none, and refuses to open.
    pub fn schema(mut self, name: impl Into<String>) -> Self {
        self.choices.schema = Some(name.into());
        self
    }

    /// With `false`, a file or a schema that has no model yet is [`Error::Foreign`], and is not created.
    pub fn create(mut self, may_create: bool) -> Self {
        self.choices.may_create = may_create;
        self
    }

    /// With `false`, a database of an earlier declaration is [`Error::Foreign`], and is not migrated.
    pub fn migrate(mut self, may_migrate: bool) -> Self {
        self.choices.may_migrate = may_migrate;
        self
    }

    /// Opens the database as [`Database::open`] does, with these choices.
    ///
    /// # Errors
    /// As for [`Database::open`], or it would have to be created or migrated, and may not be.
    pub fn open(&self, url: &str) -> Result<Database<M>, Error>
    where
        M: Storable,
    {
        Database::open_with(url, &self.choices)
    }
}

impl<M> Clone for Options<M> {
    fn clone(&self) -> Self {
        Self { choices: self.choices.clone(), model: PhantomData }
    }
}

impl<M> fmt::Debug for Options<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Options").field(&self.choices).finish()
    }
}
