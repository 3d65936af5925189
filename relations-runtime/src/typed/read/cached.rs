//! What the methods of `#[cached]` members call.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::error::Error;
use crate::schema::{CacheIx, CacheKind, KeyIx};
use crate::storage::{Cache, CacheSlot, Cell, Input, LazyIndex, QUERY_ROW, Row};
use crate::typed::traits::{Id, Model, updater};
use crate::update::AnyUpdater;

/// A type that a cache can hold.
#[diagnostic::on_unimplemented(
    message = "a `#[cached]` member cannot have the type `{Self}`",
    label = "this type must be `Clone` and `PartialEq`",
    note = "a read returns a clone, and `check()` compares the value with a fresh one"
)]
pub trait CachedValue: Clone + PartialEq {}

#[diagnostic::do_not_recommend]
impl<T: Clone + PartialEq> CachedValue for T {}

/// Clones a value out of a cache. Its bound reports a missing trait at the member's type.
#[inline]
pub fn load<T: CachedValue>(value: &T) -> T {
    value.clone()
}

/// The values of a cache that takes part in early cutoff, because it reads another cache or is read
/// by one.
///
/// If the cell is empty but only maybe dirty, and its inputs turn out to be unchanged, the old memo
/// is kept without calling `compute`. If `compute` gives the old values again, the cell keeps its
/// version, so that its own readers need no evaluation either. `version` brings an input up to
/// date, and returns its version.
#[inline]
pub fn renewed<'m, M: Model, S: CacheSlot<Stored: Cell<Value: CachedValue>>>(
    (model, cache): (&M, &'m Cache<S>),
    row: Row,
    version: impl Fn(CacheIx, Row) -> Option<u32>,
    compute: impl FnOnce() -> S::Stored,
) -> S::Values<'m> {
    cache.peek(row).unwrap_or_else(|| {
        let old_memo = cache.old_memo(row);
        let old = old_memo.and_then(|old_memo| old_memo.value.as_ref());
        if let Some((old_memo, old)) =
            old_memo.filter(|old_memo| old_memo.is_maybe_dirty()).zip(old)
            && are_unchanged(updater(model), old_memo.inputs(), &version)
        {
            return cache.fill(row, old.duplicate(), true);
        }
        let new = compute();
        let is_unchanged = old.is_some_and(|old| are_alike(old.values(), new.values()));
        cache.fill(row, new, is_unchanged)
    })
}

/// Whether each input still has the version that was read.
///
/// Those that are certain to be read go first, since they may be the conditions for reading the
/// others. An input that might not be read any more may panic, which only counts as a change.
fn are_unchanged(
    updater: &AnyUpdater,
    inputs: impl Iterator<Item = Input> + Clone,
    version: &dyn Fn(CacheIx, Row) -> Option<u32>,
) -> bool {
    let is_unchanged = |Input { cache, row, version: old, .. }| {
        updater.data().has_cell(cache, row) && version(cache, row) == Some(old)
    };
    let possible = |input| catch_unwind(AssertUnwindSafe(|| is_unchanged(input))).unwrap_or(false);
    inputs.clone().filter(|it| it.is_certain).all(is_unchanged)
        && inputs.filter(|it| !it.is_certain).all(possible)
}

/// Whether no reader could tell the two apart. Floats are compared by their bits, since `0.0 ==
/// -0.0`.
fn are_alike<T: CachedValue + Any>(old: &[T], new: &[T]) -> bool {
    let bits = |value: &dyn Any| {
        let narrow = || value.downcast_ref::<f32>().map(|float| float.to_bits().into());
        value.downcast_ref::<f64>().map(|float| float.to_bits()).or_else(narrow)
    };
    let is_alike =
        |(old, new): (&T, &T)| bits(old).map_or_else(|| old == new, |old| bits(new) == Some(old));
    old.len() == new.len() && old.iter().zip(new).all(is_alike)
}

/// The row that a cache keeps for a view. Panics if Rust code has returned a view of another model,
/// whose row would mean something else here.
#[inline]
pub fn own_row<M>(model: &M, (viewed, row): (&M, Row)) -> Row {
    assert!(std::ptr::eq(model, viewed), "a cached member leads to an object of another model");
    row
}

/// Evaluates every cached value of one member afresh, and fails on the first that differs or breaks
/// an invariant.
pub fn verify_cache<I: Id, T: CachedValue + Any, S: CacheSlot<Stored: Cell<Value = T>>>(
    model: &I::Model,
    index: CacheIx,
    cache: &Cache<S>,
    compute: impl Fn(Row) -> S::Stored,
) -> Result<(), Error> {
    let updater = updater(model);
    let Some(info) = I::Model::schema().dependencies.map(|it| &it.caches[usize::from(index)])
    else {
        return Ok(());
    };
    let is_invariant = info.kind == CacheKind::Invariant;
    let is_false = |value: &T| (value as &dyn Any).downcast_ref() == Some(&false);
    for row in updater.graph().table(I::__TYPE).live_rows() {
        let old = cache.peek(row);
        let Some(new) = (old.is_some() || is_invariant).then(|| compute(row)) else {
            continue;
        };
        let (new, object, member) = (new.values(), || updater.subject(I::__TYPE, row), info.name);
        if is_invariant && new.iter().any(is_false) {
            return Err(Error::Invariant { object: object(), member });
        }
        // An invariant must have a cached value, or the next change would not mark it dirty.
        if old.is_none_or(|old| !are_equal(S::as_slice(&old), new)) {
            return Err(Error::StaleCache { object: object(), member });
        }
    }
    Ok(())
}

/// Fails if a query has cached values, and `compute` gives others.
pub fn verify_query<T: CachedValue, S: CacheSlot<Stored: Cell<Value = T>>>(
    name: &str,
    cache: &Cache<S>,
    compute: impl FnOnce() -> S::Stored,
) -> Result<(), Error> {
    match cache.peek(QUERY_ROW).is_none_or(|old| are_equal(S::as_slice(&old), compute().values())) {
        true => Ok(()),
        false => Err(Error::Corrupt {
            detail: format!(
                "the cached query `{name}` is out of date; does its Rust code read anything outside the model?"
            ),
        }),
    }
}

#[expect(clippy::eq_op, reason = "a NaN is unequal to itself, and has not changed for all that")]
fn are_equal<T: PartialEq>(old: &[T], new: &[T]) -> bool {
    old.len() == new.len()
        && old.iter().zip(new).all(|(old, new)| old == new || old != old && new != new)
}

/// Fails unless an index with a cached member is in order. `key` gives the values of one object.
pub fn verify_index<I: Id, K: Ord>(
    model: &I::Model,
    position: KeyIx,
    index: &LazyIndex<K>,
    key: impl Fn(Row) -> Option<K>,
) -> Result<(), Error> {
    let updater = updater(model);
    crate::constraints::require_ordered(
        updater.schema().key(position),
        index.is_right(updater.graph().table(I::__TYPE).live_rows(), key),
    )
}
