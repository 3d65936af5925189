//! Where a cache keeps one value, so that a read can fill it through a shared reference.
//!
//! Any value can go in a `OnceLock`, but filling that takes two atomic exchanges and a call, which is
//! more than most members cost to evaluate. A number needs no lock: threads that race to fill it
//! evaluate the same number, so it does not matter which write comes last.

use std::sync::OnceLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicU32, AtomicU64};

use crate::storage::column::Cell;
use crate::storage::table::Row;

/// The place for one cached value, which is empty by default.
pub trait CacheSlot: Default + 'static {
    /// What is put in and taken out.
    type Stored: Cell;
    /// What a read gets.
    type Values<'a>: Copy;

    /// The values, if it is filled.
    fn get(&self) -> Option<Self::Values<'_>>;
    /// Fills it, unless another thread has. `before` runs before any other thread can see the value.
    fn fill(&self, stored: Self::Stored, before: impl FnOnce()) -> Self::Values<'_>;
    /// Empties it.
    fn take(&mut self) -> Option<Self::Stored>;
    /// What a read has got, as a slice.
    fn as_slice<'a>(values: &'a Self::Values<'_>) -> &'a [<Self::Stored as Cell>::Value];
}

impl<C: Cell> CacheSlot for OnceLock<C> {
    type Stored = C;
    type Values<'a> = &'a [C::Value];

    #[inline]
    fn get(&self) -> Option<&[C::Value]> {
        self.get().map(C::values)
    }

    #[inline]
    fn fill(&self, stored: C, before: impl FnOnce()) -> &[C::Value] {
        let first_result = || {
            before();
            stored
        };
        self.get_or_init(first_result).values()
    }

    #[inline]
    fn take(&mut self) -> Option<C> {
        self.take()
    }

    fn as_slice<'a>(values: &'a &[C::Value]) -> &'a [C::Value] {
        values
    }
}

/// A value that fits in an atomic integer.
pub trait Scalar: Copy + 'static {
    /// That integer.
    type Atomic: Default;

    /// Reads one, with no ordering.
    fn load(from: &Self::Atomic) -> Self;
    /// Writes one, with no ordering.
    fn store(self, to: &Self::Atomic);
}

macro_rules! scalars {
    ($($($scalar:ty),+ => $atomic:ty: |$value:ident| $to_bits:expr, |$bits:ident| $from_bits:expr;)*) => {$($(
        impl Scalar for $scalar {
            type Atomic = $atomic;

            #[inline(always)]
            fn load(from: &$atomic) -> Self {
                let $bits = from.load(Relaxed);
                $from_bits
            }

            #[inline(always)]
            fn store(self, to: &$atomic) {
                let $value = self;
                to.store($to_bits, Relaxed);
            }
        }
    )+)*};
}

scalars! {
    bool => AtomicU8: |value| value.into(), |bits| bits != 0;
    i8, i16, i32, u8, u16, u32 => AtomicU32: |value| value as _, |bits| bits as _;
    i64, isize, u64, usize => AtomicU64: |value| value as _, |bits| bits as _;
    f32 => AtomicU32: |value| value.to_bits(), |bits| Self::from_bits(bits);
    f64 => AtomicU64: |value| value.to_bits(), |bits| Self::from_bits(bits);
    Row => AtomicU32: |value| value.index() as _, |bits| Self::new(bits as _);
}

/// The slot of a `!` or `?` member whose values are scalars.
pub struct AtomicSlot<T: Scalar> {
    value: T::Atomic,
    state: AtomicU8,
}

const EMPTY: u8 = 0;
/// The slot is filled, and the member has no value.
const ABSENT: u8 = 1;
const PRESENT: u8 = 2;

impl<T: Scalar> Default for AtomicSlot<T> {
    fn default() -> Self {
        Self { value: T::Atomic::default(), state: AtomicU8::new(EMPTY) }
    }
}

impl<T: Scalar> CacheSlot for AtomicSlot<T> {
    type Stored = Option<T>;
    type Values<'a> = Option<T>;

    #[inline(always)]
    fn get(&self) -> Option<Option<T>> {
        match self.state.load(Acquire) {
            PRESENT => Some(Some(T::load(&self.value))),
            EMPTY => None,
            _ => Some(None),
        }
    }

    #[inline(always)]
    fn fill(&self, stored: Option<T>, before: impl FnOnce()) -> Option<T> {
        before();
        if let Some(value) = stored {
            value.store(&self.value);
        }
        self.state.store(if stored.is_some() { PRESENT } else { ABSENT }, Release);
        stored
    }

    #[inline(always)]
    fn take(&mut self) -> Option<Option<T>> {
        let state = std::mem::replace(self.state.get_mut(), EMPTY);
        (state != EMPTY).then(|| (state == PRESENT).then(|| T::load(&self.value)))
    }

    fn as_slice(values: &Option<T>) -> &[T] {
        values.as_slice()
    }
}
