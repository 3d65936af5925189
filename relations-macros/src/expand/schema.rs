//! The tables that describe the model to the runtime.

use std::collections::BTreeMap;

use proc_macro2::TokenStream;
use quote::quote;

use super::{Context, dependencies, docs, number, numbers};
use crate::check::{Checked, Dependencies, Source};
use crate::model::{
    AttributeIx, EndIx, EndKind, Field, Key, Member, OnDelete, Shape, TypeIx, TypeKind, ValueType,
    unraw,
};
use crate::multiplicity::{Bounds, Multiplicity};

/// An expression of type `RawSchema`.
pub fn expression(cx: &Context<'_>, checked: &Checked) -> TokenStream {
    let (model, found) = (cx.model, &checked.dependencies);
    let name = unraw(&model.name);
    let (docs, former_names) = (docs::text(&model.docs), model.former_names.iter().map(unraw));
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
    let dependencies = dependencies::expression(cx, found);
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
            dependencies: #dependencies,
        }
    }
}

fn bounds(Bounds { min, max }: Bounds) -> TokenStream {
    let max = max.map_or(quote!(__rt::None), |max| quote!(__rt::Some(#max)));
    quote!(__rt::bounds(#min, #max))
}

fn stored(field: Field) -> TokenStream {
    let (variant, index) = match field {
        Field::Attribute(attribute) => (quote!(Attribute), number(attribute.0)),
        Field::End(end) => (quote!(End), number(end.0)),
    };
    quote!(__rt::Stored::#variant(#index))
}

fn member_info(cx: &Context<'_>, member: Member) -> TokenStream {
    let model = cx.model;
    let (kind, field) = match member {
        Member::Attribute(attribute) => (quote!(Attribute), Some(Field::Attribute(attribute))),
        Member::End(end) => {
            let kind = match model[end].kind {
                EndKind::Declared => quote!(Link),
                EndKind::Role => quote!(Role),
                EndKind::Inverse | EndKind::RoleInverse => quote!(Inverse),
            };
            (kind, Some(Field::End(end)))
        }
        Member::Shortcut(_) => (quote!(Shortcut), None),
        Member::Derived(derived) if model[derived].is_function => (quote!(Method), None),
        Member::Derived(_) => (quote!(Derived), None),
    };
    let stored = field.map(stored).map_or(quote!(__rt::None), |stored| quote!(__rt::Some(#stored)));
    let (name, owner) = (&model.member_name(member).text, number(model.member_owner(member).0));
    let former_names = model.former_names(member).iter().map(|name| &name.text);
    let type_name = model.spell(&model.member_signature(member).ty, Multiplicity::One);
    let type_name = type_name.trim_start_matches("r#");
    let (docs, bounds) =
        (docs::text(model.member_docs(member)), bounds(model.member_bounds(member)));
    quote! {
        __rt::MemberInfo {
            name: #name,
            former_names: &[#(#former_names),*],
            docs: #docs,
            kind: __rt::MemberKind::#kind,
            owner: #owner,
            type_name: #type_name,
            bounds: #bounds,
            stored: #stored,
        }
    }
}

fn type_info(
    cx: &Context<'_>,
    found: &Dependencies,
    ty: TypeIx,
    positions: &BTreeMap<Member, usize>,
) -> TokenStream {
    let model = cx.model;
    let stored = || {
        model[ty].members.iter().filter_map(|member| match member {
            Member::Attribute(attribute) if model[*attribute].owner == ty => Some(*attribute),
            _ => None,
        })
    };
    let name = unraw(&model[ty].name);
    let attributes = numbers(stored().map(|attribute| attribute.0));
    let counted = numbers(stored().filter(|&a| model[a].bounds.is_counted()).map(|a| a.0));
    let is_inline = |&a: &AttributeIx| {
        matches!(model[a].ty, ValueType::Primitive(_)) && !model[a].bounds.is_many()
    };
    let dropped = numbers(stored().filter(|a| !is_inline(a)).map(|a| a.0));
    let ends = numbers(model[ty].ends.iter().map(|end| end.0));
    let bounded = numbers(
        model[ty].ends.iter().filter(|&&end| model[end].bounds.can_be_broken()).map(|end| end.0),
    );
    let keys = numbers(model[ty].keys.iter().map(|key| key.0));
    let [parents, ancestors] = [&model[ty].parents, &model[ty].ancestors]
        .map(|types| numbers(types.iter().map(|ty| ty.0)));
    let [owns, owned_by] = [Shape::Owns, Shape::OwnedBy]
        .map(|shape| numbers(model.ends_shaped(ty, shape).map(|end| end.0)));
    let (docs, former_names) =
        (docs::text(&model[ty].docs), model[ty].former_names.iter().map(unraw));
    let (is_relation, is_abstract) = (model[ty].kind == TypeKind::Relation, model[ty].is_abstract);
    let members =
        numbers(model[ty].members.iter().filter_map(|member| positions.get(member)).copied());
    let attached = if is_abstract { Vec::new() } else { model.attached(ty) };
    let only_attaches =
        model.fields(ty).filter(|it| matches!(it, Field::End(_))).count() == attached.len();
    let is_born_valid = model.is_born_valid(ty, &attached);
    let attached = numbers(attached.iter().map(|end| end.0));
    let is_watched = found.readers.contains_key(&Source::Type(ty))
        || model.cached().any(|cached| model[cached].owner == Some(ty))
        || model[ty].keys.iter().any(|&key| model[key].is_lazy());
    quote! {
        __rt::TypeInfo {
            name: #name,
            former_names: &[#(#former_names),*],
            docs: #docs,
            is_relation: #is_relation,
            is_abstract: #is_abstract,
            members: #members,
            parents: #parents,
            ancestors: #ancestors,
            owns: #owns,
            owned_by: #owned_by,
            attributes: #attributes,
            dropped: #dropped,
            counted: #counted,
            ends: #ends,
            bounded: #bounded,
            keys: #keys,
            attached: #attached,
            only_attaches: #only_attaches, is_born_valid: #is_born_valid,
            is_watched: #is_watched,
        }
    }
}

fn attribute_info(cx: &Context<'_>, found: &Dependencies, index: AttributeIx) -> TokenStream {
    let attribute = &cx.model[index];
    let (name, owner) = (&attribute.name.text, number(attribute.owner.0));
    let (bounds, column) = (bounds(attribute.bounds), cx.layout.column_index(index));
    let keys = numbers(cx.model.keys_with(Member::Attribute(index)).map(|key| key.0));
    let is_watched = found.readers.contains_key(&Source::Attribute(index))
        || cx.model.keys_with(Member::Attribute(index)).any(|key| cx.model[key].is_lazy());
    quote! {
        __rt::AttributeInfo {
            name: #name, owner: #owner, bounds: #bounds, column: #column, is_watched: #is_watched, keys: #keys
        }
    }
}

fn end_info(cx: &Context<'_>, found: &Dependencies, index: EndIx) -> TokenStream {
    let end = &cx.model[index];
    let (name, owner, opposite) = (&end.name.text, number(end.owner.0), number(end.opposite.0));
    let bounds = bounds(end.bounds);
    let on_delete = match end.on_delete {
        OnDelete::Unlink => quote!(Unlink),
        OnDelete::Cascade => quote!(Cascade),
        OnDelete::Restrict => quote!(Restrict),
    };
    let shape = match end.shape {
        Shape::Plain | Shape::Acyclic => quote!(Plain),
        Shape::Owns => quote!(Owns),
        Shape::OwnedBy => quote!(OwnedBy),
    };
    let can_cycle = end.can_cycle;
    let has_rivals = end.shape == Shape::OwnedBy && cx.model.owner_ends(end.owner).nth(1).is_some();
    let is_watched = found.readers.contains_key(&Source::End(index))
        || found.triangles.iter().any(|&(_, [_, read, _])| read == index);
    let far_roles = numbers(end.far_roles.iter().map(|role| role.0));
    let keys = numbers(cx.model.keys_with(Member::End(index)).map(|key| key.0));
    quote! {
        __rt::EndInfo {
            name: #name,
            owner: #owner,
            opposite: #opposite,
            bounds: #bounds,
            shape: __rt::Shape::#shape,
            has_rivals: #has_rivals, can_cycle: #can_cycle,
            is_watched: #is_watched,
            on_delete: __rt::OnDelete::#on_delete,
            far_roles: #far_roles,
            keys: #keys,
        }
    }
}

fn key_info(cx: &Context<'_>, key: &Key) -> TokenStream {
    let owner = number(key.owner.0);
    let members = key.parts.iter().map(|&part| &cx.model.member_name(part).text);
    let parts = key.fields().map(stored);
    let (is_unique, is_lazy) = (key.is_unique, key.is_lazy());
    let inherits = key.parts.iter().any(|&part| cx.model.member_owner(part) != key.owner);
    quote! {
        __rt::KeyInfo {
            is_unique: #is_unique,
            is_lazy: #is_lazy,
            has_inherited_part: #inherits,
            owner: #owner,
            members: &[#(#members),*],
            parts: &[#(#parts),*],
        }
    }
}
