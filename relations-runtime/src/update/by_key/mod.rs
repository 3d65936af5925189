//! Linking to objects by their keys, inside a scope. A link to a key that nothing has yet is made at
//! the end of the update that brings it.

mod forward_refs;

pub(crate) use forward_refs::{Event, Waits};

use std::panic::AssertUnwindSafe;

use hashbrown::HashSet;

use crate::error::Error;
use crate::journal::{Fact, Note, Step};
use crate::schema::{EndIndex, KeyIndex, Stored};
use crate::storage::{KeyEntry, Row, Status};
use crate::transaction::AnyStore;
use forward_refs::{AnyKey, Bucket, Request, Slot};

/// What a key of a record stands for.
pub(crate) enum Named {
    Found(Row),
    Missing(Box<dyn AnyKey>),
}

/// The end of one object that a record sets.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) end: EndIndex,
    pub(crate) source: Row,
    /// The key that stands for a target.
    pub(crate) key: KeyIndex,
    /// Whether the object is being inserted, and so may take nothing from another.
    pub(crate) is_new: bool,
}

impl Named {
    fn row(&self) -> Option<Row> {
        if let Self::Found(row) = *self { Some(row) } else { None }
    }
}

impl AnyStore {
    /// The object that has this value for a key of one attribute, if `end` can lead to it.
    pub(crate) fn holder(&self, end: EndIndex, key: KeyIndex, value: &dyn AnyKey) -> Option<Row> {
        let (schema, info) = (self.graph.schema, self.graph.schema.key(key));
        let [part @ Stored::Attribute(attribute)] = *info.parts else { return None };
        let has_key = |row| {
            let stored = self.column(attribute).value(self.key(key).row_of(part, row), 0);
            stored.is_some_and(|stored| value.is(stored))
        };
        let row = self.key_table(key).find(self.entry_for(key, value), has_key)?;
        self.graph.cast(info.owner, row, schema.opposite(end).owner)
    }

    /// The same, for a key that a record gives.
    pub(crate) fn named(
        &mut self,
        Field { end, key, .. }: Field,
        value: &dyn AnyKey,
    ) -> Option<Row> {
        let (schema, row) = (self.graph.schema, self.holder(end, key, value)?);
        if let [Stored::Attribute(attribute)] = *schema.key(key).parts
            && !schema.attribute(attribute).is_serial
        {
            let holder = self.graph.upcast(
                schema.opposite(end).owner,
                row,
                schema.attribute(attribute).owner,
            );
            self.note_given(Fact::Value(attribute, holder));
        }
        Some(row)
    }

    /// Fails if the link would take something from another object. If the end is a key, it says so.
    fn require_free(&self, end: EndIndex, source: Row, target: Row) -> Result<(), Error> {
        let link = self.graph.schema.link(end);
        let key = link.near.keys.iter().find(|&&key| self.graph.schema.key(key).parts.len() == 1);
        match key
            .zip(self.graph.target(link.near.opposite, target).present().filter(|&it| it != source))
        {
            Some((&key, holder)) => Err(self.taken_partner(key, end, holder)),
            None => self.require_vacancy(end, source, target),
        }
    }

    fn entry_for(&self, key: KeyIndex, value: &dyn AnyKey) -> KeyEntry {
        let entry = self.key_table(key).entry(Row::NONE, |hasher| {
            value.feed(hasher);
            Some(())
        });
        entry.expect("the value is the whole key")
    }

    /// Sets or clears a to-one end.
    pub(crate) fn set_named(&mut self, field: Field, target: Option<Named>) -> Result<(), Error> {
        let Field { end, source, .. } = field;
        self.withdraw(end, source);
        if let Some(Named::Found(target)) = target {
            if field.is_new {
                self.require_free(end, source, target)?;
            }
            return self.link(end, source, target).map(drop);
        }
        self.unlink_all(end, source);
        target.into_iter().for_each(|target| self.ask(field, [target]));
        Ok(())
    }

