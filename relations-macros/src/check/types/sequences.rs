//! The type rules for the methods on whole bags, such as `filter`, `map`, `sort_by` and `group_by`.

use proc_macro2::Ident;

use super::bindings::outliving;
use super::errors::mismatch::Site;
use super::operators::is_ordered;
use super::{Scope, unify};
use crate::diagnostic::{Place, Result, error};
use crate::hir::{Binder, Kind, Sequence, Ty, Typed, algebra};
use crate::model::{Declared, Signature};
use crate::multiplicity::Multiplicity;
use crate::syntax::{Expr, ExprKind, Pattern};

/// Each method's name, and how it is called.
pub const METHODS: [(&str, &str); 8] = [
    ("filter", ".filter(|x| condition)"),
    ("map", ".map(|x| expression)"),
    ("sort_by", ".sort_by(|x| key)"),
    ("group_by", ".group_by(|x| key, |key, group| expression)"),
    ("distinct", ".distinct()"),
    ("first", ".first()"),
    ("take", ".take(count)"),
    ("rev", ".rev()"),
];

impl Scope<'_> {
    /// `usage` is the method's entry in [`METHODS`].
    pub fn sequence(
        &mut self,
        source: Typed,
        name: &Ident,
        usage: &str,
        arguments: &[Expr],
        place: Place,
    ) -> Result<Typed> {
        let (given, ty, word) = (source.multiplicity, source.ty.clone(), name.to_string());
        let (method, rest, ty, multiplicity) = match (word.as_str(), arguments) {
            ("distinct", []) => (Sequence::Distinct, None, ty, given),
            ("rev", []) => (Sequence::Rev, None, ty, given),
            ("first", []) => (Sequence::First, None, ty, algebra::aggregate(given)),
            ("take", [count]) => {
                let count = self.count(count)?;
                let multiplicity = algebra::take(given, count.integer_literal());
                (Sequence::Take, Some(count), ty, multiplicity)
            }
            ("filter", [Expr { kind: ExprKind::Lambda(pattern, body), .. }]) => {
                let (binder, body) = self.lambda(&ty, pattern, body)?;
                (
                    Sequence::Filter(binder),
                    Some(self.condition(body)?),
                    ty,
                    algebra::product(given, Multiplicity::Optional),
                )
            }
            ("map", [Expr { kind: ExprKind::Lambda(pattern, body), .. }]) => {
                let (binder, body) = self.lambda(&ty, pattern, body)?;
                let body = outliving(body, &ty)?;
                let (ty, multiplicity) =
                    (body.ty.clone(), algebra::product(given, body.multiplicity));
                (Sequence::Map(binder), Some(body), ty, multiplicity)
            }
            ("sort_by", [Expr { kind: ExprKind::Lambda(pattern, key), .. }]) => {
                let (binder, key) = self.lambda(&ty, pattern, key)?;
                (Sequence::SortBy(binder), Some(self.sort_key(outliving(key, &ty)?)?), ty, given)
            }
            (
                "group_by",
                [
                    Expr { kind: ExprKind::Lambda(item, key), .. },
                    Expr { kind: ExprKind::TwoPartLambda(names, body), .. },
                ],
            ) => {
                return self.group_by(source, (item, key), (names, body), place);
            }
            _ => {
                return Err(error(
                    name,
                    format!("these are not the arguments that `{name}` takes"),
                )
                .help(format!("write `{usage}`")));
            }
        };
        let kind = Kind::Sequence(method);
        Ok(Typed::new(kind, [source].into_iter().chain(rest).collect(), ty, multiplicity, place))
    }

    fn lambda(&mut self, item: &Ty, pattern: &Pattern, body: &Expr) -> Result<(Binder, Typed)> {
        let ([binder], body) = self.with_variables([(pattern, item, algebra::ONE)], body)?;
        Ok((binder, body))
    }

    fn group_by(
        &mut self,
        source: Typed,
        key: (&Pattern, &Expr),
        ([name, group], body): (&[Pattern; 2], &Expr),
        place: Place,
    ) -> Result<Typed> {
        let (item, key) = self.lambda(&source.ty, key.0, key.1)?;
        let key = outliving(key, &source.ty)?;
        self.require(&key, Multiplicity::Optional)?;
        let variables = [(name, &key.ty, algebra::ONE), (group, &source.ty, Multiplicity::Some)];
        let ([name, group], body) = self.with_variables(variables, body)?;
        let body = outliving(outliving(body, &key.ty)?, &source.ty)?;
        let operands = vec![source, key, body];
        let multiplicity =
            operands.iter().map(|it| it.multiplicity).fold(algebra::ONE, algebra::product);
        let (kind, ty) =
            (Kind::Sequence(Sequence::GroupBy([item, name, group].into())), operands[2].ty.clone());
        Ok(Typed::new(kind, operands, ty, multiplicity, place))
    }

    fn count(&mut self, count: &Expr) -> Result<Typed> {
        let count = self.infer_settled(count)?;
        if !count.ty.is_rust() && !count.ty.is_integer() {
            return Err(self
                .expected("an integer", &count)
                .help("`take` is given how many values to keep"));
        }
        self.require(&count, Multiplicity::One)?;
        unify::owned(count)
    }

    fn sort_key(&self, key: Typed) -> Result<Typed> {
        if !is_ordered(&key.ty, true) {
            let message = format!("type error: {} has no order", key.ty.describe(self.model));
            return Err(error(key.place, message)
                .help("sort by an attribute, or by a product of several: `(a, b)`"));
        }
        self.require(&key, Multiplicity::Optional).map(|()| key)
    }

    /// Checks the multiplicity of an operand that has no declaration of its own.
    fn require(&self, value: &Typed, multiplicity: Multiplicity) -> Result<()> {
        if algebra::fits(value.multiplicity, multiplicity) {
            return Ok(());
        }
        let ty = value.ty.declared().unwrap_or(Declared::Tuple(Vec::new()));
        Err(self.multiplicity_mismatch(value, &Signature { ty, multiplicity }, Site::Operand))
    }
}
