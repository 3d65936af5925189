//! Linking to objects by their keys, as records do.
//!
//! A record may name a key that no object has yet: an album can come before its artist. The link then
//! becomes a *forward reference*. Each scope ends by looking up the keys that it has inserted among
//! those references, and makes the links that it finds. The commit fails if one is left.

mod forward_refs;

use std::panic::AssertUnwindSafe;

use super::AnyUpdater;
use crate::error::Error;
use crate::journal::{Fact, ForwardRefEvent, RollbackOnly, Step};
use crate::schema::{EndIx, KeyIx, Stored};
use crate::storage::{KeyEntry, Row, Status};
pub(super) use forward_refs::ForwardRefs;
use forward_refs::{AnyKey, Bucket, Request, Target};

/// What a key in a record stands for.
pub(crate) enum Named {
    Found(Row),
    Missing(Box<dyn AnyKey>),
}

/// The end of one object that a record sets.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) end: EndIx,
    pub(crate) source: Row,
    /// The key by which the record names a target.
    pub(crate) key: KeyIx,
    /// Whether the object is being inserted, and so may take nothing from another.
    pub(crate) is_new: bool,
}

impl Named {
    fn row(&self) -> Option<Row> {
        if let Self::Found(row) = *self { Some(row) } else { None }
    }
}

impl AnyUpdater {
    /// Looks up a key that a record gives. Errors may show that key from now on.
    pub(crate) fn find_named(&mut self, field: Field, value: &dyn AnyKey) -> Option<Row> {
        let (schema, row) = (self.schema(), self.holder(field, value)?);
        if let [Stored::Attribute(attribute)] = *schema.key(field.key).stored
            && let info = schema.attribute(attribute)
            && !info.is_serial
        {
            let holder = self.graph().upcast(schema.opposite(field.end).owner, row, info.owner);
            self.journal.add_given(Fact::Value(attribute, holder));
        }
        Some(row)
    }

    /// The object that has this value for the field's key, if the field's end can lead to it.
    fn holder(&self, Field { end, key, .. }: Field, value: &dyn AnyKey) -> Option<Row> {
        let (data, info) = (&self.data, self.schema().key(key));
        let [member @ Stored::Attribute(attribute)] = *info.stored else { return None };
        let has_key = |row| {
            let stored = data.column(attribute).value(data.row_of_member(key, member, row), 0);
            stored.is_some_and(|stored| value.is(stored))
        };
        let row = data.key_table(key).find(self.entry_for(key, value), has_key)?;
        data.graph().cast(info.owner, row, data.schema().opposite(end).owner)
    }

    fn entry_for(&self, key: KeyIx, value: &dyn AnyKey) -> KeyEntry {
        let entry = self.data.key_table(key).entry(Row::NONE, |hasher| {
            value.feed(hasher);
            Some(())
        });
        entry.expect("the value is the whole key")
    }

    /// Fails if the record of a new object would take something from another object.
    fn require_free(
        &self,
        Field { end, source, is_new, .. }: Field,
        target: Row,
    ) -> Result<(), Error> {
        if !is_new {
            return Ok(());
        }
        match self.keyed_partner(self.schema().link(end), source, target) {
            Some((key, holder)) => Err(self.describer().taken_partner(key, end, holder)),
            None => self.require_vacancy(end, source, target),
        }
    }

    /// Sets or clears a to-one end.
    pub(crate) fn set_named(&mut self, field: Field, target: Option<Named>) -> Result<(), Error> {
        let Field { end, source, .. } = field;
        self.cancel_pending_links(end, source);
        if let Some(Named::Found(target)) = target {
            self.require_free(field, target)?;
            return self.link(end, source, target).map(drop);
        }
        self.unlink_all(end, source);
        target.into_iter().for_each(|target| self.add_request(field, [target]));
        Ok(())
    }

