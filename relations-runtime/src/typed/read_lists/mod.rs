//! Holds Rust code to its `reads(…)` list, and finds the cycles that go through such code.
//!
//! The macro cannot see into Rust code, so a model that has a list watches it at run time. While a
//! value with a list is worked out, each read on that thread is checked against the list. For
//! example, `#[cached(reads(start))]` on code that calls `this.end()` panics there, before a value
//! that could go stale is kept.
//!
//! Whether a model has a list is a constant, so the others compile all of this away.

mod check;
mod cycles;

use std::cell::{Cell, RefCell};

use crate::schema::{AttributeIndex, CacheIndex, EndIndex, KeyIndex, TypeIndex};
use crate::storage::Row;
use crate::typed::traits::{Model, updater};
use crate::update::AnyUpdater;
use check::Check;
pub use cycles::{Entered, enter_member};
pub(crate) use cycles::{Task, enter};

/// Something that code can read, with the row of the object if it is a member.
#[derive(Clone, Copy)]
pub enum Read {
    /// A stored attribute.
    Attribute(AttributeIndex, Row),
    /// A link end.
    End(EndIndex, Row),
    /// An inverse of a role, and the role at this position in its `far_roles`.
    Shortcut(EndIndex, u16, Row),
    /// A cached member or query.
    Cached(CacheIndex, Row),
    /// Which objects a type has.
    Type(TypeIndex),
    /// That this object exists.
    Object(TypeIndex, Row),
    /// The owner of an object.
    Owner(TypeIndex, Row),
    /// Every stored member of an object.
    Everything(TypeIndex, Row),
    /// A key or an index.
    Key(KeyIndex),
}

thread_local! {
    /// Whether `CHECK` has a value. It is quicker to ask, since it has no destructor.
    static IS_CHECKING: Cell<bool> = const { Cell::new(false) };
    static CHECK: RefCell<Option<Box<Check>>> = const { RefCell::new(None) };
}

/// Panics if the value that is being worked out has a list that lacks this read.
#[inline(always)]
pub fn note_read<M: Model>(model: &M, read: Read) {
    if const { M::__SCHEMA.has_read_lists() } && IS_CHECKING.get() {
        require_listed(updater(model), read);
    }
}

fn require_listed(store: &AnyUpdater, read: Read) {
    if let Some(Err(complaint)) = with_check(store, |check| check.require(store.graph(), read)) {
        panic!("{complaint}");
    }
}

/// Whether an incremental aggregate may be read. One that the list lacks is worked out plainly, which shows its reads.
#[inline(always)]
pub(crate) fn may_read_aggregate<M: Model>(model: &M, terms: CacheIndex) -> bool {
    !(const { M::__SCHEMA.has_read_lists() } && IS_CHECKING.get())
        || with_check(updater(model), |check| check.info.aggregates.contains(&terms))
            .unwrap_or(true)
}

/// `None` unless a list of this very model is in force.
fn with_check<T>(store: &AnyUpdater, ask: impl FnOnce(&mut Check) -> T) -> Option<T> {
    CHECK.with_borrow_mut(|check| {
        check.as_deref_mut().filter(|it| it.model == address(store)).map(ask)
    })
}

fn address(store: &AnyUpdater) -> usize {
    std::ptr::from_ref(store.graph()).addr()
}

/// Puts the list that was in force back when it is dropped.
pub(crate) struct Outer(Option<Box<Check>>);

impl Drop for Outer {
    fn drop(&mut self) {
        IS_CHECKING.set(self.0.is_some());
        CHECK.set(self.0.take());
    }
}

fn put_in_force(check: Option<Box<Check>>) -> Outer {
    IS_CHECKING.set(check.is_some());
    Outer(CHECK.replace(check))
}

/// For work that is done on behalf of no one value, and so is held to no list.
#[inline(always)]
pub(crate) fn suspend<M: Model>() -> Option<Outer> {
    const { M::__SCHEMA.has_read_lists() }.then(|| put_in_force(None))
}

/// Works out a cached value of a model that has a list, under its own list if it has one.
pub fn filling<M: Model, T>(model: &M, cache: CacheIndex, row: Row, fill: impl FnOnce() -> T) -> T {
    let store = updater(model);
    let _entered = enter(store, Task::Cached(cache, row));
    let _outer = put_in_force(Check::new(store.graph(), address(store), cache, row));
    fill()
}
