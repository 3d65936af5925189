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

use crate::saving::require_readable;
use error::Cause;
pub use error::Error;
use replace::Replacement;

const BUFFER: usize = 1 << 16;

/// Saves a model, or anything that holds one, as indented JSON in UTF-8.
///
/// It writes a temporary file beside the old one, reads that back as a `T`, syncs it and renames
/// it. So whenever the program is killed, `path` has either the old contents or the new, and both
/// open. A symbolic link is followed, and on Unix the file keeps its owner, group, permissions and
/// access list.
///
/// # Errors
/// JSON cannot hold one of the values, the new file does not read back, or it cannot be written or
/// given the old owner. The old file then stays as it was.
pub fn save<T: Serialize + DeserializeOwned>(
    value: &T,
    path: impl AsRef<Path>,
) -> Result<(), Error> {
    let path = path.as_ref();
    let write = || {
        // A model checks its own values, but the type that holds it may have others.
        require_readable(value).map_err(|why| Cause::text(None, why))?;
        let new = Replacement::beside(path).map_err(Cause::Io)?;
        let mut text = BufWriter::with_capacity(BUFFER, new.file());
        serde_json::to_writer_pretty(&mut text, value).map_err(|error| cause(error, ""))?;
        text.write_all(b"\n").and_then(|()| text.rewind()).map_err(Cause::Io)?;
        drop(text);
        // This also refuses values that are nested deeper than `serde_json` reads.
        serde_json::from_reader::<_, T>(BufReader::with_capacity(BUFFER, new.file()))
            .map_err(|error| cause(error, "it would not open again, so it was not saved: "))?;
        new.replace().map_err(Cause::Io)
    };
    write().map_err(|cause| Error::new(path, cause))
}

/// Why the temporary file could not be written or read. It is deleted, so no line is given.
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

/// Opens a file in UTF-8, or in UTF-16 with a byte-order mark. Floats come back exact.
///
/// # Errors
/// The file cannot be read, has another encoding, is not JSON, or does not fit the model.
pub fn open<T: DeserializeOwned>(path: impl AsRef<Path>) -> Result<T, Error> {
    let path = path.as_ref();
    let read = || {
        let bytes = fs::read(path).map_err(Cause::Io)?;
        let text = encoding::decode(&bytes)?;
        // Some tools add a byte-order mark to text that has one already.
        let text = text.trim_start_matches('\u{feff}');
        serde_json::from_str(text).map_err(|error| explain(text, &error))
    };
    read().map_err(|cause| Error::new(path, cause))
}

/// Words an error of the parser for the user, and finds the line that is at fault.
fn explain(text: &str, error: &serde_json::Error) -> Cause {
    if text.trim().is_empty() {
        return Cause::text(None, "the file is empty");
    }
    let (message, line) = (without_position(error), error.line());
    // Our own errors start with their place, which tells the line better than the parser can: it
    // has read the whole model by the time that a rule is checked. Line 0 means that it has none.
    let place = message.split_once(": ").filter(|_| error.is_data()).map(|(place, _)| place);
    let line = match line {
        0 => place.and_then(|place| locate::line_of(text, place)),
        _ => place.and_then(|place| locate::line_before(text, line, place)).or(Some(line)),
    };
    Cause::text(line, message.replace("EOF while parsing", "the file is cut short, within"))
}
