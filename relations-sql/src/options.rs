//! [`Options`]: the choices for opening a database.

use std::fmt;
use std::marker::PhantomData;
use std::time::Duration;

use relations_runtime::__private::replication::Copyable;
use relations_runtime::Copies;

use crate::codec::Storable;
use crate::database::Database;
use crate::engine::OpenOptions;
use crate::error::Error;
use crate::migration::{Plan, Upgrade};
use crate::replica;

/// How to open a [`Database`]. Start with [`Database::options`], and end with [`open`](Self::open).
#[must_use]
pub struct Options<M> {
    options: OpenOptions,
    upgrades: Vec<Upgrade>,
    model: PhantomData<fn() -> M>,
}

impl<M> Database<M> {
    /// Returns the default options, to change before opening a database.
    pub fn options() -> Options<M> {
        Options { options: OpenOptions::default(), upgrades: Vec::new(), model: PhantomData }
    }
}

impl<M> Options<M> {
    /// Sets how long opening, and each transaction after it, waits for a lock. The default is 10
    /// seconds.
    pub fn lock_timeout(mut self, timeout: Duration) -> Self {
        self.options.lock_timeout = Some(timeout);
        self
    }

    /// Chooses the PostgreSQL schema, whatever the URL says. SQLite has none, and refuses to open.
    pub fn schema(mut self, name: impl Into<String>) -> Self {
        self.options.schema = Some(name.into());
        self
    }

    /// With `false`, a file or a schema that has no model yet is [`Error::Foreign`], and is not
    /// created.
    pub fn create(mut self, may_create: bool) -> Self {
        self.options.may_create = may_create;
        self
    }

    /// With `false`, a database of an earlier declaration is [`Error::Foreign`], and is not
    /// migrated.
    pub fn migrate(mut self, may_migrate: bool) -> Self {
        self.options.may_migrate = may_migrate;
        self
    }

    /// Adds a way from the declaration `Old`, for a change that needs code, such as splitting a name.
    ///
    /// If the database holds `Old`, opening copies its model as `copy_all_from` does, and calls
    /// `convert` with the old model, a transaction on the new one, and the copies. It then checks every
    /// rule and stores the result in the same tables, all in one transaction of the database. A database
    /// of a version before `Old` is first migrated to `Old`. Call this once for each such declaration.
    ///
    /// ```
    /// # mod first { relations_runtime::relations! {
    /// #     #[derive(Serialize, Deserialize)] #[version(1)] pub model Shop; entity Item { euros: u32 }
    /// # } }
    /// relations_runtime::relations! {
    ///     #[derive(Serialize, Deserialize)]
    ///     #[version(2)]
    ///     model Shop;
    ///     entity Item { #[retired] euros: u32, cents: u64 }
    /// }
    /// # let folder = tempfile::tempdir()?;
    /// # let url = &format!("sqlite:{}/shop.db", folder.path().display());
    /// # relations_sql::Database::<first::Shop>::open(url)?.transaction(|tx| tx.insert(first::NewItem::new(3u32)))?;
    /// let shop = relations_sql::Database::<Shop>::options()
    ///     .upgrade_from::<first::Shop>(|old, tx, copies| {
    ///         for item in old.all::<first::Item>() {
    ///             let copy: ItemId = copies.get(item.id()).expect("every item is copied");
    ///             tx.edit(copy)?.set_cents(u64::from(item.euros()) * 100);
    ///         }
    ///         Ok(())
    ///     })
    ///     .open(url)?;
    /// assert!(shop.model().all::<Item>().map(Item::cents).eq([300]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn upgrade_from<Old: Storable>(
        mut self,
        convert: impl FnMut(
            &Old,
            &mut M::Transaction<'_>,
            &Copies,
        ) -> Result<(), relations_runtime::Error>
        + Send
        + 'static,
    ) -> Self
    where
        M: Storable + Copyable,
    {
        self.upgrades.push(Upgrade::new::<Old, M>(convert));
        self
    }

    /// Tells what opening would change in the database, if it may create and migrate. It changes
    /// nothing, keeps no writer waiting, and runs no upgrade.
    ///
    /// # Errors
    /// The database cannot be reached, or its declaration or its rows would refuse the migration.
    pub fn plan(&self, url: &str) -> Result<Plan, Error>
    where
        M: Storable,
    {
        replica::plan::<M>(url, &self.options, &self.upgrades)
    }

    /// Opens the database as [`Database::open`] does, with these choices.
    ///
    /// # Errors
    /// As for [`Database::open`], or it would have to be created or migrated, and may not be.
    pub fn open(&self, url: &str) -> Result<Database<M>, Error>
    where
        M: Storable,
    {
        Database::open_with(url, &self.options, &self.upgrades)
    }
}

impl<M> Clone for Options<M> {
    fn clone(&self) -> Self {
        Self { options: self.options.clone(), upgrades: self.upgrades.clone(), model: PhantomData }
    }
}

impl<M> fmt::Debug for Options<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Options").field(&self.options).finish()
    }
}
