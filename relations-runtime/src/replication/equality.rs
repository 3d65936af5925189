//! Compares the values of an attribute, if its type is `PartialEq`.
//!
//! The macro cannot know whether it is. So it calls `are_equal` on a [`Comparison<T>`], and lets
//! method resolution choose: the inherent method exists only if `T: PartialEq`, and otherwise the
//! call goes through `Deref` to [`Incomparable`]. This relies on `T` being a concrete type at the
//! call.

use std::any::Any;
use std::marker::PhantomData;
use std::ops::Deref;

use super::{Replicated, Slot, row};
use crate::schema::AttributeIx;
use crate::transaction::AnyStore;

/// Has `are_equal` for values of type `T`.
pub struct Comparison<T>(PhantomData<T>);

/// What a [`Comparison`] falls back to if its type is not `PartialEq`.
pub struct Incomparable;

impl<T> Comparison<T> {
    /// The only value.
    pub const OF: Self = Self(PhantomData);
}

impl<T: PartialEq + 'static> Comparison<T> {
    /// Whether two values of type `T` are equal. `None` if `a` is not equal to itself, as when it
    /// has a NaN.
    #[must_use]
    pub fn are_equal(&self, a: &dyn Any, b: &dyn Any) -> Option<bool> {
        let (a, b) = (a.downcast_ref::<T>()?, b.downcast_ref::<T>()?);
        T::eq(a, a).then(|| a == b)
    }
}

impl<T> Deref for Comparison<T> {
    type Target = Incomparable;

    fn deref(&self) -> &Incomparable {
        &Incomparable
    }
}

impl Incomparable {
    /// Always `None`.
    #[must_use]
    pub fn are_equal(&self, _: &dyn Any, _: &dyn Any) -> Option<bool> {
        None
    }
}

/// Whether an attribute has equal values in two rows, each in its own model of type `M`. `None` if
/// its type cannot be compared.
#[must_use]
pub fn are_equal<M: Replicated>(
    attribute: AttributeIx,
    cells: [(&AnyStore, Slot); 2],
) -> Option<bool> {
    let at = M::schema().attribute(attribute).column;
    let [(a, here), (b, there)] =
        cells.map(|(store, slot)| (store.data().column(attribute), row(slot)));
    (0..a.count(here)).try_fold(a.count(here) == b.count(there), |so_far, position| {
        Some(so_far && M::__are_equal(at, a.value(here, position)?, b.value(there, position)?)?)
    })
}
