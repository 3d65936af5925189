//! Which values of keys the open transaction has given itself. An error shows only those, since any
//! other may be a secret that the caller does not know.

use std::sync::{Mutex, PoisonError};

use hashbrown::HashSet;

use super::Step;
use crate::history::Revision;
use crate::schema::AttributeIndex;
use crate::storage::{OpaqueBox, Row, TypedRow};
use crate::transaction::AnyStore;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Fact {
    /// This whole object was inserted.
    Inserted(TypedRow),
    /// It is a copy, whose values came from a model.
    Duplicated(TypedRow),
    /// This cell was set, or a record has named its value.
    Value(AttributeIndex, Row),
}

#[derive(Default)]
pub(crate) struct Given {
    /// While a file is loaded, every value is given.
    pub(crate) is_everything: bool,
    /// What the journal does not tell, each with the number of steps before it.
    noted: Vec<(usize, Fact)>,
    /// Built only for an error, and kept so that many errors in one transaction take linear time.
    index: OpaqueBox<Mutex<Index>>,
}

#[derive(Default)]
struct Index {
    /// The state that the transaction started from.
    revision: Option<Revision>,
    facts: HashSet<Fact>,
    /// From the journal, and from what was noted.
    sources: [Source; 2],
}

#[derive(Default)]
struct Source {
    /// How many of its entries have been looked at.
    read: usize,
    /// The facts that were new, each with its entry, so that a rollback can take them out.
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
    /// For a rollback to the step at `mark`.
    pub(crate) fn take_back(&mut self, mark: usize) {
        self.noted.truncate(self.noted.partition_point(|&(steps, _)| steps <= mark));
        let Index { facts, sources, .. } =
            self.index.get_mut().unwrap_or_else(PoisonError::into_inner);
        for (source, length) in sources.iter_mut().zip([mark, self.noted.len()]) {
            source.read = source.read.min(length);
            while let Some((_, fact)) = source.added.pop_if(|(entry, _)| *entry >= length) {
                facts.remove(&fact);
            }
        }
    }

    #[inline]
    pub(crate) fn has_notes(&self) -> bool {
        !self.noted.is_empty()
    }

    pub(crate) fn clear(&mut self) {
        self.noted.clear();
        self.noted.shrink_to(crate::storage::SCRATCH_CAPACITY);
        *self.index.get_mut().unwrap_or_else(PoisonError::into_inner) = Index::default();
    }
}

impl AnyStore {
    pub(crate) fn note_given(&mut self, fact: Fact) {
        self.journal.require_commit();
        self.given.noted.push((self.mark(), fact));
    }

    /// Whether an error may show the value of this cell.
    pub(crate) fn may_show(&self, attribute: AttributeIndex, row: Row) -> bool {
        let info = self.graph.schema.attribute(attribute);
        if info.is_serial || self.given.is_everything {
            return true;
        }
        let index = &mut *self.given.index.lock().unwrap_or_else(PoisonError::into_inner);
        if index.revision != Some(self.revision()) || !self.journal.is_open() {
            *index = Index { revision: Some(self.revision()), ..Index::default() };
        }
        for (entry, &step) in self.journal.steps.iter().enumerate().skip(index.sources[0].read) {
            match step {
                Step::Set { attribute, row } => index.add(0, entry, Fact::Value(attribute, row)),
                Step::Filled { ty, row } => {
                    index.add(0, entry, Fact::Inserted(TypedRow { ty, row }))
                }
                _ => step.new_objects().for_each(|it| index.add(0, entry, Fact::Inserted(it))),
            }
        }
        for (entry, &(_, fact)) in self.given.noted.iter().enumerate().skip(index.sources[1].read) {
            index.add(1, entry, fact);
        }
        (index.sources[0].read, index.sources[1].read) = (self.mark(), self.given.noted.len());
        let object = self.graph.whole(info.owner, row);
        index.facts.contains(&Fact::Value(attribute, row))
            || index.facts.contains(&Fact::Inserted(object))
                && !index.facts.contains(&Fact::Duplicated(object))
    }

    /// Has errors show every key, or no longer.
    #[cfg(feature = "serde")]
    pub(crate) fn set_loading(&mut self, is_loading: bool) {
        self.given.is_everything = is_loading;
    }
}
