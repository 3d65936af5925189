//! The entries of the journal.

use crate::schema::{AttributeIx, EndIx, KeyIx, TypeIx};
use crate::storage::{Edit, KeyEntry, Row, Status, Successors, TypedRow};

/// One write, with what it takes to reverse it. Reversing runs none of the user's code, such as
/// `Hash` or `Ord`, since that could panic halfway through a rollback.
///
/// A step about an object names its row in its own type, and covers its rows in its ancestors too.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    /// Objects were made in `count` consecutive rows. The links at their simple ends have steps of
    /// their own only if the journal is observed, since a rollback can find them in the graph.
    Created { ty: TypeIx, first: Row, count: u32 },
    /// An id was issued for an object that has no values yet.
    Reserved { ty: TypeIx, row: Row },
    /// A reserved object became live.
    Activated { ty: TypeIx, row: Row },
    /// An object was removed. It keeps its rows and its values for as long as the step is kept.
    Removed { ty: TypeIx, row: Row, was: Status },
    /// A cell was overwritten. Its old value is on its column's undo stack.
    Set { attribute: AttributeIx, row: Row },
    /// A link was made, at the back of both its ends.
    Linked { end: EndIx, source: Row, target: Row },
    /// A link was broken. `next` is what followed it at each end, by which its place is restored.
    Unlinked { end: EndIx, source: Row, target: Row, next: Successors },
    /// A target went from one position in a to-many end to another.
    Moved { end: EndIx, source: Row, target: Row, from: u32, to: u32 },
    /// An object was added to a `#[unique]` key.
    KeyInserted { key: KeyIx, entry: KeyEntry },
    /// An object was taken out of a `#[unique]` key.
    KeyRemoved { key: KeyIx, entry: KeyEntry },
    /// An object was added to an `#[index]`.
    IndexInserted { index: KeyIx, row: Row, edit: Edit },
    /// An object was taken out of an `#[index]`.
    IndexRemoved { index: KeyIx, row: Row, edit: Edit },
    /// Holds the place of a [`RollbackOnly`](super::RollbackOnly) entry, which is too large to go here.
    RollbackOnly,
}

impl Step {
    pub(super) fn sets(self, attribute: AttributeIx, row: Row) -> bool {
        self.cell() == Some((attribute, row))
    }

    /// The cell that this step has overwritten, if any.
    #[inline]
    pub(crate) fn cell(self) -> Option<(AttributeIx, Row)> {
        match self {
            Self::Set { attribute, row } => Some((attribute, row)),
            _ => None,
        }
    }

    /// The objects that got their ids in this step.
    #[inline]
    pub(crate) fn new_objects(self) -> impl DoubleEndedIterator<Item = TypedRow> {
        let (ty, first, count) = match self {
            Self::Created { ty, first, count } => (ty, first.index(), count as usize),
            Self::Reserved { ty, row } => (ty, row.index(), 1),
            _ => (0, 0, 0),
        };
        (first..first + count).map(move |row| TypedRow { ty, row: Row::new(row) })
    }
}
