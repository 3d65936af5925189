//! The ends that records have given keys for, which no object has yet.
//!
//! Nothing is taken out before the transaction ends, so a rollback only changes flags, and drops none
//! of the user's keys.

use std::any::Any;
use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Range;
use std::panic::AssertUnwindSafe;

use hashbrown::HashMap;

use crate::error::Error;
use crate::schema::{EndIndex, KeyIndex};
use crate::storage::{KeyHasher, Row};

/// The value of a key, without its type.
pub(crate) trait AnyKey: Debug + Send + Sync {
    fn feed(&self, hasher: &mut KeyHasher);
    fn is(&self, stored: &dyn Any) -> bool;
}

impl<K: Debug + Eq + Hash + Send + Sync + 'static> AnyKey for K {
    fn feed(&self, hasher: &mut KeyHasher) {
        self.hash(hasher);
    }

    fn is(&self, stored: &dyn Any) -> bool {
        stored.downcast_ref() == Some(self)
    }
}

/// A key, and the hash of a value of it.
pub(crate) type Bucket = (KeyIndex, u32);

#[derive(Default)]
pub(crate) struct Waits {
    pub(crate) requests: Vec<Request>,
    pub(crate) slots: Vec<Slot>,
    /// The slots that wait for each value, and perhaps some that no longer do.
    pub(crate) buckets: HashMap<Bucket, Vec<usize>>,
    /// By end and source: the request that is in force.
    pub(crate) current: HashMap<(EndIndex, Row), usize>,
    /// No request before this one is open.
    pub(crate) first_open: usize,
}

/// What one record has asked of one end.
pub(crate) struct Request {
    pub(crate) end: EndIndex,
    pub(crate) source: Row,
    pub(crate) key: KeyIndex,
    /// One for each target, in order.
    pub(crate) slots: Range<usize>,
    /// How many of them wait.
    pub(crate) missing: usize,
    /// How many steps the journal had before it.
    pub(crate) since: usize,
    /// Whether its record has inserted the object, and so may take nothing from another.
    pub(crate) is_new: bool,
    pub(crate) is_in_force: bool,
    /// Why a target that has come could not be linked.
    pub(crate) refusal: Option<Box<Error>>,
}

pub(crate) struct Slot {
    pub(crate) request: usize,
    /// None while it waits.
    pub(crate) target: Row,
    /// The key and its hash, unless the target was there from the start.
    pub(crate) wanted: Option<(AssertUnwindSafe<Box<dyn AnyKey>>, u32)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Event {
    Asked { request: usize },
    Withdrawn { request: usize },
    Refused { request: usize },
    Arrived { slot: usize },
}

impl Request {
    pub(crate) fn is_open(&self) -> bool {
        self.is_in_force && self.missing > 0
    }
}

impl Waits {
    pub(crate) fn set_in_force(&mut self, index: usize, is_in_force: bool) {
        let request = &mut self.requests[index];
        request.is_in_force = is_in_force;
        if is_in_force {
            self.current.insert((request.end, request.source), index);
            request.slots.clone().for_each(|slot| self.enlist(slot));
        } else {
            self.current.remove(&(request.end, request.source));
        }
    }

    /// Has a slot, if it waits, found when its key comes.
    fn enlist(&mut self, index: usize) {
        let Slot { request, target, ref wanted } = self.slots[index];
        if let (Row::NONE, Some((_, hash))) = (target, wanted) {
            self.buckets.entry((self.requests[request].key, *hash)).or_default().push(index);
            self.first_open = self.first_open.min(request);
        }
    }

    pub(crate) fn is_waiting(&self, slot: usize) -> bool {
        self.slots[slot].target == Row::NONE && self.requests[self.slots[slot].request].is_in_force
    }

    pub(crate) fn take_back(&mut self, event: Event) {
        match event {
            Event::Asked { request } => self.set_in_force(request, false),
            Event::Withdrawn { request } => self.set_in_force(request, true),
            Event::Refused { request } => self.requests[request].refusal = None,
            Event::Arrived { slot } => {
                self.slots[slot].target = Row::NONE;
                self.requests[self.slots[slot].request].missing += 1;
                self.enlist(slot);
            }
        }
    }
}
