//! The type rules for variables, which lambdas and `let` introduce.

use super::{Scope, unify};
use crate::diagnostic::{Place, Result, error};
use crate::hir::{Binder, Hold, Kind, Ty, Typed, Variable, algebra};
use crate::model::Name;
use crate::multiplicity::Multiplicity;
use crate::syntax::{Expr, Pattern};

impl Scope<'_> {
    /// `let pattern = value; body`.
    pub fn binding(
        &mut self,
        pattern: &Pattern,
        [value, body]: &[Expr; 2],
        place: Place,
    ) -> Result<Typed> {
        let value = self.infer_settled(value)?;
        let ([binder], body) =
            self.with_variables([(pattern, &value.ty, value.multiplicity)], body)?;
        // A literal borrows nothing, and may still take its type from the context.
        let body = if matches!(body.ty, Ty::Open(_)) { body } else { outliving(body, &value.ty)? };
        let (ty, multiplicity) = (body.ty.clone(), body.multiplicity);
        Ok(Typed::new(Kind::Let(binder), vec![value, body], ty, multiplicity, place))
    }

    /// Types `body` with each pattern bound to values of the given type and multiplicity.
    pub fn with_variables<const N: usize>(
        &mut self,
        patterns: [(&Pattern, &Ty, Multiplicity); N],
        body: &Expr,
    ) -> Result<([Binder; N], Typed)> {
        let outer = self.variables.len();
        let declared =
            patterns.iter().try_for_each(|&(pattern, ty, count)| self.declare(pattern, ty, count));
        let body = declared.and_then(|()| self.infer(body));
        self.variables.truncate(outer);
        let binders = patterns.map(|(pattern, ..)| match pattern {
            Pattern::Whole(name) => Binder::Whole(Name::written(name)),
            Pattern::Parts(names, _) => Binder::Parts(names.iter().map(Name::written).collect()),
        });
        Ok((binders, body?))
    }

    fn declare(&mut self, pattern: &Pattern, ty: &Ty, multiplicity: Multiplicity) -> Result<()> {
        let variables = match (pattern, ty.held(Hold::Borrowed)) {
            (Pattern::Whole(name), lent) => vec![(name, lent)],
            (Pattern::Parts(_, place), _) if multiplicity != algebra::ONE => {
                let given = algebra::describe(multiplicity);
                return Err(error(
                    *place,
                    format!("only one product can be taken apart, and this is {given}"),
                )
                .help("name them all, and take their parts with `.0` and `.1`"));
            }
            (Pattern::Parts(names, _), Ty::Tuple(parts)) if names.len() == parts.len() => {
                names.iter().zip(parts.into_iter().map(|(_, ty)| ty)).collect()
            }
            (Pattern::Parts(names, place), _) => {
                let message = format!(
                    "type error: a product of {} parts expected, {} given",
                    names.len(),
                    ty.describe(self.model)
                );
                return Err(error(*place, message).help("name the whole value: `|x| …`"));
            }
        };
        let variable = |name| Variable { name: Name::written(name), is_parameter: false };
        self.variables
            .extend(variables.into_iter().map(|(name, ty)| (variable(name), ty, multiplicity)));
        Ok(())
    }
}

/// Makes `body` own its values, unless `item`, the type of a variable in it, is `Copy`. Such a
/// variable borrows from a temporary, which the result must outlive.
pub fn outliving(body: Typed, item: &Ty) -> Result<Typed> {
    let body = unify::settled(body)?;
    let ty = body.ty.held(Hold::Owned);
    if item.is_copy() { Ok(body) } else { unify::convert(body, &ty) }
}
