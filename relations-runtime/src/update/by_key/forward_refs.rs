//! Forward references: the links that records have named by a key that no object has yet.
//!
//! A *request* is what one record asks of one end, and has one *target* for each key that it lists. A
//! target that is missing is filed under the hash of its key, where a new object's entry will find it.
//!
//! Nothing is taken out of these lists before the transaction ends. A rollback only changes flags,
//! and so drops none of the user's keys, whose destructors could panic.

use std::any::Any;
use std::fmt::Debug;
use std::hash::Hash;
use std::ops::Range;
use std::panic::AssertUnwindSafe;

use hashbrown::HashMap;

use super::Field;
use crate::error::Error;
use crate::journal::ForwardRefEvent;
use crate::schema::{EndIx, KeyIx};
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

/// A key, and the hash of one of its values.
pub(super) type Bucket = (KeyIx, u32);

#[derive(Default)]
pub(in crate::update) struct ForwardRefs {
    pub(super) requests: Vec<Request>,
    pub(super) targets: Vec<Target>,
    /// The targets that wait for each value, and perhaps some that no longer do.
    pub(super) buckets: HashMap<Bucket, Vec<usize>>,
    /// By end and source, the request that is in force. A later record replaces an earlier one's.
    pub(super) current: HashMap<(EndIx, Row), usize>,
    /// No request before this one is open.
    pub(super) first_open: usize,
}

/// What one record has asked of one end.
pub(super) struct Request {
    pub(super) field: Field,
    /// Its positions in [`ForwardRefs::targets`], in the record's order.
    pub(super) targets: Range<usize>,
    /// How many of those are still missing.
    pub(super) missing: usize,
    /// The savepoint of the journal at which it was made.
    pub(super) since: usize,
    pub(super) is_in_force: bool,
    /// Why a target that was found could not be linked.
    pub(super) refusal: Option<Box<Error>>,
}

pub(super) struct Target {
    pub(super) request: usize,
    /// It is [`Row::NONE`] while the target is missing.
    pub(super) row: Row,
    /// The key and its hash, unless the object was there from the start.
    pub(super) wanted: Option<(AssertUnwindSafe<Box<dyn AnyKey>>, u32)>,
}

impl Request {
    pub(super) fn is_open(&self) -> bool {
        self.is_in_force && self.missing > 0
    }
}

impl ForwardRefs {
    pub(super) fn set_in_force(&mut self, index: usize, is_in_force: bool) {
        let request = &mut self.requests[index];
        let at = (request.field.end, request.field.source);
        request.is_in_force = is_in_force;
        if is_in_force {
            self.current.insert(at, index);
            request.targets.clone().for_each(|target| self.file_if_missing(target));
        } else {
            self.current.remove(&at);
        }
    }

    fn file_if_missing(&mut self, index: usize) {
        let Target { request, row, ref wanted } = self.targets[index];
        if let (Row::NONE, Some((_, hash))) = (row, wanted) {
            self.buckets.entry((self.requests[request].field.key, *hash)).or_default().push(index);
            self.first_open = self.first_open.min(request);
        }
    }

    pub(super) fn is_waiting(&self, index: usize) -> bool {
        let target = &self.targets[index];
        target.row == Row::NONE && self.requests[target.request].is_in_force
    }

    pub(in crate::update) fn reverse(&mut self, event: ForwardRefEvent) {
        match event {
            ForwardRefEvent::Added { request } => self.set_in_force(request, false),
            ForwardRefEvent::Cancelled { request } => self.set_in_force(request, true),
            ForwardRefEvent::Refused { request } => self.requests[request].refusal = None,
            ForwardRefEvent::Resolved { target } => {
                self.targets[target].row = Row::NONE;
                self.requests[self.targets[target].request].missing += 1;
                self.file_if_missing(target);
            }
        }
    }
}
