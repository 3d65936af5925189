//! The tables that tell the runtime which cached values a change affects.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Context, number, numbers};
use crate::check::{Dependencies, Origin};
use crate::model::{AttributeIx, Member, Source};

/// An expression of type `Option<&Dependencies>`.
pub fn expression(cx: &Context<'_>, found: &Dependencies) -> TokenStream {
    let model = cx.model;
    if !model.has_dependencies() {
        return quote!(__rt::None);
    }
    let readers = |source| numbers(found.readers.get(&source).into_iter().flatten().copied());
    let caches = model.cached().map(|cached| {
        let member = Member::Derived(cached);
        let (name, owner) = (&model[cached].name.text, number(model.member_owner(member).0));
        let (readers, keys) =
            (readers(Source::Cached(cached)), numbers(model.keys_with(member).map(|key| key.0)));
        let is_invariant = model[cached].is_invariant();
        quote! {
            __rt::CacheInfo {
                name: #name, owner: #owner, is_invariant: #is_invariant, readers: #readers, indexes: #keys,
            }
        }
    });
    let invariants = numbers(model.invariants().map(|invariant| model.cache_index(invariant)));
    let points = found.points.iter().map(|point| {
        let (cache, origins) = (
            number(model.cache_index(point.cached)),
            point.origins.iter().map(|&it| origin(cx, it)),
        );
        quote!(__rt::Point { cache: #cache, origins: &[#(__rt::Origin::#origins),*] })
    });
    let attributes =
        (0..model.attributes.len()).map(|index| readers(Source::Attribute(AttributeIx(index))));
    let ends = model.end_indexes().map(|end| readers(Source::End(end)));
    let triangles = found.triangles.iter().map(|&(point, [to_source, end, to_target])| {
        let [point, to_source, end, to_target] = [point, to_source.0, end.0, to_target.0].map(number);
        quote!(__rt::Triangle { point: #point, to_source: #to_source, end: #end, to_target: #to_target })
    });
    let types = model.type_indexes().map(|ty| readers(Source::Type(ty)));
    let declared = model.type_indexes().map(|ty| {
        numbers(
            model
                .cached()
                .enumerate()
                .filter(|&(_, cached)| model[cached].owner == Some(ty))
                .map(|(index, _)| index),
        )
    });
    quote! {
        __rt::Some(&__rt::Dependencies {
            caches: &[#(#caches),*],
            invariants: #invariants,
            points: &[#(#points),*],
            attributes: &[#(#attributes),*],
            ends: &[#(#ends),*],
            triangles: &[#(#triangles),*],
            types: &[#(#types),*],
            declared: &[#(#declared),*],
        })
    }
}

fn origin(cx: &Context<'_>, origin: Origin) -> TokenStream {
    match origin {
        Origin::This => quote!(This),
        Origin::Anywhere => quote!(Anywhere),
        Origin::Same(point) => {
            let point = number(point);
            quote!(Same(#point))
        }
        Origin::Link(end, point) => {
            let [end, point] = [end.0, point].map(number);
            quote!(Link(#end, #point))
        }
        Origin::Match { found, given, point } => {
            let mut keys = cx.model.keys_on(cx.model[given].owner, Member::Attribute(given));
            let index = keys
                .find(|&key| !cx.model[key].is_unique && !cx.model[key].is_lazy)
                .map(|key| number(key.0));
            let index = index.map_or(quote!(__rt::None), |index| quote!(__rt::Some(#index)));
            let [found, given, point] = [found.0, given.0, point].map(number);
            quote!(Match { found: #found, given: #given, index: #index, point: #point })
        }
    }
}

/// The attributes in which the runtime searches for a value.
pub fn matched_attributes(found: &Dependencies) -> impl Iterator<Item = AttributeIx> {
    found.points.iter().flat_map(|point| &point.origins).filter_map(|origin| match *origin {
        Origin::Match { given, .. } => Some(given),
        _ => None,
    })
}
