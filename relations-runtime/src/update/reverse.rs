//! Taking a step of the journal backwards or forwards, and freeing what it has kept.
//!
//! Rollback, undo and redo all use this. A step is only ever reversed on the state that it left, and
//! repeated on the state that it found, so neither can fail. Both still report to the invalidator.

use super::AnyUpdater;
use crate::journal::{RollbackOnly, Step};
use crate::schema::{AttributeIx, Plan, TypeIx};
use crate::storage::{AnyData, Row, SCRATCH_CAPACITY, Stack, Status, TypedRow};

impl AnyUpdater {
    /// Reverses the steps from `savepoint` on, and takes them out of the journal.
    pub(crate) fn roll_back(&mut self, savepoint: usize) {
        for position in (savepoint..self.journal.savepoint()).rev() {
            self.reverse(self.journal.steps()[position], Stack::Garbage);
        }
        // A user's destructor may panic, so values are dropped only now that the model is whole.
        for step in self.journal.drain_from(savepoint).rev() {
            free_rolled_back(&mut self.data, step);
        }
        if !self.journal.is_open() {
            self.reset();
        }
    }

    /// Commits the journal of a model that keeps no history.
    pub(crate) fn make_permanent(&mut self) {
        let steps = self.journal.savepoint();
        for step in self.journal.drain() {
            free_committed(&mut self.data, step);
        }
        if steps > SCRATCH_CAPACITY && self.journal.needs_cleanup() {
            for ty in self.schema().type_indexes() {
                self.data.graph_mut().table_mut(ty).sort_released(steps);
            }
        }
        self.reset();
    }

    /// Reverses one step. If it has set a cell, the value that it wrote goes onto `stack`.
    pub(crate) fn reverse(&mut self, step: Step, stack: Stack) {
        let schema = self.schema();
        match step {
            Step::Created { .. } | Step::Reserved { .. } => {
                for TypedRow { ty, row } in step.new_objects().rev() {
                    self.restore_status(ty, row, Status::Gone);
                    Plan::of(schema, ty).each_simple_end(|route, link| {
                        let source = self.graph().row_along(route, row);
                        if let Some(target) = self.graph().target(link.end, source).present() {
                            self.disconnect(link, source, target);
                        }
                    });
                }
            }
            Step::Activated { ty, row } => self.restore_status(ty, row, Status::Reserved),
            Step::Removed { ty, row, was } => self.restore_status(ty, row, was),
            Step::Set { attribute, row } => self.restore_value(attribute, row, Stack::Undo, stack),
            Step::Linked { end, source, target } => {
                self.disconnect(schema.link(end), source, target);
            }
            Step::Unlinked { end, source, target, next } => {
                let link = schema.link(end);
                self.rank_again(link, source, target);
                self.data.graph_mut().reconnect(link, source, target, next);
                self.link_changed(link, source, target);
            }
            Step::Moved { end, source, from, to, .. } => self.shift(end, source, to, from),
            Step::KeyInserted { key, entry } => _ = self.data.key_table_mut(key).remove(entry),
            Step::KeyRemoved { key, entry } => {
                self.data.key_table_mut(key).insert(entry);
                self.constraints.add_restored_key(key, entry);
            }
            Step::IndexInserted { index, edit, .. } => {
                self.data.sorted_rows_mut(index).undo_insert(edit);
            }
            Step::IndexRemoved { index, row, edit } => {
                self.data.sorted_rows_mut(index).undo_remove(edit, row);
            }
            Step::RollbackOnly => match self.journal.pop_rollback_only() {
                Some(RollbackOnly::SerialAdvanced { attribute, was }) => {
                    self.serials.restore(attribute, was);
                }
                Some(RollbackOnly::ForwardRef(event)) => self.forward_refs().reverse(event),
                Some(RollbackOnly::PartnerGivenUp(lost)) => self.constraints.add_lost_partner(lost),
                None => {}
            },
        }
    }

    /// Repeats a step that an undo has reversed.
    pub(crate) fn repeat(&mut self, step: Step) {
        let schema = self.schema();
        match step {
            Step::Created { .. } => {
                step.new_objects().for_each(|it| self.restore_status(it.ty, it.row, Status::Live));
            }
            Step::Reserved { ty, row } => self.restore_status(ty, row, Status::Reserved),
            Step::Activated { ty, row } => self.restore_status(ty, row, Status::Live),
            Step::Removed { ty, row, .. } => self.restore_status(ty, row, Status::Gone),
            Step::Set { attribute, row } => {
                self.restore_value(attribute, row, Stack::Redo, Stack::Undo);
            }
            Step::Linked { end, source, target } => {
                self.rank_again(schema.link(end), source, target);
                self.connect(schema.link(end), source, target);
            }
            Step::Unlinked { end, source, target, .. } => {
                self.disconnect(schema.link(end), source, target);
            }
            Step::Moved { end, source, from, to, .. } => self.shift(end, source, from, to),
            Step::KeyInserted { key, entry } => self.data.key_table_mut(key).insert(entry),
            Step::KeyRemoved { key, entry } => _ = self.data.key_table_mut(key).remove(entry),
            Step::IndexInserted { index, row, edit } => {
                self.data.sorted_rows_mut(index).insert(edit.position(), row);
            }
            Step::IndexRemoved { index, row, edit } => {
                self.data.sorted_rows_mut(index).remove(edit.position(), row);
            }
            Step::RollbackOnly => {}
        }
    }

    fn restore_status(&mut self, ty: TypeIx, row: Row, status: Status) {
        self.data.graph_mut().table_mut(ty).set_present(row, status != Status::Gone);
        Plan::of(self.schema(), ty).each_type(|route, info| {
            let row = self.graph().row_along(route, row);
            self.data.graph_mut().table_mut(route.to).set_live(row, status == Status::Live);
            // A nested scope rolls back to a state that may not have been valid.
            if status != Status::Gone && self.journal.is_open() {
                self.constraints.queue(route.to, row);
            }
            if info.is_cache_input {
                self.invalidator.existence_changed(&mut self.data, route.to, row);
            }
        });
    }

    fn restore_value(&mut self, attribute: AttributeIx, row: Row, from: Stack, to: Stack) {
        self.invalidator.attribute_changed(&mut self.data, attribute, row);
        self.data.column_mut(attribute).restore(row, from, to);
        self.invalidator.attribute_changed(&mut self.data, attribute, row);
        self.constraints.queue(self.schema().attribute(attribute).owner, row);
    }
}

/// Frees what a step has kept so that it could be reversed, once it never will be.
#[inline(always)]
pub(crate) fn free_committed(data: &mut AnyData, step: Step) {
    match step {
        Step::Removed { ty, row, .. } => data.release(TypedRow { ty, row }),
        Step::Set { attribute, .. } => data.drop_oldest(attribute, Stack::Undo),
        _ => {}
    }
}

/// Frees what a step had made or written, once it has been rolled back.
pub(crate) fn free_rolled_back(data: &mut AnyData, step: Step) {
    step.new_objects().rev().for_each(|object| data.release(object));
    if let Step::Set { attribute, .. } = step {
        data.drop_oldest(attribute, Stack::Garbage);
    }
}
