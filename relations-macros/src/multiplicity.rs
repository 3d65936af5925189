//! The four multiplicities, and the exact counts that a declaration can give instead.

use std::fmt;

/// How many values a member or an expression has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Multiplicity {
    /// `?`: none or one.
    Optional,
    /// `!`: exactly one.
    One,
    /// `*`: any number.
    Many,
    /// `+`: at least one.
    Some,
}

impl Multiplicity {
    pub fn new(is_required: bool, is_many: bool) -> Self {
        match (is_required, is_many) {
            (false, false) => Self::Optional,
            (true, false) => Self::One,
            (false, true) => Self::Many,
            (true, true) => Self::Some,
        }
    }

    pub fn from_symbol(symbol: char) -> Option<Self> {
        [Self::Optional, Self::One, Self::Many, Self::Some]
            .into_iter()
            .find(|m| m.symbol() == symbol)
    }

    pub fn symbol(self) -> char {
        match self {
            Self::Optional => '?',
            Self::One => '!',
            Self::Many => '*',
            Self::Some => '+',
        }
    }

    /// Whether there is at least one value.
    pub fn is_required(self) -> bool {
        matches!(self, Self::One | Self::Some)
    }

    /// Whether there can be more than one value.
    pub fn is_many(self) -> bool {
        matches!(self, Self::Many | Self::Some)
    }
}

/// The least and the greatest number of values that a declaration allows, as in `1..=4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    pub min: u32,
    pub max: Option<u32>,
}

impl Bounds {
    /// The narrowest multiplicity that includes these bounds. It decides the member's Rust type.
    pub fn multiplicity(self) -> Multiplicity {
        Multiplicity::new(self.is_required(), self.is_many())
    }

    pub fn is_required(self) -> bool {
        self.min > 0
    }

    pub fn is_many(self) -> bool {
        self.max != Some(1)
    }

    /// Whether adding a value can exceed the upper bound. It cannot at a to-one end, where the new
    /// value replaces the old one.
    pub fn is_capped(self) -> bool {
        self.is_many() && self.max.is_some()
    }

    /// Whether some number of values would violate the bounds.
    pub fn can_be_broken(self) -> bool {
        self.is_required() || self.is_capped()
    }

    /// Whether the bounds are a count such as `2..*`, which no Rust type enforces, and not one of
    /// the four multiplicities.
    pub fn is_counted(self) -> bool {
        self != self.multiplicity().into()
    }
}

impl From<Multiplicity> for Bounds {
    fn from(multiplicity: Multiplicity) -> Self {
        let max = (!multiplicity.is_many()).then_some(1);
        Self { min: multiplicity.is_required().into(), max }
    }
}

/// As it is written in a declaration.
impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.max {
            _ if !self.is_counted() => write!(f, "{}", self.multiplicity().symbol()),
            Some(max) => write!(f, "{}..={max}", self.min),
            None => write!(f, "{}..*", self.min),
        }
    }
}
