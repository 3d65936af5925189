//! The lints that need only the form of one expression: needless or misplaced fallbacks,
//! comparisons with `none`, logic in a look-up, and counts of a Rust collection.

use crate::check::suggestions;
use crate::diagnostic::{Diagnostic, Diagnostics, Place, error};
use crate::hir::{Aggregate, Binary, Kind, Literal, Ty, Typed, algebra};
use crate::model::{Member, Model, ValueType};

pub fn check(model: &Model, body: &Typed, diagnostics: &mut Diagnostics) {
    for node in body.nodes() {
        let mistake = match (&node.kind, &node.operands[..]) {
            (Kind::Choice, [value, fallback]) => {
                unused_fallback(value, fallback).or_else(|| greedy_fallback(node, value, fallback))
            }
            (Kind::Aggregate(Aggregate::Count), [values]) => counted_container(model, values),
            (Kind::Converse(_, member, _), [value]) => logic_in_look_up(model, *member, value),
            _ => compared_with_none(node),
        };
        mistake.into_iter().for_each(|mistake| diagnostics.push(mistake));
    }
}

/// Finds `T[a == x && b == y]` where it happens to be well typed, because `a` is a `bool`.
fn logic_in_look_up(model: &Model, member: Member, value: &Typed) -> Option<Diagnostic> {
    let (logic, ..) = value.unconverted().binary()?;
    (matches!(logic, Binary::And | Binary::Or) && value.text()?.is_open()).then(|| {
        more_than_a_look_up(model, member, logic, value.place).note(format!(
            "if that is meant, say so: `({})`",
            value.text().map_or(String::new(), ToString::to_string)
        ))
    })
}

/// The error for `T[a == x && b == y]`, which means `T[a == (x && b == y)]`, or for the same with
/// `||`.
pub fn more_than_a_look_up(
    model: &Model,
    member: Member,
    logic: Binary,
    value: Place,
) -> Diagnostic {
    let name = model.member_name(member);
    let help = match logic {
        Binary::And => "move any other test to a `.filter(|it| …)` after the brackets",
        _ => "join two look-ups with `|`, or test the whole type with `.filter(|it| …)`",
    };
    error(value, format!("a look-up tests only `{name}`, and compares it with all of this"))
        .help(help)
}

fn compared_with_none(node: &Typed) -> Option<Diagnostic> {
    let test = suggestions::presence_test(node)?;
    let never = error(node.place, "a comparison with `none` has no value, so it is never true");
    Some(never.help(format!("write `{test}`")))
}

/// Finds `value <+ fallback` where `value` is never absent.
fn unused_fallback(value: &Typed, fallback: &Typed) -> Option<Diagnostic> {
    let text = value.text().filter(|_| value.multiplicity.is_required())?;
    // The logic lint tells the user to turn `urgent || due < 5 <+ false` into
    // `urgent || (due < 5 <+ false) <+ false`. That must not give a new error.
    let is_truth =
        |node: &Typed| matches!(node.unconverted().kind, Kind::Literal(Literal::Bool(_)));
    let has_own = |node: &Typed| matches!(node.kind, Kind::Choice) && is_truth(&node.operands[1]);
    if is_truth(fallback) && value.nodes().any(has_own) {
        return None;
    }
    let help = match value.unconverted().kind {
        Kind::Aggregate(aggregate) if aggregate.is_total() => {
            if fallback.is_zero_literal() {
                // `sum(…) <+ 0` only states what the aggregate does anyway, so it misleads nobody.
                return None;
            }
            format!("remove it; `{}` of nothing is 0", aggregate.name())
        }
        _ => "remove it, or put it in parentheses with the part that may be absent".to_owned(),
    };
    Some(
        error(
            fallback.place,
            format!("this fallback is never used, because `{text}` always has a value"),
        )
        .help(help),
    )
}

/// Finds `x <+ 0 + y`, which means `x <+ (0 + y)`. Nobody adds to a literal zero on purpose.
fn greedy_fallback(node: &Typed, value: &Typed, fallback: &Typed) -> Option<Diagnostic> {
    let (mut first, mut operator) = (fallback, None);
    while let Some((inner, left, _)) =
        first.unconverted().binary().filter(|_| first.text().is_some_and(|text| text.is_open()))
    {
        (first, operator) = (left, Some(inner));
    }
    let (operator, whole, literal) =
        (operator?, fallback.text()?.to_string(), first.text()?.to_string());
    let is_pointless = match &first.unconverted().kind {
        Kind::Literal(Literal::Number { digits, .. }) => {
            let number = digits.parse::<f64>().ok()?;
            number == 0.0 && !operator.is_comparison()
                || number == 1.0 && operator == Binary::Multiply
        }
        Kind::Literal(Literal::Text(_)) => literal == "\"\"",
        kind => matches!(kind, Kind::Literal(Literal::Bool(_))),
    };
    let (value, rest) = (value.text().filter(|_| is_pointless)?, whole.strip_prefix(&literal)?);
    let message = format!("`<+` binds most loosely, so all of `{whole}` is the fallback");
    let help = format!(
        "give each side its own fallback in parentheses, as in `({value} <+ {literal}){rest}`"
    );
    let meant = format!("if that is meant, say so: `{value} <+ ({whole})`");
    Some(error(node.place, message).note(meant).help(help))
}

/// Finds `count(tags)` where `tags` is one `Vec` or `Option`, so that the count is always 1.
fn counted_container(model: &Model, values: &Typed) -> Option<Diagnostic> {
    let (Kind::Step(member), Ty::Rust(Some(ty), _)) = (&values.kind, &values.ty) else {
        return None;
    };
    let ty = ValueType::Other(ty.clone());
    let (item, symbol) =
        ty.contained().filter(|_| model.member_bounds(*member) == algebra::ONE.into())?;
    let name = model.member_name(*member);
    let message =
        format!("`{name}` is one value of type `{ty}`, so it counts as 1 whatever it holds");
    let help = match symbol {
        '?' => format!("declare `{name}: {item}?`"),
        _ => format!("count with `.len()`, or declare `{name}: {item}*`"),
    };
    let objects = values.operands[0].text().map_or("this".to_owned(), ToString::to_string);
    let meant = format!("if that is meant, count the objects that have it: `{objects}`");
    Some(error(values.place, message).note(meant).help(help))
}
