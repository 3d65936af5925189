//! Chooses the type rule for each form of expression, and has those for literals and `this`.

use super::errors::mismatch::Site;
use super::{Scope, unify};
use crate::diagnostic::{Place, Result, error};
use crate::hir::{Hold, Kind, Lifted, Open, Ty, Typed, algebra};
use crate::model::{Signature, ValueType};
use crate::multiplicity::Multiplicity;
use crate::syntax::{Expr, ExprKind, Literal};

impl Scope<'_> {
    /// Types an expression, and keeps its text for errors.
    pub fn infer(&mut self, expr: &Expr) -> Result<Typed> {
        let value = self.infer_form(expr)?;
        Ok(Typed { written: Some(expr.written.clone()), ..value })
    }

    fn infer_form(&mut self, expr: &Expr) -> Result<Typed> {
        let place = expr.place;
        match &expr.kind {
            ExprKind::This => self.this(place),
            ExprKind::None => {
                Ok(Typed::leaf(Kind::None, Ty::Open(Open::Anything), Multiplicity::Optional, place))
            }
            ExprKind::Literal(literal) => self::literal(literal, place),
            ExprKind::Name(path) => self.name(path, place),
            ExprKind::Call(path, arguments) => self.call(path, arguments, place),
            ExprKind::Step(source, step) => {
                self.infer(source).and_then(|source| self.take_step(source, step, place))
            }
            ExprKind::Closure { source, step, is_reflexive } => {
                self.closure(source, step, *is_reflexive, place)
            }
            ExprKind::Position(source, position, span) => self
                .infer(source)
                .and_then(|source| self.part(source, &position.to_string(), *span, place)),
            ExprKind::Tuple(parts) => self.tuple(parts, place),
            ExprKind::Range { bounds, is_inclusive } => self.range(bounds, *is_inclusive, place),
            ExprKind::Let(pattern, parts) => self.binding(pattern, parts, place),
            ExprKind::Lambda(..) | ExprKind::TwoPartLambda(..) => {
                Err(error(place, "only `filter`, `map`, `sort_by` and `group_by` take a lambda")
                    .help("for Rust's own methods, use a Rust block: `{ … }`"))
            }
            ExprKind::Method(receiver, name, arguments) => {
                self.method(receiver, name, arguments, expr)
            }
            ExprKind::Index(source, index) => {
                self.infer(source).and_then(|source| Err(self.indexing(&source, index, place)))
            }
            ExprKind::Lookup { ty, member, value } => self.lookup(ty, member, value, place),
            ExprKind::Between { ty, member, limits } => self.between(ty, member, limits, place),
            ExprKind::Unary(operator, value) => self.unary(*operator, value, place),
            ExprKind::Binary(left, operator, right) => self
                .binary(left, *operator, right, place)
                .map_err(|problem| self.regrouping(expr).unwrap_or(problem)),
            ExprKind::Cast(value, ty) => self.cast(value, ty, place),
            ExprKind::Conditional(parts) => self.conditional(parts, place),
            ExprKind::Block(block) => {
                Ok(Typed::lifted(Lifted::Block(block.clone()), Vec::new(), Ty::UNKNOWN, place))
            }
        }
    }

    /// Like [`Self::infer`], but an open type becomes its default.
    pub fn infer_settled(&mut self, expr: &Expr) -> Result<Typed> {
        self.infer(expr).and_then(unify::settled)
    }

    pub fn this(&self, place: Place) -> Result<Typed> {
        let ty = self.this.ok_or_else(|| {
            if self.variables.first().is_some_and(|(first, ..)| first.name.text == "these") {
                return error(place, "a plural method has no `this`")
                    .help("its objects are `these`");
            }
            error(place, "a query has no `this`")
                .help("start from a parameter, a type's name, or a look-up such as `Type[member == value]`")
        })?;
        Ok(Typed::leaf(Kind::This, Ty::Object(ty), algebra::ONE, place))
    }

    /// Checks a value against a declaration, and converts it to that type.
    pub fn fit(
        &self,
        value: Typed,
        declared: &Signature,
        hold: Hold,
        site: Site<'_>,
    ) -> Result<Typed> {
        let ty = Ty::of(&declared.ty, hold);
        if !unify::is_assignable(self.model, &value.ty, &ty) {
            return Err(self.type_mismatch(&value, declared, site));
        }
        if !algebra::fits(value.multiplicity, declared.multiplicity) {
            return Err(self.multiplicity_mismatch(&value, declared, site));
        }
        unify::convert(value, &ty)
    }
}

fn literal(literal: &Literal, place: Place) -> Result<Typed> {
    let leaf = |ty| Typed::leaf(Kind::Literal(literal.clone()), ty, algebra::ONE, place);
    match literal {
        Literal::Bool(_) => Ok(leaf(Ty::BOOL)),
        Literal::Char(_) => Ok(leaf(Ty::Primitive("char"))),
        Literal::Text(_) => Ok(leaf(Ty::Text(Hold::Borrowed))),
        Literal::Number { is_float, suffix, .. } => {
            let open = leaf(Ty::Open(if *is_float { Open::Float } else { Open::Integer }));
            match ValueType::primitive(suffix).map(Ty::Primitive) {
                None if suffix.is_empty() => Ok(open),
                Some(ty) if ty.is_float() || ty.is_number() && !is_float => {
                    unify::convert(open, &ty)
                }
                _ => Err(error(
                    place,
                    format!("`{suffix}` is not a suffix that this number can have"),
                )),
            }
        }
    }
}
