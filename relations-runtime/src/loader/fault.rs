//! A rule that the loaded data breaks. The caller adds where the object is in its file or its
//! database.

use crate::error::Error;
use crate::schema::EndInfo;
use crate::storage::{Row, TypedRow};

pub(crate) struct Fault {
    /// The object's row in its own type, or in one of its ancestors.
    pub(crate) object: TypedRow,
    pub(crate) violation: Violation,
}

pub(crate) enum Violation {
    /// A member holds too few or too many. `complaint` reads like "must hold at least 1, but holds 0".
    Bounds { member: &'static str, complaint: String },
    /// An invariant is false, or its code has panicked with this message.
    Invariant { member: &'static str, panic: Option<String> },
    /// Any other rule, in words.
    Other(String),
}

impl Fault {
    pub(super) fn of(object: TypedRow, error: Error) -> Self {
        let violation = match error {
            Error::Multiplicity { member, bounds, found, .. } => {
                Violation::Bounds { member, complaint: bounds.complaint(found) }
            }
            other => Violation::Other(other.to_string()),
        };
        Self { object, violation }
    }

    #[cold]
    pub(super) fn second_target(end: &EndInfo, row: Row) -> Self {
        let violation = Violation::Bounds { member: end.name, complaint: end.bounds.complaint(2) };
        Self { object: TypedRow { ty: end.owner, row }, violation }
    }
}

impl std::fmt::Display for Violation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Bounds { member, complaint } => write!(f, "`{member}` {complaint}"),
            Self::Invariant { member, panic: None } => {
                write!(f, "the invariant `{member}` is false")
            }
            Self::Invariant { member, panic: Some(panic) } => {
                write!(f, "the invariant `{member}` cannot be worked out: {panic}")
            }
            Self::Other(problem) => f.write_str(problem),
        }
    }
}