    /// Gives a to-many end exactly these targets, in this order.
    pub(crate) fn set_all_named(&mut self, field: Field, targets: Vec<Named>) -> Result<(), Error> {
        let found: Vec<Row> = targets.iter().filter_map(Named::row).collect();
        found.iter().try_for_each(|&target| self.require_free(field, target))?;
        self.add_all(field.end, field.source, &found, true)?;
        if found.len() < targets.len() {
            self.add_request(field, targets);
        }
        Ok(())
    }

    pub(super) fn forward_refs(&mut self) -> &mut ForwardRefs {
        self.forward_refs.get_or_insert_default()
    }

    #[inline(always)]
    pub(crate) fn has_forward_refs(&self) -> bool {
        self.forward_refs.as_ref().is_some_and(|refs| refs.first_open < refs.requests.len())
    }

    fn push_event(&mut self, event: ForwardRefEvent) {
        self.journal.push_rollback_only(RollbackOnly::ForwardRef(event));
    }

    fn add_request(&mut self, field: Field, named: impl IntoIterator<Item = Named>) {
        let (request, first) =
            (self.forward_refs().requests.len(), self.forward_refs().targets.len());
        let mut missing = 0;
        for target in named {
            let (row, wanted) = match target {
                Named::Found(row) => (row, None),
                Named::Missing(value) => {
                    missing += 1;
                    let hash = self.entry_for(field.key, &*value).key_hash();
                    (Row::NONE, Some((AssertUnwindSafe(value), hash)))
                }
            };
            self.forward_refs().targets.push(Target { request, row, wanted });
        }
        let (since, refs) = (self.journal.savepoint(), self.forward_refs());
        let targets = first..refs.targets.len();
        refs.requests.push(Request {
            field,
            targets,
            missing,
            since,
            is_in_force: true,
            refusal: None,
        });
        refs.set_in_force(request, true);
        self.push_event(ForwardRefEvent::Added { request });
    }

    /// For an end that is being set as a whole. It then no longer waits for a key that an earlier record
    /// has named, nor for a partner in place of one that it lost.
    pub(crate) fn cancel_pending_links(&mut self, end: EndIx, source: Row) {
        self.give_up_partner(end, source);
        if let Some(refs) = &mut self.forward_refs
            && let Some(&request) = refs.current.get(&(end, source))
        {
            refs.set_in_force(request, false);
            self.push_event(ForwardRefEvent::Cancelled { request });
        }
    }

    /// Makes the links that have waited for the keys which the steps from `savepoint` on have inserted.
    pub(crate) fn resolve_forward_refs(&mut self, savepoint: usize) {
        let positions = savepoint..self.journal.savepoint();
        for position in positions.clone() {
            if let Step::Linked { end, source, target } = self.journal.steps()[position] {
                self.cancel_if_linked(position, end, source);
                self.cancel_if_linked(position, self.schema().end(end).opposite, target);
            }
        }
        for position in positions {
            if let Step::KeyInserted { key, entry } = self.journal.steps()[position] {
                self.resolve_bucket((key, entry.key_hash()));
            }
        }
        // Moving past the requests that have ended keeps each later check short.
        while let refs = self.forward_refs()
            && let Some(request) = refs.requests.get(refs.first_open)
        {
            if request.is_open() {
                let field = request.field;
                if !self.is_gone(field) {
                    break;
                }
                self.cancel_pending_links(field.end, field.source);
            }
            self.forward_refs().first_open += 1;
        }
    }

    fn is_gone(&self, Field { end, source, .. }: Field) -> bool {
        self.graph().status(self.schema().end(end).owner, source) == Status::Gone
    }

    /// A to-one end stops waiting once a later step has set it, as from the other side. A symmetric end
    /// goes on waiting, because its partner's record sets it too, and that must not hide a wrong key.
    fn cancel_if_linked(&mut self, step: usize, end: EndIx, source: Row) {
        let (info, refs) = (self.schema().end(end), self.forward_refs());
        if info.bounds.is_to_one()
            && end < info.opposite
            && let Some(request) = refs.current.get(&(end, source)).map(|&it| &refs.requests[it])
            && request.is_open()
            && request.since <= step
        {
            self.cancel_pending_links(end, source);
        }
    }

