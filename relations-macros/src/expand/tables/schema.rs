//! The static `RawSchema`, which describes the model to the runtime. Its fields are explained
//! there.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::entry::Entry;
use super::{dependencies, retired};
use crate::expand::common::{Context, docs, number, numbers};
use crate::incremental::{Dependencies, Planned};
use crate::model::{
    AcyclicPath, Attribute, AttributeIx, Dependency, EndIx, EndKind, Field, Key, Member, OnDelete,
    Shape, TypeIx, TypeKind, ValueType,
};
use crate::multiplicity::Multiplicity;
use crate::syntax::unraw;

/// An expression of type `RawSchema`.
pub fn expression(cx: &Context<'_>, planned: &Planned) -> TokenStream {
    let (model, found) = (cx.model, &planned.dependencies);
    let name = unraw(&model.name);
    let (docs, former_names) =
        (docs::text(&model.docs).unwrap_or(quote!("")), model.former_names.iter().map(unraw));
    let declared = model.type_indexes().flat_map(|ty| {
        model[ty].members.iter().copied().filter(move |&member| model.member_owner(member) == ty)
    });
    let positions: BTreeMap<Member, usize> = declared.clone().zip(0..).collect();
    let members = declared.map(|member| member_info(cx, member));
    let types = model.type_indexes().map(|ty| type_info(cx, found, ty, &positions));
    let attributes =
        (0..model.attributes.len()).map(|index| attribute_info(cx, found, AttributeIx(index)));
    let ends = (0..model.ends.len()).map(|index| end_info(cx, found, EndIx(index)));
    let keys = model.keys.iter().map(|key| key_info(cx, key));
    let paths = model.paths.iter().map(path_info);
    let dependencies = dependencies::expression(cx, found);
    let (retired, has_records) = (retired::expression(model), !model.records.is_empty());
    quote! {
        __rt::RawSchema {
            name: #name,
            former_names: &[#(#former_names),*],
            docs: #docs,
            members: &[#(#members),*],
            types: &[#(#types),*],
            attributes: &[#(#attributes),*],
            ends: &[#(#ends),*],
            keys: &[#(#keys),*],
            paths: &[#(#paths),*],
            dependencies: #dependencies,
            retired: #retired,
            has_records: #has_records,
        }
    }
}

fn stored(field: Field) -> TokenStream {
    let (variant, index) = match field {
        Field::Attribute(attribute) => (quote!(Attribute), number(attribute.0)),
        Field::End(end) => (quote!(End), number(end.0)),
    };
    quote!(__rt::Stored::#variant(#index))
}

fn member_info(cx: &Context<'_>, member: Member) -> Entry {
    let model = cx.model;
    let (kind, field) = match member {
        Member::Attribute(attribute) => (None, Some(Field::Attribute(attribute))),
        Member::End(end) => {
            let kind = match model[end].kind {
                EndKind::Declared => quote!(Link),
                EndKind::Role => quote!(Role),
                EndKind::Inverse | EndKind::RoleInverse => quote!(Inverse),
            };
            (Some(kind), Some(Field::End(end)))
        }
        Member::Shortcut(_) => (Some(quote!(Shortcut)), None),
        Member::Derived(derived) if model[derived].is_function => (Some(quote!(Method)), None),
        Member::Derived(_) => (Some(quote!(Derived)), None),
    };
    let type_name = model.spell(&model.member_signature(member).ty, Multiplicity::One);
    Entry::of("MemberInfo")
        .with("name", &model.member_name(member).text)
        .list("former_names", model.former_names(member).iter().map(|name| &name.text))
        .maybe("docs", docs::text(model.member_docs(member)))
        .maybe("kind", kind.map(|kind| quote!(__rt::MemberKind::#kind)))
        .with("owner", number(model.member_owner(member).0))
        .with("type_name", type_name.trim_start_matches("r#"))
        .bounds(model.member_bounds(member))
        .maybe("stored", field.map(stored).map(|stored| quote!(__rt::Some(#stored))))
}

fn type_info(
    cx: &Context<'_>,
    found: &Dependencies,
    ty: TypeIx,
    positions: &BTreeMap<Member, usize>,
) -> Entry {
    let (model, info) = (cx.model, &cx.model[ty]);
    let attributes = |is_wanted: fn(&Attribute) -> bool| {
        info.members.iter().filter_map(move |&member| match member {
            Member::Attribute(it) if model[it].owner == ty && is_wanted(&model[it]) => Some(it.0),
            _ => None,
        })
    };
    let may_drop =
        |it: &Attribute| !matches!(it.ty, ValueType::Primitive(_)) || it.bounds.is_many();
    let bounded = info.ends.iter().filter(|&&end| model[end].bounds.can_be_broken());
    let simple_ends = if info.is_abstract { Vec::new() } else { model.simple_ends(ty) };
    let linked = model.fields(ty).filter(|it| matches!(it, Field::End(_))).count();
    let is_cache_input = found.readers.contains_key(&Dependency::Type(ty))
        || found.caches.iter().any(|&cache| found.owner(model, cache) == Some(ty))
        || info.keys.iter().any(|&key| model[key].is_lazy);
    Entry::of("TypeInfo")
        .with("name", unraw(&info.name))
        .list("former_names", info.former_names.iter().map(unraw))
        .maybe("docs", docs::text(&info.docs))
        .flag("is_relation", info.kind == TypeKind::Relation)
        .flag("is_abstract", info.is_abstract)
        .indexes("members", info.members.iter().filter_map(|it| positions.get(it)).copied())
        .indexes("parents", info.parents.iter().map(|ty| ty.0))
        .indexes("ancestors", info.ancestors.iter().map(|ty| ty.0))
        .indexes("owns", model.ends_shaped(ty, Shape::Owns).map(|end| end.0))
        .indexes("owned_by", model.ends_shaped(ty, Shape::OwnedBy).map(|end| end.0))
        .indexes("attributes", attributes(|_| true))
        .indexes("dropped", attributes(may_drop))
        .indexes("counted", attributes(|it| it.bounds.is_counted()))
        .indexes(
            "serials",
            info.members.iter().filter_map(|&member| match member {
                Member::Attribute(it) if model[it].is_serial => Some(it.0),
                _ => None,
            }),
        )
        .indexes("ends", info.ends.iter().map(|end| end.0))
        .indexes("bounded", bounded.map(|end| end.0))
        .indexes("keys", info.keys.iter().map(|key| key.0))
        .indexes("simple_ends", simple_ends.iter().map(|end| end.0))
        .flag("has_only_simple_ends", linked == simple_ends.len())
        .flag("is_valid_on_insert", model.is_valid_on_insert(ty, &simple_ends))
        .flag("is_cache_input", is_cache_input)
}

fn attribute_info(cx: &Context<'_>, found: &Dependencies, index: AttributeIx) -> Entry {
    let (attribute, keys) = (&cx.model[index], || cx.model.keys_with(Member::Attribute(index)));
    let is_cache_input = found.readers.contains_key(&Dependency::Attribute(index))
        || keys().any(|key| cx.model[key].is_lazy);
    Entry::of("AttributeInfo")
        .with("name", &attribute.name.text)
        .with("owner", number(attribute.owner.0))
        .bounds(attribute.bounds)
        .with("column", cx.column_groups.column_index(index))
        .flag("is_cache_input", is_cache_input)
        .flag("is_invariant_input", cx.model.guarded.contains(&Dependency::Attribute(index)))
        .flag("is_transient", attribute.is_transient)
        .flag("is_serial", attribute.is_serial)
        .indexes("keys", keys().map(|key| key.0))
}

fn end_info(cx: &Context<'_>, found: &Dependencies, index: EndIx) -> Entry {
    let end = &cx.model[index];
    let on_delete = match end.on_delete {
        OnDelete::Unlink => None,
        OnDelete::Cascade => Some(quote!(__rt::OnDelete::Cascade)),
        OnDelete::Restrict => Some(quote!(__rt::OnDelete::Restrict)),
    };
    let shape = match end.shape {
        Shape::Plain | Shape::Acyclic => None,
        Shape::Owns => Some(quote!(__rt::Shape::Owns)),
        Shape::OwnedBy => Some(quote!(__rt::Shape::OwnedBy)),
    };
    let has_other_owner_ends =
        end.shape == Shape::OwnedBy && cx.model.owner_ends(end.owner).nth(1).is_some();
    let is_cache_input = found.readers.contains_key(&Dependency::End(index))
        || found.triangles.iter().any(|&(_, [_, read, _])| read == index)
        || found.aggregates.iter().any(|aggregate| aggregate.root.end(cx.model) == Some(index));
    Entry::of("EndInfo")
        .with("name", &end.name.text)
        .with("owner", number(end.owner.0))
        .with("opposite", number(end.opposite.0))
        .bounds(end.bounds)
        .maybe("shape", shape)
        .flag("has_other_owner_ends", has_other_owner_ends)
        .flag("can_cycle", end.can_cycle)
        .flag("is_on_path", cx.model.is_on_path(index))
        .flag("is_cache_input", is_cache_input)
        .maybe("on_delete", on_delete)
        .indexes("far_roles", end.far_roles.iter().map(|role| role.0))
        .indexes("keys", cx.model.keys_with(Member::End(index)).map(|key| key.0))
}

fn key_info(cx: &Context<'_>, key: &Key) -> TokenStream {
    let owner = number(key.owner.0);
    let members = key.members.iter().map(|&member| &cx.model.member_name(member).text);
    let fields = key.fields().map(stored);
    let (is_unique, is_lazy) = (key.is_unique, key.is_lazy);
    let inherits = key.members.iter().any(|&member| cx.model.member_owner(member) != key.owner);
    quote! {
        __rt::KeyInfo {
            is_unique: #is_unique,
            is_lazy: #is_lazy,
            has_inherited_member: #inherits,
            owner: #owner,
            members: &[#(#members),*],
            stored: &[#(#fields),*],
        }
    }
}

fn path_info(path: &AcyclicPath) -> TokenStream {
    let (name, states) = (&path.name, numbers(path.states.iter().map(|ty| ty.0)));
    let steps = path.steps.iter().map(|step| {
        let [end, from, to] = [step.end.0, step.from, step.to].map(number);
        let types = numbers(step.narrowed_to.iter().map(|ty| ty.0));
        quote!(__rt::PathStep { end: #end, from: #from, to: #to, narrowed_to: #types })
    });
    quote!(__rt::PathInfo { name: #name, states: #states, steps: &[#(#steps),*] })
}
