//! Copies that lack a required attribute, because the model that they came from has no such attribute.
//!
//! Such a copy stays reserved, so no view can read it, but unlike other reserved objects it can be
//! edited. It becomes live when its last missing field is set, and the commit fails if one never is.

use hashbrown::HashMap;

use super::Constraints;
use crate::error::{Describer, Error};
use crate::journal::Journal;
use crate::schema::{AttributeIx, Stored};
use crate::storage::{Graph, RawId, Row, TypedRow};

/// The fields that each such copy was made without.
#[derive(Default)]
pub(super) struct Incomplete(HashMap<RawId, Vec<MissingField>>);

#[derive(Clone, Copy)]
struct MissingField {
    attribute: AttributeIx,
    row: Row,
    /// The position of the step that set it. Looking there tells whether that has been rolled back.
    step: usize,
}

impl MissingField {
    fn is_set(self, journal: &Journal) -> bool {
        journal.sets_at(self.step, self.attribute, self.row)
    }
}

impl Incomplete {
    #[inline]
    pub(super) fn clear(&mut self) {
        if !self.0.is_empty() {
            *self = Self::default();
        }
    }
}

impl Constraints {
    pub(crate) fn add_missing_field(&mut self, graph: &Graph, attribute: AttributeIx, row: Row) {
        let owner = graph.schema().attribute(attribute).owner;
        let fields = self.incomplete.0.entry(graph.object_id(owner, row).raw).or_default();
        // Most copies lack one field or two, and an upgrade may make millions of copies.
        fields.reserve_exact(1);
        fields.push(MissingField { attribute, row, step: usize::MAX });
        self.queue(owner, row);
    }

    #[inline]
    pub(crate) fn has_incomplete(&self) -> bool {
        !self.incomplete.0.is_empty()
    }

    /// Whether a reserved object is such a copy.
    #[inline]
    pub(crate) fn is_incomplete(&self, id: RawId) -> bool {
        self.has_incomplete() && self.incomplete.0.contains_key(&id)
    }

    /// Records that the step at position `step` has set an attribute of such a copy. Returns whether
    /// the copy is now complete.
    pub(crate) fn supply_field(
        &mut self,
        journal: &Journal,
        id: RawId,
        attribute: AttributeIx,
        step: usize,
    ) -> bool {
        for field in self.incomplete.0.get_mut(&id).into_iter().flatten() {
            if field.attribute == attribute && !field.is_set(journal) {
                field.step = step;
            }
        }
        self.first_missing_field(journal, id).is_none()
    }

    fn first_missing_field(&self, journal: &Journal, id: RawId) -> Option<AttributeIx> {
        Some(self.incomplete.0.get(&id)?.iter().find(|field| !field.is_set(journal))?.attribute)
    }

    /// The error for a whole object that should be live, but is only reserved.
    pub(crate) fn still_reserved(&self, describer: Describer<'_>, object: TypedRow) -> Error {
        let TypedRow { ty, row } = object;
        let id = describer.data().graph().object_id(ty, row).raw;
        match self.first_missing_field(describer.journal(), id) {
            Some(attribute) => describer.wrong_count(ty, row, Stored::Attribute(attribute), 0),
            None => Error::Unfilled { object: describer.subject(ty, row) },
        }
    }
}
