//! The ids of a readable file. They are any text, and mean nothing beyond the file.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::saving::format::ObjectNumber;

/// An id, or in a compact file an object's number. It may lead nowhere.
#[derive(Clone, Copy)]
pub(super) struct Reference(pub(super) u32);

/// Every id that has been used or given, since an id may be used first.
#[derive(Default)]
pub(super) struct IdTable {
    text: String,
    ids: Vec<Id>,
    by_text: HashTable<Reference>,
    hasher: DefaultHashBuilder,
}

struct Id {
    /// Where it is in `text`.
    range: Range<usize>,
    hash: u64,
    object: Option<ObjectNumber>,
}

impl IdTable {
    #[inline]
    pub(super) fn intern(&mut self, id: &str) -> Reference {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(id.as_bytes());
        let hash = hasher.finish();
        let is_it = |known: &Reference| {
            self.text.as_bytes()[self.ids[known.0 as usize].range.clone()] == *id.as_bytes()
        };
        self.by_text.find(hash, is_it).copied().unwrap_or_else(|| self.add(id, hash))
    }

    fn add(&mut self, id: &str, hash: u64) -> Reference {
        // A file with more ids has one that leads nowhere, and the last place keeps it so.
        let Some(place) = u32::try_from(self.ids.len()).ok().filter(|&place| place < u32::MAX)
        else {
            return Reference(u32::MAX);
        };
        let start = self.text.len();
        self.text.push_str(id);
        self.ids.push(Id { range: start..self.text.len(), hash, object: None });
        self.by_text.insert_unique(hash, Reference(place), |known| self.ids[known.0 as usize].hash);
        Reference(place)
    }

    pub(super) fn text(&self, Reference(place): Reference) -> &str {
        self.ids.get(place as usize).map_or("", |id| &self.text[id.range.clone()])
    }

    /// Fails with the object that has the id already.
    pub(super) fn define(&mut self, id: &str, object: ObjectNumber) -> Result<(), ObjectNumber> {
        let Reference(place) = self.intern(id);
        self.ids
            .get_mut(place as usize)
            .and_then(|id| id.object.replace(object))
            .map_or(Ok(()), Err)
    }

    #[inline]
    pub(super) fn find(&self, Reference(place): Reference) -> Option<ObjectNumber> {
        self.ids.get(place as usize)?.object
    }
}
