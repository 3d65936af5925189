//! The methods for derived members, methods and queries.
//!
//! Each becomes two methods. The hidden `__call_total` takes `Copy` values and holds the code, and
//! other expressions call it. The public `total` takes what a Rust caller has, such as ids, and
//! forwards to it.

mod arguments;
pub mod cached;
pub mod expression;
mod recursion;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::expand::common::{Context, Output, casts, docs, types};
use crate::hir::Typed;
use crate::incremental::Planned;
use crate::model::{Declared, Derived, DerivedIx, Member, Signature, TypeIx};
use crate::multiplicity::Multiplicity;
pub use arguments::loan;
use expression::{Code, Emitter};
pub use recursion::recursive_call;

/// Expands the members in the order of the plan, in which each comes after those that it reads.
pub fn expand(cx: &Context<'_>, planned: &Planned, output: &mut Output) {
    let mut depths = vec![0; planned.bodies.len()];
    for group in &planned.groups {
        let recursive = if group.recursion.is_some() { &group.members[..] } else { &[] };
        let mut bodies = Vec::new();
        for &index in &group.members {
            let body = planned.bodies[index.0].as_ref();
            // A member that clashed with an inherited one has been left out of its type.
            if cx.model[index]
                .owner
                .is_some_and(|owner| !cx.model[owner].members.contains(&Member::Derived(index)))
            {
                continue;
            }
            let inferred =
                || Some(Signature { ty: body?.ty.declared()?, multiplicity: body?.multiplicity });
            let Some(result) = cx.model[index].result.clone().or_else(inferred) else { continue };
            let emitter = Emitter {
                cx,
                member: cx.model.qualified_name(index),
                body: body.filter(|_| result.multiplicity != Multiplicity::One),
                depths: &depths,
                fused: &[],
                dependencies: &planned.dependencies,
                recursive,
            };
            let code = emit(&emitter, &cx.model[index], &result, body);
            let is_compared = planned.dependencies.compared.contains(&index);
            bodies
                .push((Method { cx, index, derived: &cx.model[index], result, is_compared }, code));
        }
        if let Some(recursion) = &group.recursion {
            recursion::expand(&mut bodies, recursion, output);
        }
        for (method, mut code) in bodies {
            if method.derived.cached.is_some() {
                if group.recursion.is_none() {
                    output.impls.extend(method.cache_methods(code, None));
                }
                code = method.loaded();
            }
            depths[method.index.0] = code.depth + 1;
            let may_cycle = planned.may_cycle.contains(&method.index);
            output.impls.extend(method.in_impl(method.callable(code, may_cycle)));
            output.public.add(&method.head(), method.public());
            let (home, name) = (method.home(), callable_name(method.derived));
            output.keep_alive(quote!(#home::#name));
        }
    }
}

/// The code for a member's body, in the shape of its declared multiplicity.
fn emit(
    emitter: &Emitter<'_>,
    derived: &Derived,
    result: &Signature,
    body: Option<&Typed>,
) -> Code {
    // A member without a body has an error, so the build fails anyway. The method is still written,
    // so that its callers add no errors.
    let stub = || {
        let item = types::item(emitter.cx.model, &result.ty, false, &quote!('_), &quote!('_));
        Code::new(quote!(__rt::None::<#item>), Multiplicity::Optional)
    };
    let code =
        body.map_or_else(stub, |body| emitter.emit(body)).with_multiplicity(result.multiplicity);
    // An override must take the parameters that it is given, whether it needs them or not.
    let is_fixed =
        body.is_none() || derived.owner.is_some_and(|owner| emitter.cx.model.has_relatives(owner));
    let unneeded = derived.parameters.iter().filter(|_| is_fixed).map(|(name, _)| name.variable());
    code.wrapped(quote!(({ #(let _ = #unneeded;)* #code })))
}

/// The method of a subtype's view that forwards to an inherited one.
pub fn inherited(cx: &Context<'_>, heir: TypeIx, index: DerivedIx) -> Option<TokenStream> {
    let derived = &cx.model[index];
    let method = Method { cx, index, derived, result: derived.result.clone()?, is_compared: false };
    let (signature, name, names) =
        (method.public_signature(), derived.name.ident(), method.names());
    let owner = derived.owner?;
    let (view, this) = (&cx.model[owner].name, casts::upcast(cx, &quote!(self), heir, owner));
    let this = if derived.is_plural { quote!(db) } else { this };
    Some(quote!(#signature { #view::#name(#this, #(#names),*) }))
}

/// The name of the hidden method that expressions call.
pub fn callable_name(derived: &Derived) -> Ident {
    format_ident!("__call_{}", derived.name.text)
}

/// One derived member, method or query that is being expanded.
struct Method<'a> {
    cx: &'a Context<'a>,
    index: DerivedIx,
    derived: &'a Derived,
    result: Signature,
    /// Whether it is cached and keeps an old memo, for early cutoff.
    is_compared: bool,
}

impl Method<'_> {
    /// The view or the model that has the method.
    fn home(&self) -> &Ident {
        self.derived.owner.map_or(&self.cx.model.name, |owner| &self.cx.model[owner].name)
    }

    fn head(&self) -> TokenStream {
        let home = self.home();
        if self.derived.owner.is_some() { quote!(impl<'m> #home<'m>) } else { quote!(impl #home) }
    }

    fn in_impl(&self, methods: TokenStream) -> TokenStream {
        let head = self.head();
        quote!(#head { #methods })
    }

    /// The lifetime to declare, the first parameter, its name, and the model.
    fn receiver(&self) -> [TokenStream; 4] {
        let model = &self.cx.model.name;
        match self.derived.owner {
            // A method of many objects takes the model, since it may be given no view to find it
            // by.
            Some(_) if self.derived.is_plural => {
                [quote!(), quote!(db: &'m #model), quote!(db), quote!(db)]
            }
            Some(_) => [quote!(), quote!(self), quote!(self), quote!(self.__model)],
            None => [quote!('m,), quote!(&'m self), quote!(self), quote!(self)],
        }
    }

    fn names(&self) -> Vec<Ident> {
        self.derived.parameters.iter().map(|(name, _)| name.variable()).collect()
    }

    fn item(&self) -> TokenStream {
        let item = types::item(self.cx.model, &self.result.ty, false, &quote!('m), &quote!('m));
        types::blamed_on(self.derived.name.span, &self.result.ty, item)
    }

    fn returns(&self, captures: TokenStream) -> TokenStream {
        let item = self.item();
        types::shaped(
            &item,
            self.result.multiplicity,
            &quote!(impl __rt::Iterator<Item = #item> #captures),
        )
    }

    /// The parameters of a hidden method.
    fn held_parameters(&self) -> TokenStream {
        let (names, held) = (
            self.names(),
            self.derived.parameters.iter().map(|(_, ty)| arguments::held(self.cx, ty)),
        );
        quote!(#(#names: #held),*)
    }

    /// What the code of an expression needs in scope.
    fn prologue(&self) -> TokenStream {
        let [_, _, this, model] = self.receiver();
        quote!(let (__this, __model) = (#this, #model);)
    }

    fn public_signature(&self) -> TokenStream {
        let (derived, [lifetime, receiver, ..]) = (self.derived, self.receiver());
        let has_ids = derived
            .parameters
            .iter()
            .any(|(_, parameter)| matches!(parameter.ty, Declared::Object(_)));
        let panics = if has_ids { "\n\n # Panics\n If an id is stale." } else { "" };
        let docs = docs::of_member(self.cx.model, Member::Derived(self.index), panics);
        let (name, names) = (derived.name.ident(), self.names());
        if names.is_empty() {
            let returns = self.returns(quote!(+ use<'m>));
            return quote!(#docs #[inline] #[must_use] pub fn #name<#lifetime>(#receiver) -> #returns);
        }
        let taken = derived
            .parameters
            .iter()
            .map(|(name, signature)| arguments::public(self.cx, signature, &name.variable()).ty);
        let returns = self.returns(quote!());
        quote!(#docs #[inline] #[must_use] pub fn #name<#lifetime 'a>(#receiver, #(#names: #taken),*) -> #returns where 'm: 'a)
    }

    /// The hidden method. If it `may_cycle`, Rust code could read it while it is being evaluated,
    /// so it has the runtime watch for that.
    fn callable(&self, code: Code, may_cycle: bool) -> TokenStream {
        let (name, [lifetime, receiver, ..]) = (callable_name(self.derived), self.receiver());
        let (prologue, body, held) = (self.prologue(), finished(code), self.held_parameters());
        if held.is_empty() {
            let returns = self.returns(quote!(+ use<'m>));
            let (member, row) = (self.cx.model.qualified_name(self.index), self.row());
            let guard = may_cycle
                .then(|| quote!(let __entered = __rt::enter_member(__model, #member, #row);));
            return quote!(#[inline] fn #name<#lifetime>(#receiver) -> #returns { #prologue #guard #body });
        }
        let lazy = self.returns(quote!(+ use<'m, 'a>));
        quote!(#[inline] fn #name<#lifetime 'a>(#receiver, #held) -> #lazy where 'm: 'a { #prologue #body })
    }

    fn public(&self) -> TokenStream {
        let (signature, names, callable, [.., this, model]) =
            (self.public_signature(), self.names(), callable_name(self.derived), self.receiver());
        if names.is_empty() {
            return quote!(#signature { Self::#callable(#this) });
        }
        let parameters = self.derived.parameters.iter();
        let arguments: Vec<_> = parameters
            .map(|(name, signature)| arguments::public(self.cx, signature, &name.variable()))
            .collect();
        let conversions = arguments.iter().map(|argument| &argument.conversion);
        let call = Code::from_method(
            quote!(Self::#callable(#this, #(#names),*)),
            self.result.multiplicity,
        );
        let call = finished(if arguments.iter().any(|argument| argument.is_kept_here) {
            call.collected()
        } else {
            call
        });
        quote! {
            #signature {
                let __model = #model;
                #(#conversions)*
                let __result = #call;
                __result
            }
        }
    }
}

/// The code as a method returns it, which for a `+` is a `NonEmpty`.
fn finished(code: Code) -> TokenStream {
    match code.multiplicity {
        Multiplicity::Some => quote!(__rt::assume_non_empty(#code)),
        _ => quote!(#code),
    }
}
