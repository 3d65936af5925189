//! Reading an incremental aggregate, whose accumulator keeps one *term* for each object. The
//! runtime is given a closure that evaluates a term, and calls it only for the objects that have
//! changed.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::bindings::bind;
use super::{Code, Emitter};
use crate::expand::common::{casts, number, types};
use crate::expand::derived::cached;
use crate::expand::tables::caches;
use crate::hir::{Aggregate, Hold, Kind, Sequence, Ty, Typed};
use crate::incremental::{Cache, Root, Summary};
use crate::multiplicity::Multiplicity;

impl Emitter<'_> {
    /// Reads this aggregate of `values` from its accumulator, if it is incremental.
    pub(super) fn incremental(&self, aggregate: Aggregate, values: &Typed) -> Option<Code> {
        let Kind::Sequence(Sequence::Incremental(_, index)) = values.kind else { return None };
        let extra = match (&self.dependencies.aggregates[index].summary, &values.ty) {
            (Summary::Listing(_), _) => return None,
            (Summary::Totals, _) => {
                (aggregate == Aggregate::Sum).then_some(&self.member).map(|member| quote!(#member))
            }
            (Summary::Extremes(_), Ty::Text(_)) => Some(quote!(__rt::into::<__rt::String>)),
            (Summary::Extremes(_), Ty::Rust(_, Hold::Borrowed)) => Some(quote!(__rt::Clone::clone)),
            (Summary::Extremes(ty), _) => {
                let ty = types::owned(ty, &quote!(__rt));
                Some(quote!(|__value: #ty| __value))
            }
        };
        let (incremental, term) =
            (self.accumulators(index, values), term(values, self.emit(&values.operands[1])));
        let call = match aggregate {
            Aggregate::Min => quote!(extreme(false, #term, #extra)),
            Aggregate::Max => quote!(extreme(true, #term, #extra)),
            _ => {
                let name = Ident::new(aggregate.name(), Span::call_site());
                quote!(#name(#term, #extra))
            }
        };
        Some(Code::new(quote!(#incremental.#call), Multiplicity::new(aggregate.is_total(), false)))
    }

    /// Reads the values themselves, where the accumulator keeps a list of them.
    pub(super) fn listed(&self, index: usize, node: &Typed) -> Code {
        let values = self.emit(&node.operands[1]);
        let Summary::Listing(ty) = &self.dependencies.aggregates[index].summary else {
            return values;
        };
        let stored = values.bind(quote!(__value), Code::one(cached::store(ty, quote!(__value))));
        let (incremental, term) = (self.accumulators(index, node), term(node, stored));
        let list = Code::new(quote!(#incremental.list(#term)), Multiplicity::Many);
        list.bind(quote!(__stored), Code::one(cached::load(self.cx.model, ty, quote!(__stored))))
    }

    /// An expression of the runtime's type `Incremental`: the aggregate's field, and the end or the
    /// type that it is over.
    fn accumulators(&self, index: usize, node: &Typed) -> TokenStream {
        let (model, aggregate, root) =
            (self.cx.model, &self.dependencies.aggregates[index], &node.operands[0]);
        let (field, id) = (
            caches::aggregate_field(index),
            root.ty.object_types().first().map(|&ty| model[ty].id_name()),
        );
        let terms = number(self.dependencies.position(Cache::Terms(index)));
        let domain = match aggregate.root.end(model).zip(root.operands.first()) {
            None => quote!(__rt::OverType::<#id>(__model, #terms)),
            Some((end, source)) => {
                let (owner, object) = (model[end].owner, self.emit(source));
                let ty = source.ty.object_types().first().copied().unwrap_or(owner);
                let source = casts::upcast(self.cx, &quote!(#object), ty, owner);
                let far = match aggregate.root {
                    Root::Shortcut(shortcut) => Some(number(model[shortcut].far)),
                    _ => None,
                };
                let (far, end, is_read) = (
                    far.map_or(quote!(__rt::None), |far| quote!(__rt::Some(#far))),
                    number(end.0),
                    aggregate.reads_this,
                );
                quote!(__rt::OverEnd::<#id> { model: __model, end: #end, far: #far, source: #source.__row, is_source_read: #is_read, terms: #terms })
            }
        };
        quote!(__rt::Incremental(&__model.__store.columns().#field, #domain))
    }
}

/// The closure that evaluates the term of one object, which is `values`.
fn term(node: &Typed, values: Code) -> TokenStream {
    let bindings = node
        .binders(1)
        .into_iter()
        .map(|(binder, _)| bind(binder, &quote!(__item), &node.operands[0].ty));
    let values = values.iterator();
    quote!(move |__item| { #(#bindings)* #values })
}