    /// Gives a to-many end exactly these targets, in this order.
    pub(crate) fn set_all_named(&mut self, field: Field, targets: Vec<Named>) -> Result<(), Error> {
        let Field { end, source, .. } = field;
        let found: Vec<Row> = targets.iter().filter_map(Named::row).collect();
        if field.is_new {
            found.iter().try_for_each(|&target| self.require_free(end, source, target))?;
        }
        self.add_all(end, source, &found, true)?;
        if found.len() < targets.len() {
            self.ask(field, targets);
        }
        Ok(())
    }

    fn open_waits(&mut self) -> &mut Waits {
        self.waits.get_or_insert_default()
    }

    fn ask(
        &mut self,
        Field { end, source, key, is_new }: Field,
        targets: impl IntoIterator<Item = Named>,
    ) {
        let (request, first) = (self.open_waits().requests.len(), self.open_waits().slots.len());
        let mut missing = 0;
        // First, so that the end of the transaction has something to check and to clear.
        self.suspects.add(self.graph.schema.end(end).owner, source);
        for target in targets {
            let slot = match target {
                Named::Found(target) => Slot { request, target, wanted: None },
                Named::Missing(value) => {
                    let hash = self.entry_for(key, &*value).key_hash();
                    missing += 1;
                    Slot {
                        request,
                        target: Row::NONE,
                        wanted: Some((AssertUnwindSafe(value), hash)),
                    }
                }
            };
            self.open_waits().slots.push(slot);
        }
        let (since, waits) = (self.mark(), self.open_waits());
        let slots = first..waits.slots.len();
        waits.requests.push(Request {
            end,
            source,
            key,
            slots,
            missing,
            since,
            is_new,
            is_in_force: true,
            refusal: None,
        });
        waits.set_in_force(request, true);
        self.note(Note::Wait(Event::Asked { request }));
    }

    /// Gives up what an earlier record has asked of an end, which is being set as a whole.
    pub(crate) fn withdraw(&mut self, end: EndIndex, source: Row) {
        self.release_partner(end, source);
        if let Some(waits) = &mut self.waits
            && let Some(&request) = waits.current.get(&(end, source))
        {
            waits.set_in_force(request, false);
            self.note(Note::Wait(Event::Withdrawn { request }));
        }
    }

    /// Makes the links that have waited for the keys which the steps from `mark` on have brought.
    #[inline]
    pub(crate) fn link_arrivals(&mut self, mark: usize) {
        if self.waits.as_ref().is_some_and(|waits| waits.first_open < waits.requests.len()) {
            self.go_through_steps(mark);
        }
    }

    fn go_through_steps(&mut self, mark: usize) {
        let steps = mark..self.mark();
        for index in steps.clone() {
            if let Step::Linked { end, source, target } = self.journal.steps[index] {
                self.yield_to_link(index, end, source);
                self.yield_to_link(index, self.graph.schema.end(end).opposite, target);
            }
        }
        for index in steps {
            if let Step::Indexed { key, entry } = self.journal.steps[index] {
                self.welcome((key, entry.key_hash()));
            }
        }
        while let waits = self.open_waits()
            && let Some(request) = waits.requests.get(waits.first_open)
        {
            if request.is_open() {
                let (end, source) = (request.end, request.source);
                if !self.is_gone(end, source) {
                    break;
                }
                self.withdraw(end, source);
            }
            self.open_waits().first_open += 1;
        }
    }

    fn is_gone(&self, end: EndIndex, source: Row) -> bool {
        self.graph.status(self.graph.schema.end(end).owner, source) == Status::Gone
    }

    /// A to-one end that is set from the other side waits no more. A symmetric one is set by its
    /// partner's record too, which must not hide a wrong key.
    fn yield_to_link(&mut self, step: usize, end: EndIndex, source: Row) {
        let (info, waits) = (self.graph.schema.end(end), self.open_waits());
        if info.bounds.is_to_one()
            && end < info.opposite
            && let Some(request) = waits.current.get(&(end, source)).map(|&it| &waits.requests[it])
            && request.is_open()
            && request.since <= step
        {
            self.withdraw(end, source);
        }
    }

