//! Decides where *early cutoff* applies: keeping a cached value if those that it read turn out
//! unchanged.
//!
//! Take `#[cached] is_large: bool = total > 100` and `#[cached] label: String = …is_large…`. A
//! change of `total` only marks `label` as maybe dirty. Its next read evaluates `is_large` first,
//! and keeps `label` if that is the same as before.
//!
//! This needs a type whose equal values cannot be told apart. It also evaluates the other value
//! ahead of its reader, so it relies on `strictness` to say whether the reader is sure to need it.

use std::collections::BTreeSet;

use super::{Cache, Dependencies, DependencyKind};
use crate::graph;
use crate::hir::{Kind, Lifted, Sequence, Ty, Typed};
use crate::model::{Declared, Dependency, Member, Model, ValueType};

impl Dependencies {
    /// Fills in `readers_by_kind` and `compared`, from a graph that is otherwise complete.
    pub(super) fn choose_kinds(&mut self, model: &Model, bodies: &[Option<Typed>]) {
        let readers =
            |cached| self.readers.get(&Dependency::Cached(cached)).into_iter().flatten().copied();
        let mut edges: Vec<Vec<usize>> = model
            .cached()
            .map(|cached| readers(cached).map(|it| self.nodes[it].cache).collect())
            .collect();
        edges.resize(self.caches.len(), Vec::new());
        let mut cycle_of = vec![0; edges.len()];
        for (cycle, caches) in graph::components(&edges).into_iter().enumerate() {
            caches.into_iter().for_each(|cache| cycle_of[cache] = cycle);
        }
        let cheap: BTreeSet<_> = model
            .cached()
            .filter(|it| bodies[it.0].as_ref().is_some_and(|body| is_cheap(model, body)))
            .collect();
        for (index, cached) in model.cached().enumerate() {
            let ty = model.member_signature(Member::Derived(cached)).ty;
            let is_comparable =
                matches!(&ty, Declared::Value(ty) if ty.is_float()) || has_exact_equality(&ty);
            for node in readers(cached) {
                let (cache, is_certain) =
                    (self.nodes[node].cache, self.certain.contains(&(cached, node)));
                let kind = match self.caches[cache] {
                    // Among caches that read each other, evaluating a value that might not have
                    // been read could recurse for ever.
                    Cache::Of(reader)
                        if is_comparable
                            && !cheap.contains(&reader)
                            && (is_certain || cycle_of[cache] != cycle_of[index]) =>
                    {
                        self.compared.extend([cached, reader]);
                        if is_certain { DependencyKind::Certain } else { DependencyKind::Possible }
                    }
                    _ => DependencyKind::Outright,
                };
                self.readers_by_kind.entry(cached).or_default().entry(kind).or_default().push(node);
            }
        }
    }
}

/// Whether evaluating an expression costs no more than checking its inputs would. That holds for
/// arithmetic on numbers, with no loop but those of incremental aggregates. Its result can be compared,
/// so its own readers can still be kept.
fn is_cheap(model: &Model, node: &Typed) -> bool {
    let is_simple = match &node.kind {
        Kind::Aggregate(_) => {
            let values = node.operands[0].unconverted();
            return matches!(node.ty, Ty::Primitive(_))
                && matches!(values.kind, Kind::Sequence(Sequence::Incremental(..)))
                && is_cheap(model, &values.operands[1]);
        }
        &Kind::Step(member) => {
            !model.member_signature(member).multiplicity.is_many()
                && member.derived().is_none_or(|it| model[it].cached.is_some())
        }
        Kind::This | Kind::Variable(_) | Kind::Literal(_) | Kind::None => true,
        Kind::Let(_) | Kind::Conditional | Kind::Choice => true,
        // No operand has several values, so these are no loops.
        Kind::Sequence(Sequence::Map(_) | Sequence::Filter(_)) => true,
        Kind::Lifted(operation) => matches!(
            operation,
            Lifted::Convert
                | Lifted::Cast
                | Lifted::Unary(_)
                | Lifted::Binary(_)
                | Lifted::PartialDivision(_)
        ),
        _ => false,
    };
    is_simple
        && matches!(node.ty, Ty::Object(_) | Ty::Primitive(_))
        && node.operands.iter().all(|operand| is_cheap(model, operand))
}

/// Whether two equal values of this type are the same to every reader. That fails for the floats
/// `0.0` and `-0.0`, so the runtime compares a lone float by its bits instead. It may fail for any
/// type that the macro does not know, as for the decimals `1.0` and `1.00`.
fn has_exact_equality(ty: &Declared) -> bool {
    match ty {
        Declared::Object(_) | Declared::Value(ValueType::String) => true,
        Declared::Value(ty @ ValueType::Primitive(_)) => !ty.is_float(),
        Declared::Value(ValueType::Other(_)) => false,
        Declared::Tuple(parts) => parts.iter().all(|(_, ty)| has_exact_equality(ty)),
    }
}
