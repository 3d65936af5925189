//! Copies that lack a required attribute, because the model that they came from has none.
//!
//! Such a copy is only reserved, so nothing reads it, but it can be edited. It comes to life with
//! the last of its values.

use hashbrown::HashMap;

use crate::error::Error;
use crate::journal::Step;
use crate::schema::AttributeIndex;
use crate::storage::{RawId, Row, TypedRow};
use crate::transaction::AnyStore;

/// By whole object, for the open transaction.
#[derive(Default)]
pub(crate) struct Unfinished(HashMap<RawId, Vec<Gap>>);

#[derive(Clone, Copy)]
struct Gap {
    attribute: AttributeIndex,
    row: Row,
    /// Where the journal has the step that set it, unless that has been rolled back.
    step: usize,
}

impl Unfinished {
    pub(crate) fn clear(&mut self) {
        if !self.0.is_empty() {
            *self = Self::default();
        }
    }
}

impl AnyStore {
    pub(crate) fn leave_unset(&mut self, attribute: AttributeIndex, row: Row) {
        let owner = self.graph.schema.attribute(attribute).owner;
        let gaps = self.unfinished.0.entry(self.graph.object_id(owner, row).raw).or_default();
        gaps.push(Gap { attribute, row, step: usize::MAX });
        self.suspects.add(owner, row);
    }

    #[inline]
    pub(crate) fn has_unfinished(&self) -> bool {
        !self.unfinished.0.is_empty()
    }

    /// Whether a reserved object is such a copy.
    #[inline]
    pub(crate) fn is_unfinished(&self, id: RawId) -> bool {
        self.has_unfinished() && self.unfinished.0.contains_key(&id)
    }

    /// Call it after an attribute was set by the step at `step`.
    pub(crate) fn note_supplied(
        &mut self,
        attribute: AttributeIndex,
        row: Row,
        step: usize,
    ) -> Result<(), Error> {
        let (schema, info) = (self.graph.schema, self.graph.schema.attribute(attribute));
        if self.graph.table(info.owner).is_live(row) {
            return Ok(());
        }
        let (object, steps) = (self.graph.whole(info.owner, row), &self.journal.steps);
        let gaps = self.unfinished.0.get_mut(&self.graph.object_id(info.owner, row).raw);
        for gap in gaps
            .into_iter()
            .flatten()
            .filter(|gap| gap.attribute == attribute && gap.is_open(steps))
        {
            gap.step = step;
        }
        if self.first_gap(object).is_some() {
            Ok(())
        } else if info.keys.iter().any(|&key| schema.key(key).is_unique) {
            self.fill(object.ty, object.row)
        } else {
            // This setter cannot report a key, so the commit will.
            self.contests.deferrals += 1;
            let outcome = self.fill(object.ty, object.row);
            self.contests.deferrals -= 1;
            outcome
        }
    }

    fn first_gap(&self, object: TypedRow) -> Option<AttributeIndex> {
        let gaps = self.unfinished.0.get(&self.graph.object_id(object.ty, object.row).raw)?;
        Some(gaps.iter().find(|gap| gap.is_open(&self.journal.steps))?.attribute)
    }

    /// The error for a whole object that is only reserved.
    pub(crate) fn unfilled(&self, whole: TypedRow) -> Error {
        let object = self.subject(whole.ty, whole.row);
        match self.first_gap(whole).map(|attribute| self.graph.schema.attribute(attribute)) {
            Some(info) => {
                Error::Multiplicity { object, member: info.name, bounds: info.bounds, found: 0 }
            }
            None => Error::Unfilled { object },
        }
    }
}

impl Gap {
    fn is_open(self, steps: &[Step]) -> bool {
        !matches!(steps.get(self.step), Some(&Step::Set { attribute, row }) if (attribute, row) == (self.attribute, self.row))
    }
}
