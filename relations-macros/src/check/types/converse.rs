//! The type rules for following a member backwards, with `values.~member` or `T[member == value]`,
//! and for the closures `.*step` and `.^step`.

use proc_macro2::{Ident, Span};

use super::{Scope, unify};
use crate::check::lints;
use crate::diagnostic::{Place, Result, error, list};
use crate::hir::{Binary, Binder, CLOSURE_ITEM, Hold, Kind, Ty, Typed, Variable, algebra};
use crate::model::{Member, Model, Name, TypeIx};
use crate::multiplicity::Multiplicity;
use crate::syntax::{Expr, ExprKind, Index, Step};

impl Model {
    /// How many objects of `owner` can have one given value in `member`.
    fn converse_multiplicity(&self, owner: TypeIx, member: Member) -> Multiplicity {
        let way_back = match member {
            Member::End(end) => self.opposite(end).bounds.multiplicity(),
            Member::Shortcut(shortcut) => {
                self.opposite(self.far_role(shortcut)).bounds.multiplicity()
            }
            Member::Attribute(_) | Member::Derived(_) => Multiplicity::Many,
        };
        let is_required = way_back.is_required() && self.member_owner(member) == owner;
        Multiplicity::new(is_required, way_back.is_many() && self.key_on(owner, member).is_none())
    }

    /// Whether `member` can hold a value of this type.
    fn can_hold(&self, member: Member, value: &Ty) -> bool {
        match (value, &self.member_ty(member)) {
            (Ty::Object(_) | Ty::Common(_), Ty::Object(held)) => {
                value.object_types().iter().all(|&ty| self.overlap(ty, *held))
            }
            (_, held) => unify::is_assignable(self, value, held),
        }
    }
}

