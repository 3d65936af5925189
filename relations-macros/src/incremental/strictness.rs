//! Strictness analysis: finds the parts of an expression that are sure to be evaluated.
//!
//! Only those may be evaluated ahead of the expression. In
//! `if count(parts) > 0 { ratio } else { 0 }`, the condition is sure to be, but `ratio` is not.
//! Evaluating it early could run into the very panic that the condition guards against.
//!
//! The answers must match the code that `expand` generates, whose iterators are lazy and whose `&&`
//! and `||` short-circuit. When in doubt, the answer is "not sure".

use crate::hir::{Aggregate, Binary, Kind, Lifted, Sequence, Typed};
use crate::model::Member;

/// The objects on which the current part of an expression is sure to be evaluated.
#[derive(Clone, PartialEq)]
pub enum Demand {
    Nothing,
    This,
    /// Every value of the innermost variable, which has this name.
    Variable(String),
}

impl Demand {
    /// Whether `objects` only follows links from the demanded objects, with nothing that could
    /// leave some out.
    pub fn reaches_all(&self, mut objects: &Typed) -> bool {
        loop {
            objects = match (&objects.kind, self) {
                (
                    Kind::Step(Member::End(_) | Member::Shortcut(_))
                    | Kind::Lifted(Lifted::Convert),
                    _,
                ) => &objects.operands[0],
                (Kind::Variable(variable), Self::Variable(name)) => {
                    return variable.name.text == *name;
                }
                (kind, demand) => return matches!((kind, demand), (Kind::This, Self::This)),
            };
        }
    }

    /// The demand within one operand of `node`, given this demand on `node` itself.
    pub fn within(&self, node: &Typed, operand: usize) -> Self {
        let binders = node.binders(operand);
        let names: Vec<&str> =
            binders.iter().flat_map(|(it, _)| it.names()).map(|it| &*it.text).collect();
        match (&node.kind, &names[..]) {
            (
                Kind::Sequence(Sequence::Filter(_) | Sequence::Map(_) | Sequence::Incremental(..)),
                [name],
            ) if self.reaches_all(&node.operands[0]) => Self::Variable((*name).to_owned()),
            (Kind::Let(_), _) if !matches!(self, Self::Variable(own) if names.contains(&&**own)) => {
                self.clone()
            }
            (_, []) if is_evaluated_whole(node, operand) => self.clone(),
            _ => Self::Nothing,
        }
    }
}

/// Whether evaluating all of `node` evaluates all of one operand.
pub fn is_evaluated_whole(node: &Typed, operand: usize) -> bool {
    let others = || node.operands.iter().enumerate().filter(|&(index, _)| index != operand);
    match &node.kind {
        Kind::Step(_) | Kind::Converse(..) | Kind::Call { .. } | Kind::Narrow | Kind::Concat => {
            true
        }
        Kind::Conditional | Kind::Choice => operand == 0,
        Kind::Aggregate(Aggregate::Conj | Aggregate::Disj) | Kind::Sequence(Sequence::First) => {
            !node.operands[0].multiplicity.is_many()
        }
        Kind::Sequence(Sequence::Take) => false,
        Kind::Aggregate(_) | Kind::Sequence(_) => true,
        Kind::Lifted(Lifted::Binary(operator))
            if operand > 0 && matches!(operator.kind, Binary::And | Binary::Or) =>
        {
            false
        }
        Kind::Lifted(_) => others().all(|(_, other)| other.multiplicity.is_required()),
        _ => false,
    }
}
