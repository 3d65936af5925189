//! Objects that refer to each other, with no dangling link and no inverse list to keep by hand: an
//! editor's document, a compiler's IR, a game's or a service's state.
//!
//! [`relations!`] reads entities and the links between them, and generates a model in which both
//! directions of every link agree and every rule holds. **Start with the [tutorial](manual::tutorial)**;
//! the whole [manual] is here too. The rest of this crate is the types that all models share.
//!
//! | To | See |
//! |---|---|
//! | declare a model | [`relations!`] |
//! | read one | [`Objects`], [`NonEmpty`], [`All`], [`Indexed`], [`nav!`] |
//! | update one | [`New`], [`EndMut`], [`OrderMut`], [`Removed`], [`Error`] |
//! | read in a transaction | [`Peeking`], [`Peeks`] |
//! | copy objects | [`Copies`] |
//! | get objects in and out | [`RecordOf`] |
//! | follow its changes | [`Change`], [`Revision`] |
//! | inspect or draw its declaration | [`Schema`] |
//!
//! The `serde` feature lets a model derive `Serialize` and `Deserialize`, and adds `load`. The `json`
//! feature also adds the module `json`, for files.

mod constraints;
mod diagram;
mod error;
mod eval;
mod formatted;
mod history;
mod invalidation;
mod journal;
#[cfg(feature = "json")]
pub mod json;
#[cfg(feature = "serde")]
mod loader;
#[cfg(feature = "serde")]
mod replication;
mod transaction;

#[cfg(feature = "serde")]
mod saving;
mod schema;
mod storage;
mod typed;
mod update;

#[doc(hidden)]
#[path = "private.rs"]
pub mod __private;

pub use error::{Error, StaleId, Subject};
pub use history::{Change, Revision};
#[cfg(feature = "serde")]
pub use saving::{LoadError, load};
pub use schema::{Bounds, MemberKind, MemberSchema, Schema, TypeSchema};
pub use storage::ObjectId;
pub use typed::read::{All, EmptyError, Indexed, NonEmpty, Objects, Peeking, Peeks, Strs};
pub use typed::traits::{Concrete, Direct, Id, InTx, View};
pub use typed::write::{EndMut, New, OrderMut, RecordOf, Standalone};
pub use update::{Copies, Removed};

/// The manual. Start with the [tutorial](manual::tutorial).
// Its samples need other crates, so the examples compile them.
#[cfg(all(doc, not(doctest)))]
pub mod manual {
    relations_macros::manual_pages! {
        tutorial, declarations, navigation, updates, expressions, algebra, ownership, inheritance,
        caching, history, saving, records, sql, schema, model_types, performance,
    }
}

/// Names for the signatures of helpers that peek, copy, reorder or take records:
/// `use relations_runtime::prelude::*`.
///
/// Each is also at the root of the crate. A model's own methods need no import.
pub mod prelude {
    #[doc(no_inline)]
    pub use crate::{Copies, OrderMut, Peeking, Peeks, RecordOf, Revision};
}

/// Declares a model: its entities, their attributes, and the links and relations between them.
///
/// ```
/// use relations_runtime::relations;
///
/// relations! {
///     pub model Music;
///
///     entity Artist { #[unique] name: String }
///     entity Album { title: String, artist: Artist <- * albums }
/// }
///
/// let mut db = Music::new();
/// let artist = db.insert(NewArtist::new("The Lifetimes"))?;
/// let album = db.insert(NewAlbum::new("Borrowed Time", artist))?;
///
/// assert_eq!(db.view(album).artist().name(), "The Lifetimes");
/// assert_eq!(db.view(artist).albums().count(), 1);
/// assert!(db.remove(artist).is_err()); // the album needs its artist
/// # Ok::<(), relations_runtime::Error>(())
/// ```
///
/// For the model it generates `Music` and its transaction `MusicTx`. For each type it generates an
/// id (`AlbumId`), a view (`Album`), the values of a new object (`NewAlbum`), an editor (`AlbumMut`)
/// and a [peek](Peeking) (`AlbumPeek`).
#[macro_export]
macro_rules! relations {
    // Passing `$crate` lets the expansion find this crate under any name.
    ($($declarations:tt)*) => {
        $crate::__private::expand_model! { $crate $($declarations)* }
    };
}
