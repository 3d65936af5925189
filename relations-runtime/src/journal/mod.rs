//! The journal: an undo log of what the open transaction has done.
//!
//! An update writes straight to the storage, and pushes a [`Step`] here for each write. Moving a book
//! to another shelf, for example, pushes `Unlinked` and then `Linked`. A *scope* is an update or a
//! transaction that succeeds or fails as a whole, and scopes nest. A *savepoint* is the number of
//! steps when a scope began, so a scope that fails reverses the steps from there on.
//!
//! An update that cannot fail may run in no scope if nothing observes the journal. Its steps are dropped.
//!
//! The journal is only data. `update` knows how to reverse a step, and `history` keeps the steps of
//! committed transactions.

mod given;
mod rollback_only;
mod step;

use hashbrown::HashMap;

use crate::schema::{AttributeIx, RawSchema, TypeIx};
use crate::storage::{Row, SCRATCH_CAPACITY};
pub(crate) use given::Fact;
use given::Given;
pub(crate) use rollback_only::{ForwardRefEvent, LostPartner, RollbackOnly};
pub(crate) use step::Step;

const OBSERVED: usize = 1;
const SCOPE: usize = 2;

/// The steps since the outermost open scope began.
#[derive(Default)]
pub(crate) struct Journal {
    steps: Vec<Step>,
    /// There is one of these for each [`Step::RollbackOnly`].
    rollback_only: Vec<RollbackOnly>,
    /// [`SCOPE`] for each open scope, plus [`OBSERVED`] if the history or the change feed reads the
    /// steps. They share a word so that a setter can test for both with one comparison.
    readers: usize,
    /// The savepoint of the innermost transaction, which is a scope that runs the user's code.
    transaction_start: usize,
    /// Whether the commit has something to free or to clear, beside the steps.
    needs_cleanup: bool,
    /// Whether a step may set a `#[transient]` attribute.
    has_transients: bool,
    /// For each cell that is changed in place, the position of the step that saved its old value.
    /// That step may have been rolled back since.
    saved_cells: HashMap<(AttributeIx, Row), usize>,
    given: Given,
    /// Goes up whenever the steps are cleared, so that [`Given`] can tell that its index is stale.
    generation: u64,
}

impl Journal {
    /// A copy with the same steps, and no open scope.
    pub(crate) fn closed_copy(&self) -> Self {
        Self {
            steps: self.steps.clone(),
            rollback_only: self.rollback_only.clone(),
            needs_cleanup: self.needs_cleanup,
            has_transients: self.has_transients,
            ..Self::default()
        }
    }

    #[inline(always)]
    pub(crate) fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The position that the next step will have.
    #[inline(always)]
    pub(crate) fn savepoint(&self) -> usize {
        self.steps.len()
    }

    #[inline(always)]
    pub(crate) fn is_open(&self) -> bool {
        self.readers >= SCOPE
    }

    #[inline(always)]
    pub(crate) fn is_in_outermost_scope(&self) -> bool {
        self.readers / SCOPE == 1
    }

    /// Returns the savepoint of the new scope.
    #[inline(always)]
    pub(crate) fn open_scope(&mut self) -> usize {
        self.readers += SCOPE;
        self.savepoint()
    }

    #[inline(always)]
    pub(crate) fn close_scope(&mut self) {
        self.readers -= SCOPE;
    }

    /// Sets the savepoint of the innermost transaction, and returns the one that it replaces.
    #[inline(always)]
    pub(crate) fn replace_transaction_start(&mut self, savepoint: usize) -> usize {
        std::mem::replace(&mut self.transaction_start, savepoint)
    }

    /// Whether the history or the change feed reads the steps. If not, some can be left out.
    #[inline(always)]
    pub(crate) fn is_observed(&self) -> bool {
        self.readers & OBSERVED != 0
    }

    pub(crate) fn set_observed(&mut self, is_observed: bool) {
        self.readers = self.readers & !OBSERVED | if is_observed { OBSERVED } else { 0 };
    }

    /// Whether nothing would read a step now. An update that cannot fail then needs no scope.
    #[inline(always)]
    pub(crate) fn is_idle(&self) -> bool {
        self.readers == 0
    }

    /// Outside a scope nothing can be rolled back, so the step is dropped.
    #[inline(always)]
    pub(crate) fn push(&mut self, step: Step) {
        if !self.is_open() {
            return;
        }
        if matches!(step, Step::Removed { .. } | Step::Set { .. } | Step::RollbackOnly) {
            self.needs_cleanup = true;
        }
        self.steps.push(step);
    }

