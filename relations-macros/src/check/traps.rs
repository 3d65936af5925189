//! Expressions that are well typed, but do not do what they look like. Each gets a warning.

use super::{
    Aggregate, Binary, Kind, Lifted, Literal, Sequence, Ty, Typed, Unary, algebra, remedies,
};
use crate::diagnostic::{Diagnostic, Diagnostics, Place, error};
use crate::model::{Member, Model, ValueType};

pub fn check(model: &Model, body: &Typed, diagnostics: &mut Diagnostics) {
    for node in body.nodes() {
        let mut warn = |kind, warning: Option<Diagnostic>| {
            warning.into_iter().for_each(|warning| diagnostics.warn(kind, warning));
        };
        match (&node.kind, &node.operands[..]) {
            (Kind::Choice, [value, fallback]) => {
                warn("fallback_is_never_used", unused_fallback(value, fallback));
                warn("fallback_takes_the_rest", greedy_fallback(node, value, fallback));
            }
            (Kind::Sequence(Sequence::Filter(_)), [_, condition]) => {
                // The condition has no value if one of these has none.
                for test in condition.joined_by(&[Binary::And, Binary::Or]) {
                    warn(
                        "absent_side_is_dropped",
                        absent_inequality(test.unconverted(), condition),
                    );
                }
            }
            (Kind::Aggregate(Aggregate::Count), [values]) => {
                warn("count_of_one_value", counted_container(model, values));
            }
            (Kind::Converse(_, member, _), [value]) => {
                warn("look_up_tests_one_member", logic_in_look_up(model, *member, value));
            }
            _ => warn("compared_with_none", compared_with_none(node)),
        }
    }
}

fn logic_in_look_up(model: &Model, member: Member, value: &Typed) -> Option<Diagnostic> {
    let (logic, ..) = value.unconverted().binary()?;
    (matches!(logic, Binary::And | Binary::Or) && value.text()?.is_open()).then(|| {
        more_than_a_look_up(model, member, logic, value.place)
            .note("if that is meant, put it in parentheses")
    })
}

/// `T[a == x && b == y]`, which is `T[a == (x && b == y)]`, or the same with `||`.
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
    let test = remedies::presence_test(node)?;
    let never = error(node.place, "a comparison with `none` has no value, so it is never true");
    Some(never.help(format!("write `{test}`")))
}

fn unused_fallback(value: &Typed, fallback: &Typed) -> Option<Diagnostic> {
    let text = value.text().filter(|_| value.multiplicity.is_required())?;
    let help = match value.unconverted().kind {
        Kind::Aggregate(aggregate) if aggregate.is_total() => {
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

/// `x <+ 0 + y`, which is `x <+ (0 + y)`. Nobody adds to a literal zero on purpose.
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
    Some(error(node.place, message).help(help))
}

/// `a != b` or `!(a == b)`.
fn absent_inequality(test: &Typed, condition: &Typed) -> Option<Diagnostic> {
    let (comparison, wanted) = match (&test.kind, &test.operands[..]) {
        (Kind::Lifted(Lifted::Unary(not)), [inner]) if not.kind == Unary::Not => {
            (inner.unconverted(), Binary::Equal)
        }
        _ => (test, Binary::NotEqual),
    };
    let (_, a, b) = comparison.binary().filter(|(operator, ..)| *operator == wanted)?;
    let absent = [a, b].into_iter().find(|side| !side.multiplicity.is_required())?;
    let is_counted = condition.text()?.to_string().contains(&format!("count({})", absent.text()?));
    if is_counted || remedies::presence_test(comparison).is_some() {
        return None;
    }
    let kept = format!("{} <+ true", test.text()?);
    let kept = if std::ptr::eq(test, condition.unconverted()) { kept } else { format!("({kept})") };
    let message = format!(
        "this has no value when `{}` is absent, and `filter` then drops the item",
        absent.text()?
    );
    Some(
        error(test.place, message)
            .help(format!("say so with `<+ false`, or to keep it write `{kept}`")),
    )
}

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
    Some(error(values.place, message).help(help))
}
