//! The messages for a lost value, and for a conditional that takes no branch.

use std::collections::BTreeSet;

use super::Cause;
use crate::diagnostic::{Diagnostic, Diagnostics, error};
use crate::hir::{Aggregate, Binary, Kind, Lifted, Typed};

pub(super) enum Finding<'a> {
    /// A value that is missing here but not in SQL, and what would act on that.
    Hidden { cause: Cause<'a>, used: Use },
    /// An `a != b` in a filter that can have no value. `is_whole` says that it is the entire
    /// condition.
    AbsentInequality { test: &'a Typed, is_whole: bool },
}

/// What acts on a missing value.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Filter,
    Condition,
    Invariant,
    /// `<+`, with whether the fallback is the literal `true`.
    Fallback(bool),
    Aggregate(Aggregate),
    Bag,
}

impl Use {
    fn consequence(self) -> String {
        match self {
            Self::Filter => "`filter` would drop the item".to_owned(),
            Self::Condition => "no branch would be taken".to_owned(),
            Self::Invariant => "the invariant would hold".to_owned(),
            Self::Fallback(_) => "the fallback would replace the whole result".to_owned(),
            Self::Aggregate(aggregate) => format!("`{}` would pass over it", aggregate.name()),
            Self::Bag => "it would be left out".to_owned(),
        }
    }

    /// The truth value that has the same effect here as no value.
    fn absent_counts_as(self) -> bool {
        matches!(self, Self::Invariant | Self::Fallback(true) | Self::Aggregate(Aggregate::Conj))
    }
}

/// Each node is reported once, however many uses it has.
pub(super) fn report(findings: Vec<Finding<'_>>, diagnostics: &mut Diagnostics) {
    let mut reported = BTreeSet::new();
    for finding in findings {
        let (node, message) = match finding {
            Finding::AbsentInequality { test, is_whole } => (test, inequality(test, is_whole)),
            Finding::Hidden { cause, used } => match cause.node.binary() {
                Some(_) => (cause.node, lost_value(cause, used)),
                None => (cause.node, no_branch(&cause.node.operands[0], used)),
            },
        };
        if reported.insert(std::ptr::from_ref(node)) {
            diagnostics.push(message);
        }
    }
}

fn lost_value(Cause { node, is_negated, .. }: Cause<'_>, used: Use) -> Diagnostic {
    let (absent, fallback) = (absent_operands(node), used.absent_counts_as() != is_negated);
    let message = format!(
        "this has no value when `{}` has none, whatever its other tests say, and {}",
        absent.join("` or `"),
        used.consequence()
    );
    let guard: Vec<_> = absent.iter().map(|it| format!("count({it}) > 0")).collect();
    let (guard, whole) = (guard.join(" && "), text(node));
    error(node.place, message)
        .note(format!("if that is meant, say so: `if {guard} {{ {whole} }}`"))
        .help(format!(
            "give what may be absent a fallback: `{}`",
            with_fallbacks(node, fallback, 0)
        ))
}

fn no_branch(condition: &Typed, used: Use) -> Diagnostic {
    let message = format!(
        "this condition has no value when `{}` has none, so neither branch is taken, and {}",
        absent_operands(condition).join("` or `"),
        if let Use::Bag = used {
            "the result would be left out".to_owned()
        } else {
            used.consequence()
        }
    );
    let [first, second] =
        [true, false].map(|it| with_fallbacks(condition, it, Binary::Or.precedence()));
    error(condition.place, message)
        .note(format!(
            "if that is meant, put the conditional within `if count({}) > 0 {{ … }}`",
            text(condition)
        ))
        .help(format!(
            "to take the first branch then, write `{first}`, and for the second `{second}`"
        ))
}

fn inequality(test: &Typed, is_whole: bool) -> Diagnostic {
    let [dropped, kept] = [false, true].map(|it| match is_whole {
        true => format!("{} <+ {it}", text(test)),
        false => format!("({} <+ {it})", text(test)),
    });
    let message = format!(
        "this has no value when `{}` has none, and `filter` would drop the item",
        absent_operands(test).join("` or `")
    );
    error(test.place, message)
        .note(format!("if that is meant, say so: `{dropped}`"))
        .help(format!("to keep the item, write `{kept}`"))
}

fn text(node: &Typed) -> String {
    node.text().map_or("…".to_owned(), ToString::to_string)
}

/// The operands that can lack a value by themselves, and then leave `node` without one.
fn absent_operands(node: &Typed) -> Vec<String> {
    let (mut pending, mut found) = (vec![node], Vec::new());
    while let Some(node) = pending.pop() {
        match node.kind {
            _ if node.multiplicity.is_required() => {}
            Kind::Lifted(Lifted::PartialDivision(_) | Lifted::Range { .. }) => {
                found.push(text(node))
            }
            Kind::Lifted(_) => pending.extend(node.operands.iter().rev()),
            _ => found.push(text(node)),
        }
    }
    let mut seen = BTreeSet::new();
    found.retain(|it| seen.insert(it.clone()));
    found
}

/// The text of a condition made of `&&`, `||` and `!`, with a fallback on each test that can be
/// absent. It is put in parentheses if it binds less tightly than `precedence`.
fn with_fallbacks(node: &Typed, fallback: bool, precedence: u8) -> String {
    match (node.negated(), node.unconverted().binary()) {
        _ if node.multiplicity.is_required() => {
            node.text().map_or("…".to_owned(), |text| text.at_least(precedence))
        }
        (_, Some((operator @ (Binary::And | Binary::Or), a, b))) => {
            let own = operator.precedence();
            let (a, b) = (with_fallbacks(a, fallback, own), with_fallbacks(b, fallback, own + 1));
            let joined = format!("{a} {} {b}", operator.symbol());
            if own < precedence { format!("({joined})") } else { joined }
        }
        (Some(inner), _) => format!("!{}", with_fallbacks(inner, !fallback, u8::MAX)),
        _ => format!("({} <+ {fallback})", text(node)),
    }
}
