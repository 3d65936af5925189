//! Set operations, membership, closures and the methods on whole bags.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};

use super::bindings::bind;
use super::products::each_part;
use super::{Code, Emitter, located};
use crate::hir::{Binary, Binder, Kind, Lifted, Operator, Sequence, Ty, Typed};
use crate::model::Member;
use crate::multiplicity::Multiplicity;

impl Emitter<'_> {
    pub(super) fn sequence(&self, method: &Sequence, node: &Typed) -> Code {
        let (source, item, span) =
            (self.emit(&node.operands[0]), &node.operands[0].ty, located(node.place));
        let is_required = node.multiplicity.is_required();
        let second = || self.emit(&node.operands[1]);
        match method {
            Sequence::First => source.with_multiplicity(Multiplicity::Optional),
            Sequence::Distinct | Sequence::Rev if !source.multiplicity.is_many() => source,
            Sequence::Distinct => {
                let key = key_closure(item);
                Code::adaptor(
                    quote_spanned!(span=> __rt::distinct(#source, #key)),
                    is_required,
                    [&source],
                )
            }
            Sequence::Rev if is_stored_list(&node.operands[0]) => {
                Code::adaptor(quote!(#source.rev()), is_required, [&source])
            }
            Sequence::Rev => Code::new(quote!(__rt::reversed(#source)), source.multiplicity),
            Sequence::Take => {
                let (source, count) = (source.iterator(), second());
                Code::adaptor(
                    quote_spanned!(span=> #source.take(__rt::at_most(#count))),
                    is_required,
                    [&source],
                )
            }
            Sequence::Filter(binder) => {
                let (source, condition, binding) =
                    (source.iterator(), second(), bind(binder, &quote!((*__item)), item));
                let or_false = (condition.multiplicity == Multiplicity::Optional)
                    .then(|| quote!(.unwrap_or(false)));
                Code::adaptor(
                    quote!(#source.filter(move |__item| { #binding #condition #or_false })),
                    false,
                    [&source],
                )
            }
            Sequence::SortBy(binder) => {
                let (source, binding) = (source.iterator(), bind(binder, &quote!((*__item)), item));
                let key = second().bind(
                    quote!(__key),
                    Code::one(each_part(
                        &quote!(__key),
                        &node.operands[1].ty,
                        &|part, _| quote_spanned!(span=> __rt::TotalOrd(#part)),
                    )),
                );
                Code::new(
                    quote_spanned!(span=> __rt::sorted(#source, move |__item| { #binding #key })),
                    source.multiplicity,
                )
            }
            Sequence::GroupBy(binders) => self.group_by(source, binders, node),
            Sequence::Incremental(_, index) => self.listed(*index, node),
            Sequence::Map(binder) => {
                let (body, binding) = (
                    if item.is_copy() { second() } else { second().collected() },
                    bind(binder, &quote!(__item), item),
                );
                source.bind(
                    quote!(__item),
                    body.wrapped(quote!(({ #binding let __result = #body; __result }))),
                )
            }
        }
    }

    pub(super) fn closure(&self, binder: &Binder, operands: &[Typed]) -> Code {
        let [start, step] = [0, 1].map(|index| self.emit(&operands[index]).iterator());
        let binding = bind(binder, &quote!(__item), &operands[0].ty);
        Code::adaptor(
            quote!(__rt::closure(#start, move |__item| { #binding #step })),
            start.multiplicity.is_required(),
            [&step],
        )
    }

    pub(super) fn set_operation(&self, operator: Operator<Binary>, node: &Typed) -> Code {
        if operator.kind == Binary::In {
            return self.membership(&node.operands[0], &node.operands[1], operator);
        }
        let [a, b] = [0, 1].map(|index| self.emit(&node.operands[index]).iterator());
        let (key, span) = (key_closure(&node.ty), located(operator.place));
        let keys = keys(&b, &node.ty);
        let tokens = match operator.kind {
            Binary::Union => quote_spanned!(span=> __rt::distinct(#a.chain(#b), #key)),
            Binary::Intersection => {
                quote_spanned!(span=> __rt::intersection(#a, __rt::set_of(#keys), #key))
            }
            _ => quote_spanned!(span=> __rt::difference(#a, __rt::set_of(#keys), #key)),
        };
        let mut code = Code::adaptor(tokens, node.multiplicity.is_required(), [&a, &b]);
        code.depth += 1;
        code
    }

    /// `values in bag`. A range and a link end can tell without a scan. Any other bag is scanned
    /// for a single value, and put in a hash set for many, unless it only lists constants.
    fn membership(&self, values: &Typed, bag: &Typed, operator: Operator<Binary>) -> Code {
        let (wanted, span) = (self.emit(values), located(operator.place));
        let is_single = |operand: &Typed| operand.multiplicity == Multiplicity::One;
        let is_listed = |node: &Typed| {
            matches!(node.kind, Kind::Concat | Kind::Lifted(Lifted::Constant(_) | Lifted::Convert))
        };
        let (prepared, test) = match &bag.kind {
            Kind::Lifted(range @ Lifted::Range { .. }) if bag.operands.iter().all(is_single) => {
                let range = self.lifted(bag, range);
                (quote!(#range), quote!(__bag.contains(&__item)))
            }
            Kind::Step(Member::End(end))
                if is_single(&bag.operands[0]) && self.cx.model[*end].bounds.is_many() =>
            {
                let objects = self.emit(bag);
                (quote!(#objects), quote!(__bag.contains(__item)))
            }
            _ if wanted.multiplicity.is_many() && !bag.nodes().all(is_listed) => {
                let (keys, key) =
                    (keys(&self.emit(bag).iterator(), &bag.ty), key(&quote!(__item), &values.ty));
                (quote_spanned!(span=> __rt::set_of(#keys)), quote!(__bag.contains(&#key)))
            }
            _ => {
                let [a, b] = [quote!(__item), quote!(__other)].map(|value| {
                    each_part(&value, &values.ty, &|part, ty| {
                        if ty.is_float() { quote!(__rt::float_key(#part)) } else { quote!(&#part) }
                    })
                });
                let others = self.emit(bag).iterator();
                (quote!(()), quote_spanned!(span=> #others.any(|__other| #a == #b)))
            }
        };
        let tests = wanted.bind(quote!(__item), Code::one(test));
        tests.wrapped(quote!((match #prepared { __bag => #tests })))
    }
}

/// What a set holds for the value at `place`.
fn key(place: &TokenStream, ty: &Ty) -> TokenStream {
    each_part(place, ty, &|part, ty| match ty {
        _ if ty.is_float() => quote!(__rt::float_key(#part)),
        _ if ty.is_copy() => part.clone(),
        _ => quote!(__rt::Clone::clone(&#part)),
    })
}

fn key_closure(ty: &Ty) -> TokenStream {
    let key = key(&quote!((*__item)), ty);
    quote!(|__item| #key)
}

fn keys(values: &Code, ty: &Ty) -> TokenStream {
    let key = key(&quote!(__item), ty);
    quote!(#values.map(|__item| #key))
}

/// Whether a node is the end or the shortcut of one object, whose iterator can run backwards. Any
/// other bag must be collected to be reversed.
fn is_stored_list(node: &Typed) -> bool {
    matches!(node.kind, Kind::Step(Member::End(_) | Member::Shortcut(_)))
        && node.operands[0].multiplicity == Multiplicity::One
}
