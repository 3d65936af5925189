//! The type rules for `&`, `|`, `-` on objects, `in`, products and ranges.

use proc_macro2::{Ident, Span};

use super::{Scope, unify};
use crate::diagnostic::{Place, Result, error, list};
use crate::hir::{Binary, Hold, Kind, Lifted, Operator, Ty, Typed, algebra};
use crate::model::Name;
use crate::syntax::Expr;

/// The most parts of a product, with those of the products in it. Each `let` could double them.
const MAX_PARTS: usize = 256;

fn part_count(ty: &Ty) -> usize {
    let Ty::Tuple(parts) = ty else { return 0 };
    parts.iter().map(|(_, ty)| 1 + part_count(ty)).sum()
}

impl Scope<'_> {
    pub fn set_operation(
        &self,
        operands: [Typed; 2],
        operator: Operator<Binary>,
        place: Place,
    ) -> Result<Typed> {
        let what = format!("`{}`", operator.kind.symbol());
        let is_scalar = |operand: &&Typed| {
            matches!(operand.ty, Ty::Primitive(name) if name != "char")
                || operand.ty.is_open_number()
        };
        if let (Binary::Intersection | Binary::Union, Some(scalar)) =
            (operator.kind, operands.iter().find(is_scalar))
        {
            let help = match scalar.ty.is_number() {
                true => "it is no bit operation; for numbers write `(a ++ b).distinct()`, or `a.filter(|x| x in b)`".to_owned(),
                false => format!("for values of type `bool` write `{0}{0}`", operator.kind.symbol()),
            };
            let message = format!(
                "type error: {what} takes sets of objects, strings or products, but is given {}",
                scalar.ty.describe(self.model)
            );
            return Err(error(operator.place, message).help(help));
        }

        let operands = match operands {
            // The right operand matters only where it has the left's type, so both are narrowed to
            // that. An intersection lies in both types, and so takes the more specific.
            [a, b] if a.ty.is_object() && b.ty.is_object() && operator.kind != Binary::Union => {
                let [a, b] = [unify::settled(a)?, unify::settled(b)?];
                let [left, right] = [&a, &b].map(|operand| operand.ty.object_types()[0]);
                if !self.model.overlap(left, right) {
                    return Err(self.no_common_type(&a.ty, &b.ty, &what, operator.place));
                }
                let ty = if operator.kind == Binary::Intersection && self.model.is_a(right, left) {
                    right
                } else {
                    left
                };
                let [a, b] = [a, b].map(|operand| (operand.place, operand));
                vec![self.narrow(a.1, ty, a.0)?, self.narrow(b.1, ty, b.0)?]
            }
            operands => {
                let ty = self.common(&operands, &what, operator.place)?.or_default();
                unify::convert_all(operands, &ty)?
            }
        };
        let (a, b, ty) =
            (operands[0].multiplicity, operands[1].multiplicity, operands[0].ty.clone());
        let (ty, multiplicity) = match operator.kind {
            Binary::Intersection => (ty, algebra::intersection(a, b)),
            Binary::Union => (ty, algebra::concat(a, b)),
            Binary::In => (Ty::BOOL, a),
            _ => (ty, algebra::difference(a)),
        };
        Ok(Typed::new(Kind::Set(operator), operands, ty, multiplicity, place))
    }

    pub fn tuple(&mut self, parts: &[(Option<Ident>, Expr)], place: Place) -> Result<Typed> {
        let operands: Vec<Typed> =
            parts.iter().map(|(_, part)| self.infer_settled(part)).collect::<Result<_>>()?;
        let names =
            parts.iter().map(|(name, _)| name.as_ref().map(|name| Name::written(name).text));
        let ty = Ty::Tuple(names.zip(operands.iter().map(|operand| operand.ty.clone())).collect());
        if part_count(&ty) > MAX_PARTS {
            let message = format!(
                "this product has more than {MAX_PARTS} parts, with those of the products in it"
            );
            return Err(error(place, message)
                .help("keep the objects instead, and read their members later"));
        }
        Ok(Typed::lifted(Lifted::Tuple, operands, ty, place))
    }

    /// `source.0`, or with a name `source.x`.
    pub fn part(&self, source: Typed, wanted: &str, span: Span, place: Place) -> Result<Typed> {
        let position = wanted.parse::<usize>().ok();
        let (position, ty) = match (&source.ty, position) {
            (Ty::Rust(_, hold), Some(position)) => (position, Ty::Rust(None, *hold)),
            (Ty::Tuple(parts), _) => {
                let position = position
                    .or_else(|| parts.iter().position(|(name, _)| name.as_deref() == Some(wanted)));
                let names = || {
                    parts
                        .iter()
                        .enumerate()
                        .map(|(index, (name, _))| name.clone().unwrap_or(index.to_string()))
                };
                position
                    .and_then(|position| Some((position, parts.get(position)?.1.clone())))
                    .ok_or_else(|| {
                        let unknown = error(
                            span,
                            format!("{} has no part `{wanted}`", source.ty.describe(self.model)),
                        );
                        unknown.suggest(wanted, names(), format!("it has {}", list(names())))
                    })?
            }
            _ => {
                return Err(self
                    .expected("a product", &source)
                    .help(format!("`.{wanted}` takes a part of a product such as `(a, b)`")));
            }
        };
        Ok(Typed::lifted(Lifted::Part(position), vec![source], ty, place))
    }

    pub fn range(
        &mut self,
        [start, end]: &[Expr; 2],
        is_inclusive: bool,
        place: Place,
    ) -> Result<Typed> {
        let operands = [self.infer(start)?, self.infer(end)?];
        let ty = self.common(&operands, "a range", place)?.held(Hold::Owned);
        if !(ty.is_integer() || ty.is_rust() || matches!(ty, Ty::Primitive("char"))) {
            let message = format!(
                "type error: a range of integers or characters expected, {} given",
                ty.describe(self.model)
            );
            return Err(
                error(place, message).help("to test other values, compare them with `>=` and `<=`")
            );
        }
        let length = operands[0].integer_literal().zip(operands[1].integer_literal());
        let length = length
            .and_then(|(start, end)| end.checked_sub(start)?.checked_add(is_inclusive.into()));
        let operands = unify::convert_all(operands, &ty)?;
        let kind = Kind::Lifted(Lifted::Range { is_inclusive });
        Ok(Typed::new(kind, operands, ty, algebra::span(length), place))
    }
}
