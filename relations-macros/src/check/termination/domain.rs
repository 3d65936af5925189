//! Where the objects of an expression lie, seen from `this`.

use crate::hir::{Binary, Binder, Kind, Lifted, Operator, Sequence, Ty, Typed};
use crate::model::{DerivedIx, EndIx, Member, Model, TypeIx};

/// What is known of that.
pub trait Reach: Clone + PartialEq {
    /// There is no object.
    const NOWHERE: Self;
    const ANYWHERE: Self;

    fn this() -> Self;
    fn along(model: &Model, end: EndIx) -> Self;
    /// One way and then the other.
    fn then(self, next: &Self) -> Self;
    /// One way or the other.
    fn or(self, other: &Self) -> Self;
    /// Those of the objects that have a type.
    fn only(self, ty: TypeIx) -> Self;
    /// From the objects back to `this`.
    fn reversed(&self, model: &Model) -> Self;
    /// For objects that a closure steps from, and so may come to again and again.
    fn repeated(self) -> Self;
    fn may_be_this(&self) -> bool;
}

pub struct Reaches<'a, R> {
    pub model: &'a Model,
    /// By derived member: the reach of its result, as far as it is known yet.
    pub results: Vec<R>,
}

/// One pass over an expression.
struct Walk<'a, 'e, R> {
    known: &'a Reaches<'a, R>,
    this: R,
    variables: Vec<(&'e str, R)>,
    /// The nodes that evaluate a derived member, each with the reach of the objects they do it on.
    reads: Vec<(&'e Typed, R)>,
}

impl<'a, R: Reach> Reaches<'a, R> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, results: vec![R::ANYWHERE; model.derived.len()] }
    }

    /// The reach of a member's result, and of each of its reads.
    pub fn of<'e>(&self, member: DerivedIx, body: &'e Typed) -> (R, Vec<(&'e Typed, R)>) {
        let this = self.model[member].owner.into_iter().fold(R::this(), R::only);
        let mut walk = Walk { known: self, this, variables: Vec::new(), reads: Vec::new() };
        (walk.reach(body), walk.reads)
    }

    /// The reach of a member's objects, from the object that has it.
    pub fn member(&self, member: Member) -> R {
        let model = self.model;
        match member {
            Member::End(end) => R::along(model, end),
            Member::Shortcut(shortcut) => R::along(model, model[shortcut].inverse)
                .then(&R::along(model, model.far_role(shortcut))),
            Member::Derived(derived) => self.results[derived.0].clone(),
            Member::Attribute(_) => R::ANYWHERE,
        }
    }
}

impl<'e, R: Reach> Walk<'_, 'e, R> {
    fn reach(&mut self, value: &'e Typed) -> R {
        let (known, operands) = (self.known, self.operands(value));
        let first = operands.first().cloned().unwrap_or(R::ANYWHERE);
        if let Some(read) = value.reads() {
            let has_receiver =
                matches!(value.kind, Kind::Step(_) | Kind::Call { has_receiver: true, .. });
            let receivers = if has_receiver { first.clone() } else { R::ANYWHERE };
            self.reads.push((value, known.model[read].owner.into_iter().fold(receivers, R::only)));
        }
        match &value.kind {
            Kind::This => self.this.clone(),
            Kind::None => R::NOWHERE,
            Kind::Variable(variable) => {
                let bound = self.variables.iter().rfind(|(name, _)| *name == variable.name.text);
                bound.map_or(R::ANYWHERE, |(_, reach)| reach.clone())
            }
            Kind::Step(member) => first.then(&known.member(*member)),
            Kind::Converse(owner, member, _) => {
                first.then(&known.member(*member).reversed(known.model)).only(*owner)
            }
            Kind::Call { callee, has_receiver: true } => first.then(&known.results[callee.0]),
            Kind::Sequence(Sequence::Map(_)) => operands[1].clone(),
            Kind::Sequence(Sequence::GroupBy(_)) => operands[2].clone(),
            Kind::Closure(_) => first.or(&operands[1]).repeated(),
            Kind::Set(Operator { kind: Binary::Union, .. }) => first.or(&operands[1]),
            Kind::Set(Operator { kind: Binary::Intersection, .. }) if first == R::ANYWHERE => {
                operands[1].clone()
            }
            Kind::Narrow | Kind::Lifted(Lifted::Downcast) => match value.ty {
                Ty::Object(ty) => first.only(ty),
                _ => first,
            },
            Kind::Sequence(_) | Kind::Set(_) | Kind::Lifted(Lifted::Convert) => first,
            _ => value
                .first_branch()
                .map_or(R::ANYWHERE, |start| operands[start..].iter().fold(R::NOWHERE, R::or)),
        }
    }

    /// A variable stands for the objects of an earlier operand.
    fn operands(&mut self, value: &'e Typed) -> Vec<R> {
        let mut reaches = Vec::<R>::new();
        for (index, operand) in value.operands.iter().enumerate() {
            let outer = self.variables.len();
            for (binder, source) in value.binders(index) {
                let reach = match (binder, &value.kind) {
                    (Binder::Parts(_), _) => R::ANYWHERE,
                    (_, Kind::Closure(_)) => reaches[source].clone().repeated(),
                    _ => reaches[source].clone(),
                };
                self.variables
                    .extend(binder.names().iter().map(|name| (&*name.text, reach.clone())));
            }
            reaches.push(self.reach(operand));
            self.variables.truncate(outer);
        }
        reaches
    }
}
