//! The type rules for range searches: `T[member < e]`, and the converse of a range,
//! `(a..b).~member`.

use proc_macro2::Ident;

use super::{Scope, unify};
use crate::diagnostic::{Place, Result, error};
use crate::hir::{Binary, Hold, Kind, Lifted, Ty, Typed};
use crate::model::{Member, TypeIx};
use crate::multiplicity::Multiplicity;
use crate::syntax::{self, Expr, ExprKind, Index};

impl Scope<'_> {
    /// `ty[name < limit]`, with one limit or two.
    pub fn between(
        &mut self,
        ty: &Ident,
        name: &Ident,
        limits: &[(Binary, Expr)],
        place: Place,
    ) -> Result<Typed> {
        if let Some(source) = self.value_named(ty) {
            return Err(self.indexing(
                &source,
                &Index { text: syntax::spell_limits(name, limits) },
                place,
            ));
        }
        let model = self.model;
        let owner = model.mentioned_type(ty).ok_or_else(|| model.unknown_type(ty))?;
        let member = self.readable_member(owner, name)?;
        let (member_ty, filter) = (model.member_ty(member), format!("write `{ty}.filter(|it| …)`"));
        if member_ty.is_object() || matches!(member_ty, Ty::Tuple(_)) {
            let message = format!("type error: a range cannot hold {}", member_ty.describe(model));
            return Err(error(name, message).help(filter));
        }
        if model.member_bounds(member).is_many() {
            return Err(error(
                name,
                format!("`{name}` can hold many values, so it gives no order"),
            )
            .help(filter));
        }
        if let [(first, _), (second, limit)] = limits
            && first.is_lower_limit() == second.is_lower_limit()
        {
            return Err(error(limit.place, "both limits are on the same side")
                .help("give one lower and one upper limit"));
        }
        let mut operands = Vec::new();
        for (_, limit) in limits {
            if matches!(&limit.kind, ExprKind::Binary(_, and, _) if and.kind == Binary::And)
                && limit.written.is_open()
            {
                return Err(error(
                    limit.place,
                    format!("a range tests only `{name}`, with one limit or two"),
                )
                .help("test the rest with `.filter(|it| …)`"));
            }
            let limit = self.infer(limit)?;
            if !unify::is_assignable(model, &limit.ty, &member_ty) {
                let declared = format!("`{name}` is declared `{}`", model.declaration(member));
                return Err(self.expected(&member_ty.describe(model), &limit).help(declared));
            }
            operands.push(limit);
        }
        self.within(
            (owner, member),
            limits.iter().map(|&(test, _)| test).collect(),
            operands,
            place,
        )
    }

    /// Whether `values` is a range whose converse can be found by one search between its limits,
    /// instead of one look-up for each value.
    pub fn is_searchable_range(&self, values: &Typed, owner: TypeIx, member: Member) -> bool {
        let model = self.model;
        let has_index = model.keys_on(owner, member).any(|key| !model[key].is_unique);
        matches!(values.kind, Kind::Lifted(Lifted::Range { .. }))
            && !model.member_bounds(member).is_many()
            && (has_index
                || model.member_ty(member).is_integer()
                || matches!(model.member_ty(member), Ty::Primitive("char")))
            && !model.member_ty(member).is_float()
    }

    /// `range.~member`, for a range that [is searchable](Self::is_searchable_range).
    pub fn within_range(
        &self,
        range: Typed,
        found: (TypeIx, Member),
        place: Place,
    ) -> Result<Typed> {
        let is_inclusive = matches!(range.kind, Kind::Lifted(Lifted::Range { is_inclusive: true }));
        let upper = if is_inclusive { Binary::LessOrEqual } else { Binary::Less };
        self.within(found, vec![Binary::GreaterOrEqual, upper], range.operands, place)
    }

    fn within(
        &self,
        (owner, member): (TypeIx, Member),
        tests: Vec<Binary>,
        limits: Vec<Typed>,
        place: Place,
    ) -> Result<Typed> {
        let member_ty = self.model.member_ty(member);
        let lent = member_ty.held(Hold::Borrowed);
        let kind = Kind::Between { owner, member, member_ty, tests };
        Ok(Typed::new(
            kind,
            unify::convert_all(limits, &lent)?,
            Ty::Object(owner),
            Multiplicity::Many,
            place,
        ))
    }
}
