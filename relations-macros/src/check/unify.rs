//! When two types agree, and how a value is brought from one to the other.

use super::{Hold, Kind, Lifted, Literal, Open, Ty, Typed, Unary};
use crate::diagnostic::{Result, error};
use crate::model::Model;

/// The type that holds the values of both. Where a Rust type is involved, rustc has the last word.
pub fn common(model: &Model, a: &Ty, b: &Ty) -> Option<Ty> {
    match model.common_supertypes(a.object_types(), b.object_types())[..] {
        [] => ordered_common(a, b).or_else(|| ordered_common(b, a)),
        [only] => Some(Ty::Object(only)),
        ref several => Some(Ty::Common(several.to_vec())),
    }
}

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
        (Ty::Rust(..), Ty::Text(_)) => Some(Ty::Text(Hold::Either)),
        (Ty::Rust(..), Ty::Primitive(_)) | (Ty::Rust(None, _), Ty::Object(_) | Ty::Common(_)) => {
            Some(b.clone())
        }
        _ => None,
    }
}

pub fn is_assignable(model: &Model, given: &Ty, expected: &Ty) -> bool {
    match expected {
        Ty::Object(expected) if given.is_object() => {
            given.object_types().iter().any(|&ty| model.is_a(ty, *expected))
        }
        _ => common(model, given, expected).is_some(),
    }
}

/// Brings a value to a type that it [is assignable](is_assignable) to. It never becomes borrowed.
pub fn convert(mut value: Typed, ty: &Ty) -> Result<Typed> {
    let is_ready = match (&value.ty, ty) {
        (_, Ty::Common(_)) => true,
        // Left open, so that rustc infers the literal's type.
        (Ty::Open(Open::Integer | Open::Float), Ty::Rust(..)) => false,
        (Ty::Open(_), _) => return settle(&mut value, ty).map(|()| value),
        (Ty::Text(from), Ty::Text(to)) => from == to || *to == Hold::Borrowed,
        (Ty::Rust(_, from), Ty::Rust(None, to)) => from == to || *to == Hold::Borrowed,
        (Ty::Object(from), Ty::Object(to)) => from == to,
        (Ty::Primitive(_), Ty::Primitive(_)) => true,
        _ => false,
    };
    if is_ready {
        return Ok(value);
    }
    if let Ty::Rust(None, _) | Ty::Common(_) = value.ty
        && let Some(first_branch) = value.first_branch()
        && !ty.is_rust()
    {
        // Each branch by itself, since each has a type of its own, such as `&str` and `String`.
        let ty = ty.held(Hold::Owned);
        let branches = value.operands.split_off(first_branch).into_iter();
        value
            .operands
            .extend(branches.map(|branch| convert(branch, &ty)).collect::<Result<Vec<_>>>()?);
        return Ok(Typed { ty, ..value });
    }
    let stays_borrowed = matches!(value.ty, Ty::Rust(_, Hold::Borrowed));
    let ty = if ty.is_copy() && !stays_borrowed { ty.held(Hold::Owned) } else { ty.clone() };
    let place = value.place;
    Ok(Typed::lifted(Lifted::Convert, vec![value], ty, place))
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

/// A value that Rust's operators can take: a stored one is cloned.
pub fn owned(value: Typed) -> Result<Typed> {
    match value.ty {
        Ty::Rust(_, Hold::Borrowed) => {
            let ty = value.ty.held(Hold::Owned);
            convert(value, &ty)
        }
        _ => Ok(value),
    }
}

/// The operands of an open node that are open themselves all share its type.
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