    /// Pushes the step for a cell whose old value is now on its column's undo stack.
    #[inline(always)]
    pub(crate) fn push_set(&mut self, attribute: AttributeIx, row: Row, is_transient: bool) {
        self.push(Step::Set { attribute, row });
        self.has_transients |= is_transient;
    }

    /// Pushes the step for a new object. If the last step comes after the savepoint `join_from`, and
    /// has created the row before this one, that step is extended instead.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn push_created(&mut self, ty: TypeIx, row: Row, join_from: Option<usize>) {
        match join_from.and_then(|savepoint| self.steps[savepoint..].last_mut()) {
            Some(Step::Created { ty: other, first, count })
                if *other == ty && first.index() + *count as usize == row.index() =>
            {
                *count += 1;
            }
            _ => self.push(Step::Created { ty, first: row, count: 1 }),
        }
    }

    pub(crate) fn reserve(&mut self, steps: usize) {
        self.steps.reserve(steps);
    }

    /// Moves the `count` steps at `savepoint` behind all later ones.
    #[inline(always)]
    pub(crate) fn move_to_back(&mut self, savepoint: usize, count: usize) {
        self.steps[savepoint..].rotate_left(count);
    }

    /// Remembers that the old value of a cell has just been saved, for [`has_saved`](Self::has_saved).
    pub(crate) fn mark_saved(&mut self, attribute: AttributeIx, row: Row) {
        if let Some(step) = self.steps.iter().rposition(|step| step.sets(attribute, row)) {
            self.saved_cells.insert((attribute, row), step);
        }
    }

    /// Whether the innermost transaction has saved the old value of a cell. Further changes to that
    /// cell then need no copy.
    pub(crate) fn has_saved(&self, attribute: AttributeIx, row: Row) -> bool {
        self.saved_cells.get(&(attribute, row)).is_some_and(|&step| {
            step >= self.transaction_start && self.sets_at(step, attribute, row)
        })
    }

    /// Whether there is a step at this position, and it sets this cell.
    pub(crate) fn sets_at(&self, position: usize, attribute: AttributeIx, row: Row) -> bool {
        self.steps.get(position).is_some_and(|step| step.sets(attribute, row))
    }

    /// Takes out the steps from `savepoint` on, once they have been reversed.
    pub(crate) fn drain_from(&mut self, savepoint: usize) -> std::vec::Drain<'_, Step> {
        self.given.roll_back(savepoint);
        self.steps.drain(savepoint..)
    }

    /// Takes out all steps, for a commit.
    #[inline]
    pub(crate) fn drain(&mut self) -> std::vec::Drain<'_, Step> {
        self.generation += 1;
        self.steps.drain(..)
    }

    /// Takes out the steps that set `#[transient]` attributes, which the history does not keep.
    #[inline]
    pub(crate) fn take_transients(&mut self, schema: &RawSchema) -> Vec<Step> {
        if !self.has_transients {
            return Vec::new();
        }
        let is_transient = |step: &mut Step| match *step {
            Step::Set { attribute, .. } => schema.attribute(attribute).is_transient,
            _ => false,
        };
        self.steps.extract_if(.., is_transient).collect()
    }

    #[inline(always)]
    pub(crate) fn needs_cleanup(&self) -> bool {
        self.needs_cleanup
    }

    /// Whether a commit has more to do here than [`clear_steps`](Self::clear_steps).
    #[inline(always)]
    pub(crate) fn needs_full_commit(&self) -> bool {
        self.is_observed() || self.needs_cleanup || self.steps.capacity() > SCRATCH_CAPACITY
    }

    #[inline(always)]
    pub(crate) fn clear_steps(&mut self) {
        self.steps.clear();
        self.generation += 1;
    }

    /// Readies the journal for the next transaction. No scope may be open.
    #[inline]
    pub(crate) fn reset(&mut self) {
        self.clear_steps();
        (self.needs_cleanup, self.has_transients) = (false, false);
        if self.steps.capacity() > SCRATCH_CAPACITY {
            self.steps = Vec::new();
        }
        if !self.saved_cells.is_empty() {
            self.saved_cells = HashMap::new();
        }
        self.given.reset();
    }

    /// No scope may be open.
    pub(crate) fn shrink_to_fit(&mut self) {
        *self = Self { readers: self.readers, ..Self::default() };
    }
}