    fn welcome(&mut self, bucket: Bucket) {
        let Some(slots) = self.open_waits().buckets.get_mut(&bucket) else { return };
        // A rollback lists them again, in any order.
        slots.sort_unstable();
        slots.dedup();
        let mut slots = slots.clone();
        slots.iter().for_each(|&slot| self.try_slot(slot));
        let waits = self.open_waits();
        slots.retain(|&slot| waits.is_waiting(slot));
        if slots.is_empty() {
            waits.buckets.remove(&bucket)
        } else {
            waits.buckets.insert(bucket, slots)
        };
    }

    /// A link that cannot be made is no fault of the update that brings its key. The commit tries
    /// it again.
    fn try_slot(&mut self, slot: usize) {
        let Some(waits) = self.waits.as_deref().filter(|waits| waits.is_waiting(slot)) else {
            return;
        };
        let Slot { request, wanted: Some((ref value, _)), .. } = waits.slots[slot] else { return };
        let Request { end, source, key, is_new, .. } = waits.requests[request];
        let Some(target) = self.holder(end, key, &*value.0).filter(|_| !self.is_gone(end, source))
        else {
            return;
        };
        let (mark, waits) = (self.mark(), self.open_waits());
        waits.slots[slot].target = target;
        waits.requests[request].missing -= 1;
        self.note(Note::Wait(Event::Arrived { slot }));
        let vacancy = if is_new { self.require_free(end, source, target) } else { Ok(()) };
        let linked = vacancy.and_then(|()| self.link(end, source, target));
        if let Err(error) = linked.and_then(|_| self.complete(request)) {
            self.roll_back(mark);
            self.open_waits().requests[request].refusal = Some(Box::new(error));
            self.note(Note::Wait(Event::Refused { request }));
        }
    }

    /// Puts an end in its record's order, once all its targets have come.
    fn complete(&mut self, request: usize) -> Result<(), Error> {
        let (schema, waits) = (self.graph.schema, self.open_waits());
        let Request { end, source, missing: 0, ref slots, .. } = waits.requests[request] else {
            return Ok(());
        };
        if schema.end(end).bounds.is_to_one() {
            return Ok(());
        }
        let mut order: Vec<Row> =
            waits.slots[slots.clone()].iter().map(|slot| slot.target).collect();
        let mut seen = HashSet::with_capacity(order.len());
        if let Some(&target) = order.iter().find(|&&target| !seen.insert(target)) {
            return Err(Error::Repeated {
                object: self.subject(schema.opposite(end).owner, target),
            });
        }
        order.retain(|&target| self.graph.holds(end, source, target));
        self.arrange(end, source, &order)
    }

    /// Fails if a link still waits.
    pub(crate) fn verify_waits(&self) -> Result<(), Error> {
        let Some(waits) = &self.waits else { return Ok(()) };
        let mut requests = waits.requests[waits.first_open..].iter();
        let Some(request) = requests.find(|it| it.is_open() && !self.is_gone(it.end, it.source))
        else {
            return Ok(());
        };
        let (schema, &Request { end, source, key, .. }) = (self.graph.schema, request);
        let waiting =
            waits.slots[request.slots.clone()].iter().filter(|slot| slot.target == Row::NONE);
        let mut values =
            waiting.filter_map(|slot| slot.wanted.as_ref()).map(|(value, _)| &*value.0);
        let unknown = values.find(|&value| self.holder(end, key, value).is_none());
        Err(match (unknown, &request.refusal) {
            (None, Some(refusal)) => Error::clone(refusal),
            (unknown, _) => Error::UnknownKey {
                object: self.subject(schema.end(end).owner, source),
                member: schema.end(end).name,
                type_name: schema.ty(schema.opposite(end).owner).name,
                key: format!("{} = {:?}", schema.key(key).members[0], unknown.unwrap_or(&"…"))
                    .into(),
            },
        })
    }
}
