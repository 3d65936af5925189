//! The type rules for calls: of the model's own queries and methods, and of Rust functions and
//! methods.

use super::errors::mismatch::Site;
use super::{Scope, sequences, unify};
use crate::diagnostic::{Diagnostic, Place, Result, error};
use crate::hir::{Aggregate, Hold, Kind, Lifted, Ty, Typed, Unary, algebra};
use crate::model::{DerivedIx, Meaning, Member, Name, TypeIx};
use crate::syntax::{Expr, ExprKind, Path};

impl Scope<'_> {
    /// `name(…)`. The name is looked up as an aggregate, then as a method of `this`, then as a
    /// query. Otherwise it is a Rust function.
    pub fn call(&mut self, path: &Path, arguments: &[Expr], place: Place) -> Result<Typed> {
        if path.is_word {
            if let Some(aggregate) =
                Aggregate::ALL.into_iter().find(|aggregate| path.first == aggregate.name())
            {
                return self.aggregate(aggregate, arguments, place);
            }
            let name = Name::written(&path.first);
            let member = self.this.and_then(|this| self.model.member_named(this, &name.text));
            if let Some(Member::Derived(method)) = member
                && self.model[method].is_function
            {
                let this = self.this(path.first.span().into())?;
                return self.call_derived(method, path, Some(this), arguments, place);
            }
            if let Some(query) = self.model.query_named(&name.text) {
                return self.call_derived(query, path, None, arguments, place);
            }
            if path.first == "Some" {
                return Err(error(place, "`Some` makes a Rust value")
                    .help("a plain value already fits a `?` member"));
            }
        }
        let (operands, borrows) = self.rust_arguments(arguments)?;
        Ok(Typed::lifted(
            Lifted::Function(path.tokens.clone(), borrows),
            operands,
            Ty::UNKNOWN,
            place,
        ))
    }

    /// `receiver.name(…)`. The name is looked up as a method of the model, then as one of the
    /// language, such as `filter`. Otherwise it is a Rust method.
    pub fn method(
        &mut self,
        receiver: &Expr,
        path: &Path,
        arguments: &[Expr],
        call: &Expr,
    ) -> Result<Typed> {
        let (receiver, place) = (self.infer(receiver)?, call.place);
        let receiver = unify::settled(self.with_member(receiver, &path.first)?)?;
        let builtin =
            sequences::METHODS.into_iter().find(|(name, _)| path.is_word && path.first == name);
        if let Ty::Object(owner) = receiver.ty
            && let Some(method) = self
                .own_method(owner, path)
                .or_else(|problem| builtin.map(|_| None).ok_or(problem))?
        {
            return self.call_derived(method, path, Some(receiver), arguments, place);
        }
        if let Some((_, usage)) = builtin {
            return self.sequence(receiver, &path.first, usage, arguments, place);
        }
        self.refuse_rust_method(&receiver, path, arguments, call)?;
        let (mut operands, borrows) = self.rust_arguments(arguments)?;
        operands.insert(0, receiver);
        Ok(Typed::lifted(
            Lifted::Method(path.tokens.clone(), borrows),
            operands,
            Ty::UNKNOWN,
            place,
        ))
    }

    /// The method of `owner` with this name. Returns `None` if it has no such member, since the
    /// user may have written a Rust method for the view.
    fn own_method(&self, owner: TypeIx, path: &Path) -> Result<Option<DerivedIx>> {
        let name = Name::written(&path.first);
        match self.model.member_named(owner, &name.text) {
            Some(Member::Derived(method)) if self.model[method].is_function => Ok(Some(method)),
            Some(_) => Err(error(name.span, format!("`{name}` is a member, not a method"))
                .help("remove the parentheses")),
            None if self.model[owner].is_partial => Err(Diagnostic::already_reported()),
            None => Ok(None),
        }
    }

    /// Types the arguments of a Rust call. Also returns, for each, whether it is written with `&`.
    fn rust_arguments(&mut self, arguments: &[Expr]) -> Result<(Vec<Typed>, Vec<bool>)> {
        let typed = arguments.iter().map(|argument| match &argument.kind {
            ExprKind::Unary(operator, value) if operator.kind == Unary::Borrow => {
                Ok((self.infer(value)?, true))
            }
            _ => Ok((self.infer(argument)?, false)),
        });
        let pick_supertype = |(value, is_borrowed): (Typed, bool)| {
            Ok((if value.ty.is_object() { unify::settled(value)? } else { value }, is_borrowed))
        };
        typed.map(|argument| argument.and_then(pick_supertype)).collect()
    }

    /// A call of one of the model's methods or queries. Each argument is passed as a whole bag. A
    /// method that is not plural is called once for each receiver.
    fn call_derived(
        &mut self,
        callee: DerivedIx,
        name: &Path,
        receiver: Option<Typed>,
        arguments: &[Expr],
        place: Place,
    ) -> Result<Typed> {
        let derived = &self.model[callee];
        if derived.result.is_none() {
            return Err(error(place, "`execute` cannot be called from an expression")
                .help("declare a query with `fn`"));
        }
        self.model.mention(Meaning::Member(Member::Derived(callee)), name.first.span());
        let (wanted, given) = (derived.arguments().len(), arguments.len());
        if wanted != given {
            let plural = if wanted == 1 { "" } else { "s" };
            let message =
                format!("`{}` takes {wanted} argument{plural}, but is given {given}", derived.name);
            return Err(error(place, message)
                .help(format!("it is declared `{}`", self.model.derived_declaration(callee))));
        }
        let mut operands = Vec::new();
        match (receiver, derived.parameters.first(), derived.owner) {
            (Some(objects), Some((name, these)), _) if derived.is_plural => {
                operands.push(self.fit(objects, these, Hold::Borrowed, Site::Argument(name))?);
            }
            (Some(objects), _, Some(owner)) => {
                operands.push(unify::convert(objects, &Ty::Object(owner))?)
            }
            _ => {}
        }
        for (argument, (name, signature)) in arguments.iter().zip(derived.arguments()) {
            let value = self.infer(argument)?;
            operands.push(self.fit(value, signature, Hold::Borrowed, Site::Argument(name))?);
        }
        Ok(self.called(callee, operands, place))
    }

    /// The node for a call whose operands have already been checked and converted.
    pub fn called(&self, callee: DerivedIx, operands: Vec<Typed>, place: Place) -> Typed {
        let has_receiver = self.model[callee].owner.is_some() && !self.model[callee].is_plural;
        let receivers = if has_receiver { operands[0].multiplicity } else { algebra::ONE };
        let result = self.model.member_signature(Member::Derived(callee));
        let (ty, multiplicity) =
            (Ty::of(&result.ty, Hold::Owned), algebra::product(receivers, result.multiplicity));
        Typed::new(Kind::Call { callee, has_receiver }, operands, ty, multiplicity, place)
    }
}
