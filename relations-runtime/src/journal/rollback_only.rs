//! Changes outside the storage. A rollback takes them back, but they are no part of the history.

use super::Step;
use crate::schema::AttributeIndex;
use crate::storage::SCRATCH_CAPACITY;
use crate::transaction::AnyStore;

/// The journal has one for each [`Step::Noted`].
#[derive(Clone, Copy)]
pub(crate) enum Note {
    /// The last number of a serial has gone up.
    Counted {
        attribute: AttributeIndex,
        was: u128,
    },
    Wait(crate::update::Event),
    Released(crate::constraints::Release),
}

impl AnyStore {
    pub(crate) fn note(&mut self, note: Note) {
        self.journal.record(Step::Noted);
        self.journal.notes.push(note);
    }

    pub(crate) fn take_back_note(&mut self) {
        match self.journal.notes.pop() {
            Some(Note::Counted { attribute, was }) => self.serials.restore(attribute, was),
            Some(Note::Wait(event)) => self.waits.iter_mut().for_each(|it| it.take_back(event)),
            Some(Note::Released(release)) => self.contests.take_back(release),
            None => {}
        }
    }

    /// Makes them permanent.
    pub(crate) fn drop_notes(&mut self) {
        self.journal.steps.retain(|step| !matches!(step, Step::Noted));
        self.journal.notes.clear();
        self.journal.notes.shrink_to(SCRATCH_CAPACITY);
    }
}
