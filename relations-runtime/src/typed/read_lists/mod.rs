//! Checks Rust code against its `reads(…)` list, and finds the cycles that go through such code.
//!
//! The macro cannot see into Rust code, so a model that has a list watches it at run time. While a
//! value with a list is evaluated, each read on that thread is checked against the list. For
//! example, `#[cached(reads(start))]` on code that calls `this.end()` panics there, before a value
//! that could go stale is kept. This relies on every read of a member calling [`note_read`].
//!
//! Whether a model has a list is a constant, so the others compile all of this away.

mod check;
mod cycles;

use std::cell::{Cell, RefCell};

use crate::schema::{AttributeIx, CacheIx, EndIx, KeyIx, TypeIx};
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
    Attribute(AttributeIx, Row),
    /// A link end.
    End(EndIx, Row),
    /// An inverse of a role, and the role at this position in its `far_roles`.
    Shortcut(EndIx, u16, Row),
    /// A cached member or query.
    Cached(CacheIx, Row),
    /// Which objects a type has.
    Type(TypeIx),
    /// That this object exists.
    Object(TypeIx, Row),
    /// The owner of an object.
    Owner(TypeIx, Row),
    /// Every stored member of an object.
    Everything(TypeIx, Row),
    /// A key or an index.
    Key(KeyIx),
}

thread_local! {
    /// Whether `CHECK` has a value. This is quicker to read, since it has no destructor.
    static IS_CHECKING: Cell<bool> = const { Cell::new(false) };
    static CHECK: RefCell<Option<Box<Check>>> = const { RefCell::new(None) };
}

/// Panics if the value that is being evaluated has a list that lacks this read.
#[inline(always)]
pub fn note_read<M: Model>(model: &M, read: Read) {
    if const { M::__SCHEMA.has_read_lists() } && IS_CHECKING.get() {
        require_listed(updater(model), read);
    }
}

fn require_listed(updater: &AnyUpdater, read: Read) {
    if let Some(Err(complaint)) = with_check(updater, |check| check.require(updater.graph(), read))
    {
        panic!("{complaint}");
    }
}

/// Whether an incremental aggregate may be read. If the list in force lacks it, the caller must go
/// through the objects one by one, so that each read is checked.
#[inline(always)]
pub(crate) fn may_read_aggregate<M: Model>(model: &M, terms: CacheIx) -> bool {
    !(const { M::__SCHEMA.has_read_lists() } && IS_CHECKING.get())
        || with_check(updater(model), |check| check.info.aggregates.contains(&terms))
            .unwrap_or(true)
}

/// Calls `ask` with the check that is in force, if there is one and it is for this model.
fn with_check<T>(updater: &AnyUpdater, ask: impl FnOnce(&mut Check) -> T) -> Option<T> {
    CHECK.with_borrow_mut(|check| {
        check.as_deref_mut().filter(|it| it.model == address(updater)).map(ask)
    })
}

/// What tells one model value from another on this thread.
fn address(updater: &AnyUpdater) -> usize {
    std::ptr::from_ref(updater.graph()).addr()
}

/// The check that was in force before. Dropping this puts it back.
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

/// Stops checking until the result is dropped. This is for work that belongs to no one value, such
/// as sorting an index.
#[inline(always)]
pub(crate) fn suspend<M: Model>() -> Option<Outer> {
    const { M::__SCHEMA.has_read_lists() }.then(|| put_in_force(None))
}

/// Calls `fill`, which evaluates a cached value, and checks its reads if the member has a list.
/// Only a model that has some list calls this.
pub fn filling<M: Model, T>(model: &M, cache: CacheIx, row: Row, fill: impl FnOnce() -> T) -> T {
    let updater = updater(model);
    let _entered = enter(updater, Task::Cached(cache, row));
    let _outer = put_in_force(Check::new(updater.graph(), address(updater), cache, row));
    fill()
}
