//! Interns the ids of a readable file. An id is any text, and means nothing outside its file.
//!
//! A link may use an id before the object that has it is read. So each distinct id gets a number
//! when it is first seen, and links keep only that number until the whole file has been read.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::saving::format::ObjectNumber;

/// How the file refers to an object: an index into the [`IdTable`], or in a compact file the
/// object's number. No such object need exist.
#[derive(Clone, Copy)]
pub(super) struct Reference(pub(super) u32);

/// Every id that the file has used or defined so far.
#[derive(Default)]
pub(super) struct IdTable {
    /// All ids, one after another, to save an allocation for each.
    text: String,
    ids: Vec<Id>,
    by_text: HashTable<Reference>,
    hasher: DefaultHashBuilder,
}

struct Id {
    /// Where the id is in `IdTable::text`.
    range: Range<usize>,
    hash: u64,
    /// `None` until an object with this `$id` has been read.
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
        // With this many ids, the file has more ids than it can have objects. `u32::MAX` never
        // resolves, so the file is refused later.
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

    /// Records that `object` has this id. If another object has it already, fails with that one.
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
