//! One total order for sorting and for indexes.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// The type's own order. For floats, both zeros are equal, and every NaN is equal and greatest.
#[inline]
pub(crate) fn total<T: PartialOrd + ?Sized>(a: &T, b: &T) -> Ordering {
    a.partial_cmp(b).unwrap_or_else(|| is_nan(a).cmp(&is_nan(b)))
}

#[inline]
pub(crate) fn is_nan<T: PartialOrd + ?Sized>(value: &T) -> bool {
    value.partial_cmp(value).is_none()
}

/// A value that is `Ord` in that order.
pub struct TotalOrd<T>(pub T);

impl<T: PartialOrd> Ord for TotalOrd<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        total(&self.0, &other.0)
    }
}

impl<T: PartialOrd> PartialOrd for TotalOrd<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: PartialOrd> PartialEq for TotalOrd<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T: PartialOrd> Eq for TotalOrd<T> {}

impl<T: Copy + Into<f64>> Hash for TotalOrd<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        float_key(self.0).hash(state);
    }
}

/// Bits that are the same for two floats exactly if that order has them equal.
#[inline]
pub fn float_key(value: impl Into<f64>) -> u64 {
    let value = value.into();
    if value.is_nan() { f64::NAN.to_bits() } else { (value + 0.0).to_bits() }
}
