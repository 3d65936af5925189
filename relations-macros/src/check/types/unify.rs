//! Decides when two types agree, and converts a value from one to the other.
//!
//! For example, in `if urgent { 1 } else { size }` with `size: u8`, the [`common`] type of the open
//! `1` and `u8` is `u8`. [`convert`] then gives the literal that type, and checks that it is in
//! range. Other conversions insert a node into the tree.
//!
//! The macro cannot look into Rust types, so it lets them agree with nearly anything, and relies on
//! rustc to check the generated code.

use crate::diagnostic::{Result, error};
use crate::hir::{Binary, Hold, Kind, Lifted, Literal, Open, Operator, Ty, Typed, Unary};
use crate::model::Model;

/// The type that can hold the values of both, if there is one.
pub fn common(model: &Model, a: &Ty, b: &Ty) -> Option<Ty> {
    if let (Ty::Tuple(a), Ty::Tuple(b)) = (a, b) {
        let parts =
            paired(a, b)?.map(|(name, a, b)| Some((name, common(model, a, b)?.or_default())));
        return parts.collect::<Option<_>>().map(Ty::Tuple);
    }
    match model.common_supertypes(a.object_types(), b.object_types())[..] {
        [] => ordered_common(a, b).or_else(|| ordered_common(b, a)),
        [only] => Some(Ty::Object(only)),
        ref several => Some(Ty::Common(several.to_vec())),
    }
}

type Parts = [(Option<String>, Ty)];

/// The parts of two products side by side, unless their numbers or their names differ.
fn paired<'a>(
    a: &'a Parts,
    b: &'a Parts,
) -> Option<impl Iterator<Item = (Option<String>, &'a Ty, &'a Ty)>> {
    let names_agree = a.iter().zip(b).all(|((x, _), (y, _))| x.is_none() || y.is_none() || x == y);
    (a.len() == b.len() && names_agree)
        .then(|| a.iter().zip(b).map(|((x, a), (y, b))| (y.clone().or(x.clone()), a, b)))
}

/// The cases of [`common`] for one order of the two types. The caller tries both.
fn ordered_common(a: &Ty, b: &Ty) -> Option<Ty> {
    match (a, b) {
        (Ty::Open(a), Ty::Open(b)) => Some(Ty::Open(*a.max(b))),
        (Ty::Open(Open::Anything), _) => Some(b.clone()),
        (Ty::Open(_), Ty::Rust(..)) => Some(b.held(Hold::Owned)),
        (Ty::Open(Open::Integer), _) if b.is_number() => Some(b.clone()),
        (Ty::Open(Open::Float), _) if b.is_float() => Some(b.clone()),
        (Ty::Primitive(x), Ty::Primitive(y)) if x == y => Some(b.clone()),
        (Ty::Text(x), Ty::Text(y)) => Some(Ty::Text(if x == y { *x } else { Hold::Either })),
        (Ty::Rust(first, x), Ty::Rust(second, y)) => {
            Some(Ty::Rust(first.clone().or(second.clone()), if x == y { *x } else { Hold::Owned }))
        }
        (Ty::Rust(..), Ty::Tuple(_)) => Some(b.held(Hold::Owned)),
        (Ty::Rust(..), Ty::Text(_)) => Some(Ty::Text(Hold::Either)),
        (Ty::Rust(..), Ty::Primitive(_)) | (Ty::Rust(None, _), Ty::Object(_) | Ty::Common(_)) => {
            Some(b.clone())
        }
        _ => None,
    }
}

/// Whether a value of type `given` can be converted to `expected`.
pub fn is_assignable(model: &Model, given: &Ty, expected: &Ty) -> bool {
    match (given, expected) {
        (_, Ty::Object(expected)) if given.is_object() => {
            given.object_types().iter().any(|&ty| model.is_a(ty, *expected))
        }
        (Ty::Tuple(given), Ty::Tuple(expected)) => {
            paired(given, expected).is_some_and(|mut parts| {
                parts.all(|(_, given, expected)| is_assignable(model, given, expected))
            })
        }
        _ => common(model, given, expected).is_some(),
    }
}

