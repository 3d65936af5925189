//! One untyped interface to every generated model and its transactions.

use std::collections::hash_map::Entry;
use std::fmt::Debug;
use std::hash::Hash;

use relations_runtime::{
    Change, Copies, Error, Id, NonEmpty, ObjectId, Objects, Peeks, Removed, Revision, StaleId,
};
use rustc_hash::FxHashMap;

/// One update. `O` is a real id, or the oracle's number for an object.
#[derive(Clone, Debug)]
pub enum Call<O> {
    /// `links` has the targets of each of `Spec::fields`.
    Insert {
        ty: usize,
        at: Option<O>,
        value: u8,
        links: Vec<Vec<O>>,
    },
    /// Each with its value and its links.
    InsertAll {
        ty: usize,
        news: Vec<(u8, Vec<Vec<O>>)>,
    },
    RemoveAll {
        ty: usize,
        objects: Vec<O>,
    },
    Reserve {
        ty: usize,
    },
    /// Inserts, or updates `object`. `keys` has the serials of the targets of each of `Spec::record_ends`.
    Record {
        ty: usize,
        object: Option<O>,
        number: Option<u32>,
        value: u8,
        keys: Vec<Vec<u32>>,
    },
    Remove {
        ty: usize,
        object: O,
    },
    SetValue {
        ty: usize,
        object: O,
        value: u8,
        is_in_place: bool,
    },
    Duplicate {
        objects: Vec<O>,
    },
    /// Every object, if none is named.
    CopyFromClone {
        objects: Option<Vec<O>>,
    },
    /// Through the editor of `ty`, which has `end` or inherits it.
    Edit {
        ty: usize,
        end: usize,
        object: O,
        edit: Edit<O>,
    },
}

