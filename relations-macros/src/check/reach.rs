//! Where the objects of an expression lie, seen from `this`. Recursion ends if it always moves on
//! in one direction that has no cycles.

use super::{Kind, Lifted, Typed};
use crate::model::{EndIx, Member, Model, Shape};

/// A way through a model that never leads back to where it started.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Owned,
    Owner,
    /// One end of an `#[acyclic]` link.
    Along(EndIx),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    /// There is no object.
    Nowhere,
    This,
    /// Each object is at least one step on, or with `or_this` may be `this` itself.
    Onward {
        direction: Direction,
        or_this: bool,
    },
    Anywhere,
}

impl Reach {
    fn along(model: &Model, end: EndIx) -> Self {
        let direction = match model[end].shape {
            Shape::Plain => return Self::Anywhere,
            Shape::Owns => Direction::Owned,
            Shape::OwnedBy => Direction::Owner,
            Shape::Acyclic => Direction::Along(end),
        };
        Self::Onward { direction, or_this: false }
    }

    /// One way and then the other.
    fn then(self, next: Self) -> Self {
        match (self, next) {
            (Self::Nowhere, _) | (_, Self::Nowhere) => Self::Nowhere,
            (Self::This, other) | (other, Self::This) => other,
            (
                Self::Onward { direction, or_this: a },
                Self::Onward { direction: other, or_this: b },
            ) if direction == other => Self::Onward { direction, or_this: a && b },
            _ => Self::Anywhere,
        }
    }

    /// One way or the other.
    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nowhere, other) | (other, Self::Nowhere) => other,
            (Self::This, Self::This) => Self::This,
            (Self::This, Self::Onward { direction, .. })
            | (Self::Onward { direction, .. }, Self::This) => {
                Self::Onward { direction, or_this: true }
            }
            (
                Self::Onward { direction, or_this: a },
                Self::Onward { direction: other, or_this: b },
            ) if direction == other => Self::Onward { direction, or_this: a || b },
            _ => Self::Anywhere,
        }
    }

    pub fn may_be_this(self) -> bool {
        matches!(self, Self::This | Self::Onward { or_this: true, .. })
    }
}

pub struct Reaches<'a> {
    pub model: &'a Model,
    /// By derived member: the reach of its result, as far as it is known yet.
    pub results: Vec<Reach>,
}

impl Reaches<'_> {
    pub fn of(&self, value: &Typed) -> Reach {
        let first = || value.operands.first().map_or(Reach::Anywhere, |operand| self.of(operand));
        match value.kind {
            Kind::This => Reach::This,
            Kind::None => Reach::Nowhere,
            Kind::Narrow | Kind::Lifted(Lifted::Convert | Lifted::Downcast) => first(),
            Kind::Step(Member::End(end)) => first().then(Reach::along(self.model, end)),
            Kind::Converse(_, Member::End(end), _) => {
                first().then(Reach::along(self.model, self.model[end].opposite))
            }
            Kind::Step(Member::Derived(callee)) | Kind::Call { callee, has_receiver: true } => {
                first().then(self.results[callee.0])
            }
            _ => match value.first_branch() {
                Some(first) => value.operands[first..]
                    .iter()
                    .map(|branch| self.of(branch))
                    .fold(Reach::Nowhere, Reach::or),
                None => Reach::Anywhere,
            },
        }
    }

    /// The reach of the objects on which a node evaluates a derived member.
    pub fn of_receivers(&self, read: &Typed) -> Reach {
        match read.kind {
            Kind::Step(_) | Kind::Call { has_receiver: true, .. } => self.of(&read.operands[0]),
            _ => Reach::Anywhere,
        }
    }
}
