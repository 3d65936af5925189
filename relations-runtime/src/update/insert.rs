//! Making an object: taking a row, giving it its links, and bringing it to life once it is written.

use crate::error::Error;
use crate::journal::Step;
use crate::schema::{AttributeIndex, AttributeInfo, EndIndex, Plan, Stored, TypeIndex};
use crate::storage::{RawId, Row};
use crate::transaction::AnyStore;

impl AnyStore {
    /// A reserved row that the caller fills in the same scope. It may share the step of the object
    /// before it, if that is among the steps from `mark` on.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn create(&mut self, plan: Plan, mark: Option<usize>) -> RawId {
        let id = self.graph.allocate(plan);
        let (ty, row) = (plan.ty, id.row());
        match mark.and_then(|mark| self.journal.steps[mark..].last_mut()) {
            Some(Step::Created { ty: other, first, count })
                if *other == ty && first.index() + *count as usize == row.index() =>
            {
                *count += 1;
            }
            _ => self.journal.record(Step::Created { ty, first: row, count: 1 }),
        }
        id
    }

    /// The same, compiled once for all types.
    pub(crate) fn create_any(&mut self, ty: TypeIndex) -> RawId {
        self.create(Plan::of(self.graph.schema, ty), None)
    }

    /// Gives a new row the attribute's default, or no value. Returns whether that is enough.
    pub(crate) fn put_initial(&mut self, attribute: AttributeIndex, row: Row) -> bool {
        if self.columns.put_default(attribute, row) {
            return true;
        }
        crate::transaction::column_mut(&mut self.columns, self.graph.schema, attribute)
            .put_blank(row);
        self.graph.schema.attribute(attribute).bounds.lower() == 0
    }

    /// For an object that has been given lists of any length. If it `is_new`, it comes to life.
    pub(crate) fn accept_values(
        &mut self,
        ty: TypeIndex,
        row: Row,
        is_new: bool,
    ) -> Result<(), Error> {
        let schema = self.graph.schema;
        if is_new {
            self.activate(Plan::of(schema, ty), row, false)?;
        }
        for attribute in schema.all_attributes(ty) {
            let AttributeInfo { name: member, owner, bounds, .. } = *schema.attribute(attribute);
            let is_non_empty = bounds.lower() > 0 && !bounds.is_to_one();
            // At once, in a transaction too, because a peek reads it as not empty.
            if is_non_empty && self.column(attribute).count(self.graph.upcast(ty, row, owner)) == 0
            {
                return Err(Error::Multiplicity {
                    object: self.subject(ty, row),
                    member,
                    bounds,
                    found: 0,
                });
            }
        }
        Ok(())
    }

    /// The number of steps so far, as a mark for [`create`](Self::create).
    pub(crate) fn mark(&self) -> usize {
        self.journal.steps.len()
    }

    /// A reserved row that must be filled before the transaction commits.
    pub(crate) fn reserve(&mut self, ty: TypeIndex) -> RawId {
        let id = self.graph.allocate(Plan::of(self.graph.schema, ty));
        self.journal.record(Step::Reserved { ty, row: id.row() });
        self.suspects.add(ty, id.row());
        id
    }

    /// Gives an object that was just created the to-one half of a link at an attached end.
    #[inline(always)]
    pub(crate) fn attach(&mut self, end: EndIndex, source: Row, target: Row) {
        self.graph.set_forward(end, source, target);
        // A rollback finds the link by itself, but the feed and a redo need its step.
        if self.is_observed {
            self.journal.record(Step::Linked { end, source, target });
        }
    }

    /// Writes the other halves of what an object has attached: those that a cache or a bound
    /// `is_concerned` with, or else the others. No cached value can have read the object itself.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn mirror(&mut self, plan: Plan, row: Row, is_concerned: bool) {
        plan.each_attached(
            #[inline(always)]
            |route, link| {
                if link.far.has_listeners() != is_concerned {
                    return;
                }
                let source = self.graph.row_along(route, row);
                if let Some(target) = self.graph.target(link.end, source).present() {
                    self.graph.insert_inverse(link, source, target);
                    self.half_changed(link.reversed(), target, source);
                }
            },
        );
    }

    /// The same for many objects of one type.
    pub(crate) fn insert_inverses(&mut self, ty: TypeIndex, rows: &[Row]) {
        Plan::of(self.graph.schema, ty).each_attached(|route, link| {
            let parts: Vec<Row>;
            let sources = if route.to == ty {
                rows
            } else {
                parts = rows.iter().map(|&row| self.graph.row_along(route, row)).collect();
                &parts
            };
            self.graph.insert_inverses(link, sources);
            if link.far.has_listeners() {
                for &source in sources {
                    if let Some(target) = self.graph.target(link.end, source).present() {
                        self.half_changed(link.reversed(), target, source);
                    }
                }
            }
        });
    }

    /// If `is_valid`, the object is known to be within its bounds.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn activate(&mut self, plan: Plan, row: Row, is_valid: bool) -> Result<(), Error> {
        // First, so that the search for the key overlaps with that for the partners.
        plan.try_each_key(
            #[inline(always)]
            |route, key| self.index_under(key, self.graph.row_along(route, row)),
        )?;
        plan.each_type(
            #[inline(always)]
            |route, info| {
                let (ty, row) = (route.to, self.graph.row_along(route, row));
                self.graph.table_mut(ty).set_live(row, true);
                if info.is_watched {
                    self.existence_changed(ty, row);
                }
                if !is_valid {
                    self.suspect_if_invalid(ty, row);
                }
            },
        );
        Ok(())
    }

    /// Brings a reserved object to life.
    pub(crate) fn fill(&mut self, ty: TypeIndex, row: Row) -> Result<(), Error> {
        self.journal.record(Step::Filled { ty, row });
        self.activate(Plan::of(self.graph.schema, ty), row, false)
    }

    /// Makes room in the keys of a type, where every object has one, for `count` more objects.
    pub(crate) fn reserve_keys(&mut self, ty: TypeIndex, count: usize) {
        let schema = self.graph.schema;
        let is_required = |&part: &Stored| match part {
            Stored::Attribute(attribute) => schema.attribute(attribute).bounds.lower() > 0,
            Stored::End(end) => schema.end(end).bounds.lower() > 0,
        };
        for &key in schema.ty(ty).keys {
            if schema.key(key).is_unique && schema.key(key).parts.iter().all(is_required) {
                self.keys[usize::from(key)].reserve(count);
            }
        }
    }
}