impl Scope<'_> {
    pub fn take_step(&self, source: Typed, step: &Step, place: Place) -> Result<Typed> {
        match step {
            Step::Member(name) => self.member(source, name, place),
            Step::Converse { ty, name } => {
                let (owner, member) = self.converse_member(&source.ty, ty.as_ref(), name)?;
                self.converse(source, owner, member, place)
            }
        }
    }

    /// `T[member == value]`.
    pub fn lookup(
        &mut self,
        ty: &Ident,
        member: &Ident,
        value: &Expr,
        place: Place,
    ) -> Result<Typed> {
        if let Some(source) = self.value_named(ty) {
            let index = Index { text: format!("{member} == {value}") };
            return Err(self.indexing(&source, &index, place));
        }
        let (owner, member) = self.converse_member(&Ty::UNKNOWN, Some(ty), member)?;
        let found = self.infer(value).and_then(|value| self.converse(value, owner, member, place));
        // In `T[a == x && y]`, a type error most likely means that a second test was intended. If
        // `a` is a `bool`, the `&&` may be meant as it is, so the original error stays.
        let is_bool = self.model.member_ty(member).is_bool();
        match &value.kind {
            ExprKind::Binary(_, logic, _)
                if matches!(logic.kind, Binary::And | Binary::Or)
                    && value.written.is_open()
                    && !is_bool =>
            {
                found.map_err(|_| {
                    lints::more_than_a_look_up(self.model, member, logic.kind, value.place)
                })
            }
            _ => found,
        }
    }

    /// The variable or the member of `this` that has this name, unless a type has it.
    pub fn value_named(&mut self, name: &Ident) -> Option<Typed> {
        let value = self.infer(&Expr::name(name)).ok()?;
        matches!(value.kind, Kind::Variable(_) | Kind::Step(_)).then_some(value)
    }

    /// The member that `~name` or `~Type::name` means for these values, and the type to search.
    fn converse_member(
        &self,
        values: &Ty,
        ty: Option<&Ident>,
        written: &Ident,
    ) -> Result<(TypeIx, Member)> {
        let model = self.model;
        if let Some(ty) = ty {
            let owner = model.mentioned_type(ty).ok_or_else(|| model.unknown_type(ty))?;
            return Ok((owner, self.readable_member(owner, written)?));
        }
        let name = Name::written(written).text;
        let named: Vec<Member> = model
            .original_members()
            .filter(|&member| model.member_name(member).text == name)
            .collect();
        let mut fitting: Vec<Member> =
            named.iter().copied().filter(|&member| model.can_hold(member, values)).collect();
        // The macro cannot tell Rust types apart, since any might be an alias of another. So if
        // several members fit, it prefers those whose type is spelt like that of the values.
        let is_alike =
            |&member: &Member| model.member_ty(member).describe(model) == values.describe(model);
        if !values.is_object() && fitting.iter().any(is_alike) {
            fitting.retain(is_alike);
        }
        let qualified = |members: &[Member]| {
            list(
                members
                    .iter()
                    .map(|&member| format!("~{}::{name}", model[model.member_owner(member)].name)),
            )
        };
        match (&fitting[..], &named[..]) {
            ([member], _) | ([], [member]) => {
                let owner = model.member_owner(*member);
                Ok((owner, self.readable_member(owner, written)?))
            }
            ([], []) => Err(model.unknown_anywhere(written)),
            ([], _) => Err(error(
                written,
                format!("type error: no member `{name}` can hold {}", values.describe(model)),
            )
            .help(format!("there are {}", qualified(&named)))),
            _ => Err(error(
                written,
                format!(
                    "`~{name}` is ambiguous: several types have a `{name}` that can hold {}",
                    values.describe(model)
                ),
            )
            .help(format!("say which of {} you mean", qualified(&fitting)))),
        }
    }

    /// The objects of `owner` whose `member` holds one of `values`.
    fn converse(
        &self,
        values: Typed,
        owner: TypeIx,
        member: Member,
        place: Place,
    ) -> Result<Typed> {
        let member_ty = self.model.member_ty(member);
        if !self.model.can_hold(member, &values.ty) {
            let name = self.model.member_name(member);
            let mismatch = self.expected(&member_ty.describe(self.model), &values);
            return Err(
                mismatch.help(format!("`{name}` is declared `{}`", self.model.declaration(member)))
            );
        }
        let multiplicity =
            algebra::product(values.multiplicity, self.model.converse_multiplicity(owner, member));
        if self.is_searchable_range(&values, owner, member) {
            return Ok(Typed {
                multiplicity,
                ..self.within_range(values, (owner, member), place)?
            });
        }
        let values = match (member_ty.object_types(), values.place) {
            (&[held], place) => self.narrow(values, held, place)?,
            _ => unify::convert(values, &member_ty.held(Hold::Borrowed))?,
        };
        let multiplicity =
            algebra::product(values.multiplicity, self.model.converse_multiplicity(owner, member));
        let kind = Kind::Converse(owner, member, member_ty);
        Ok(Typed::new(kind, vec![values], Ty::Object(owner), multiplicity, place))
    }

    /// `source.*step`, or `source.^step`, which is `source.step.*step`.
    pub fn closure(
        &mut self,
        source: &Expr,
        step: &Step,
        is_reflexive: bool,
        place: Place,
    ) -> Result<Typed> {
        let (Step::Member(name) | Step::Converse { name, .. }) = step;
        let source = self.infer(source)?;
        let source = unify::settled(self.with_member(source, name)?)?;
        let Ty::Object(from) = source.ty else {
            return Err(self
                .expected("objects", &source)
                .help("a closure follows a member from object to object"));
        };
        let variable = Variable {
            name: Name::implied(CLOSURE_ITEM.to_owned(), Span::call_site()),
            is_parameter: false,
        };
        let next =
            |ty| Typed::leaf(Kind::Variable(variable.clone()), Ty::Object(ty), algebra::ONE, place);

        // Typing the step once shows which objects it can be taken from, and which it leads to.
        let trial = self.take_step(next(from), step, place)?;
        let (domain, step) = match (&trial.kind, step) {
            (Kind::Converse(owner, member, held), _) => {
                let ty = Some(self.model[*owner].name.clone());
                (
                    held.object_types().first().map_or(self.model.member_owner(*member), |&ty| ty),
                    Step::Converse { ty, name: name.clone() },
                )
            }
            _ => (
                self.model.first_owner(from, &Name::written(name).text),
                Step::Member(name.clone()),
            ),
        };
        let returns = |ty: &Ty| {
            ty.object_types().first().copied().filter(|&to| self.model.overlap(to, domain))
        };
        let Some(to) = returns(&trial.ty) else {
            let (from, to) = (&self.model[from].name, trial.ty.describe(self.model));
            return Err(error(name, format!("type error: a closure must return to its own type, but this step leads from `{from}` to {to}"))
                .help(format!("declare a derived member that leads from `{from}` back to `{from}`, and take the closure of that")));
        };

        let start = if is_reflexive { source } else { self.take_step(source, &step, place)? };
        let onward = |ty| {
            self.narrow(next(ty), domain, place).and_then(|next| self.take_step(next, &step, place))
        };
        let furthest = returns(&onward(to)?.ty).unwrap_or(to);
        let Some(ty) =
            unify::common(self.model, &start.ty, &Ty::Object(furthest)).map(|ty| ty.or_default())
        else {
            return Err(error(
                place,
                "type error: these objects and those they lead to have no common supertype",
            )
            .help("use `^`, which leaves out the start"));
        };
        let item = ty.object_types()[0];
        let operands = vec![unify::convert(start, &ty)?, unify::convert(onward(item)?, &ty)?];
        let multiplicity = algebra::closure(operands[0].multiplicity);
        let kind = Kind::Closure(Binder::Whole(variable.name));
        Ok(Typed::new(kind, operands, ty, multiplicity, place))
    }
}