    fn resolve_bucket(&mut self, bucket: Bucket) {
        let Some(targets) = self.forward_refs().buckets.get_mut(&bucket) else { return };
        // A rollback files targets again, in any order.
        targets.sort_unstable();
        targets.dedup();
        let mut targets = targets.clone();
        targets.iter().for_each(|&target| self.resolve_target(target));
        let refs = self.forward_refs();
        targets.retain(|&target| refs.is_waiting(target));
        if targets.is_empty() {
            refs.buckets.remove(&bucket);
        } else {
            refs.buckets.insert(bucket, targets);
        }
    }

    /// Links a missing target if it exists now. A link that cannot be made is no fault of the update
    /// that inserted its key, so the error is kept for the commit.
    fn resolve_target(&mut self, target: usize) {
        let Some(refs) = self.forward_refs.as_deref().filter(|refs| refs.is_waiting(target)) else {
            return;
        };
        let Target { request, wanted: Some((ref value, _)), .. } = refs.targets[target] else {
            return;
        };
        let field = refs.requests[request].field;
        let Some(row) = self.holder(field, &*value.0).filter(|_| !self.is_gone(field)) else {
            return;
        };
        let (savepoint, refs) = (self.journal.savepoint(), self.forward_refs());
        refs.targets[target].row = row;
        refs.requests[request].missing -= 1;
        self.push_event(ForwardRefEvent::Resolved { target });
        let linked =
            self.require_free(field, row).and_then(|()| self.link(field.end, field.source, row));
        if let Err(error) = linked.and_then(|_| self.order_if_complete(request)) {
            self.roll_back(savepoint);
            self.forward_refs().requests[request].refusal = Some(Box::new(error));
            self.push_event(ForwardRefEvent::Refused { request });
        }
    }

    /// Puts a to-many end in its record's order, once all its targets have been found.
    fn order_if_complete(&mut self, request: usize) -> Result<(), Error> {
        let (schema, refs) = (self.schema(), self.forward_refs());
        let Request { field: Field { end, source, .. }, missing, ref targets, .. } =
            refs.requests[request];
        if missing > 0 || schema.end(end).bounds.is_to_one() {
            return Ok(());
        }
        let mut order: Vec<Row> = refs.targets[targets.clone()].iter().map(|it| it.row).collect();
        self.distinct_targets(end, &order)?;
        order.retain(|&target| self.graph().holds(end, source, target));
        self.arrange(end, source, &order)
    }

    /// Fails if a link still waits for its key.
    pub(super) fn verify_forward_refs(&self) -> Result<(), Error> {
        let Some(refs) = &self.forward_refs else { return Ok(()) };
        let mut requests = refs.requests[refs.first_open..].iter();
        let Some(request) = requests.find(|it| it.is_open() && !self.is_gone(it.field)) else {
            return Ok(());
        };
        let (schema, field) = (self.schema(), request.field);
        let missing = refs.targets[request.targets.clone()].iter().filter(|it| it.row == Row::NONE);
        let mut values = missing.filter_map(|it| it.wanted.as_ref()).map(|(value, _)| &*value.0);
        Err(match (values.find(|&value| self.holder(field, value).is_none()), &request.refusal) {
            (None, Some(refusal)) => Error::clone(refusal),
            (unknown, _) => Error::UnknownKey {
                object: self.subject(schema.end(field.end).owner, field.source),
                member: schema.end(field.end).name,
                type_name: schema.ty(schema.opposite(field.end).owner).name,
                key: format!(
                    "{} = {:?}",
                    schema.key(field.key).members[0],
                    unknown.unwrap_or(&"…")
                )
                .into(),
            },
        })
    }
}
