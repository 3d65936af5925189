//! `group_by`. In general it collects each group into a vector. If the result only takes aggregates
//! of the group, those are *fused*: each group keeps their running values in `__totals` instead.

use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};

use super::bindings::{bind, bind_whole};
use super::products::each_part;
use super::{Code, Emitter, located};
use crate::expand::common::number;
use crate::hir::{Aggregate, Binder, Kind, Typed};
use crate::incremental::fused_aggregates;
use crate::multiplicity::Multiplicity;

impl Emitter<'_> {
    pub(super) fn group_by(&self, source: Code, binders: &[Binder; 3], node: &Typed) -> Code {
        let ([item, name, group], [item_ty, key_ty]) =
            (binders, [0, 1].map(|index| &node.operands[index].ty));
        let floats = |change: fn(&TokenStream) -> TokenStream| {
            each_part(&quote!(__key), key_ty, &|part, ty| {
                if ty.is_float() { change(part) } else { part.clone() }
            })
        };
        let (ranked, plain) =
            (floats(|part| quote!(__rt::TotalOrd(#part))), floats(|part| quote!(#part.0)));
        let key = self
            .emit(&node.operands[1])
            .bind(quote!(__key), Code::one(ranked))
            .with_multiplicity(Multiplicity::Optional);
        let (source, item) = (source.iterator(), bind(item, &quote!((*__item)), item_ty));
        let (name, group) =
            (bind(name, &quote!(__key), key_ty), bind_whole(group, item_ty, Multiplicity::Some));
        let (gathering, group, body) = match fused_aggregates(node, binders) {
            None => {
                (quote!(__rt::Vec::new, __rt::Vec::push), Some(group), self.emit(&node.operands[2]))
            }
            Some(fused) => {
                let (starts, steps): (Vec<_>, Vec<_>) =
                    fused.iter().enumerate().map(|(index, it)| self.fuse(index, it)).unzip();
                // Each value is taken as a group of one.
                let step =
                    (!steps.is_empty()).then(|| quote!(let __whole = [__item]; #group #(#steps)*));
                let body = Emitter { fused: &fused, member: self.member.clone(), ..*self }
                    .emit(&node.operands[2]);
                (quote!(|| (#(#starts,)*), move |__totals, __item| { #step }), None, body)
            }
        };
        let groups = quote_spanned!(located(node.operands[1].place)=> __rt::grouped(#source, move |__item| { #item #key }, #gathering));
        let (body, gathered) =
            (body.collected(), if group.is_some() { quote!(__whole) } else { quote!(__totals) });
        let body = body
            .wrapped(quote!(({ let __key = #plain; #name #group let __result = #body; __result })));
        Code::new(groups, Multiplicity::Many).bind(quote!((__key, #gathered)), body)
    }

    /// The starting value of a fused aggregate, and the statement that adds more values to it.
    fn fuse(&self, index: usize, aggregate: &Typed) -> (TokenStream, TokenStream) {
        let (index, values, member) =
            (number(index), self.emit(&aggregate.operands[0]).iterator(), &self.member);
        let (total, ty) = (quote!(__totals.#index), self.item_type(&aggregate.ty));
        let zero = quote!(<#ty as __rt::Default>::default());
        match aggregate.kind {
            Kind::Aggregate(Aggregate::Sum) => {
                (zero, quote!(#total = __rt::sum_from(#total, #values, #member);))
            }
            Kind::Aggregate(extreme @ (Aggregate::Min | Aggregate::Max)) => {
                let function = format_ident!("{}", extreme.name());
                (
                    quote!(__rt::None::<#ty>),
                    quote!(#total = __rt::#function(#total.into_iter().chain(#values));),
                )
            }
            _ => (zero, quote!(#total += __rt::count(#values);)),
        }
    }

    /// Reads `node` from `__totals`, if it is a fused aggregate of the enclosing `group_by`.
    pub(super) fn fused(&self, node: &Typed, aggregate: Aggregate) -> Option<Code> {
        let index = number(self.fused.iter().position(|&it| std::ptr::eq(it, node))?);
        Some(Code::new(quote!(__totals.#index), Multiplicity::new(aggregate.is_total(), false)))
    }
}
