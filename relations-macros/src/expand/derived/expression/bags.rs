//! The operations that take whole bags: conditionals, `<+`, `++` and aggregates.

use proc_macro2::Ident;
use quote::{quote, quote_spanned};

use super::{Code, Emitter, located, spanning};
use crate::diagnostic::Place;
use crate::hir::{Aggregate, Typed};
use crate::multiplicity::Multiplicity;

impl Emitter<'_> {
    pub(super) fn conditional(&self, operands: &[Typed]) -> Code {
        let [condition, a, b] = [0, 1, 2].map(|index| self.emit(&operands[index]));
        let is_required = a.multiplicity.is_required() && b.multiplicity.is_required();
        let shape =
            Multiplicity::new(is_required, a.multiplicity.is_many() || b.multiplicity.is_many());
        let [a, b] = [a, b].map(|branch| branch.with_multiplicity(shape));
        condition.then(|condition| match shape.is_many() {
            false => Code::new(quote!((if #condition { #a } else { #b })), shape),
            true => {
                let either = quote!((if #condition { __rt::Either::First(#a) } else { __rt::Either::Second(#b) }));
                Code::adaptor(either, is_required, [&a, &b])
            }
        })
    }

    pub(super) fn choice(&self, operands: &[Typed]) -> Code {
        let [a, b] = [0, 1].map(|index| self.emit(&operands[index]));
        match (a.multiplicity, b.multiplicity) {
            // The fallback never runs, but rustc still checks it, and its type against the other.
            (Multiplicity::One | Multiplicity::Some, _) => {
                let (is_many, b) = (a.multiplicity.is_many(), b.iterator());
                let method = if is_many { quote!(all_of) } else { quote!(one_of) };
                a.wrapped(quote!(__rt::#method(#a, move || #b)))
            }
            (Multiplicity::Optional, Multiplicity::One) => {
                b.wrapped(quote!(#a.unwrap_or_else(move || #b)))
            }
            (Multiplicity::Optional, Multiplicity::Optional) => {
                b.wrapped(quote!(#a.or_else(move || #b)))
            }
            _ => {
                let [a, b] = [a, b].map(Code::iterator);
                Code::adaptor(
                    quote!(__rt::choice(#a, move || #b)),
                    b.multiplicity.is_required(),
                    [&a, &b],
                )
            }
        }
    }

    pub(super) fn concat(&self, operands: &[Typed]) -> Code {
        let [a, b] = [0, 1].map(|index| self.emit(&operands[index]).iterator());
        let is_required = a.multiplicity.is_required() || b.multiplicity.is_required();
        Code::adaptor(
            quote_spanned!(located(operands[1].place)=> #a.chain(#b)),
            is_required,
            [&a, &b],
        )
    }

    pub(super) fn aggregate(&self, aggregate: Aggregate, values: &Typed, place: Place) -> Code {
        let (items, member, span) = (self.emit(values).iterator(), &self.member, located(place));
        let items =
            if values.ty.is_rust() { spanning(values.place, &items) } else { quote!(#items) };
        let function = Ident::new(aggregate.name(), span);
        match aggregate {
            Aggregate::Sum if values.ty.is_rust() => Code::one(quote_spanned! {span=>
                (match #items { __items => (&__rt::items_of(&__items)).total(__items, #member) })
            }),
            Aggregate::Sum => Code::one(quote!(__rt::sum(#items, #member))),
            Aggregate::Count => Code::one(quote!(__rt::count(#items))),
            _ => Code::new(quote_spanned!(span=> __rt::#function(#items)), Multiplicity::Optional),
        }
    }
}
