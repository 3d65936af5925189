//! Changing the value of an attribute.

use super::{AnyUpdater, Updater};
use crate::error::Error;
use crate::invalidation::{SearchPlan, Unchecked};
use crate::schema::{AttributeInfo, AttributeIx, RawSchema};
use crate::storage::{Cell, Column, Columns, Row};

/// An attribute, with what an update needs to know about it. Where generated code names the
/// attribute, this is a constant, and the compiler drops all that does not apply to it.
#[derive(Clone, Copy)]
pub struct Attribute {
    pub(crate) index: AttributeIx,
    pub(crate) info: &'static AttributeInfo,
    /// `None` if the cached values that read it must be searched for.
    pub(crate) plan: Option<&'static SearchPlan>,
}

impl Attribute {
    /// For an attribute that is known only at run time.
    #[inline]
    pub(crate) fn of(schema: &'static RawSchema, index: AttributeIx) -> Self {
        Self { index, info: schema.attribute(index), plan: None }
    }
}

impl<C: Columns> Updater<C> {
    /// Sets an attribute that is in no key, and whose type enforces its bounds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn overwrite<V: Cell>(
        &mut self,
        attribute: Attribute,
        column: fn(&mut C) -> &mut Column<V>,
        row: Row,
        value: V,
    ) {
        let old = self.change_cell(attribute, row, |columns| column(columns).replace(row, value));
        column(self.data.columns_mut()).save(old);
        self.journal.push_set(attribute.index, row, attribute.info.is_transient);
    }

    /// Sets any attribute.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn overwrite_checked<V: Cell>(
        &mut self,
        attribute: Attribute,
        column: fn(&mut C) -> &mut Column<V>,
        row: Row,
        value: V,
    ) -> Result<(), Error> {
        let info = attribute.info;
        AnyUpdater::remove_keys(self, info.keys, info.owner, row);
        let step = self.journal.savepoint();
        self.overwrite(attribute, column, row, value);
        if info.bounds.can_be_broken() && !info.bounds.is_to_one() {
            self.constraints.queue(info.owner, row);
        }
        AnyUpdater::insert_keys(self, info.keys, info.owner, row)?;
        if self.graph().table(info.owner).is_live(row) {
            return Ok(());
        }
        AnyUpdater::supply_field(self, attribute.index, row, step)
    }

    /// Runs `change` on the columns, and reports the cell to the caches. It pushes no step.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn change_cell<T>(
        &mut self,
        attribute: Attribute,
        row: Row,
        change: impl FnOnce(&mut C) -> T,
    ) -> T {
        if !attribute.info.is_cache_input {
            return change(self.data.columns_mut());
        }
        if let Some(plan) = attribute.plan {
            self.invalidator.follow(&mut self.data, plan, row);
            return change(self.data.columns_mut());
        }
        // A look-up may match the old value or the new, so the cell is reported before and after.
        self.invalidator.attribute_changed(&mut self.data, attribute.index, row);
        let report = ReportOnDrop { updater: self, attribute: attribute.index, row };
        change(report.updater.data.columns_mut())
    }

    /// Whether the invariants that a change of `attribute` may break can be checked with no scope.
    /// That takes a change that nothing else can refuse and nobody observes. If so, returns its plan.
    #[inline(always)]
    pub(crate) fn direct_plan(&self, attribute: Attribute) -> Option<&'static SearchPlan> {
        let Attribute { info, plan, .. } = attribute;
        plan.filter(|plan| {
            plan.can_check_directly()
                && info.keys.is_empty()
                && (info.bounds.is_to_one() || !info.bounds.can_be_broken())
                && self.journal.is_idle()
                && !self.invalidator.has_dirty_invariants()
        })
    }

    /// Reports a cell by its [`direct_plan`](Self::direct_plan), and returns the invariants that
    /// must then be checked.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn report_directly(&mut self, plan: &SearchPlan, row: Row) -> Unchecked {
        self.invalidator.follow_to_invariants(&mut self.data, plan, row)
    }

    /// Puts back the `old` value of a cell that was reported so, and returns the refused one.
    pub(crate) fn take_back<V: Cell>(
        &mut self,
        (attribute, column): (Attribute, fn(&mut C) -> &mut Column<V>),
        row: Row,
        old: V,
        invariants: Unchecked,
    ) -> V {
        self.invalidator.queue_unchecked(&mut self.data, invariants);
        let attribute = Attribute { plan: None, ..attribute };
        self.change_cell(attribute, row, |columns| column(columns).replace(row, old))
    }
}

/// Reports a changed cell to the caches, even if the code that changes it panics.
struct ReportOnDrop<'a, C: Columns> {
    updater: &'a mut Updater<C>,
    attribute: AttributeIx,
    row: Row,
}

impl<C: Columns> Drop for ReportOnDrop<'_, C> {
    #[inline]
    fn drop(&mut self) {
        let Updater { invalidator, data, .. } = &mut *self.updater;
        invalidator.attribute_changed(data, self.attribute, self.row);
    }
}

impl AnyUpdater {
    /// Activates an incomplete copy, if the step at position `step` has set its last missing field.
    fn supply_field(&mut self, attribute: AttributeIx, row: Row, step: usize) -> Result<(), Error> {
        let (schema, info) = (self.schema(), self.schema().attribute(attribute));
        let (object, id) =
            (self.graph().whole(info.owner, row), self.graph().object_id(info.owner, row));
        if !self.constraints.supply_field(&self.journal, id.raw, attribute, step) {
            return Ok(());
        }
        if info.keys.iter().any(|&key| schema.key(key).is_unique) {
            return self.activate_reserved(object.ty, object.row);
        }
        // This setter's signature has no error for a duplicate key, so the commit reports one.
        self.start_deferring_keys();
        let outcome = self.activate_reserved(object.ty, object.row);
        self.stop_deferring_keys();
        outcome
    }

    /// The first half of setting an attribute whose type is not known here. It leaves the cell blank
    /// for the caller to write, who must then call [`end_overwrite`](Self::end_overwrite).
    #[cfg(feature = "serde")]
    pub(crate) fn begin_overwrite(&mut self, attribute: AttributeIx, row: Row) {
        let info = self.schema().attribute(attribute);
        self.remove_keys(info.keys, info.owner, row);
        self.invalidator.attribute_changed(&mut self.data, attribute, row);
        self.data.column_mut(attribute).move_to_stack(row, crate::storage::Stack::Undo);
        self.journal.push_set(attribute, row, info.is_transient);
    }

    #[cfg(feature = "serde")]
    pub(crate) fn end_overwrite(&mut self, attribute: AttributeIx, row: Row) -> Result<(), Error> {
        let info = self.schema().attribute(attribute);
        self.invalidator.attribute_changed(&mut self.data, attribute, row);
        self.constraints.queue(info.owner, row);
        self.insert_keys(info.keys, info.owner, row)
    }
}
