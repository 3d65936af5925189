//! Why a file could not be saved or opened.

use std::path::{Path, PathBuf};
use std::{fmt, io};

/// Why [`save`](super::save) or [`open`](super::open) failed. It prints the file, the line if there
/// is one, and the cause.
#[derive(Debug)]
pub struct Error {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug)]
pub(super) enum Cause {
    Io(io::Error),
    Text { line: Option<usize>, problem: String },
}

impl Cause {
    pub(super) fn text(line: Option<usize>, problem: impl fmt::Display) -> Self {
        Self::Text { line, problem: problem.to_string() }
    }
}

impl Error {
    pub(super) fn new(path: &Path, cause: Cause) -> Self {
        Self { path: path.to_owned(), cause }
    }

    /// The line of the file that is at fault, from 1.
    #[must_use]
    pub fn line(&self) -> Option<usize> {
        if let Cause::Text { line, .. } = self.cause { line } else { None }
    }

    /// The error of the operating system, if that is what failed.
    #[must_use]
    pub fn io_error(&self) -> Option<&io::Error> {
        if let Cause::Io(error) = &self.cause { Some(error) } else { None }
    }

    /// Whether the file, or a folder on the way to it, does not exist.
    #[must_use]
    pub fn is_not_found(&self) -> bool {
        self.io_error().is_some_and(|error| error.kind() == io::ErrorKind::NotFound)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = self.path.display();
        match &self.cause {
            Cause::Io(error) => write!(f, "{path}: {error}"),
            Cause::Text { line: None, problem } => write!(f, "{path}: {problem}"),
            Cause::Text { line: Some(line), problem } => {
                write!(f, "{path}, line {line}: {problem}")
            }
        }
    }
}

impl std::error::Error for Error {}
