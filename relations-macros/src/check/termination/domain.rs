//! Abstract interpretation of expressions: approximates where their objects lie, relative to
//! `this`.
//!
//! An expression is evaluated on values of a [`Domain`] instead of on objects. For example,
//! `parts.parts | parts` becomes `along(parts).then(along(parts)).or(along(parts))`. What cannot be
//! described is `ANYWHERE`, so the result may allow too many objects, but never too few.
//!
//! A derived member counts as `ANYWHERE` until the caller has stored its result. So callers go
//! through the members in an order in which each comes after those that it reads.

use crate::hir::{Binary, Binder, Kind, Lifted, Operator, Sequence, Ty, Typed};
use crate::model::{DerivedIx, EndIx, Member, Model, TypeIx};

/// An abstract domain, whose values describe where some objects lie, relative to `this`.
pub trait Domain: Clone + PartialEq {
    /// There is no object.
    const NOWHERE: Self;
    /// Nothing is known.
    const ANYWHERE: Self;

    fn this() -> Self;
    /// The targets of `end`.
    fn along(model: &Model, end: EndIx) -> Self;
    /// The objects that `next` leads to from these.
    fn then(self, next: &Self) -> Self;
    /// The objects of both.
    fn or(self, other: &Self) -> Self;
    /// Those of the objects that have the type `ty`.
    fn only(self, ty: TypeIx) -> Self;
    /// The converse, which leads from the objects back to `this`.
    fn reversed(&self, model: &Model) -> Self;
    /// The same objects, marked as a place from which a closure may take its step any number of
    /// times.
    fn repeated(self) -> Self;
    fn may_be_this(&self) -> bool;
}

/// Evaluates the expressions of one model in the domain `D`.
pub struct Interpreter<'a, D> {
    pub model: &'a Model,
    /// The abstract result of each derived member, as far as it is known yet.
    pub results: Vec<D>,
}

/// One pass over an expression.
struct Pass<'a, 'e, D> {
    known: &'a Interpreter<'a, D>,
    this: D,
    variables: Vec<(&'e str, D)>,
    /// The nodes that read a derived member, each with the objects that it is read on.
    reads: Vec<(&'e Typed, D)>,
}

impl<'a, D: Domain> Interpreter<'a, D> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, results: vec![D::ANYWHERE; model.derived.len()] }
    }

    /// Evaluates a member's body. Returns its result, and each node that reads a derived member,
    /// with the objects that it is read on.
    pub fn of<'e>(&self, member: DerivedIx, body: &'e Typed) -> (D, Vec<(&'e Typed, D)>) {
        let this = self.model[member].owner.into_iter().fold(D::this(), D::only);
        let mut pass = Pass { known: self, this, variables: Vec::new(), reads: Vec::new() };
        (pass.evaluate(body), pass.reads)
    }

    /// Where a member's objects lie, relative to the object that has the member.
    pub fn member(&self, member: Member) -> D {
        let model = self.model;
        match member {
            Member::End(end) => D::along(model, end),
            Member::Shortcut(shortcut) => D::along(model, model[shortcut].inverse)
                .then(&D::along(model, model.far_role(shortcut))),
            Member::Derived(derived) => self.results[derived.0].clone(),
            Member::Attribute(_) => D::ANYWHERE,
        }
    }
}

impl<'e, D: Domain> Pass<'_, 'e, D> {
    fn evaluate(&mut self, node: &'e Typed) -> D {
        let (known, operands) = (self.known, self.operands(node));
        let first = operands.first().cloned().unwrap_or(D::ANYWHERE);
        if let Some(read) = node.reads() {
            let has_receiver =
                matches!(node.kind, Kind::Step(_) | Kind::Call { has_receiver: true, .. });
            let receivers = if has_receiver { first.clone() } else { D::ANYWHERE };
            self.reads.push((node, known.model[read].owner.into_iter().fold(receivers, D::only)));
        }
        match &node.kind {
            Kind::This => self.this.clone(),
            Kind::None => D::NOWHERE,
            Kind::Variable(variable) => {
                let bound = self.variables.iter().rfind(|(name, _)| *name == variable.name.text);
                bound.map_or(D::ANYWHERE, |(_, value)| value.clone())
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
            Kind::Set(Operator { kind: Binary::Intersection, .. }) if first == D::ANYWHERE => {
                operands[1].clone()
            }
            Kind::Narrow | Kind::Lifted(Lifted::Downcast) => match node.ty {
                Ty::Object(ty) => first.only(ty),
                _ => first,
            },
            Kind::Sequence(_) | Kind::Set(_) | Kind::Lifted(Lifted::Convert) => first,
            _ => node
                .first_branch()
                .map_or(D::ANYWHERE, |start| operands[start..].iter().fold(D::NOWHERE, D::or)),
        }
    }

    /// Evaluates the operands in order. A variable that the node binds gets the value of an earlier
    /// operand.
    fn operands(&mut self, node: &'e Typed) -> Vec<D> {
        let mut values = Vec::<D>::new();
        for (index, operand) in node.operands.iter().enumerate() {
            let outer = self.variables.len();
            for (binder, source) in node.binders(index) {
                let value = match (binder, &node.kind) {
                    (Binder::Parts(_), _) => D::ANYWHERE,
                    (_, Kind::Closure(_)) => values[source].clone().repeated(),
                    _ => values[source].clone(),
                };
                self.variables
                    .extend(binder.names().iter().map(|name| (&*name.text, value.clone())));
            }
            values.push(self.evaluate(operand));
            self.variables.truncate(outer);
        }
        values
    }
}
