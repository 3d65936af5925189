//! The tables that tell the runtime which cached values a change affects.

use proc_macro2::TokenStream;
use quote::quote;

use crate::expand::{Context, number, numbers};
use crate::incremental::{Cache, Dependencies, Notice, Origin};
use crate::model::{AttributeIx, Member, Source};

/// An expression of type `Option<&Dependencies>`.
pub fn expression(cx: &Context<'_>, found: &Dependencies) -> TokenStream {
    let model = cx.model;
    if !model.has_dependencies() {
        return quote!(__rt::None);
    }
    let readers = |source| numbers(found.readers.get(&source).into_iter().flatten().copied());
    let caches = found.caches.iter().map(|&cache| cache_info(cx, found, cache));
    let tallied = found.tallies.iter().enumerate().filter_map(|(index, tally)| {
        let [end, terms] =
            [tally.root.end(model)?.0, found.position(Cache::Terms(index))].map(number);
        Some(quote!((#end, #terms)))
    });
    let invariants = numbers(model.invariants().map(|invariant| model.cache_index(invariant)));
    let points = found.points.iter().map(|point| {
        let (cache, origins) =
            (number(point.cache), point.origins.iter().map(|&it| origin(cx, it)));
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
            (0..found.caches.len())
                .filter(|&index| found.owner(model, found.caches[index]) == Some(ty)),
        )
    });
    let has_read_lists = model.has_read_lists();
    quote! {
        __rt::Some(&__rt::Dependencies {
            has_read_lists: #has_read_lists,
            caches: &[#(#caches),*],
            invariants: #invariants,
            points: &[#(#points),*],
            attributes: &[#(#attributes),*],
            ends: &[#(#ends),*],
            triangles: &[#(#triangles),*],
            types: &[#(#types),*],
            tallied: &[#(#tallied),*],
            declared: &[#(#declared),*],
        })
    }
}

fn cache_info(cx: &Context<'_>, found: &Dependencies, cache: Cache) -> TokenStream {
    let (model, owner) = (cx.model, found.owner(cx.model, cache));
    let (member, kind) = match cache {
        Cache::Of(member) if model[member].is_invariant() => (member, quote!(Invariant)),
        Cache::Of(member) => (member, if owner.is_some() { quote!(Member) } else { quote!(Query) }),
        Cache::Terms(tally) => {
            let end = found.tallies[tally].root.end(model).map(|end| number(end.0));
            let end = end.map_or(quote!(__rt::None), |end| quote!(__rt::Some(#end)));
            (found.tallies[tally].member, quote!(Terms(#end)))
        }
        Cache::Ledgers(tally) => {
            let terms = number(found.position(Cache::Terms(tally)));
            (found.tallies[tally].member, quote!(Ledgers(#terms)))
        }
    };
    let own = (cache == Cache::Of(member)).then_some(member);
    let readers = own.and_then(|own| found.notices.get(&own)).into_iter().flatten().map(
        |(notice, points)| {
            let points = numbers(points.iter().copied());
            match notice {
                Notice::Certain => quote!((__rt::Notice::Certain, #points)),
                Notice::Possible => quote!((__rt::Notice::Possible, #points)),
                Notice::Outright => quote!((__rt::Notice::Outright, #points)),
            }
        },
    );
    let keys = numbers(
        own.into_iter().flat_map(|own| model.keys_with(Member::Derived(own))).map(|key| key.0),
    );
    let (name, owner) = (&model[member].name.text, number(owner.map_or(0, |ty| ty.0)));
    let qualified_name = model.qualified_name(member);
    let has_read_list = own.is_some_and(|own| model[own].has_read_list());
    let tallies = found
        .tallies_read
        .iter()
        .filter(|(reader, _)| has_read_list && found.caches[*reader] == cache);
    let tallies = numbers(tallies.map(|&(_, tally)| found.position(Cache::Terms(tally))));
    quote! {
        __rt::CacheInfo {
            qualified_name: #qualified_name, has_read_list: #has_read_list, tallies: #tallies,
            name: #name, owner: #owner, kind: __rt::CacheKind::#kind, readers: &[#(#readers),*], indexes: #keys,
        }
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
