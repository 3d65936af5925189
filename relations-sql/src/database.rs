//! [`Database`]: a model, and the connection that stores it.

use std::fmt;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use relations_runtime::Change;

use crate::codec::Storable;
use crate::engine::{self, Engine, OpenOptions};
use crate::error::{CreateError, Error};
use crate::migration::Upgrade;
use crate::replica::{self, Replica};

/// A model that is held whole in memory, and kept in a database that other processes may share.
///
/// Every call but [`model`](Self::model) may block its thread. That is safe in async code too, but
/// holds up the thread's other tasks, which `tokio::task::spawn_blocking` avoids.
pub struct Database<M> {
    replica: Replica<M>,
    /// The mutex makes a `Database` `Sync`. Only `backup`, which takes `&self`, has to lock it.
    engine: Mutex<Box<dyn Engine>>,
}

// The bound is on each function and not on the block, so that a model without it gets the message
// of `Storable` from rustc.
impl<M> Database<M> {
    /// Opens `sqlite:path` or `postgres://…`, and starts an empty model there if it has none. It
    /// checks every rule, and follows a changed declaration as a saved file does, in time about
    /// linear in the model.
    ///
    /// # Errors
    /// The database cannot be reached, holds something else, breaks a rule, or does not fit this
    /// declaration. Then nothing in it has changed.
    pub fn open(url: &str) -> Result<Self, Error>
    where
        M: Storable,
    {
        Self::open_with(url, &OpenOptions::default(), &[])
    }

    pub(crate) fn open_with(
        url: &str,
        options: &OpenOptions,
        upgrades: &[Upgrade],
    ) -> Result<Self, Error>
    where
        M: Storable,
    {
        let mut engine = engine::connect(url, options)?;
        Ok(Self {
            replica: replica::open(&mut *engine, options, upgrades)?,
            engine: Mutex::new(engine),
        })
    }

    /// Stores a whole model in a database that is new or empty. Its ids stay valid, and its undo
    /// history is dropped.
    ///
    /// # Errors
    /// The model fails its `check()`, or the database cannot be reached, is not empty or cannot
    /// hold one of the values. The error hands the model back.
    pub fn create(url: &str, model: M) -> Result<Self, CreateError<M>>
    where
        M: Storable,
    {
        match engine::connect(url, &OpenOptions::default()) {
            Ok(mut engine) => Ok(Self {
                replica: replica::create(&mut *engine, model)?,
                engine: Mutex::new(engine),
            }),
            Err(error) => Err(CreateError { error, model }),
        }
    }
}

impl<M: Storable> Database<M> {
    /// The model as of the last transaction or [`refresh`](Self::refresh).
    #[must_use]
    pub fn model(&self) -> &M {
        self.replica.model()
    }

    /// Takes the write lock, catches up, runs `update` and stores the rows that it has changed.
    /// They are durable once this returns.
    ///
    /// # Errors
    /// The model or the database has refused. Then neither has any of the update, except after
    /// [`Error::Unsettled`].
    pub fn transaction<T>(
        &mut self,
        update: impl FnOnce(&mut M::Transaction<'_>) -> Result<T, relations_runtime::Error>,
    ) -> Result<T, Error> {
        self.try_transaction(|tx| Ok(update(tx)?))
    }

    /// Like [`transaction`](Self::transaction), with an error type of your own.
    ///
    /// # Errors
    /// The error of `update`, or as for `transaction`.
    pub fn try_transaction<T, E: From<Error>>(
        &mut self,
        update: impl FnOnce(&mut M::Transaction<'_>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.replica.transact(connection(&mut self.engine), update)
    }

    /// Takes in what other processes have committed, in time linear in that, and returns whether
    /// there was anything. After a write by another tool it reads the whole model again. Either
    /// way, the objects that remain keep their ids.
    ///
    /// # Errors
    /// The database cannot be reached, another tool has written a row that breaks a rule, or a
    /// newer declaration has made a change that is not additive.
    pub fn refresh(&mut self) -> Result<bool, Error> {
        self.replica.refresh(connection(&mut self.engine))
    }

    /// Refreshes, and tells whether the last transaction that ended in [`Error::Unsettled`] was
    /// stored. `None` if there was none, or if it has left the log since.
    ///
    /// # Errors
    /// As for [`refresh`](Self::refresh).
    pub fn settle(&mut self) -> Result<Option<bool>, Error> {
        self.refresh().map(|_| self.replica.outcome())
    }

    /// Copies the database, as it is at one moment, to a new one in either engine. Others may go on
    /// writing meanwhile.
    ///
    /// ```
    /// # relations_runtime::relations! { #[derive(Serialize, Deserialize)] model Shop; entity Item {} }
    /// # let folder = tempfile::tempdir()?;
    /// # std::env::set_current_dir(folder.path())?;
    /// let mut shop = relations_sql::Database::<Shop>::open("sqlite:shop.db")?;
    /// shop.backup("sqlite:copy.db")?;
    /// assert!(shop.backup("sqlite:copy.db").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Either database cannot be reached, or the new one is not empty or cannot hold one of the values.
    pub fn backup(&self, url: &str) -> Result<(), Error> {
        replica::backup(&mut **self.engine.lock().unwrap_or_else(PoisonError::into_inner), url)
    }

    /// Drops the columns and tables in which migrations have kept the values of what is retired or
    /// transient. Those values are then gone for good.
    ///
    /// # Errors
    /// As for [`refresh`](Self::refresh), or an index, a view or a trigger of your own needs one of
    /// them.
    pub fn drop_retired(&mut self) -> Result<(), Error> {
        self.replica.drop_retired(connection(&mut self.engine))
    }

    /// Sets how long a transaction waits for the write lock, which at first is 10 seconds.
    pub fn set_lock_timeout(&mut self, timeout: Duration) {
        connection(&mut self.engine).set_lock_timeout(timeout);
    }

    /// Turns the model's change feed on or off. It reports the commits of other processes too.
    pub fn track_changes(&mut self, is_on: bool) {
        self.replica.track_changes(is_on);
    }

    /// Returns the changes in the feed, and empties it.
    #[must_use]
    pub fn take_changes(&mut self) -> Vec<Change> {
        self.replica.take_changes()
    }

    /// Closes the connection, and keeps the model.
    #[must_use]
    pub fn into_model(self) -> M {
        self.replica.into_model()
    }
}

fn connection(engine: &mut Mutex<Box<dyn Engine>>) -> &mut dyn Engine {
    &mut **engine.get_mut().unwrap_or_else(PoisonError::into_inner)
}

impl<M> fmt::Debug for Database<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Database").finish_non_exhaustive()
    }
}
