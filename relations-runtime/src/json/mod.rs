//! A model in a JSON file that is never left half written.
//!
//! ```
//! use relations_runtime::{json, relations};
//!
//! relations! {
//!     #[derive(Serialize, Deserialize)]
//!     model Notes;
//!     entity Note { text: String }
//! }
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("notes.json");
//! let mut db: Notes = match json::open(&path) {
//!     Err(error) if error.is_not_found() => Notes::new(),
//!     opened => opened?,
//! };
//! db.insert(NewNote::new("Buy milk"));
//! json::save(&db, &path)?;
//! assert_eq!(json::open::<Notes>(&path)?.all::<Note>().count(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod encoding;
mod error;
mod locate;
mod replace;

use std::fs;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::saving::require_readable;
use error::Cause;
pub use error::Error;

/// `serde_json` reads nothing deeper.
const MOST_LEVELS: usize = 127;

/// Saves a model, or anything that holds one, as indented JSON in UTF-8.
///
/// It writes beside the old file, syncs and renames, so whenever the program is killed, `path` has
/// the old contents or the new. A symbolic link is followed, and the file keeps its permissions.
///
/// # Errors
/// JSON cannot hold one of the values, or the file cannot be written.
pub fn save<T: Serialize + ?Sized>(value: &T, path: impl AsRef<Path>) -> Result<(), Error> {
    let path = path.as_ref();
    let write = || {
        let text = serde_json::to_string_pretty(value).map_err(|error| Cause::text(None, error))?;
        // A model has checked its own values, but whatever holds it has not.
        require_readable(&value).map_err(|why| Cause::text(None, why))?;
        let deepest = "  ".repeat(MOST_LEVELS);
        if text.lines().any(|line| line.starts_with(&deepest)) {
            return Err(Cause::text(
                None,
                format!("a value lies {MOST_LEVELS} levels deep, and could not be read back"),
            ));
        }
        replace::replace(path, (text + "\n").as_bytes()).map_err(Cause::Io)
    };
    write().map_err(|cause| Error::new(path, cause))
}

/// Opens a file in UTF-8 or UTF-16, with or without a byte-order mark. Floats come back exact.
///
/// # Errors
/// The file cannot be read, has another encoding, is not JSON, or does not fit the model.
pub fn open<T: DeserializeOwned>(path: impl AsRef<Path>) -> Result<T, Error> {
    let path = path.as_ref();
    let read = || {
        let text = encoding::decode(fs::read(path).map_err(Cause::Io)?)?;
        let text = text.trim_start_matches('\u{feff}');
        serde_json::from_str(text).map_err(|error| explain(text, &error))
    };
    read().map_err(|cause| Error::new(path, cause))
}

fn explain(text: &str, error: &serde_json::Error) -> Cause {
    if text.trim().is_empty() {
        return Cause::text(None, "the file is empty");
    }
    let (message, line) = (error.to_string(), error.line());
    let position = format!(" at line {line} column {}", error.column());
    let message = message.strip_suffix(&position).unwrap_or(&message);
    // Rules are checked once the model is read, when the parser is at its end or no longer knows.
    let place = message.split_once(": ").filter(|_| error.is_data()).map(|(place, _)| place);
    let line = match line {
        0 => place.and_then(|place| locate::line_of(text, place)),
        _ => place.and_then(|place| locate::line_before(text, line, place)).or(Some(line)),
    };
    Cause::text(line, message.replace("EOF while parsing", "the file is cut short, within"))
}
