//! The type rules for aggregates.

use super::operators::{as_number, is_ordered};
use super::{Scope, unify};
use crate::diagnostic::{Place, Result, error};
use crate::hir::{Aggregate, Hold, Kind, Ty, Typed, algebra};
use crate::syntax::Expr;

impl Scope<'_> {
    pub fn aggregate(
        &mut self,
        aggregate: Aggregate,
        arguments: &[Expr],
        place: Place,
    ) -> Result<Typed> {
        let name = aggregate.name();
        let [values] = arguments else {
            return Err(error(
                place,
                format!("`{name}` takes one argument, but is given {}", arguments.len()),
            )
            .help(format!(
                "it takes a bag; put values together with `++`, as in `{name}(a ++ b)`"
            )));
        };
        let values = self.infer(values)?;
        let text = Ty::Text(Hold::Borrowed);
        let values = match aggregate {
            Aggregate::Count => unify::settled(values)?,
            Aggregate::Conj | Aggregate::Disj => {
                self.boolean(values, &format!("`{name}` takes values of type `bool`"))?
            }
            Aggregate::Min | Aggregate::Max if is_ordered(&values.ty, false) => as_number(values)?,
            Aggregate::Sum | Aggregate::Avg if values.ty.is_number() || values.ty.is_rust() => {
                unify::owned(as_number(values)?)?
            }
            Aggregate::Concat if unify::is_assignable(self.model, &values.ty, &text) => {
                unify::convert(values, &text)?
            }
            _ => {
                let expected = match aggregate {
                    Aggregate::Min | Aggregate::Max => "a number, a character or a string",
                    Aggregate::Concat => "`String`",
                    _ => "a number",
                };
                let help = match (aggregate, &values.ty) {
                    (_, Ty::Object(_)) => format!("navigate on to the attribute that `{name}` should take"),
                    (Aggregate::Concat, _) => "convert the values with `.to_string()`".to_owned(),
                    (_, Ty::Text(_)) => "strings are joined with `concat`".to_owned(),
                    _ => "convert the values with `as i64`; `conj` and `disj` combine values of type `bool`".to_owned(),
                };
                return Err(self.expected(expected, &values).help(help));
            }
        };
        let ty = match aggregate {
            Aggregate::Count => Ty::INT,
            Aggregate::Concat => Ty::Text(Hold::Owned),
            _ => values.ty.clone(),
        };
        let multiplicity = if aggregate.is_total() {
            algebra::ONE
        } else {
            algebra::aggregate(values.multiplicity)
        };
        Ok(Typed::new(Kind::Aggregate(aggregate), vec![values], ty, multiplicity, place))
    }
}
