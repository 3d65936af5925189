//! Why an update was refused, and how the objects in such an error are named.

mod describe;

use std::fmt;

use crate::schema::Bounds;
use crate::storage::ObjectId;
pub(crate) use describe::Describer;

/// An id whose object is not in this model: it was removed or rolled back, another model issued
/// it, or it is only reserved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StaleId(pub(crate) ObjectId);

impl StaleId {
    /// The id that was refused.
    #[must_use]
    pub fn id(self) -> ObjectId {
        self.0
    }
}

impl fmt::Display for StaleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} names no `{}` in this model: it was removed, was never inserted, or belongs to \
             another model",
            self.0.short(),
            self.0.type_name()
        )
    }
}

impl std::error::Error for StaleId {}

/// The object that an [`Error`] is about.
///
/// It prints with a `#[unique]` key, as in `Course (code = "M1")`, because after a rollback the id may
/// no longer lead anywhere. Any key may be a secret, so that is only a serial, or one that the refused
/// transaction or file has given itself. Otherwise it prints as its id.
#[derive(Clone, PartialEq, Eq)]
pub struct Subject {
    pub(crate) id: ObjectId,
    pub(crate) key: Option<Box<str>>,
}

impl Subject {
    /// The object's id.
    #[must_use]
    pub fn id(&self) -> ObjectId {
        self.id
    }

    /// The name of the object's entity or relation.
    #[must_use]
    pub fn type_name(&self) -> &'static str {
        self.id.type_name()
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.key {
            Some(key) => write!(f, "{} ({key})", self.type_name()),
            None => self.id.short().fmt(f),
        }
    }
}

impl fmt::Debug for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A refused update. The model is as it was before the update.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// An id names no object of this model.
    Stale(StaleId),
    /// A member would hold too few or too many values.
    #[non_exhaustive]
    Multiplicity {
        /// The object that has the member.
        object: Subject,
        /// The member's name.
        member: &'static str,
        /// How many values it must hold.
        bounds: Bounds,
        /// How many it would hold.
        found: usize,
    },
    /// An `#[invariant]` would be false.
    #[non_exhaustive]
    Invariant {
        /// The object that it would be false for.
        object: Subject,
        /// The invariant's name.
        member: &'static str,
    },
    /// Two objects would share a `#[unique]` key.
    #[non_exhaustive]
    DuplicateKey {
        /// The object that already has the key.
        object: Subject,
        /// The members that make up the key.
        members: &'static [&'static str],
    },
    /// A record names a key that no object has.
    #[non_exhaustive]
    UnknownKey {
        /// The object of the record.
        object: Subject,
        /// The name of the end.
        member: &'static str,
        /// The entity or relation that the end leads to.
        type_name: &'static str,
        /// The key and its value, as in `code = "M1"`.
        key: Box<str>,
    },
    /// A `#[serial]` has no number left that fits its type, or a record's would leave too few.
    #[non_exhaustive]
    SerialOverflow {
        /// The entity or relation of the new object.
        type_name: &'static str,
        /// The serial's name.
        member: &'static str,
        /// The last number that was given, in digits.
        last: Box<str>,
        /// The record's number, in digits, if that is what was refused.
        found: Option<Box<str>>,
    },
    /// A record has another `#[serial]` than the object that it was to update.
    #[non_exhaustive]
    Renumbered {
        /// That object.
        object: Subject,
        /// The serial's name.
        member: &'static str,
        /// The record's number, in digits.
        found: Box<str>,
    },
    /// An `#[on_delete(restrict)]` member still leads to an object that would be removed.
    #[non_exhaustive]
    Restricted {
        /// The object that has the member.
        object: Subject,
        /// The member's name.
        member: &'static str,
        /// The object that would be removed.
        target: Subject,
    },
    /// A link would make an object own itself, or close a cycle of an `#[acyclic]` link.
    #[non_exhaustive]
    Cycle {
        /// The object that has the end.
        object: Subject,
        /// The name of the end, or of the `#[acyclic]` shortcut or derived member.
        member: &'static str,
        /// The object that it was to be linked to.
        target: Subject,
    },
    /// A position lies outside a to-many end.
    #[non_exhaustive]
    BadIndex {
        /// The object that has the end.
        object: Subject,
        /// The end's name.
        member: &'static str,
        /// The position asked for.
        index: usize,
        /// How many objects the end holds.
        found: usize,
    },
    /// The end does not hold the object that was to move, or its anchor.
    #[non_exhaustive]
    NotLinked {
        /// The object that has the end.
        object: Subject,
        /// The end's name.
        member: &'static str,
        /// The object that it does not hold.
        target: Subject,
    },
    /// A list of objects names one twice.
    #[non_exhaustive]
    Repeated {
        /// That object.
        object: Subject,
    },
    /// A member cannot be copied, because the other model gives it another type.
    #[non_exhaustive]
    Mismatch {
        /// The entity or relation that has the member in this model.
        type_name: &'static str,
        /// The member's name in this model.
        member: &'static str,
        /// The type of its values in this model.
        expected: &'static str,
        /// The type that the other model has for them.
        found: &'static str,
    },
    /// A copy would lose or change data, because this model has no place for a type or a member of
    /// the other, and has not declared it `#[retired]`.
    #[non_exhaustive]
    Unmatched {
        /// The entity or relation, as the other model names it.
        type_name: &'static str,
        /// Its member, unless the type itself has no place.
        member: Option<&'static str>,
        /// Why not, and the way out.
        reason: Box<str>,
    },
    /// An id was reserved and never given to `insert_at`.
    #[non_exhaustive]
    Unfilled {
        /// The reserved object.
        object: Subject,
    },
    /// `insert_at` was given the id of an object that already exists, or one that was reserved
    /// for a subtype.
    #[non_exhaustive]
    NotReserved {
        /// The existing object.
        object: Subject,
    },
    /// `check` found a `#[cached]` value that differs from a fresh one, because its Rust code gives
    /// different results for the same data.
    #[non_exhaustive]
    StaleCache {
        /// The object that has the value.
        object: Subject,
        /// The cached member's name.
        member: &'static str,
    },
    /// `check` found the storage at odds with itself. Either a key changed behind a shared
    /// reference, or this crate has a bug.
    #[non_exhaustive]
    Corrupt {
        /// What is wrong, and where.
        detail: String,
    },
}

