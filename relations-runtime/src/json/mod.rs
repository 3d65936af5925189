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
use std::io::{BufReader, BufWriter, Seek, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::saving::require_readable_within;
use error::Cause;
pub use error::Error;
use replace::Draft;

/// `serde_json` reads nothing deeper.
const MOST_LEVELS: usize = 127;
const BUFFER: usize = 1 << 16;

/// Saves a model, or anything that holds one, as indented JSON in UTF-8.
///
/// It writes a draft beside the old file, reads that back as a `T`, syncs and renames. So whenever the
/// program is killed, `path` has the old contents or the new, and either opens. A symbolic link is
/// followed, and on Unix the file keeps its owner, its group, its permissions and its access list.
///
/// # Errors
/// JSON cannot hold one of the values, the draft does not open, or the file cannot be written or given
/// its old owner. The old file then stays as it was.
pub fn save<T: Serialize + DeserializeOwned>(
    value: &T,
    path: impl AsRef<Path>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let write = || {
        // A model checks its own values, but whatever holds it does not.
        require_readable_within(value, MOST_LEVELS).map_err(|why| Cause::text(None, why))?;
        let draft = Draft::beside(path).map_err(Cause::Io)?;
        let mut text = BufWriter::with_capacity(BUFFER, draft.file());
        serde_json::to_writer_pretty(&mut text, value).map_err(|error| cause(error, ""))?;
        text.write_all(b"\n").and_then(|()| text.rewind()).map_err(Cause::Io)?;
        drop(text);
        serde_json::from_reader::<_, T>(BufReader::with_capacity(BUFFER, draft.file()))
            .map_err(|error| cause(error, "it would not open again, so it was not saved: "))?;
        draft.replace().map_err(Cause::Io)
    };
    write().map_err(|cause| Error::new(path, cause))
}

/// Why a draft could not be written or read. Its lines mean nothing once it has been deleted.
fn cause(error: serde_json::Error, context: &str) -> Cause {
    match error.is_io() {
        true => Cause::Io(error.into()),
        false => Cause::text(None, format!("{context}{}", without_position(&error))),
    }
}

fn without_position(error: &serde_json::Error) -> String {
    let (message, position) =
        (error.to_string(), format!(" at line {} column {}", error.line(), error.column()));
    message.strip_suffix(&position).unwrap_or(&message).to_owned()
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
    let (message, line) = (without_position(error), error.line());
    // Rules are checked once the model is read, when the parser is at its end or no longer knows.
    let place = message.split_once(": ").filter(|_| error.is_data()).map(|(place, _)| place);
    let line = match line {
        0 => place.and_then(|place| locate::line_of(text, place)),
        _ => place.and_then(|place| locate::line_before(text, line, place)).or(Some(line)),
    };
    Cause::text(line, message.replace("EOF while parsing", "the file is cut short, within"))
}
