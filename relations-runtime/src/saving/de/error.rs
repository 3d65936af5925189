//! Why a file was refused.

use std::fmt;

/// Why [`load`](crate::load) refused its input, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoadError {
    pub(super) place: String,
    pub(super) problem: String,
}

impl LoadError {
    /// The path into the file, such as `objects.Track[12].album`. Empty for the file as a whole.
    #[must_use]
    pub fn place(&self) -> &str {
        &self.place
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let colon = if self.place.is_empty() { "" } else { ": " };
        write!(f, "{}{colon}{}", self.place, self.problem)
    }
}

impl std::error::Error for LoadError {}
