//! The events of the change feed.

use crate::storage::ObjectId;

/// One committed change, from a model's `take_changes()`.
///
/// An object is created before it is linked, and unlinked before it is removed. Derived members
/// and shortcuts have no events. [`ObjectId::downcast`] gives the typed id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Change {
    /// An object came into the model, with all its attributes.
    #[non_exhaustive]
    Created {
        /// The new object.
        object: ObjectId,
    },
    /// An object left the model.
    #[non_exhaustive]
    Removed {
        /// Its id, which is stale now.
        object: ObjectId,
    },
    /// An attribute was set, perhaps to an equal value.
    #[non_exhaustive]
    Set {
        /// The object that has the attribute.
        object: ObjectId,
        /// The attribute's name.
        member: &'static str,
    },
    /// A link was made, last at both its ends. It is listed once, from its declared end.
    #[non_exhaustive]
    Linked {
        /// The object that has the declared end.
        object: ObjectId,
        /// That end's name.
        member: &'static str,
        /// The object at the other end.
        target: ObjectId,
    },
    /// A link was broken. It is listed once, from its declared end.
    #[non_exhaustive]
    Unlinked {
        /// The object that has the declared end.
        object: ObjectId,
        /// That end's name.
        member: &'static str,
        /// The object at the other end.
        target: ObjectId,
    },
    /// An object took another place in a to-many end.
    #[non_exhaustive]
    Moved {
        /// The object that has the end.
        object: ObjectId,
        /// The end's name. One that has none is `~` and the name of its opposite.
        member: &'static str,
        /// The object that moved.
        target: ObjectId,
        /// Where it is now.
        index: usize,
    },
}

impl Change {
    /// The `object` that every kind of change has.
    #[must_use]
    pub fn object(self) -> ObjectId {
        match self {
            Self::Created { object }
            | Self::Removed { object }
            | Self::Set { object, .. }
            | Self::Linked { object, .. }
            | Self::Unlinked { object, .. }
            | Self::Moved { object, .. } => object,
        }
    }
}