impl From<StaleId> for Error {
    fn from(stale: StaleId) -> Self {
        Self::Stale(stale)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stale(stale) => stale.fmt(f),
            Self::Multiplicity { object, member, bounds, found } => {
                write!(f, "`{member}` of {object} must hold {bounds}, but would hold {found}")
            }
            Self::Invariant { object, member } => {
                write!(f, "the invariant `{member}` of {object} would be false")
            }
            Self::Repeated { object } => write!(f, "{object} is given twice"),
            Self::Mismatch { type_name, member, expected, found } => {
                let another = if expected == found { "another " } else { "" };
                write!(
                    f,
                    "cannot copy `{type_name}::{member}`: it holds `{expected}` here, and {another}`{found}` in the other model"
                )
            }
            Self::DuplicateKey { object, members } => {
                let key = members.join("` and `");
                write!(f, "`{key}` must be unique, but {object} already has this key")
            }
            Self::UnknownKey { object, member, type_name, key } => {
                write!(f, "`{member}` of {object} names {type_name} ({key}), which does not exist")
            }
            Self::SerialOverflow { type_name, member, found: Some(found), .. } => {
                write!(
                    f,
                    "`{member}` of a new {type_name} cannot be {found}: that would leave fewer than 2^30 numbers for later ones"
                )
            }
            Self::Unmatched { type_name, member, reason } => {
                let member = member.map_or(String::new(), |member| format!("::{member}"));
                write!(f, "cannot copy `{type_name}{member}`: {reason}")
            }
            Self::SerialOverflow { type_name, member, last, .. } => {
                write!(f, "a new {type_name} cannot be numbered: `{member}` has reached {last}")
            }
            Self::Renumbered { object, member, found } => {
                write!(f, "`{member}` of {object} is a serial, so it cannot become {found}")
            }
            Self::Restricted { object, member, target } => {
                write!(f, "cannot remove {target}: `{member}` of {object} restricts it")
            }
            Self::Cycle { object, member, target } => {
                write!(f, "`{member}` of {object} cannot hold {target}: that would form a cycle")
            }
            Self::BadIndex { object, member, index, found } => {
                write!(f, "index {index} is outside `{member}` of {object}, which holds {found}")
            }
            Self::NotLinked { object, member, target } => {
                write!(f, "`{member}` of {object} does not hold {target}")
            }
            Self::Unfilled { object } => {
                write!(f, "{object} was reserved, but never filled with `insert_at`")
            }
            Self::NotReserved { object } => {
                write!(
                    f,
                    "`insert_at` needs an id that is reserved for this type, and {object} is not"
                )
            }
            Self::StaleCache { object, member } => {
                write!(
                    f,
                    "the cached `{member}` of {object} is out of date; does its Rust code read anything outside the model?"
                )
            }
            Self::Corrupt { detail } => write!(f, "the model is corrupt: {detail}"),
        }
    }
}

impl std::error::Error for Error {}
