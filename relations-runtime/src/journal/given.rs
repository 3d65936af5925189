//! Which values the open transaction has given itself.
//!
//! An error names an object by a key only if the caller gave that key, since any other may be a
//! secret. If a transaction inserts a user with a taken address, for example, the error may show that
//! address, but not the other user's access token.
//!
//! The steps already say which cells were set and which objects were inserted. They are indexed only
//! when an error asks, so an update that succeeds pays nothing.

use std::sync::{Mutex, PoisonError};

use hashbrown::HashSet;

use super::{Journal, Step};
use crate::schema::AttributeIx;
use crate::storage::{OpaqueBox, Row, SCRATCH_CAPACITY, TypedRow};

/// Something that the transaction has done, which bears on what its errors may show.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    /// This whole object was inserted.
    Inserted(TypedRow),
    /// This whole object is a copy, so its values came from a model and not from the caller.
    Duplicated(TypedRow),
    /// This cell was set, or a record has named its value.
    Value(AttributeIx, Row),
}

#[derive(Default)]
pub(super) struct Given {
    /// While a file is loaded, every value counts as given.
    is_everything: bool,
    /// The facts that no step tells, each with the savepoint at which it was added.
    extra: Vec<(usize, Fact)>,
    /// It is kept, so that many errors in one transaction take linear time in all.
    index: OpaqueBox<Mutex<Index>>,
}

#[derive(Default)]
struct Index {
    /// The generation of the journal that it was built from.
    generation: u64,
    facts: HashSet<Fact>,
    /// At [`STEPS`] and [`EXTRA`].
    sources: [Source; 2],
}

const STEPS: usize = 0;
const EXTRA: usize = 1;

/// How far one list of entries has been indexed.
#[derive(Default)]
struct Source {
    indexed: usize,
    /// The facts that were new, each with the position of its entry, so that a rollback can remove them.
    added: Vec<(usize, Fact)>,
}

impl Index {
    fn add(&mut self, source: usize, entry: usize, fact: Fact) {
        if self.facts.insert(fact) {
            self.sources[source].added.push((entry, fact));
        }
    }
}

impl Given {
    pub(super) fn roll_back(&mut self, savepoint: usize) {
        self.extra.truncate(self.extra.partition_point(|&(at, _)| at <= savepoint));
        let Index { facts, sources, .. } =
            self.index.get_mut().unwrap_or_else(PoisonError::into_inner);
        for (source, length) in sources.iter_mut().zip([savepoint, self.extra.len()]) {
            source.indexed = source.indexed.min(length);
            while let Some((_, fact)) = source.added.pop_if(|(entry, _)| *entry >= length) {
                facts.remove(&fact);
            }
        }
    }

    #[inline]
    pub(super) fn reset(&mut self) {
        if !self.extra.is_empty() {
            self.extra.clear();
            self.extra.shrink_to(SCRATCH_CAPACITY);
            *self.index.get_mut().unwrap_or_else(PoisonError::into_inner) = Index::default();
        }
    }
}

impl Journal {
    pub(crate) fn add_given(&mut self, fact: Fact) {
        self.needs_cleanup = true;
        self.given.extra.push((self.savepoint(), fact));
    }

    /// Whether the transaction has given the value of a cell, which belongs to this whole object.
    pub(crate) fn has_given(&self, attribute: AttributeIx, row: Row, object: TypedRow) -> bool {
        if self.given.is_everything {
            return true;
        }
        let index = &mut *self.given.index.lock().unwrap_or_else(PoisonError::into_inner);
        if index.generation != self.generation {
            *index = Index { generation: self.generation, ..Index::default() };
        }
        for (entry, &step) in self.steps.iter().enumerate().skip(index.sources[STEPS].indexed) {
            let mut add = |fact| index.add(STEPS, entry, fact);
            match step {
                Step::Set { attribute, row } => add(Fact::Value(attribute, row)),
                Step::Activated { ty, row } => add(Fact::Inserted(TypedRow { ty, row })),
                _ => step.new_objects().map(Fact::Inserted).for_each(add),
            }
        }
        let extra = &self.given.extra;
        for (entry, &(_, fact)) in extra.iter().enumerate().skip(index.sources[EXTRA].indexed) {
            index.add(EXTRA, entry, fact);
        }
        index.sources[STEPS].indexed = self.steps.len();
        index.sources[EXTRA].indexed = extra.len();
        index.facts.contains(&Fact::Value(attribute, row))
            || index.facts.contains(&Fact::Inserted(object))
                && !index.facts.contains(&Fact::Duplicated(object))
    }

    /// Sets whether every value counts as given, as it does while a file is loaded.
    #[cfg(feature = "serde")]
    pub(crate) fn set_all_given(&mut self, is_everything: bool) {
        self.given.is_everything = is_everything;
    }
}
