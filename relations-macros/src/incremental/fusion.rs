//! Aggregate fusion: finds each `group_by` that need not build its groups.
//!
//! In `lines.group_by(|line| line.product, |product, group| (product, sum(group.price)))`, a group
//! is only summed. So one running sum for each key will do, instead of a list of lines.
//!
//! This evaluates the aggregates before the rest of the result, so it relies on `strictness` to
//! tell that they would have been evaluated anyway.

use super::aggregates::elementwise_operand;
use super::strictness::is_evaluated_whole;
use crate::hir::{Aggregate, Binder, Kind, Typed, escape};

/// The aggregates in the result of a `group_by`, if each can take its values one at a time, and
/// nothing else uses the group.
pub fn fused_aggregates<'e>(
    node: &'e Typed,
    [_, key, group]: &[Binder; 3],
) -> Option<Vec<&'e Typed>> {
    let (body, mut found) = (&node.operands[2], Vec::new());
    let uses = |within: &Typed, binder: &Binder| {
        within.nodes().filter(|node| is_named(node, binder)).count()
    };
    let mut pending = vec![body];
    while let Some(node) = pending.pop() {
        if is_fusible(node, group) && uses(node, group) == 1 && uses(node, key) == 0 {
            found.push(node);
        } else {
            // An aggregate that the result might have skipped must not be evaluated early, since it
            // could panic.
            let is_sure =
                |&index: &usize| node.binders(index).is_empty() && is_evaluated_whole(node, index);
            pending.extend(
                (0..node.operands.len()).filter(is_sure).map(|index| &node.operands[index]),
            );
        }
    }
    let has_block = body.nodes().any(|node| escape::block(node).is_some());
    (node.operands[0].ty.is_copy() && !has_block && uses(body, group) == found.len())
        .then_some(found)
}

fn is_named(node: &Typed, binder: &Binder) -> bool {
    matches!(&node.kind, Kind::Variable(it) if binder.names().iter().any(|name| name.text == it.name.text))
}

/// Whether the node is an aggregate that can be kept as one running value, over a chain that starts
/// at the group.
fn is_fusible(node: &Typed, group: &Binder) -> bool {
    let is_foldable = match node.kind {
        Kind::Aggregate(Aggregate::Count) => true,
        Kind::Aggregate(Aggregate::Sum | Aggregate::Min | Aggregate::Max) => {
            node.ty.is_copy() && !node.ty.is_rust()
        }
        _ => false,
    };
    let chain = std::iter::successors(node.operands.first(), |it| {
        Some(&it.operands[elementwise_operand(it)?])
    });
    is_foldable && chain.last().is_some_and(|root| is_named(root, group))
}
