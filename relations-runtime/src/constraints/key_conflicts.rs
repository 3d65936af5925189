//! Keys that two objects may share for a while, within `defer_keys`.

use std::collections::BTreeMap;

use crate::error::Error;
use crate::journal::Note;
use crate::schema::{EndIndex, KeyIndex, Link};
use crate::storage::{KeyEntry, Row};
use crate::transaction::{AnyStore, HasStore, transaction};
use crate::update::have_same_key;

#[derive(Default)]
pub(crate) struct Contests {
    /// How many open scopes defer keys.
    pub(crate) deferrals: usize,
    /// Of the objects that share a key, all but one are here. So are some that no longer do.
    entries: Vec<(KeyIndex, KeyEntry)>,
    /// Whether there has been one since the outermost scope began.
    has_had_any: bool,
    /// By one-to-one end that is a key, and by the row that has lost its target there: the key and that
    /// target. The row must get another target, or be cleared on purpose.
    displaced: BTreeMap<(EndIndex, Row), (KeyIndex, Row)>,
}

/// An entry that has been taken out of `Contests::displaced`.
#[derive(Clone, Copy)]
pub(crate) struct Release((EndIndex, Row), (KeyIndex, Row));

impl Contests {
    pub(crate) fn take_back(&mut self, Release(end, lost): Release) {
        self.displaced.insert(end, lost);
    }

    /// For an entry that a rollback puts back, perhaps beside another with its key.
    pub(crate) fn note_return(&mut self, key: KeyIndex, entry: KeyEntry) {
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
            store.contests.displaced.clear();
        }
        Ok(value)
    })
}

impl AnyStore {
    /// For an entry whose key `holder` has. Returns whether it went into the table all the same.
    #[cold]
    pub(crate) fn contest(
        &mut self,
        key: KeyIndex,
        entry: KeyEntry,
        holder: Row,
    ) -> Result<bool, Error> {
        if self.key_table(key).contains(entry) {
            return Ok(false);
        }
        if self.contests.deferrals == 0 {
            return Err(self.duplicate_key(key, holder, entry.row));
        }
        self.drop_ended_contests();
        self.keys[usize::from(key)].insert(entry);
        self.contests.entries.push((key, entry));
        self.contests.has_had_any = true;
        self.suspects.add(self.graph.schema.key(key).owner, entry.row);
        Ok(true)
    }

    /// For an end that is being set or cleared on purpose.
    #[inline]
    pub(crate) fn release_partner(&mut self, end: EndIndex, row: Row) {
        if !self.contests.displaced.is_empty()
            && let Some(lost) = self.contests.displaced.remove(&(end, row))
        {
            self.note(Note::Released(Release((end, row), lost)));
        }
    }

    /// Keeps repeated checks short.
    pub(crate) fn drop_ended_contests(&mut self) {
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
        let table = Some(self.key_table(key)).filter(|table| table.contains(entry))?;
        table.find(entry, |other| {
            other != entry.row && have_same_key(&self.graph, &self.columns, key, [entry.row, other])
        })
    }

    /// Fails if two objects share a key.
    #[inline]
    pub(crate) fn verify_contests(&self) -> Result<(), Error> {
        self.contests.entries.iter().try_for_each(|&(key, entry)| {
            self.rival(key, entry)
                .map_or(Ok(()), |holder| Err(self.duplicate_key(key, holder, entry.row)))
        })?;
        self.contests.displaced.iter().try_for_each(|(&(end, holder), &(key, target))| {
            let (graph, info) = (&self.graph, self.graph.schema.end(end));
            let is_bereft =
                graph.table(info.owner).is_live(holder) && graph.target(end, holder) == Row::NONE;
            match graph.target(info.opposite, target).present().filter(|_| is_bereft) {
                Some(_) => Err(self.taken_partner(key, end, holder)),
                None => Ok(()),
            }
        })
    }

    /// `claimant` has the same key as `holder`, and either may be the one that the caller gave it to.
    pub(crate) fn duplicate_key(&self, key: KeyIndex, holder: Row, claimant: Row) -> Error {
        let info = self.graph.schema.key(key);
        let mut object = self.subject(info.owner, holder);
        let shown = [holder, claimant].into_iter().find_map(|row| self.describe_key(key, row));
        object.key = shown.or(object.key);
        Error::DuplicateKey { object, members: info.members }
    }

    /// Call it before `source` takes `target` from its partner in a one-to-one link. If the end is a
    /// key by itself, that repeats the key, although the partner would lose it at once.
    #[cold]
    pub(crate) fn claim_partner(
        &mut self,
        link: Link,
        source: Row,
        target: Row,
    ) -> Result<(), Error> {
        let (schema, owner) = (self.graph.schema, link.near.owner);
        let Some(holder) = self.graph.target(link.near.opposite, target).present() else {
            return Ok(());
        };
        let applies = |&&key: &&KeyIndex| {
            let info = schema.key(key);
            info.parts.len() == 1
                && [source, holder]
                    .iter()
                    .all(|&row| self.graph.cast(owner, row, info.owner).is_some())
        };
        let Some(&key) = link.near.keys.iter().find(applies) else { return Ok(()) };
        if self.contests.deferrals == 0 {
            return Err(self.taken_partner(key, link.end, holder));
        }
        self.contests.displaced.insert((link.end, holder), (key, target));
        self.suspects.add(owner, holder);
        Ok(())
    }

    pub(crate) fn taken_partner(&self, key: KeyIndex, end: EndIndex, holder: Row) -> Error {
        let object = self.subject(self.graph.schema.end(end).owner, holder);
        Error::DuplicateKey { object, members: self.graph.schema.key(key).members }
    }
}
