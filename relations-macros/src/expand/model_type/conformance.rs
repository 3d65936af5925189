//! A model's side of a model type: the impl of its trait.

use proc_macro2::TokenStream;
use quote::quote;

use super::members;
use crate::check::Conformance;
use crate::expand::api::new;
use crate::expand::common::trait_items::{hidden, item_name};
use crate::expand::common::{Context, casts, cells, number, types};
use crate::expand::derived::expression::Code;
use crate::expand::includes::callback;
use crate::expand::tables::defaults;
use crate::model::{Declared, Field, KeyIx, Member, Model, TypeIx};
use crate::parts::Source;
use crate::syntax::ConformanceDecl;

/// Asks the model type's macro to call back with its declarations and the model's, `sources`.
pub fn request(
    declaration: &ConformanceDecl,
    index: usize,
    runtime: &TokenStream,
    sources: &[Source],
) -> TokenStream {
    let (index, sources) = (number(index), Source::pack(sources));
    let callbacks = std::slice::from_ref(&declaration.path);
    callback::fetch(callbacks, runtime, "expand_conformance", &quote!(#index #sources))
}

/// The impl of the model type's trait for `model`.
pub fn conformance(
    model_type: &Model,
    model: &Model,
    declaration: &ConformanceDecl,
    conformance: &Conformance,
    runtime: &TokenStream,
) -> TokenStream {
    let cx = Context::new(model, runtime);
    let conforming = Conforming { cx: &cx, model_type, conformance };
    let types = model_type.type_indexes().map(|ty| conforming.ty(ty));
    let members =
        conformance.members.iter().map(|(&theirs, &ours)| conforming.member(theirs, ours));
    let keys = conformance
        .keys
        .iter()
        .enumerate()
        .map(|(theirs, &ours)| conforming.key(KeyIx(theirs), ours));
    let (path, name) = (&declaration.path, &model.name);
    cx.in_block(quote!(impl #path for #name { #(#types)* #(#members)* #(#keys)* }))
}

/// Writes the items of that impl. In its methods, `theirs` is of the model type and `ours` of the
/// model.
struct Conforming<'a> {
    cx: &'a Context<'a>,
    model_type: &'a Model,
    conformance: &'a Conformance,
}

impl Conforming<'_> {
    /// The associated id type, and the function that gives a new object the attributes that the
    /// model type does not know of.
    fn ty(&self, theirs: TypeIx) -> TokenStream {
        let (model, ours) = (self.cx.model, self.conformance.types[theirs.0]);
        let (their_id, our_id) = (self.model_type[theirs].id_name(), model[ours].id_name());
        let given: Vec<Member> = self
            .model_type
            .fields(theirs)
            .map(|field| self.conformance.members[&field.into()])
            .collect();
        let writes =
            model.fields(ours).filter(|&field| !given.contains(&field.into())).map(|field| {
                match field {
                    Field::Attribute(attribute) if model.is_argument(field) => {
                        let index = number(attribute.0);
                        quote!(__rt::missing(writer, #index)?;)
                    }
                    Field::Attribute(attribute) => {
                        let (column, attribute) =
                            (self.cx.column_groups.column(attribute), &model[attribute]);
                        new::put(
                            attribute,
                            &quote!(|columns| &mut columns.#column),
                            defaults::initial_value(attribute),
                        )
                    }
                    Field::End(_) => quote!(),
                }
            });
        let name = hidden("complete", theirs.0);
        let complete = (!self.model_type[theirs].is_abstract).then(|| {
            quote! {
                fn #name(writer: &mut __rt::RowWriter<'_, Self>) -> __rt::Result<(), __rt::Error> {
                    #(#writes)*
                    __rt::Ok(())
                }
            }
        });
        quote!(type #their_id = #our_id; #complete)
    }

    fn member(&self, theirs: Member, ours: Member) -> TokenStream {
        let (model, name) = (self.cx.model, item_name(theirs));
        match (theirs, ours) {
            (Member::Attribute(theirs), Member::Attribute(ours)) => {
                let (cell_name, cell) =
                    (hidden("Cell", theirs.0), cells::cell_type(&model[ours], &quote!(__rt)));
                let (index, column) = (number(ours.0), self.cx.column_groups.column(ours));
                quote! {
                    type #cell_name = #cell;
                    const #name: __rt::Mapped<Self, #cell> = __rt::Mapped {
                        attribute: #index,
                        column: |columns| &columns.#column,
                        column_mut: |columns| &mut columns.#column,
                    };
                }
            }
            (Member::End(_), Member::End(ours)) => {
                let index = number(ours.0);
                quote!(const #name: __rt::EndIx = #index;)
            }
            _ => {
                let (view, method) = (
                    &model[self.conformance.types[self.model_type.member_owner(theirs).0]].name,
                    model.member_name(ours).ident(),
                );
                let (expected, given) =
                    (self.model_type.member_signature(theirs).ty, model.member_signature(ours));
                let value = match (&expected, &given.ty, ours) {
                    (Declared::Object(theirs), Declared::Object(ty), _) => casts::row_in(
                        self.cx,
                        &quote!(model),
                        &quote!(__value.__row),
                        *ty,
                        self.conformance.types[theirs.0],
                    ),
                    (_, Declared::Value(ty), Member::Attribute(_)) => {
                        types::to_owned(ty, &quote!(__value))
                    }
                    _ => quote!(__value),
                };
                let values = Code::from_method(
                    quote!((#view { __model: model, __row: row }).#method()),
                    given.multiplicity,
                );
                let (item, values) = (
                    members::read_item(&given.ty),
                    values.iterator().bind(quote!(__value), Code::one(value)),
                );
                quote!(fn #name(model: &Self, row: __rt::Row) -> impl __rt::Iterator<Item = #item> { #values })
            }
        }
    }

    fn key(&self, theirs: KeyIx, ours: KeyIx) -> TokenStream {
        let (model, key, name) = (self.cx.model, &self.cx.model[ours], hidden("key", theirs.0));
        let names: Vec<_> =
            key.members.iter().map(|&member| model.member_name(member).parameter()).collect();
        let (parameters, _) = members::key_parameters(model, key.fields(), &names);
        let arguments = key.fields().zip(&names).map(|(member, name)| match member {
            Field::Attribute(_) => quote!(#name),
            Field::End(end) => {
                let id = model[model.target(end)].id_name();
                quote!(#id { __raw: #name })
            }
        });
        let look_up = key.name.ident();
        let found = casts::cast(
            self.cx,
            &quote!(self.#look_up(#(#arguments),*)?),
            key.owner,
            self.conformance.types[self.model_type[theirs].owner.0],
        );
        quote!(fn #name(&self, #parameters) -> __rt::Option<__rt::Row> { #found.map(|view| view.__row) })
    }
}
