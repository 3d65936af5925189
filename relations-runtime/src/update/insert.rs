//! Inserting an object: creating its rows, writing its values and links, and then activating it.
//!
//! Until it is *activated*, an object is only reserved. It can be linked to, but it is in no key and no
//! view can read it.
//!
//! Most links of a new object are at *simple ends*: many-to-one ends at which it can neither displace
//! another object nor close a cycle. Such a link is made in two halves. The forward half is set with the
//! object's values, and the inverse is inserted later, so that `insert_all` can size each list once.

use super::AnyUpdater;
use crate::error::Error;
use crate::journal::Step;
use crate::schema::{AttributeInfo, EndIx, Plan, Stored, TypeIx};
use crate::storage::{RawId, Row};

impl AnyUpdater {
    /// Creates an object that the caller will activate in the same scope. It may share a step with
    /// the object before it, if that step comes after the savepoint `join_from`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn create(&mut self, plan: Plan, join_from: Option<usize>) -> RawId {
        let id = self.data.graph_mut().allocate(plan);
        self.journal.push_created(plan.ty, id.row(), join_from);
        id
    }

    /// Does the same for a type that is known only at run time.
    pub(crate) fn create_any(&mut self, ty: TypeIx) -> RawId {
        self.create(Plan::of(self.schema(), ty), None)
    }

    /// Creates an object that must be activated before the transaction commits.
    pub(crate) fn reserve(&mut self, ty: TypeIx) -> RawId {
        let plan = Plan::of(self.schema(), ty);
        let id = self.data.graph_mut().allocate(plan);
        self.journal.push(Step::Reserved { ty, row: id.row() });
        self.constraints.queue_reserved(ty, id.row());
        id
    }

    /// Sets the forward half of a link at a simple end of an object that was just created.
    #[inline(always)]
    pub(crate) fn set_forward(&mut self, end: EndIx, source: Row, target: Row) {
        self.data.graph_mut().set_forward(end, source, target);
        // A rollback finds the link by itself, but the feed and a redo need its step.
        if self.journal.is_observed() {
            self.journal.push(Step::Linked { end, source, target });
        }
    }

    /// Inserts the inverses of a new object's simple ends: those that a cache, a path or a bound
    /// depends on if `with_listeners`, and otherwise the others. The forward halves need no report,
    /// since no cached value can have read the new object.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn insert_inverses(&mut self, plan: Plan, row: Row, with_listeners: bool) {
        plan.each_simple_end(
            #[inline(always)]
            |route, link| {
                if link.far.has_listeners() != with_listeners {
                    return;
                }
                let source = self.graph().row_along(route, row);
                if let Some(target) = self.graph().target(link.end, source).present() {
                    self.data.graph_mut().insert_inverse(link, source, target);
                    self.half_changed(link.reversed(), target, source);
                }
            },
        );
    }

    /// Inserts all inverses of the simple ends of many new objects of one type.
    pub(crate) fn insert_all_inverses(&mut self, ty: TypeIx, rows: &[Row]) {
        Plan::of(self.schema(), ty).each_simple_end(|route, link| {
            let ancestor_rows: Vec<Row>;
            let sources = if route.to == ty {
                rows
            } else {
                ancestor_rows =
                    rows.iter().map(|&row| self.graph().row_along(route, row)).collect();
                &ancestor_rows
            };
            self.data.graph_mut().insert_inverses(link, sources);
            if link.far.has_listeners() {
                for &source in sources {
                    if let Some(target) = self.graph().target(link.end, source).present() {
                        self.half_changed(link.reversed(), target, source);
                    }
                }
            }
        });
    }

    /// Adds a created object to its keys, and makes it live. If `is_valid`, it is known to be within
    /// its bounds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn activate(&mut self, plan: Plan, row: Row, is_valid: bool) -> Result<(), Error> {
        // The keys go first, so that their cache misses overlap with those of the links just made.
        plan.try_each_key(
            #[inline(always)]
            |route, key| self.insert_key(key, self.graph().row_along(route, row)),
        )?;
        plan.each_type(
            #[inline(always)]
            |route, info| {
                let (ty, row) = (route.to, self.graph().row_along(route, row));
                self.data.graph_mut().table_mut(ty).set_live(row, true);
                if info.is_cache_input {
                    self.invalidator.existence_changed(&mut self.data, ty, row);
                }
                if !is_valid {
                    self.constraints.queue_if_broken(&self.data, ty, row);
                }
            },
        );
        Ok(())
    }

    /// Activates an object that was reserved in an earlier scope.
    pub(crate) fn activate_reserved(&mut self, ty: TypeIx, row: Row) -> Result<(), Error> {
        self.journal.push(Step::Activated { ty, row });
        self.activate(Plan::of(self.schema(), ty), row, false)
    }

    /// Ends the writing of an object's values from a source that no type has checked, such as a
    /// record. If the object `is_new`, this activates it.
    pub(crate) fn accept_values(
        &mut self,
        ty: TypeIx,
        row: Row,
        is_new: bool,
    ) -> Result<(), Error> {
        let schema = self.schema();
        if is_new {
            self.activate(Plan::of(schema, ty), row, false)?;
        }
        for attribute in schema.all_attributes(ty) {
            let AttributeInfo { owner, bounds, .. } = *schema.attribute(attribute);
            // An empty `+` list cannot wait for the commit, because a peek reads it as `NonEmpty`.
            if bounds.lower() > 0
                && !bounds.is_to_one()
                && self.data.column(attribute).count(self.graph().upcast(ty, row, owner)) == 0
            {
                return Err(self.describer().wrong_count(ty, row, Stored::Attribute(attribute), 0));
            }
        }
        Ok(())
    }
}
