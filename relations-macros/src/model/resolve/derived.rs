//! Adds derived members, methods and queries.

use proc_macro2::{Ident, TokenStream};

use super::Resolver;
use super::markers::{Settings, Site, settings};
use super::namespace::Definition;
use crate::diagnostic::{Result, error};
use crate::model::{Declared, Derived, DerivedIx, Member, Name, Signature, TypeIx, ValueType};
use crate::multiplicity::Multiplicity;
use crate::syntax::{self, Body, FunctionDecl, MemberDecl};

impl Resolver<'_> {
    pub(super) fn add_derived_member(
        &mut self,
        owner: TypeIx,
        name: Ident,
        decl: MemberDecl,
        body: Body,
    ) -> bool {
        if let Some(inverse) = decl.inverse {
            let stored_only = error(inverse.place, "a derived member cannot have an inverse");
            self.diagnostics.push(stored_only.help("only a stored link is kept at both ends"));
        }
        let result = Some(syntax::Signature { ty: decl.ty, bounds: decl.bounds });
        let function = FunctionDecl {
            markers: decl.markers,
            name,
            these: None,
            parameters: Vec::new(),
            result,
            body,
        };
        self.add_derived(Some(owner), function, false)
    }

    pub(super) fn add_derived(
        &mut self,
        owner: Option<TypeIx>,
        mut decl: FunctionDecl,
        is_function: bool,
    ) -> bool {
        let site = match (is_function, owner) {
            (false, _) => Site::Derived,
            (true, None) if decl.parameters.is_empty() => Site::Query,
            (true, _) => Site::Function,
        };
        let Settings { docs, cached, keys, acyclic, .. } =
            settings(std::mem::take(&mut decl.markers), site, self.diagnostics);
        let invariant =
            self.only_in_a_model("invariant", cached.as_ref().and_then(|it| it.invariant));
        let acyclic = self.only_in_a_model("acyclic", acyclic);
        let mut cached = cached.filter(|_| !self.model.is_model_type);
        if cached.take_if(|_| decl.result.is_none()).is_some() {
            let untyped = error(&decl.name, "`execute` declares no type, so it cannot be cached");
            self.diagnostics
                .push(untyped.help("write a query instead: `fn execute() -> Type = …`"));
        }
        let result =
            decl.result.as_ref().map(|result| self.signature(result, !self.model.is_model_type));
        let mut parameters: Vec<(Name, Option<Signature>)> = Vec::new();
        if self.diagnostics.report(self.placement(owner, &decl)).is_none() {
            return false;
        }
        if let (Some((these, bounds)), Some(owner)) = (&decl.these, owner) {
            let signature =
                Signature { ty: Declared::Object(owner), multiplicity: bounds.multiplicity() };
            parameters.push((Name::written(these), Some(signature)));
        }
        for (name, signature) in &decl.parameters {
            let name = Name::written(name);
            if ["this", "none"].contains(&&*name.text)
                || parameters.iter().any(|(other, _)| other.text == name.text)
            {
                let taken = error(name.span, format!("`{name}` already means something here"));
                self.diagnostics.push(taken.help("rename the parameter"));
                return false;
            }
            parameters.push((name, self.signature(signature, false)));
        }
        let parameters =
            parameters.into_iter().map(|(name, signature)| Some((name, signature?))).collect();
        let (Some(parameters), None | Some(Some(_))) = (parameters, &result) else { return false };

        let (name, index) = (Name::written(&decl.name), DerivedIx(self.model.derived.len()));
        let (ident, result) = (name.ident(), result.flatten());
        if let (Some(cached), Some(_), Some(result), Some(written)) =
            (&mut cached, invariant, &result, &decl.result)
            && !matches!(result.ty, Declared::Value(ValueType::Primitive("bool")))
        {
            let found = self.model.spell(&result.ty, Multiplicity::One);
            let mistyped =
                error(written.ty.place, format!("an invariant is a `bool`, not `{found}`"));
            self.diagnostics.push(
                mistyped.help("declare a `bool` that compares this value with what it may be"),
            );
            cached.invariant = None;
        }
        let (is_abstract, is_plural) = (matches!(decl.body, Body::Abstract), decl.these.is_some());
        let (body, source) = match decl.body {
            Body::Expr(body, source) => (Some(*body), source),
            Body::Abstract | Body::Broken => (None, TokenStream::new()),
        };
        self.model.derived.push(Derived {
            name,
            docs,
            owner,
            is_function,
            is_abstract,
            cached,
            is_plural,
            parameters,
            result,
            body,
            source,
        });
        let help = "rename one of them";
        let is_named = match owner {
            Some(owner) => {
                let what = if is_function { "a method" } else { "a derived member" };
                self.name_member(owner, Member::Derived(index), what.to_owned(), help)
            }
            None => {
                let definition = Definition::new("a query", ident.span());
                self.model_methods.define(
                    &ident,
                    definition,
                    "on the model",
                    help,
                    self.diagnostics,
                )
            }
        };
        if !is_named {
            self.model.derived.pop();
        } else if let Some(owner) = owner {
            self.model.marked_acyclic.extend(acyclic.map(|place| (Member::Derived(index), place)));
            self.pending_keys
                .extend(keys.into_iter().map(|key| (owner, vec![Name::written(&decl.name)], key)));
        }
        is_named
    }

    /// Checks that this kind of function may be declared where it stands.
    fn placement(&self, owner: Option<TypeIx>, decl: &FunctionDecl) -> Result<()> {
        let is_abstract = matches!(decl.body, Body::Abstract);
        let (message, help) = match (&decl.these, owner) {
            _ if self.model.is_model_type
                && (!is_abstract || !decl.parameters.is_empty() || decl.these.is_some()) =>
            {
                (
                    "a model type cannot have expressions or parameters",
                    "declare `abstract name: Type` for each model to define, or write a Rust function that is generic over it",
                )
            }
            (Some(_), None) => (
                "only a method can take `these`",
                "move it into an entity, or take a parameter such as `objects: Type*`",
            ),
            (Some(_), Some(_)) if is_abstract => (
                "a plural method cannot be abstract",
                "it goes by the static type of its receivers, so give it an expression",
            ),
            _ => return Ok(()),
        };
        Err(error(&decl.name, message).help(help))
    }

    fn signature(
        &mut self,
        written: &syntax::Signature,
        may_be_product: bool,
    ) -> Option<Signature> {
        let multiplicity = written.bounds.multiplicity();
        if written.bounds.is_counted() {
            let message =
                format!("the count `{}` can be enforced only on a stored member", written.bounds);
            self.diagnostics.push(
                error(written.ty.place, message).help(format!("write `{}`", multiplicity.symbol())),
            );
        }
        let ty = if may_be_product {
            self.product_or_declared(&written.ty)
        } else {
            self.declared(&written.ty)
        };
        Some(Signature { ty: ty?, multiplicity })
    }
}
