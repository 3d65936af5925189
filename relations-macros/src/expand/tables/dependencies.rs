//! The tables that tell the runtime which cached values a change affects.

use proc_macro2::TokenStream;
use quote::quote;

use crate::expand::common::{Context, number, numbers};
use crate::incremental::{Cache, Dependencies, DependencyEdge, DependencyKind};
use crate::model::{AttributeIx, Dependency, Member};

/// An expression of type `Option<&Dependencies>`.
pub fn expression(cx: &Context<'_>, found: &Dependencies) -> TokenStream {
    let model = cx.model;
    if !model.has_dependencies() {
        return quote!(__rt::None);
    }
    let readers = |source| numbers(found.readers.get(&source).into_iter().flatten().copied());
    let caches = found.caches.iter().map(|&cache| cache_info(cx, found, cache));
    let incremental = found.aggregates.iter().enumerate().filter_map(|(index, aggregate)| {
        let [end, terms] =
            [aggregate.root.end(model)?.0, found.position(Cache::Terms(index))].map(number);
        Some(quote!((#end, #terms)))
    });
    let invariants = numbers(model.invariants().map(|invariant| model.cache_index(invariant)));
    let nodes = found.nodes.iter().map(|node| {
        let (cache, edges) = (number(node.cache), node.edges.iter().map(|&it| edge(it)));
        quote!(__rt::DependencyNode { cache: #cache, edges: &[#(__rt::DependencyEdge::#edges),*] })
    });
    let attributes =
        (0..model.attributes.len()).map(|index| readers(Dependency::Attribute(AttributeIx(index))));
    let ends = model.end_indexes().map(|end| readers(Dependency::End(end)));
    let triangles = found.triangles.iter().map(|&(node, [to_source, end, to_target])| {
        let [node, to_source, end, to_target] = [node, to_source.0, end.0, to_target.0].map(number);
        quote!(__rt::Triangle { node: #node, to_source: #to_source, end: #end, to_target: #to_target })
    });
    let types = model.type_indexes().map(|ty| readers(Dependency::Type(ty)));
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
            nodes: &[#(#nodes),*],
            attributes: &[#(#attributes),*],
            ends: &[#(#ends),*],
            triangles: &[#(#triangles),*],
            types: &[#(#types),*],
            aggregated: &[#(#incremental),*],
            declared: &[#(#declared),*],
        })
    }
}

fn cache_info(cx: &Context<'_>, found: &Dependencies, cache: Cache) -> TokenStream {
    let (model, owner) = (cx.model, found.owner(cx.model, cache));
    let (member, kind) = match cache {
        Cache::Of(member) if model[member].is_invariant() => (member, quote!(Invariant)),
        Cache::Of(member) => (member, if owner.is_some() { quote!(Member) } else { quote!(Query) }),
        Cache::Terms(aggregate) => {
            let end = found.aggregates[aggregate].root.end(model).map(|end| number(end.0));
            let end = end.map_or(quote!(__rt::None), |end| quote!(__rt::Some(#end)));
            (found.aggregates[aggregate].member, quote!(Terms(#end)))
        }
        Cache::Accumulators(aggregate) => {
            let terms = number(found.position(Cache::Terms(aggregate)));
            (found.aggregates[aggregate].member, quote!(Accumulators(#terms)))
        }
    };
    let own = (cache == Cache::Of(member)).then_some(member);
    let readers = own.and_then(|own| found.readers_by_kind.get(&own)).into_iter().flatten().map(
        |(kind, nodes)| {
            let nodes = numbers(nodes.iter().copied());
            match kind {
                DependencyKind::Certain => quote!((__rt::DependencyKind::Certain, #nodes)),
                DependencyKind::Possible => quote!((__rt::DependencyKind::Possible, #nodes)),
                DependencyKind::Outright => quote!((__rt::DependencyKind::Outright, #nodes)),
            }
        },
    );
    let keys = numbers(
        own.into_iter().flat_map(|own| model.keys_with(Member::Derived(own))).map(|key| key.0),
    );
    let (name, owner) = (&model[member].name.text, number(owner.map_or(0, |ty| ty.0)));
    let qualified_name = model.qualified_name(member);
    let has_read_list = own.is_some_and(|own| model[own].has_read_list());
    let is_checked_directly = own.is_some_and(|own| found.checked_directly.contains(&own));
    let aggregates = found
        .aggregates_read
        .iter()
        .filter(|(reader, _)| has_read_list && found.caches[*reader] == cache);
    let aggregates =
        numbers(aggregates.map(|&(_, aggregate)| found.position(Cache::Terms(aggregate))));
    quote! {
        __rt::CacheInfo {
            is_checked_directly: #is_checked_directly,
            qualified_name: #qualified_name, has_read_list: #has_read_list, aggregates: #aggregates,
            name: #name, owner: #owner, kind: __rt::CacheKind::#kind, readers: &[#(#readers),*], indexes: #keys,
        }
    }
}

fn edge(edge: DependencyEdge) -> TokenStream {
    match edge {
        DependencyEdge::This => quote!(This),
        DependencyEdge::Anywhere => quote!(Anywhere),
        DependencyEdge::Same(node) => {
            let node = number(node);
            quote!(Same(#node))
        }
        DependencyEdge::Link(end, node) => {
            let [end, node] = [end.0, node].map(number);
            quote!(Link(#end, #node))
        }
        DependencyEdge::Match { found, given, node } => {
            let [found, given, node] = [found.0, given.0, node].map(number);
            quote!(Match { found: #found, given: #given, node: #node })
        }
    }
}

/// The attributes in which the runtime searches for a value.
pub fn matched_attributes(found: &Dependencies) -> impl Iterator<Item = AttributeIx> {
    found.nodes.iter().flat_map(|node| &node.edges).filter_map(|edge| match *edge {
        DependencyEdge::Match { given, .. } => Some(given),
        _ => None,
    })
}
