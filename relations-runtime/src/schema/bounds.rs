//! The exact counts behind a multiplicity.

use std::fmt;

/// How many values a member must hold. `+` is "at least 1", and `1..=4` is "1 to 4".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    min: u32,
    max: Option<u32>,
}

/// The bounds `min..=max`, or `min..*`.
pub const fn bounds(min: u32, max: Option<u32>) -> Bounds {
    Bounds { min, max }
}

impl Bounds {
    /// The fewest values allowed.
    #[inline]
    #[must_use]
    pub fn lower(self) -> usize {
        self.min as usize
    }

    /// The most values allowed, or `None` if there is no limit.
    #[inline]
    #[must_use]
    pub fn upper(self) -> Option<usize> {
        self.max.map(|max| max as usize)
    }

    #[inline]
    pub(crate) fn admit(self, count: usize) -> bool {
        count >= self.lower() && self.upper().is_none_or(|max| count <= max)
    }

    #[inline]
    pub(crate) const fn is_to_one(self) -> bool {
        matches!(self.max, Some(1))
    }

    #[inline]
    pub(crate) fn is_exactly_one(self) -> bool {
        self.is_to_one() && self.min == 1
    }

    #[cfg(feature = "serde")]
    pub(crate) fn complaint(self, found: usize) -> String {
        format!("must hold {self}, but holds {found}")
    }

    /// Whether adding a target can exceed the upper bound. At a to-one end it cannot, because the
    /// new target displaces the old.
    #[inline]
    pub(crate) fn is_capped(self) -> bool {
        self.max.is_some_and(|max| max > 1)
    }

    #[inline]
    pub(crate) fn can_be_broken(self) -> bool {
        self.min > 0 || self.is_capped()
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.min, self.max) {
            (min, None) => write!(f, "at least {min}"),
            (0, Some(max)) => write!(f, "at most {max}"),
            (min, Some(max)) if min == max => write!(f, "exactly {min}"),
            (min, Some(max)) => write!(f, "{min} to {max}"),
        }
    }
}
