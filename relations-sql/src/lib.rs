//! Keeps a [`relations!`](relations_runtime::relations) model in SQLite or PostgreSQL, and shares it
//! between processes.
//!
//! ```
//! use relations_sql::Database;
//!
//! relations_runtime::relations! {
//!     #[derive(Serialize, Deserialize)]
//!     model Shop;
//!     entity Item { #[serial] number: u64, name: String }
//! }
//!
//! # let folder = tempfile::tempdir()?;
//! # let url = &format!("sqlite:{}/shop.db", folder.path().display());
//! let mut shop: Database<Shop> = Database::open(url)?;
//! let item = shop.transaction(|tx| tx.insert(NewItem::new("Lamp")))?; // durable once it returns
//! assert_eq!(shop.model().view(item).name(), "Lamp"); // reads never touch the database
//!
//! let other: Database<Shop> = Database::open(url)?;
//! assert_eq!(other.model().item_by_number(1).map(Item::name), Some("Lamp"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! SQLite is built in. The feature `postgres` adds PostgreSQL, and `tls` encrypted connections to it.
//! The page on SQL in the manual of [`relations_runtime`] has the URLs, the tables and migrations.

// Each folder imports only from those after it in this list: `replica`, `migration`, `system`,
// `rows`, `engine`, `layout`, `codec`.

mod codec;
mod database;
mod engine;
mod error;
mod layout;
mod migration;
mod options;
mod replica;
mod rows;
mod system;

pub use codec::Storable;
pub use database::Database;
pub use error::{CreateError, Error};
pub use migration::Plan;
pub use options::Options;