#[derive(Clone, Debug)]
pub enum Edit<O> {
    Set(Option<O>),
    Add(O),
    Remove(O),
    Insert(usize, O),
    MoveTo(usize, O),
    /// The anchor comes first.
    Before(O, O),
    After(O, O),
    Extend(Vec<O>),
    Replace(Vec<O>),
    Retain(Vec<O>),
    /// By the attribute of the type that the end leads to.
    Sort,
    Clear,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reply<O> {
    Done,
    Changed(bool),
    Created(Vec<O>),
    Removed(Vec<O>),
    /// The originals, and their copies.
    Copied(Vec<O>, Vec<O>),
}

/// Why a transaction ended early.
#[derive(Debug)]
pub enum Abort {
    OnPurpose,
    Error(Error),
}

impl From<Error> for Abort {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

/// All that a model's views show. Empty lists are left out.
#[derive(Debug, Default, PartialEq)]
pub struct Snapshot {
    /// What `all` gives for each type in turn.
    pub all: Vec<ObjectId>,
    /// By the type that declares the attribute.
    pub values: FxHashMap<(usize, ObjectId), u8>,
    pub owners: FxHashMap<ObjectId, ObjectId>,
    pub numbers: FxHashMap<ObjectId, u32>,
    pub ends: FxHashMap<(usize, ObjectId), Vec<ObjectId>>,
    pub shortcuts: FxHashMap<(usize, ObjectId), Vec<ObjectId>>,
}

impl Snapshot {
    pub fn without_empty_lists(mut self) -> Self {
        self.ends.retain(|_, targets| !targets.is_empty());
        self.shortcuts.retain(|_, targets| !targets.is_empty());
        self
    }
}

/// Notes what a view shows, which must be what the object's other views have shown.
pub fn note<K: Eq + Hash, V: PartialEq + Debug>(shown: &mut FxHashMap<K, V>, key: K, value: V) {
    match shown.entry(key) {
        Entry::Occupied(earlier) => assert_eq!(*earlier.get(), value),
        Entry::Vacant(place) => _ = place.insert(value),
    }
}

pub type Body<'a> = &'a mut dyn FnMut(&mut dyn Facade) -> Result<(), Abort>;

/// A model, or a transaction on one.
pub trait Facade {
    /// `None` if the call does not compile outside a transaction.
    fn call(&mut self, call: &Call<ObjectId>) -> Option<Result<Reply<ObjectId>, Error>>;
    /// Only a transaction can defer keys.
    fn transact(&mut self, defers_keys: bool, body: Body<'_>) -> Result<(), Abort>;

    /// Adds what peeks show of an object, if there are any.
    fn peek_at(&self, id: ObjectId, snapshot: &mut Snapshot);
    /// Also runs `check`, and looks every object up by its key.
    fn snapshot(&self) -> Result<Snapshot, Error>;
    fn fork(&self) -> Result<Box<dyn Whole>, Error>;
}

/// What a model has and a transaction lacks.
pub trait Whole: Facade {
    /// Turns on the change feed and the history.
    fn watch(&mut self, undo_limit: usize);
    fn changes(&mut self) -> Vec<Change>;
    fn shrink(&mut self);
    fn state(&self) -> Revision;
    fn merge(&mut self) -> bool;
    /// Undoes or redoes, and returns whether there was something to.
    fn travel(&mut self, is_back: bool) -> bool;
    fn save(&self, is_compact: bool) -> Vec<u8>;
    fn load(&self, is_compact: bool, bytes: &[u8]) -> Box<dyn Whole>;
}

/// Without `$has_compact`, JSON stands in for the compact format.
macro_rules! whole {
    ($model:ty, $has_compact:literal) => {
        impl Whole for $model {
            fn watch(&mut self, undo_limit: usize) {
                self.track_changes(true);
                self.set_undo_limit(undo_limit);
            }
            fn changes(&mut self) -> Vec<relations_runtime::Change> {
                self.take_changes()
            }
            fn shrink(&mut self) {
                self.shrink_to_fit();
            }
            fn state(&self) -> relations_runtime::Revision {
                self.revision()
            }

            fn merge(&mut self) -> bool {
                self.merge_undo()
            }

            fn travel(&mut self, is_back: bool) -> bool {
                let can = if is_back { self.can_undo() } else { self.can_redo() };
                assert_eq!(if is_back { self.undo() } else { self.redo() }, can);
                can
            }
            fn save(&self, is_compact: bool) -> Vec<u8> {
                if $has_compact && is_compact {
                    return postcard::to_stdvec(self).unwrap();
                }
                serde_json::to_vec(self).unwrap()
            }
            fn load(&self, is_compact: bool, bytes: &[u8]) -> Box<dyn Whole> {
                if $has_compact && is_compact {
                    return Box::new(postcard::from_bytes::<Self>(bytes).unwrap());
                }
                Box::new(serde_json::from_slice::<Self>(bytes).unwrap())
            }
        }
    };
}
pub(crate) use whole;

pub fn typed<I: Id>(id: &ObjectId) -> I {
    id.downcast().expect("the driver passes ids of the right type")
}

pub fn all_typed<I: Id>(ids: &[ObjectId]) -> Vec<I> {
    ids.iter().map(typed).collect()
}

pub fn among<I: Id>(ids: &[ObjectId]) -> impl Fn(I) -> bool {
    |id| ids.contains(&id.into())
}

/// Runs `body` within `defer_keys`, which calls the method of that name on a transaction.
pub fn with_keys_deferred<T: Facade>(
    defer_keys: impl FnOnce(&mut dyn FnMut(&mut T) -> Result<(), Error>) -> Result<(), Error>,
    body: Body<'_>,
) -> Result<(), Abort> {
    relations_runtime::relations! { entity Any {} }
    let mut outcome = Ok(());
    let verdict = defer_keys(&mut |tx| {
        outcome = body(tx);
        // Any error will do to end it.
        outcome
            .as_ref()
            .map_err(|_| Model::new().remove(Model::new().insert(NewAny::new())).unwrap_err())
            .copied()
    });
    outcome.and(verdict.map_err(Abort::Error))
}

/// The ids of some peeks, having checked that all ways to read them agree.
pub fn peeked<I: Id>(peeks: Peeks<'_, I>) -> Vec<ObjectId> {
    let ids: Vec<I> = peeks.clone().map(Into::into).collect();
    assert!(peeks.clone().rev().map(Into::into).eq(ids.iter().rev().copied()));
    assert_eq!(peeks.is_empty(), ids.is_empty());
    for &id in ids.iter().step_by(1 + ids.len() / 3) {
        let index = ids.iter().position(|&other| other == id).unwrap();
        assert_eq!((peeks.contains(id), peeks.index_of(id)), (true, Some(index)));
        assert_eq!(peeks.after(id).map(Into::into), ids.get(index + 1).copied());
        assert_eq!(peeks.before(id).map(Into::into), ids[..index].last().copied());
    }
    ids.into_iter().map(ObjectId::from).collect()
}

/// Checks what an iterator, which has `rest` to yield, says of one object's place.
fn check_place<'m, I: Id + From<I::View<'m>>>(objects: &Objects<'m, I>, rest: &[I], id: I) {
    let index = rest.iter().position(|&other| other == id);
    assert_eq!((objects.contains(id), objects.index_of(id)), (index.is_some(), index));
    assert_eq!(objects.after(id).map(I::from), index.and_then(|it| rest.get(it + 1).copied()));
    assert_eq!(objects.before(id).map(I::from), index.and_then(|it| rest[..it].last().copied()));
}

pub fn non_empty<I: Id>(ids: &[ObjectId]) -> NonEmpty<Vec<I>> {
    all_typed(ids).try_into().expect("the driver fills `+` fields")
}

/// The ids at a to-many end, having checked that all ways to iterate it agree.
pub fn ids<'m, I>(objects: impl IntoIterator<IntoIter = Objects<'m, I>>) -> Vec<ObjectId>
where
    I: Id + From<I::View<'m>>,
{
    let objects = objects.into_iter();
    let ids: Vec<I> = objects.clone().map(I::from).collect();
    assert_eq!(objects.len(), ids.len());
    assert!(objects.clone().rev().map(I::from).eq(ids.iter().rev().copied()));
    assert_eq!(objects.clone().fold(0, |count, _| count + 1), ids.len());

    let (mut rest, skipped) = (objects.clone(), ids.len() / 8);
    assert_eq!(rest.nth(skipped).map(I::from), ids.get(skipped).copied());
    let back = ids.len() - usize::from(ids.len().is_multiple_of(2) && rest.next_back().is_some());
    for &id in ids.iter().take(skipped + 2).skip(skipped).chain(ids.iter().rev().take(2)) {
        check_place(&objects, &ids, id);
        check_place(&rest, &ids[skipped + 1..back], id);
    }
    ids.into_iter().map(ObjectId::from).collect()
}

/// Brings every return type of an update to one form. `How` only keeps the impls apart.
pub trait Answer<How> {
    fn answer(self) -> Result<Reply<ObjectId>, Error>;
}

impl Answer<()> for () {
    fn answer(self) -> Result<Reply<ObjectId>, Error> {
        Ok(Reply::Done)
    }
}

impl Answer<()> for bool {
    fn answer(self) -> Result<Reply<ObjectId>, Error> {
        Ok(Reply::Changed(self))
    }
}

impl Answer<()> for Removed {
    fn answer(self) -> Result<Reply<ObjectId>, Error> {
        Ok(Reply::Removed(self.iter().collect()))
    }
}

impl Answer<()> for Copies {
    fn answer(self) -> Result<Reply<ObjectId>, Error> {
        let (originals, copies) = self.iter().unzip();
        Ok(Reply::Copied(originals, copies))
    }
}

impl<I: Id> Answer<ObjectId> for I {
    fn answer(self) -> Result<Reply<ObjectId>, Error> {
        vec![self].answer()
    }
}

impl<I: Id> Answer<Vec<ObjectId>> for Vec<I> {
    fn answer(self) -> Result<Reply<ObjectId>, Error> {
        Ok(Reply::Created(self.into_iter().map(Into::into).collect()))
    }
}

impl<How, T: Answer<How>> Answer<(How, StaleId)> for Result<T, StaleId> {
    fn answer(self) -> Result<Reply<ObjectId>, Error> {
        self?.answer()
    }
}

impl<How, T: Answer<How>> Answer<(How, Error)> for Result<T, Error> {
    fn answer(self) -> Result<Reply<ObjectId>, Error> {
        self?.answer()
    }
}
