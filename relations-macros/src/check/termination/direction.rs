//! The cheap abstract domain, which keeps only a direction along `#[owns]` ends or along one
//! `#[acyclic]` link.
//!
//! With `#[owns] parts` and its inverse `whole`, `parts.parts` lies onward in the direction
//! `Owned`, and `whole` in the direction `Owner`. `parts.whole` mixes the two, and so may lie
//! anywhere.

use super::domain::Domain;
use crate::model::{EndIx, Model, Shape, TypeIx};

/// A direction in which links never lead back to where they started.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// From an owner to what it owns, along any `#[owns]` ends.
    Owned,
    /// From an object to its owner.
    Owner,
    /// One end of an `#[acyclic]` link.
    Along(EndIx),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DirectionDomain {
    Nowhere,
    This,
    /// The objects lie at least one step away in `direction`. With `or_this`, one may also be
    /// `this` itself. With `is_one_step`, none is further than one step.
    Onward {
        direction: Direction,
        or_this: bool,
        is_one_step: bool,
    },
    Anywhere,
}

impl Domain for DirectionDomain {
    const NOWHERE: Self = Self::Nowhere;
    const ANYWHERE: Self = Self::Anywhere;

    fn this() -> Self {
        Self::This
    }

    fn along(model: &Model, end: EndIx) -> Self {
        let direction = match model[end].shape {
            Shape::Plain => return Self::Anywhere,
            Shape::Owns => Direction::Owned,
            Shape::OwnedBy => Direction::Owner,
            Shape::Acyclic => Direction::Along(end),
        };
        Self::Onward { direction, or_this: false, is_one_step: true }
    }

    fn then(self, next: &Self) -> Self {
        match (self, *next) {
            (Self::Nowhere, _) | (_, Self::Nowhere) => Self::Nowhere,
            (Self::This, other) | (other, Self::This) => other,
            (
                Self::Onward { direction, or_this: a, .. },
                Self::Onward { direction: other, or_this: b, .. },
            ) if direction == other => {
                Self::Onward { direction, or_this: a && b, is_one_step: false }
            }
            _ => Self::Anywhere,
        }
    }

    fn or(self, other: &Self) -> Self {
        match (self, *other) {
            (Self::Nowhere, other) | (other, Self::Nowhere) => other,
            (Self::This, Self::This) => Self::This,
            (Self::This, Self::Onward { direction, is_one_step, .. })
            | (Self::Onward { direction, is_one_step, .. }, Self::This) => {
                Self::Onward { direction, or_this: true, is_one_step }
            }
            (
                Self::Onward { direction, or_this: a, is_one_step: x },
                Self::Onward { direction: other, or_this: b, is_one_step: y },
            ) if direction == other => {
                Self::Onward { direction, or_this: a || b, is_one_step: x && y }
            }
            _ => Self::Anywhere,
        }
    }

    fn only(self, _: TypeIx) -> Self {
        self
    }

    fn reversed(&self, model: &Model) -> Self {
        let Self::Onward { direction, or_this, is_one_step } = *self else { return *self };
        let direction = match direction {
            Direction::Owned => Direction::Owner,
            Direction::Owner => Direction::Owned,
            Direction::Along(end) => Direction::Along(model[end].opposite),
        };
        Self::Onward { direction, or_this, is_one_step }
    }

    fn repeated(self) -> Self {
        match self {
            Self::Onward { direction, or_this, .. } => {
                Self::Onward { direction, or_this, is_one_step: false }
            }
            other => other,
        }
    }

    fn may_be_this(&self) -> bool {
        matches!(self, Self::This | Self::Onward { or_this: true, .. })
    }
}
