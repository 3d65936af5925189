//! Groups of members that read themselves or each other, such as `depth = parent.depth + 1 <+ 0`.
//!
//! The body moves to a hidden `__recur_depth`, which takes a *memo*: a generated struct that keeps
//! each value of the group for the length of one read. So no value is evaluated twice, and the
//! runtime's `Recursion` can evaluate a long chain from its far end to keep the stack shallow. This
//! relies on `check` having proved that the recursion ends.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Method;
use super::expression::Code;
use crate::check::{Direction, Measure, Recursion};
use crate::expand::common::{Output, number};
use crate::model::Derived;
use crate::multiplicity::Multiplicity;

fn hidden_name(derived: &Derived) -> Ident {
    format_ident!("__recur_{}", derived.name.text)
}

/// Evaluates a member of the group on `object`, with the `__memo` that is in scope.
pub fn recursive_call(
    derived: &Derived,
    object: &TokenStream,
    arguments: &[Ident],
    multiplicity: Multiplicity,
) -> Code {
    let name = hidden_name(derived);
    let as_iterator = multiplicity.is_many().then(|| quote!(.into_iter()));
    Code::new(quote!(#object.#name(__memo, #(#arguments),*) #as_iterator), multiplicity)
}

/// Moves each body to its hidden method, and leaves in its place a call with a fresh memo.
pub(super) fn expand(
    bodies: &mut [(Method<'_>, Code)],
    Recursion { measure, stops_at_caches }: &Recursion,
    output: &mut Output,
) {
    let Some((first, _)) = bodies.first() else { return };
    let (model, memo) = (&first.cx.model.name, format_ident!("__Memo{}", first.index.0));
    let state = |method: &Method<'_>| measure.state(method.index);
    let field = |method: &Method<'_>| format_ident!("member{}", method.index.0);
    let owner_id =
        |method: &Method<'_>| method.derived.owner.map(|owner| method.cx.model[owner].id_name());
    let stored = |method: &Method<'_>| {
        let item = method.item();
        match method.result.multiplicity {
            Multiplicity::One => item,
            Multiplicity::Optional => quote!(__rt::Option<#item>),
            Multiplicity::Many | Multiplicity::Some => quote!(__rt::Vec<#item>),
        }
    };

    let remembered = |method: &Method<'_>| {
        if method.derived.cached.is_some() { quote!(()) } else { stored(method) }
    };
    let are_filled = bodies.iter().filter(|(method, _)| method.derived.cached.is_some() && state(method) == 0).map(|(method, _)| {
        let (id, cache) = (owner_id(method), method.cache());
        quote!(__rt::view_as::<#id>(__model, __object).is_none_or(|__view| #cache.peek(__view.__row).is_some()))
    });
    let is_cached = if *stops_at_caches { quote!(#(#are_filled)&&*) } else { quote!(false) };

    let (fields, types): (Vec<_>, Vec<_>) =
        bodies.iter().map(|(method, _)| (field(method), remembered(method))).unzip();
    let (ids, hidden): (Vec<_>, Vec<_>) =
        bodies.iter().map(|(method, _)| (owner_id(method), hidden_name(method.derived))).unzip();
    let states = bodies.iter().map(|(method, _)| number(state(method)));
    let version = version(bodies);
    let (held, names) = (first.held_parameters(), first.names());
    let names = quote!(#(#names),*);
    output.impls.extend(quote! {
        #[derive(__rt::Default)]
        struct #memo<'m> {
            recursion: __rt::Recursion,
            model: __rt::PhantomData<&'m ()>,
            #(#fields: __rt::Memo<#types>,)*
        }

        impl<'m> #memo<'m> {
            fn is_cached(__model: &#model, __object: __rt::TypedRow) -> __rt::bool {
                #is_cached
            }

            #version

            fn prepare<'a>(&'a self, __model: &'m #model, (__object, __state): __rt::ProductNode, #held) where 'm: 'a {
                #(
                    if let (#states, __rt::Some(__view)) = (__state, __rt::view_as::<#ids>(__model, __object)) {
                        self.recursion.prepare(|| __view.#hidden(self, #names));
                    }
                )*
            }
        }
    });

    for (method, code) in bodies {
        let (name, field, id, stored) =
            (hidden_name(method.derived), field(method), owner_id(method), stored(method));
        let (held, names, prologue) = (method.held_parameters(), method.names(), method.prologue());
        let whole = |code: &Code| {
            if code.multiplicity.is_many() { quote!(__rt::collect(#code)) } else { quote!(#code) }
        };
        let (remembered, measure) = (remembered(method), self::measure(measure, state(method)));
        let evaluate = |value: TokenStream| {
            quote! {
                __memo.recursion.evaluate::<#id, #remembered>(
                    &__memo.#field,
                    (__model, self.__row),
                    __rt::Measure::#measure,
                    (
                        move |__object| #memo::is_cached(__model, __object),
                        move |__node| __memo.prepare(__model, __node, #(#names),*),
                    ),
                    move || #value,
                )
            }
        };
        let body = if method.derived.cached.is_some() {
            output.impls.extend(method.cache_methods(code.clone(), Some(&memo)));
            let (cache, filled, loaded) =
                (method.cache(), method.filled(Some(quote!(__memo))), whole(&method.loaded()));
            let fill = evaluate(quote!({ #filled; }));
            quote!(if #cache.peek(self.__row).is_none() { #fill; } #loaded)
        } else {
            evaluate(whole(code))
        };
        output.impls.extend(method.in_impl(quote! {
            fn #name<'a>(self, __memo: &'a #memo<'m>, #held) -> #stored where 'm: 'a { #prologue #body }
        }));
        let call = recursive_call(method.derived, &quote!(__this), &names, code.multiplicity);
        *code = call
            .wrapped(quote!(({ let __memo = &<#memo<'_> as __rt::Default>::default(); #call })));
    }
}

/// A variant of the runtime's `Measure`, for a member in this state.
fn measure(measure: &Measure, state: usize) -> TokenStream {
    match measure {
        Measure::Links(Direction::Owned) => quote!(Links(__rt::Direction::Owned)),
        Measure::Links(Direction::Owner) => quote!(Links(__rt::Direction::Owner)),
        Measure::Links(Direction::Along(end)) => {
            let end = number(end.0);
            quote!(Links(__rt::Direction::Along(#end)))
        }
        Measure::Path(path, assignment) => {
            let ([path, state], is_backward) = ([*path, state].map(number), assignment.is_backward);
            quote!(Path { path: #path, is_backward: #is_backward, state: #state })
        }
    }
}

/// The memo's method that brings an input up to date, for early cutoff. An input in the same group
/// is evaluated with this memo, so that a long chain of them keeps the stack shallow.
fn version(bodies: &[(Method<'_>, Code)]) -> Option<TokenStream> {
    let compared = || bodies.iter().map(|(method, _)| method).filter(|method| method.is_compared);
    let model = &compared().next()?.cx.model.name;
    let arms = compared().map(|method| {
        let index = number(method.cx.model.cache_index(method.index));
        let (view, name, cache) = (method.home(), hidden_name(method.derived), method.cache());
        quote!(#index => { let _ = (#view { __model, __row }).#name(self); __rt::Some(#cache.version(__row)) })
    });
    Some(quote! {
        fn version(&self, __model: &'m #model, __cache: __rt::CacheIx, __row: __rt::Row) -> __rt::Option<__rt::u32> {
            match __cache { #(#arms)* _ => __rt::Model::__version(__model, __cache, __row) }
        }
    })
}
