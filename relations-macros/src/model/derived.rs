//! Derived members, methods and queries: everything that an expression defines.

use proc_macro2::{Ident, TokenStream};

use super::resolve::Resolver;
use super::resolve::markers::{Settings, Site, settings};
use super::resolve::namespace::Claim;
use super::{DerivedIx, Member, Model, Name, TypeIx, ValueType};
use crate::diagnostic::{Place, Result, error};
use crate::multiplicity::Multiplicity;
use crate::syntax::{self, Body, Expr, FunctionDecl, MemberDecl};

pub struct Derived {
    pub name: Name,
    pub docs: TokenStream,
    /// `None` for a query on the model.
    pub owner: Option<TypeIx>,
    /// Whether it is declared with `fn`.
    pub is_function: bool,
    pub is_abstract: bool,
    pub cached: Option<Cached>,
    /// Whether its first parameter is `these`.
    pub is_plural: bool,
    pub parameters: Vec<(Name, Signature)>,
    /// `None` for `execute`, which has whatever its expression has.
    pub result: Option<Signature>,
    /// `None` if it is abstract, or did not parse.
    pub body: Option<Expr>,
    /// The tokens of the body.
    pub source: TokenStream,
}

/// `#[cached]`, or `#[invariant]`, which is cached too.
#[derive(Default)]
pub struct Cached {
    /// The place of `#[invariant]`.
    pub invariant: Option<Place>,
    /// The paths that its Rust code reads, if it lists them.
    pub reads: Option<Vec<Expr>>,
}

impl Derived {
    pub fn is_invariant(&self) -> bool {
        self.cached.as_ref().is_some_and(|cached| cached.invariant.is_some())
    }

    /// Whether it is marked with `reads(…)`.
    pub fn has_read_list(&self) -> bool {
        self.cached.as_ref().is_some_and(|cached| cached.reads.is_some())
    }

    /// The parameters that a call lists.
    pub fn arguments(&self) -> &[(Name, Signature)] {
        &self.parameters[usize::from(self.is_plural)..]
    }
}

/// A declared type and multiplicity.
#[derive(Clone)]
pub struct Signature {
    pub ty: Declared,
    pub multiplicity: Multiplicity,
}

#[derive(Clone)]
pub enum Declared {
    Object(TypeIx),
    Value(ValueType),
    /// A product, which only an expression can give. Its parts may have names.
    Tuple(Vec<(Option<String>, Declared)>),
}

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
                let claim = Claim::new("a query", ident.span());
                self.model_methods.claim(&ident, claim, "on the model", help, self.diagnostics)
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

impl Model {
    pub fn derived_indexes(&self) -> impl Iterator<Item = DerivedIx> + use<> {
        (0..self.derived.len()).map(DerivedIx)
    }

    /// The `#[cached]` members and queries.
    pub fn cached(&self) -> impl Iterator<Item = DerivedIx> {
        self.derived_indexes().filter(|&derived| self[derived].cached.is_some())
    }

    pub fn invariants(&self) -> impl Iterator<Item = DerivedIx> {
        self.derived_indexes().filter(|&derived| self[derived].is_invariant())
    }

    /// Whether some member has a `reads(…)` list, so that reads are checked at run time.
    pub fn has_read_lists(&self) -> bool {
        self.derived.iter().any(Derived::has_read_list)
    }

    /// Whether anything is worked out when it is read, and must hear of changes.
    pub fn has_dependencies(&self) -> bool {
        self.cached().next().is_some() || self.keys.iter().any(|key| key.is_lazy)
    }

    /// A cached member's position among them.
    pub fn cache_index(&self, cached: DerivedIx) -> usize {
        self.cached().take_while(|&earlier| earlier != cached).count()
    }

    pub fn query_named(&self, name: &str) -> Option<DerivedIx> {
        self.derived_indexes()
            .find(|&index| self[index].owner.is_none() && self[index].name.text == name)
    }

    /// `Student::avg_grade`, or for a query its name alone.
    pub fn qualified_name(&self, derived: DerivedIx) -> String {
        let Derived { name, owner, .. } = &self[derived];
        owner.map_or(name.to_string(), |owner| format!("{}::{name}", self[owner].name))
    }

    /// As it is declared, with a `!` left out.
    pub fn spell(&self, ty: &Declared, multiplicity: Multiplicity) -> String {
        let mut spelling = match ty {
            Declared::Object(ty) => self[*ty].name.to_string(),
            Declared::Value(ty) => ty.to_string(),
            Declared::Tuple(parts) => {
                let label = |name: &Option<String>| {
                    name.as_ref().map_or(String::new(), |name| format!("{name}: "))
                };
                let parts: Vec<String> = parts
                    .iter()
                    .map(|(name, ty)| label(name) + &self.spell(ty, Multiplicity::One))
                    .collect();
                format!("({})", parts.join(", "))
            }
        };
        spelling.extend((multiplicity != Multiplicity::One).then(|| multiplicity.symbol()));
        spelling
    }

    pub fn derived_declaration(&self, derived: DerivedIx) -> String {
        let Derived { name, is_function, is_plural, result, .. } = &self[derived];
        let spell = |signature: &Signature| self.spell(&signature.ty, signature.multiplicity);
        let arguments =
            self[derived].arguments().iter().map(|(name, ty)| format!("{name}: {}", spell(ty)));
        let parameters: Vec<String> =
            is_plural.then(|| "these".to_owned()).into_iter().chain(arguments).collect();
        match result {
            None => format!("{name} …"),
            Some(result) if *is_function => {
                format!("fn {name}({}) -> {} = …", parameters.join(", "), spell(result))
            }
            Some(result) => format!("{name}: {} = …", spell(result)),
        }
    }
}
