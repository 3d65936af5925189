//! Where the objects of an expression lie, seen from `this`. Recursion ends if it always moves on
//! in one direction that has no cycles.

use super::{Binary, Binder, Kind, Lifted, Operator, Sequence, Typed};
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
    /// Each object is at least one step on, or with `or_this` may be `this` itself. With
    /// `is_near`, none is more than one step on.
    Onward {
        direction: Direction,
        or_this: bool,
        is_near: bool,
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
        Self::Onward { direction, or_this: false, is_near: true }
    }

    /// One way and then the other.
    fn then(self, next: Self) -> Self {
        match (self, next) {
            (Self::Nowhere, _) | (_, Self::Nowhere) => Self::Nowhere,
            (Self::This, other) | (other, Self::This) => other,
            (
                Self::Onward { direction, or_this: a, .. },
                Self::Onward { direction: other, or_this: b, .. },
            ) if direction == other => Self::Onward { direction, or_this: a && b, is_near: false },
            _ => Self::Anywhere,
        }
    }

    /// One way or the other.
    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nowhere, other) | (other, Self::Nowhere) => other,
            (Self::This, Self::This) => Self::This,
            (Self::This, Self::Onward { direction, is_near, .. })
            | (Self::Onward { direction, is_near, .. }, Self::This) => {
                Self::Onward { direction, or_this: true, is_near }
            }
            (
                Self::Onward { direction, or_this: a, is_near: x },
                Self::Onward { direction: other, or_this: b, is_near: y },
            ) if direction == other => Self::Onward { direction, or_this: a || b, is_near: x && y },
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

/// One pass over an expression.
struct Walk<'a, 'e> {
    known: &'a Reaches<'a>,
    variables: Vec<(&'e str, Reach)>,
    /// The nodes that evaluate a derived member, each with the reach of the objects they do it on.
    reads: Vec<(&'e Typed, Reach)>,
}

impl Reaches<'_> {
    /// The reach of a body's result, and of each of its reads.
    pub fn of<'e>(&self, body: &'e Typed) -> (Reach, Vec<(&'e Typed, Reach)>) {
        let mut walk = Walk { known: self, variables: Vec::new(), reads: Vec::new() };
        (walk.reach(body), walk.reads)
    }
}

impl<'e> Walk<'_, 'e> {
    fn reach(&mut self, value: &'e Typed) -> Reach {
        let (model, operands) = (self.known.model, self.operands(value));
        let first = operands.first().copied().unwrap_or(Reach::Anywhere);
        if value.reads().is_some() {
            let has_receiver =
                matches!(value.kind, Kind::Step(_) | Kind::Call { has_receiver: true, .. });
            self.reads.push((value, if has_receiver { first } else { Reach::Anywhere }));
        }
        match &value.kind {
            Kind::This => Reach::This,
            Kind::None => Reach::Nowhere,
            Kind::Variable(variable) => {
                let bound = self.variables.iter().rfind(|(name, _)| *name == variable.name.text);
                bound.map_or(Reach::Anywhere, |&(_, reach)| reach)
            }
            Kind::Step(Member::End(end)) => first.then(Reach::along(model, *end)),
            Kind::Converse(_, Member::End(end), _) => {
                first.then(Reach::along(model, model[*end].opposite))
            }
            Kind::Step(Member::Derived(callee)) | Kind::Call { callee, has_receiver: true } => {
                first.then(self.known.results[callee.0])
            }
            Kind::Sequence(Sequence::Map(_)) => operands[1],
            Kind::Closure(_) => match first.or(operands[1]) {
                Reach::Onward { direction, or_this, .. } => {
                    Reach::Onward { direction, or_this, is_near: false }
                }
                other => other,
            },
            Kind::Set(Operator { kind: Binary::Union, .. }) => first.or(operands[1]),
            Kind::Set(Operator { kind: Binary::Intersection, .. }) if first == Reach::Anywhere => {
                operands[1]
            }
            Kind::Narrow
            | Kind::Sequence(_)
            | Kind::Set(_)
            | Kind::Lifted(Lifted::Convert | Lifted::Downcast) => first,
            _ => value.first_branch().map_or(Reach::Anywhere, |start| {
                operands[start..].iter().copied().fold(Reach::Nowhere, Reach::or)
            }),
        }
    }

    /// A lambda's variable stands for the objects of the operand before it.
    fn operands(&mut self, value: &'e Typed) -> Vec<Reach> {
        let (Some(binder), [source, body]) = (value.binder(), &value.operands[..]) else {
            return value.operands.iter().map(|operand| self.reach(operand)).collect();
        };
        let (source, outer) = (self.reach(source), self.variables.len());
        match binder {
            Binder::Whole(name) => self.variables.push((&name.text, source)),
            Binder::Parts(names) => {
                self.variables.extend(names.iter().map(|name| (&*name.text, Reach::Anywhere)))
            }
        }
        let body = self.reach(body);
        self.variables.truncate(outer);
        vec![source, body]
    }
}
