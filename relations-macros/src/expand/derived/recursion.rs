//! Members that read each other. Each gets a hidden method that shares one memo with the others
//! for the length of a read; the runtime's `Recursion` keeps the stack shallow.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::Method;
use crate::check::Direction;
use crate::expand::expression::Code;
use crate::expand::{Output, number};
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
    direction: Direction,
    stops_at_caches: bool,
    output: &mut Output,
) {
    let Some((first, _)) = bodies.first() else { return };
    let (model, memo) = (&first.cx.model.name, format_ident!("__Memo{}", first.index.0));
    let direction = match direction {
        Direction::Owned => quote!(Owned),
        Direction::Owner => quote!(Owner),
        Direction::Along(end) => {
            let end = number(end.0);
            quote!(Along(#end))
        }
    };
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
    let are_filled = bodies.iter().filter(|(method, _)| method.derived.cached.is_some()).map(|(method, _)| {
        let (id, cache) = (owner_id(method), method.cache());
        quote!(__rt::part_as::<#id>(__model, __object).is_none_or(|__view| #cache.peek(__view.__row).is_some()))
    });
    let is_cached = if stops_at_caches { quote!(#(#are_filled)&&*) } else { quote!(false) };

    let (fields, types): (Vec<_>, Vec<_>) =
        bodies.iter().map(|(method, _)| (field(method), remembered(method))).unzip();
    let (ids, hidden): (Vec<_>, Vec<_>) =
        bodies.iter().map(|(method, _)| (owner_id(method), hidden_name(method.derived))).unzip();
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
            fn is_cached(__model: &#model, __object: __rt::Part) -> __rt::bool {
                #is_cached
            }

            fn prepare<'a>(&'a self, __model: &'m #model, __object: __rt::Part, #held) where 'm: 'a {
                #(
                    if let __rt::Some(__view) = __rt::part_as::<#ids>(__model, __object) {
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
        let remembered = remembered(method);
        let evaluate = |value: TokenStream| {
            quote! {
                __memo.recursion.evaluate::<#id, #remembered>(
                    &__memo.#field,
                    (__model, self.__row),
                    __rt::Direction::#direction,
                    (
                        move |__object| #memo::is_cached(__model, __object),
                        move |__object| __memo.prepare(__model, __object, #(#names),*),
                    ),
                    move || #value,
                )
            }
        };
        let body = if method.derived.cached.is_some() {
            output.impls.extend(method.cache_methods(code.clone(), Some(&memo)));
            let (cache, computed, loaded) =
                (method.cache(), method.computed(Some(quote!(__memo))), whole(&method.loaded()));
            let fill = evaluate(quote!({ #cache.get(self.__row, move || #computed); }));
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
