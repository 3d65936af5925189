//! Keys that two objects may share for a while, within `defer_keys`.

use super::keys::have_same_key;
use super::{AnyStore, Error, HasStore, transaction};
use crate::schema::KeyIndex;
use crate::storage::{KeyEntry, Row};

#[derive(Default)]
pub(super) struct Contests {
    /// How many open scopes defer keys.
    pub(super) deferrals: usize,
    /// Of the objects that share a key, all but one are here. So are some that no longer do.
    entries: Vec<(KeyIndex, KeyEntry)>,
    /// Whether there has been one since the outermost scope began.
    has_had_any: bool,
}

impl Contests {
    /// For an entry that a rollback puts back, perhaps beside another with its key.
    pub(super) fn note_return(&mut self, key: KeyIndex, entry: KeyEntry) {
        if self.has_had_any {
            self.entries.push((key, entry));
        }
    }
}

/// Defers keys for as long as it lives.
struct Deferral<'a, S: HasStore + ?Sized>(&'a mut S);

impl<'a, S: HasStore + ?Sized> Deferral<'a, S> {
    fn new(state: &'a mut S) -> Self {
        state.any_store().contests.deferrals += 1;
        Self(state)
    }
}

impl<S: HasStore + ?Sized> Drop for Deferral<'_, S> {
    fn drop(&mut self) {
        self.0.any_store().contests.deferrals -= 1;
    }
}

/// A nested transaction. The outermost of these checks the keys when it ends.
pub(crate) fn with_keys_deferred<S: HasStore + ?Sized, T>(
    state: &mut S,
    update: impl FnOnce(&mut S) -> Result<T, Error>,
) -> Result<T, Error> {
    transaction(state, |state| {
        let value = update(Deferral::new(state).0)?;
        let store = state.any_store();
        if store.contests.deferrals == 0 {
            store.verify_contests()?;
            store.drop_ended_contests();
        }
        Ok(value)
    })
}

impl AnyStore {
    /// For an entry whose key `holder` has. Returns whether it went into the table all the same.
    #[cold]
    pub(super) fn contest(
        &mut self,
        key: KeyIndex,
        entry: KeyEntry,
        holder: Row,
    ) -> Result<bool, Error> {
        if self.key_index(key).contains(entry) {
            return Ok(false);
        }
        if self.contests.deferrals == 0 {
            return Err(self.duplicate_key(key, holder));
        }
        self.drop_ended_contests();
        self.keys[usize::from(key)].insert(entry);
        self.contests.entries.push((key, entry));
        self.contests.has_had_any = true;
        self.suspects.add(self.graph.schema.key(key).owner, entry.row);
        Ok(true)
    }

    /// Keeps repeated checks short.
    pub(super) fn drop_ended_contests(&mut self) {
        while self
            .contests
            .entries
            .last()
            .is_some_and(|&(key, entry)| self.rival(key, entry).is_none())
        {
            self.contests.entries.pop();
        }
    }

    /// Another object with the key of this entry, if that is still in its table.
    fn rival(&self, key: KeyIndex, entry: KeyEntry) -> Option<Row> {
        let table = Some(self.key_index(key)).filter(|table| table.contains(entry))?;
        table.find(entry, |other| {
            other != entry.row && have_same_key(&self.graph, &self.columns, key, [entry.row, other])
        })
    }

    /// Fails if two objects share a key.
    #[inline]
    pub(super) fn verify_contests(&self) -> Result<(), Error> {
        self.contests.entries.iter().try_for_each(|&(key, entry)| {
            self.rival(key, entry).map_or(Ok(()), |holder| Err(self.duplicate_key(key, holder)))
        })
    }

    fn duplicate_key(&self, key: KeyIndex, holder: Row) -> Error {
        let info = self.graph.schema.key(key);
        let mut object = self.subject(info.owner, holder);
        object.key = self.describe_key(key, holder).map(Into::into).or(object.key);
        Error::DuplicateKey { object, members: info.members }
    }
}
