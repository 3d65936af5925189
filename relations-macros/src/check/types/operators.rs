//! The type rules for operators, casts and conditionals: figure 13 of Harkes and Visser, for all of
//! Rust's number types.

use super::errors::mismatch::Site;
use super::{Scope, unify};
use crate::diagnostic::{Diagnostic, Place, Result, error};
use crate::hir::{Binary, Hold, Kind, Lifted, Literal, Open, Operator, Ty, Typed, Unary, algebra};
use crate::model::{Declared, Signature, ValueType};
use crate::multiplicity::Multiplicity;
use crate::syntax::{Expr, TypeRef};

impl Scope<'_> {
    pub fn unary(
        &mut self,
        operator: Operator<Unary>,
        value: &Expr,
        place: Place,
    ) -> Result<Typed> {
        let value = self.infer(value)?;
        let value = match operator.kind {
            Unary::Borrow => {
                return Err(error(
                    operator.place,
                    "`&` can stand only before an argument of a Rust function",
                )
                .help("remove it"));
            }
            _ if value.ty.is_rust() => unify::owned(value)?,
            Unary::Not => self.boolean(value, "`!` takes a `bool`")?,
            Unary::Negate if value.ty.is_number() && !value.ty.is_unsigned() => as_number(value)?,
            Unary::Negate => {
                return Err(self
                    .expected("a signed number", &value)
                    .help("`-` negates signed integers and floats; convert with `as`"));
            }
        };
        let ty = if value.ty.is_rust() { Ty::UNKNOWN } else { value.ty.clone() };
        Ok(Typed::lifted(Lifted::Unary(operator), vec![value], ty, place))
    }

    /// Converts a value to `bool`, or fails with this help.
    pub fn boolean(&self, value: Typed, help: &str) -> Result<Typed> {
        match unify::is_assignable(self.model, &value.ty, &Ty::BOOL) {
            true => unify::convert(value, &Ty::BOOL),
            false => Err(self.expected("`bool`", &value).help(help)),
        }
    }

    pub fn binary(
        &mut self,
        left: &Expr,
        operator: Operator<Binary>,
        right: &Expr,
        place: Place,
    ) -> Result<Typed> {
        let operands = [self.infer(left)?, self.infer(right)?];
        let [a, b] = [0, 1].map(|index| operands[index].multiplicity);
        let what = format!("`{}`", operator.kind.symbol());
        let is_set = |operand: &Typed| operand.ty.is_object() || matches!(operand.ty, Ty::Tuple(_));
        let (operands, ty) = match operator.kind {
            Binary::Intersection | Binary::Union | Binary::In => {
                return self.set_operation(operands, operator, place);
            }
            Binary::Subtract if operands.iter().any(is_set) => {
                return self.set_operation(operands, operator, place);
            }
            Binary::Choice | Binary::Concat => {
                let (operands, ty) = self.unified(operands, &what, operator.place)?;
                let (kind, multiplicity) = match operator.kind {
                    Binary::Choice => (Kind::Choice, algebra::choice(a, b)),
                    _ => (Kind::Concat, algebra::concat(a, b)),
                };
                return Ok(Typed::new(kind, operands, ty, multiplicity, place));
            }
            Binary::And | Binary::Or => {
                let help = format!("{what} takes a `bool` on each side");
                (each(operands, |operand| self.boolean(operand, &help))?, Ty::BOOL)
            }
            Binary::Add
            | Binary::Subtract
            | Binary::Multiply
            | Binary::Divide
            | Binary::Remainder => self.arithmetic(operands, operator, &what)?,
            _ => (self.comparison(operands, operator, &what)?, Ty::BOOL),
        };
        if matches!(operator.kind, Binary::Divide | Binary::Remainder)
            && !is_non_zero_literal(&operands[1])
        {
            let kind = Kind::Lifted(Lifted::PartialDivision(operator));
            return Ok(Typed::new(kind, operands, ty, algebra::division(a, b), place));
        }
        Ok(Typed::lifted(Lifted::Binary(operator), operands, ty, place))
    }

    fn arithmetic(
        &self,
        operands: [Typed; 2],
        operator: Operator<Binary>,
        what: &str,
    ) -> Result<(Vec<Typed>, Ty)> {
        let [left, right] = [0, 1].map(|index| &operands[index].ty);
        let is_text = |ty: &Ty| matches!(ty, Ty::Text(_));
        let joins = is_text(left) || is_text(right) && !matches!(left, Ty::Rust(Some(_), _));
        if operator.kind == Binary::Add && joins {
            let text = Ty::Text(Hold::Borrowed);
            let operands = each(operands, |operand| {
                match unify::is_assignable(self.model, &operand.ty, &text) {
                    true => unify::convert(operand, &text),
                    false => Err(self
                        .expected("`String`", &operand)
                        .help("`+` joins two strings; convert with `.to_string()`")),
                }
            });
            return Ok((operands?, Ty::Text(Hold::Owned)));
        }
        if left.is_rust() || right.is_rust() {
            return Ok((each(operands, |operand| unify::owned(as_number(operand)?))?, Ty::UNKNOWN));
        }
        if let Some(operand) = operands.iter().find(|operand| !operand.ty.is_number()) {
            let help = match (operator.kind, &operand.ty) {
                (Binary::Add, Ty::Object(_)) => "`++` puts two bags together".to_owned(),
                (Binary::Add, _) => "`+` adds numbers or joins strings".to_owned(),
                _ => format!("{what} takes a number on each side"),
            };
            return Err(self.expected("a number", operand).help(help));
        }
        let [left, right] = operands;
        self.unified([as_number(left)?, as_number(right)?], what, operator.place)
    }

    /// Types the operands of a comparison. That only borrows them, so neither is converted to an
    /// owned value.
    fn comparison(
        &self,
        operands: [Typed; 2],
        operator: Operator<Binary>,
        what: &str,
    ) -> Result<Vec<Typed>> {
        let ty = self.common(&operands, what, operator.place)?.or_default();
        let is_ordering = !matches!(operator.kind, Binary::Equal | Binary::NotEqual);
        if is_ordering && !is_ordered(&ty, false) {
            let message = format!("type error: {} has no order", ty.describe(self.model));
            return Err(error(operator.place, message)
                .help(format!("{what} compares numbers, characters or strings")));
        }
        each(operands, |operand| match (&operand.ty, &ty) {
            (Ty::Open(Open::Anything), _)
            | (Ty::Open(_), Ty::Primitive(_))
            | (_, Ty::Object(_) | Ty::Tuple(_)) => unify::convert(operand, &ty),
            _ => Ok(operand),
        })
    }

    /// Brings two values to their common type.
    fn unified(&self, operands: [Typed; 2], what: &str, place: Place) -> Result<(Vec<Typed>, Ty)> {
        let ty = self.common(&operands, what, place)?;
        Ok((unify::convert_all(operands, &ty)?, ty))
    }

    pub fn common(&self, [a, b]: &[Typed; 2], what: &str, place: Place) -> Result<Ty> {
        unify::common(self.model, &a.ty, &b.ty)
            .ok_or_else(|| self.no_common_type(&a.ty, &b.ty, what, place))
    }

    pub fn no_common_type(&self, a: &Ty, b: &Ty, what: &str, place: Place) -> Diagnostic {
        let [first, second] = [a, b].map(|ty| ty.describe(self.model));
        let mismatch = error(
            place,
            format!(
                "type error: {what} needs one type on both sides, but has {first} and {second}"
            ),
        );
        match (a.or_default(), b.or_default()) {
            (Ty::Primitive(x), Ty::Primitive(y)) if a.is_number() && b.is_number() => {
                let bits = |name: &str| {
                    (name.starts_with('f'), name[1..].parse().unwrap_or(64), name.starts_with('i'))
                };
                let wider = if bits(x) < bits(y) { y } else { x };
                mismatch.help(format!(
                    "numbers do not convert by themselves; cast one side with `as {wider}`"
                ))
            }
            (Ty::Object(_), _) | (_, Ty::Object(_)) => {
                mismatch.help("navigate on from one side until the types agree")
            }
            _ => mismatch.help("convert one side, with `as` or a method such as `.to_string()`"),
        }
    }

    /// Checks a condition, which must be a `bool` with one value at most.
    pub fn condition(&self, value: Typed) -> Result<Typed> {
        let at_most_one = Signature {
            ty: Declared::Value(ValueType::Primitive("bool")),
            multiplicity: Multiplicity::Optional,
        };
        self.fit(value, &at_most_one, Hold::Owned, Site::Operand)
    }

    pub fn conditional(
        &mut self,
        [condition, if_true, if_false]: &[Expr; 3],
        place: Place,
    ) -> Result<Typed> {
        let condition = self.infer(condition).and_then(|condition| self.condition(condition))?;
        let branches = [self.infer(if_true)?, self.infer(if_false)?];
        let multiplicity = algebra::conditional(
            condition.multiplicity,
            branches[0].multiplicity,
            branches[1].multiplicity,
        );
        let (mut operands, ty) =
            self.unified(branches, "a conditional", if_true.place.to(if_false.place))?;
        operands.insert(0, condition);
        Ok(Typed::new(Kind::Conditional, operands, ty, multiplicity, place))
    }

    pub fn cast(&mut self, value: &Expr, target: &TypeRef, place: Place) -> Result<Typed> {
        if let Some(ty) = target.word.as_ref().and_then(|word| self.model.mentioned_type(word)) {
            let objects = self.infer(value)?;
            return self.narrow(objects, ty, place);
        }
        let value = unify::owned(self.infer_settled(value)?)?;
        if let (true, Some(word)) = (value.ty.is_object(), &target.word)
            && let ValueType::Other(_) = ValueType::spelled(target)
        {
            return Err(self.model.unknown_type(word));
        }
        let ty = Ty::of_value(&ValueType::spelled(target), Hold::Owned);
        if !ty.is_number() {
            let message = format!("type error: a number type expected, `{}` given", target.tokens);
            return Err(error(target.place, message)
                .help("`as` converts to one of Rust's number types, such as `f64`"));
        }
        match value.ty {
            Ty::Primitive(_) if value.ty.is_number() || !ty.is_float() => {}
            Ty::Rust(..) => {}
            _ => {
                let help = "`as` converts numbers, and turns a `bool`, a `char` or an enum into an integer";
                return Err(self.expected("a number", &value).help(help));
            }
        }
        Ok(Typed::lifted(Lifted::Cast, vec![value], ty, place))
    }
}

