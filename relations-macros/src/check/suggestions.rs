//! Builds the code that errors and lints propose, out of the user's own text, to give an expression
//! the multiplicity that is asked of it.

use crate::hir::{Aggregate, Binary, Kind, Lifted, Ty, Typed};
use crate::multiplicity::Multiplicity;

/// The text of a type's zero, false or empty value, or `…` if the macro knows none.
pub fn zero(ty: &Ty) -> &'static str {
    match ty {
        Ty::Primitive("bool") => "false",
        Ty::Text(_) => "\"\"",
        _ if ty.is_float() => "0.0",
        _ if ty.is_number() => "0",
        _ => "…",
    }
}

/// The help for a `value` that may be absent, where one of type `ty` is required.
pub fn fallback(value: &Typed, ty: &Ty) -> String {
    match with_fallbacks(value, ty) {
        Some(text) => format!("give what may be absent a fallback: `{text}`"),
        None => format!("add a fallback with `<+ {}`", of_nothing(value).unwrap_or(zero(ty))),
    }
}

/// The natural value of an aggregate for an empty bag, if that is not zero.
fn of_nothing(value: &Typed) -> Option<&'static str> {
    matches!(value.unconverted().kind, Kind::Aggregate(Aggregate::Conj)).then_some("true")
}

/// The text of `a + b` or its like with a fallback on each side that needs one. A fallback on the
/// whole would also discard the side that has a value.
fn with_fallbacks(value: &Typed, ty: &Ty) -> Option<String> {
    let (operator, a, b) = value.unconverted().binary()?;
    let neutral = match operator {
        Binary::Add | Binary::Subtract | Binary::And | Binary::Or => zero(ty),
        Binary::Multiply if ty.is_float() => "1.0",
        Binary::Multiply if ty.is_number() => "1",
        _ => return None,
    };
    let side = |side: &Typed, precedence: u8| {
        let text = side.text()?;
        let inner = side.unconverted().binary().map_or(0, |(inner, ..)| inner.precedence());
        Some(match with_fallbacks(side, ty) {
            _ if side.multiplicity.is_required() => text.to_string(),
            Some(fixed) if inner >= precedence => fixed,
            Some(fixed) => format!("({fixed})"),
            None => format!("({text} <+ {})", of_nothing(side).unwrap_or(neutral)),
        })
    };
    let precedence = operator.precedence();
    Some(format!("{} {} {}", side(a, precedence)?, operator.symbol(), side(b, precedence + 1)?))
}

/// The help for many values, where one at most is expected.
pub fn reduction(ty: &Ty, expected: Multiplicity, given: Multiplicity) -> String {
    let reduce = match ty {
        Ty::Object(_) | Ty::Tuple(_) => "pick one with `.first()`",
        Ty::Primitive("bool") => "reduce them with `conj(…)` or `disj(…)`",
        Ty::Text(_) => "reduce them with `concat(…)`, `min(…)` or `max(…)`",
        _ if ty.is_number() => "reduce them with `sum(…)`, `avg(…)` or `max(…)`",
        _ => "reduce them with `min(…)` or `max(…)`",
    };
    let needs_fallback = expected.is_required() && !given.is_required();
    if needs_fallback && ty.is_bool() {
        return "reduce them with `conj(…) <+ true` or `disj(…) <+ false`".to_owned();
    }
    if needs_fallback && !ty.is_number() {
        return format!("{reduce}, and add a fallback with `<+ {}`", zero(ty));
    }
    reduce.to_owned()
}

/// The help for a node in `chain` that treats a bag as an `Option` or a collection, as
/// `items.len()` does. `chain` leads from where a wrong multiplicity arises to the whole
/// expression.
pub fn for_rust_method(chain: &[&Typed], ty: &Ty) -> Option<String> {
    let whole = chain.last()?;
    chain.iter().find_map(|node| {
        let is_whole = std::ptr::eq(*node, whole.unconverted());
        let (problem, instead) = match (&node.kind, node.binary()) {
            (Kind::Lifted(Lifted::Method(name, _)), _) => (
                format!("`.{name}()` is applied to each value by itself; for them as a whole,"),
                on_whole_bag(&name.to_string(), &node.operands, is_whole.then_some(ty))?,
            ),
            _ => ("a comparison with `none` never has a value;".to_owned(), presence_test(node)?),
        };
        if is_whole {
            return Some(format!("{problem} write `{instead}`"));
        }
        let is_open = instead.ends_with(|last| last != ')')
            || instead.contains(" <+ ")
            || instead.contains(" in ");
        let instead = if is_open { format!("({instead})") } else { instead };
        Some(format!("{problem} replace `{}` with `{instead}`", node.text()?))
    })
}

/// `count(e) == 0` for `e == none`, and `count(e) > 0` for `e != none`.
pub fn presence_test(node: &Typed) -> Option<String> {
    let (operator, a, b) = node.binary()?;
    let is_none = |side: &Typed| matches!(side.unconverted().kind, Kind::None);
    let comparison = match operator {
        Binary::Equal => "==",
        Binary::NotEqual => ">",
        _ => return None,
    };
    let other = if is_none(a) { b } else { a };
    (is_none(a) != is_none(b)).then_some(format!("count({}) {comparison} 0", other.text()?))
}

/// What to write in this language instead of a Rust method, such as `count(items)` for
/// `items.len()`. `ty` is the type that it must give, if that is known.
fn on_whole_bag(method: &str, operands: &[Typed], ty: Option<&Ty>) -> Option<String> {
    let (receiver, bag) = (&operands[0], operands[0].text()?);
    let is_collection = receiver.ty.is_object() || receiver.multiplicity.is_many();
    Some(match (method, &operands[1..]) {
        ("len" | "count", []) if is_collection || method == "count" => match ty {
            Some(Ty::Primitive(number)) if *number != "i64" => format!("count({bag}) as {number}"),
            _ => format!("count({bag})"),
        },
        ("sum" | "avg" | "min" | "max", []) => format!("{method}({bag})"),
        ("is_empty", []) if is_collection => format!("count({bag}) == 0"),
        ("is_none", []) => format!("count({bag}) == 0"),
        ("is_some", []) => format!("count({bag}) > 0"),
        ("contains", [value]) if is_collection => format!("{} in {bag}", value.text()?.receiver()),
        ("unwrap_or", [value]) => format!("{bag} <+ {}", value.text()?),
        _ => return None,
    })
}
