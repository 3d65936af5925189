//! Builds dynamic dispatch into the body of a derived member that subtypes override.
//!
//! If `Dog` overrides `Animal::legs`, the body on `Animal` becomes "if this is a `Dog`, read
//! `Dog::legs`, and otherwise evaluate the original expression". Later stages then see an ordinary
//! conditional, and need to know nothing of overriding.

use std::collections::BTreeMap;

use super::{Scope, unify};
use crate::check::declarations::overrides::check_signature;
use crate::diagnostic::{Diagnostic, Place, Result};
use crate::hir::{Hold, Kind, Lifted, Ty, Typed, algebra};
use crate::model::{DerivedIx, Member, TypeIx};
use crate::multiplicity::Multiplicity;

impl Scope<'_> {
    /// Combines `own`, the member's own expression, with the overrides in its subtypes. An abstract
    /// member has no `own`. A plural method has no `this`, and so is not dispatched.
    pub fn dispatch(&self, derived: DerivedIx, own: Option<Typed>) -> Result<Typed> {
        let (model, place) = (self.model, Place::from(self.model[derived].name.span));
        let mut overriders: BTreeMap<Member, Vec<TypeIx>> = BTreeMap::new();
        for &ty in self.this.iter().flat_map(|&this| &model[this].concrete) {
            let member = model.member_named(ty, &model[derived].name.text);
            let overrides = |&member: &Member| {
                member != Member::Derived(derived)
                    && !model[ty].is_partial
                    && check_signature(model, member, derived).is_ok()
            };
            if let Some(member) = member.filter(overrides).filter(|&member| {
                self.this.is_some_and(|this| model.is_a(model.member_owner(member), this))
            }) {
                overriders.entry(member).or_default().push(ty);
            }
        }
        let Some(result) = &model[derived].result else {
            return own.ok_or_else(Diagnostic::already_reported);
        };
        let ty = Ty::of(&result.ty, Hold::Owned);
        let mut arms = Vec::new();
        for (member, types) in overriders {
            arms.push((types, unify::convert(self.call_override(member, place)?, &ty)?));
        }
        arms.extend(own.map(|own| (Vec::new(), own)));
        match self.branch(arms, place)? {
            Some(body) => Ok(body),
            // The member is abstract and no concrete type defines it, so it is never read.
            None => Ok(Typed::leaf(Kind::None, ty, Multiplicity::Optional, place)),
        }
    }

    /// Reads or calls an override on `this`, with the same arguments.
    fn call_override(&self, member: Member, place: Place) -> Result<Typed> {
        let this = Typed::lifted(
            Lifted::Downcast,
            vec![self.this(place)?],
            Ty::Object(self.model.member_owner(member)),
            place,
        );
        let Some(callee) =
            member.derived().filter(|&callee| !self.model[callee].parameters.is_empty())
        else {
            return self.step(this, member, place);
        };
        let arguments = self.variables.iter().map(|(variable, ty, multiplicity)| {
            Typed::leaf(Kind::Variable(variable.clone()), ty.clone(), *multiplicity, place)
        });
        Ok(self.called(callee, [this].into_iter().chain(arguments).collect(), place))
    }

    /// Joins the arms in a balanced tree of conditionals, so that many overrides do not nest
    /// deeply. The last arm takes whatever types are left.
    fn branch(&self, mut arms: Vec<(Vec<TypeIx>, Typed)>, place: Place) -> Result<Option<Typed>> {
        if arms.len() <= 1 {
            return Ok(arms.pop().map(|(_, body)| body));
        }
        let second_half = arms.split_off(arms.len() / 2);
        let types = arms.iter().flat_map(|(types, _)| types).copied().collect();
        let condition =
            Typed::lifted(Lifted::HasType(types), vec![self.this(place)?], Ty::BOOL, place);
        let branches = self.branch(arms, place)?.zip(self.branch(second_half, place)?);
        Ok(branches.map(|(a, b)| {
            let (ty, multiplicity) =
                (a.ty.clone(), algebra::conditional(algebra::ONE, a.multiplicity, b.multiplicity));
            Typed::new(Kind::Conditional, vec![condition, a, b], ty, multiplicity, place)
        }))
    }
}