fn each(operands: [Typed; 2], change: impl FnMut(Typed) -> Result<Typed>) -> Result<Vec<Typed>> {
    operands.into_iter().map(change).collect()
}

/// Gives `none` the type of an integer, and leaves any other value as it is.
pub fn as_number(value: Typed) -> Result<Typed> {
    match value.ty {
        Ty::Open(Open::Anything) => unify::convert(value, &Ty::Open(Open::Integer)),
        _ => Ok(value),
    }
}

/// Whether values of this type can be ordered. A `bool` can only for sorting, since comparing two
/// with `<` is more likely a mistake.
pub fn is_ordered(ty: &Ty, is_for_sorting: bool) -> bool {
    match ty {
        Ty::Tuple(parts) => parts.iter().all(|(_, ty)| is_ordered(ty, true)),
        Ty::Primitive("bool") => is_for_sorting,
        _ => !ty.is_object(),
    }
}

/// Whether dividing by this always gives a value. A tiny literal can round to zero, so unless it is
/// known to be an `f64`, it is tested as an `f32`.
fn is_non_zero_literal(value: &Typed) -> bool {
    let Kind::Literal(Literal::Number { digits, .. }) = &value.kind else { return false };
    match value.ty {
        Ty::Primitive("f64") => digits.parse().is_ok_and(|number: f64| number != 0.0),
        _ => digits.parse().is_ok_and(|number: f32| number != 0.0),
    }
}
