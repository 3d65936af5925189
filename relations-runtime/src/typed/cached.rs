//! What the methods of `#[cached]` members call.

use std::any::Any;

use super::id::Id;
use super::model::{Model, erased};
use crate::schema::{CacheIndex, KeyIndex};
use crate::storage::{Cache, Cell, LazyIndex, Row};
use crate::update::Error;

/// A type that a cache can hold.
#[diagnostic::on_unimplemented(
    message = "a `#[cached]` member cannot have the type `{Self}`",
    label = "this type must be `Clone` and `PartialEq`",
    note = "a read returns a clone, and `check()` compares the value with a fresh one"
)]
pub trait CachedValue: Clone + PartialEq {}

#[diagnostic::do_not_recommend]
impl<T: Clone + PartialEq> CachedValue for T {}

/// A value out of a cache.
#[inline]
pub fn load<T: CachedValue>(value: &T) -> T {
    value.clone()
}

/// The row that a cache keeps for a view. Rust code could return one of another model.
#[inline]
pub fn own_row<M>(model: &M, (viewed, row): (&M, Row)) -> Row {
    assert!(std::ptr::eq(model, viewed), "a cached member leads to an object of another model");
    row
}

/// Works out every filled value afresh, and fails on the first that differs or breaks an invariant.
pub fn verify_cache<I: Id, T: CachedValue + Any, C: Cell<Value = T>>(
    model: &I::Model,
    index: CacheIndex,
    cache: &Cache<C>,
    compute: impl Fn(Row) -> C,
) -> Result<(), Error> {
    let store = erased(model);
    #[expect(
        clippy::eq_op,
        reason = "a NaN is unequal to itself, and has not changed for all that"
    )]
    let is_same = |(old, new): (&T, &T)| old == new || old != old && new != new;
    let Some(info) = I::Model::schema().dependencies.map(|it| &it.caches[usize::from(index)])
    else {
        return Ok(());
    };
    let is_false = |value: &T| (value as &dyn Any).downcast_ref() == Some(&false);
    for row in store.graph.table(I::__TYPE).live_rows() {
        let old = cache.peek(row);
        let Some(new) = (old.is_some() || info.is_invariant).then(|| compute(row)) else {
            continue;
        };
        let (new, object, member) = (new.values(), || store.subject(I::__TYPE, row), info.name);
        if info.is_invariant && new.iter().any(is_false) {
            return Err(Error::Invariant { object: object(), member });
        }
        // An invariant without a value would not hear of the next change.
        if old.is_none_or(|old| old.len() != new.len() || !old.iter().zip(new).all(is_same)) {
            return Err(Error::StaleCache { object: object(), member });
        }
    }
    Ok(())
}

/// Fails unless an index with a cached part, which `key` gives the values for, is in order.
pub fn verify_index<I: Id, K: Ord>(
    model: &I::Model,
    position: KeyIndex,
    index: &LazyIndex<K>,
    key: impl Fn(Row) -> Option<K>,
) -> Result<(), Error> {
    let store = erased(model);
    store.require_ordered(position, index.is_right(store.graph.table(I::__TYPE).live_rows(), key))
}