/// Brings a value to a type that it [is assignable](is_assignable) to.
pub fn convert(mut value: Typed, ty: &Ty) -> Result<Typed> {
    // A number is left open beside a Rust type, so that rustc infers what it is.
    if matches!(value.ty, Ty::Open(_))
        && !matches!(ty, Ty::Common(_))
        && !(value.ty.is_open_number() && ty.is_rust())
    {
        return settle(&mut value, ty).map(|()| value);
    }
    let Some(ty) = converted(&value.ty, ty) else { return Ok(value) };
    // Two results of Rust code that are added to give a string are strings, to be joined.
    let is_join = matches!(
        (&value.kind, &ty),
        (Kind::Lifted(Lifted::Binary(Operator { kind: Binary::Add, .. })), Ty::Text(_))
    ) && value.operands.iter().all(|operand| matches!(operand.ty, Ty::Rust(None, _)));
    if let Ty::Rust(None, _) | Ty::Common(_) = value.ty
        && let Some(first_branch) = value.first_branch().or(is_join.then_some(0))
        && !ty.is_rust()
    {
        // Each branch is converted by itself, since each may have its own Rust type, such as `&str`
        // and `String`.
        let (wanted, ty) = (ty.clone(), ty.held(Hold::Owned));
        let branches = value.operands.split_off(first_branch);
        value.operands.extend(convert_all(branches, &ty)?);
        return convert(Typed { ty, ..value }, &wanted);
    }
    let place = value.place;
    Ok(Typed::lifted(Lifted::Convert, vec![value], ty, place))
}

/// Converts each of the values to one type.
pub fn convert_all(values: impl IntoIterator<Item = Typed>, ty: &Ty) -> Result<Vec<Typed>> {
    values.into_iter().map(|value| convert(value, ty)).collect()
}

/// The type that converting gives, or `None` if no conversion is needed. An owned value never
/// becomes borrowed, since nothing would keep it alive.
fn converted(from: &Ty, to: &Ty) -> Option<Ty> {
    match (from, to) {
        (_, Ty::Common(_)) | (Ty::Primitive(_), Ty::Primitive(_)) => None,
        (Ty::Object(from), Ty::Object(to)) if from == to => None,
        (Ty::Text(from), Ty::Text(to)) | (Ty::Rust(_, from), Ty::Rust(None, to))
            if from == to || *to == Hold::Borrowed =>
        {
            None
        }
        (Ty::Tuple(from), Ty::Tuple(to)) => {
            let parts = paired(from, to)?
                .map(|(name, from, to)| (name, converted(from, to).unwrap_or(from.clone())));
            Some(Ty::Tuple(parts.collect()))
        }
        (Ty::Rust(_, Hold::Borrowed), Ty::Text(_) | Ty::Rust(..)) => Some(to.clone()),
        _ if to.is_copy() => Some(to.held(Hold::Owned)),
        _ => Some(to.clone()),
    }
}

/// Gives a value that is still open its default type.
pub fn settled(value: Typed) -> Result<Typed> {
    match value.ty {
        Ty::Open(_) | Ty::Common(_) => {
            let ty = value.ty.or_default();
            convert(value, &ty)
        }
        _ => Ok(value),
    }
}

/// Clones a borrowed value of a Rust type, since Rust's operators take their operands by value.
pub fn owned(value: Typed) -> Result<Typed> {
    match value.ty {
        Ty::Rust(_, Hold::Borrowed) => {
            let ty = value.ty.held(Hold::Owned);
            convert(value, &ty)
        }
        _ => Ok(value),
    }
}

/// Gives an open node its type, and likewise its open operands, as in `-(1 + 2)`. Fails if a
/// literal or an operator does not fit that type.
fn settle(value: &mut Typed, ty: &Ty) -> Result<()> {
    if !matches!(value.ty, Ty::Open(_)) {
        return Ok(());
    }
    match (&value.kind, ty) {
        (Kind::Literal(Literal::Number { digits, .. }), Ty::Primitive(name))
            if !is_in_range(digits, name) =>
        {
            return Err(error(value.place, format!("`{digits}` is out of range for `{name}`"))
                .help(
                    "cast the other operand to a wider type with `as`, or declare a wider type",
                ));
        }
        (Kind::Lifted(Lifted::Unary(operator)), Ty::Primitive(name))
            if operator.kind == Unary::Negate && ty.is_unsigned() =>
        {
            return Err(error(operator.place, format!("type error: `-` cannot negate `{name}`")));
        }
        (Kind::Lifted(Lifted::Range { .. }), _) if !ty.is_integer() && !ty.is_rust() => {
            return Err(error(value.place, "type error: a range holds integers")
                .help("convert them with `as`"));
        }
        _ => value.ty = ty.clone(),
    }
    value.operands.iter_mut().try_for_each(|operand| settle(operand, ty))
}

fn is_in_range(digits: &str, primitive: &str) -> bool {
    match primitive {
        "f32" => digits.parse().is_ok_and(f32::is_finite),
        "f64" => digits.parse().is_ok_and(f64::is_finite),
        "u128" => digits.parse::<u128>().is_ok(),
        _ => {
            // `usize` and `isize` count as 64 bits here; rustc knows the target's.
            let unused = 128 - primitive[1..].parse::<u32>().unwrap_or(64);
            let range = match primitive.starts_with('u') {
                true => 0..=(u128::MAX >> unused) as i128,
                false => i128::MIN >> unused..=i128::MAX >> unused,
            };
            digits.parse().is_ok_and(|value| range.contains(&value))
                && !(digits == "-0" && *range.start() == 0)
        }
    }
}
