//! `AlbumRecord`: an object as a plain struct, in which a link is the key of its target.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

use crate::expand::common::{Context, Output, cells, docs, located, number, types};
use crate::expand::tables::defaults;
use crate::model::{
    AttributeIx, Field, Member, Model, Record, RecordField, TypeIx, ValueType, has_serde_option,
};
use crate::multiplicity::Multiplicity;
use crate::syntax::{has_token, is_punct};

pub fn expand(cx: &Context<'_>, ty: TypeIx, output: &mut Output) {
    let Some(record) = cx.model.records.get(&ty) else { return };
    let (model, view, id, name) =
        (&cx.model.name, &cx.model[ty].name, cx.model[ty].id_name(), cx.model[ty].record_name());
    let names: Vec<_> =
        record.fields.iter().map(|it| cx.model.member_name(it.field.into()).ident()).collect();

    let record_name = &name;
    let definitions = record.fields.iter().zip(&names).map(|(field, name)| {
        let (docs, attributes) = (field_docs(cx.model, field), &field.attributes);
        let ty = field_type(cx.model, field, &cx.private);
        let default = defaulted(cx.model, record, field).map(|_| {
            let path = format!("{}::{}", record_name, default_name(cx.model, field));
            for_deserialize(record, &quote!(default = #path))
        });
        quote_spanned!(name.span()=> #docs #(#[#attributes])* #default pub #name: #ty)
    });
    let docs = format!(" A [`{view}`] as plain values, in which a link is the key of its target.");
    let (attributes, visibility) = (&record.attributes, cx.visibility(&name));
    let strict =
        refuses_unknown(record).then(|| for_deserialize(record, &quote!(deny_unknown_fields)));
    output.types.extend(quote_spanned! {located(&name)=>
        #[doc = #docs]
        #(#[#attributes])*
        #strict
        #[allow(clippy::pub_underscore_fields)]
        #visibility struct #name { #(#definitions,)* }
    });
    for field in &record.fields {
        let Some(attribute) = defaulted(cx.model, record, field) else { continue };
        let (function, value) =
            (default_name(cx.model, field), defaults::default_value(cx, attribute));
        let ty = field_type(cx.model, field, &quote!(__rt));
        output
            .impls
            .extend(quote!(impl #name { fn #function() -> #ty { __rt::Into::into(#value) } }));
        output.keep_alive(quote!(#name::#function));
    }
    let reads = record.fields.iter().map(|field| read(cx.model, field));
    let (values, links) = (write_values(cx, ty, record), write_links(cx.model, record));
    output.impls.extend(quote! {
        impl #view<'_> {
            /// The stored attributes and the declared ends, as plain values.
            #[must_use]
            pub fn to_record(self) -> #name {
                #name { #(#names: #reads,)* }
            }
        }
        impl __rt::RecordOf<#model> for #name {
            type Id = #id;
            fn __write(__record: Self, __writer: &mut __rt::RecordWriter<'_, #model>) -> __rt::Result<(), __rt::Error> {
                #values
                __writer.end_values()?;
                #links
                __rt::Ok(())
            }
        }
    });
}

/// A serde option, under the same condition as the record's `Deserialize`, if it has that.
fn for_deserialize(record: &Record, option: &TokenStream) -> TokenStream {
    let is_it = |token: &TokenTree| matches!(token, TokenTree::Ident(it) if it == "Deserialize");
    let mut derives = record.attributes.iter().filter(|it| has_token((*it).clone(), is_it));
    match derives.next().map(|it| Vec::from_iter(it.clone())).as_deref() {
        None => quote!(),
        Some([TokenTree::Ident(word), TokenTree::Group(arguments)]) if word == "cfg_attr" => {
            let condition = arguments.stream().into_iter().take_while(|it| !is_punct(it, ','));
            quote!(#[cfg_attr(#(#condition)*, serde(#option))])
        }
        Some(_) => quote!(#[serde(#option)]),
    }
}

/// Whether to add `deny_unknown_fields`. It is left out if the user has opted out, has written it
/// already, or has a flattened field, which takes the unknown ones.
fn refuses_unknown(record: &Record) -> bool {
    !record.ignores_unknown
        && !has_serde_option(&record.attributes, &["deny_unknown_fields"])
        && !record.fields.iter().any(|it| has_serde_option(&it.attributes, &["flatten"]))
}

/// The attribute whose `#[default]` an omitted field takes, unless the user has given serde another.
fn defaulted(model: &Model, record: &Record, field: &RecordField) -> Option<AttributeIx> {
    let Field::Attribute(attribute) = field.field else { return None };
    let is_overruled = has_serde_option(&field.attributes, &["default", "flatten"])
        || has_serde_option(&record.attributes, &["default"]);
    (model[attribute].default.is_some() && !is_overruled).then_some(attribute)
}

fn default_name(model: &Model, field: &RecordField) -> Ident {
    format_ident!("__default_{}", model.member_name(field.field.into()).text)
}

fn field_docs(model: &Model, field: &RecordField) -> TokenStream {
    let after = match (field.field, field.key) {
        (_, Some((_, key))) => format!(", by `{}`", model[key].name),
        (Field::Attribute(it), _) if model[it].is_serial => {
            "; `None` asks for a new number".to_owned()
        }
        _ => String::new(),
    };
    docs::of_member(model, field.field.into(), &after)
}

fn value_type<'a>(model: &'a Model, field: &RecordField) -> &'a ValueType {
    match (field.field, field.key) {
        (Field::Attribute(attribute), _) | (_, Some((_, attribute))) => &model[attribute].ty,
        (Field::End(_), None) => &ValueType::String,
    }
}

/// The type of a field. A list is a `Vec` whatever its bounds, so that a bad record can be parsed,
/// and then refused with a proper error.
fn field_type(model: &Model, field: &RecordField, rt: &TokenStream) -> TokenStream {
    let value = types::owned(value_type(model, field), rt);
    let is_serial = matches!(field.field, Field::Attribute(it) if model[it].is_serial);
    match model.member_bounds(field.field.into()).multiplicity() {
        Multiplicity::One if !is_serial => value,
        Multiplicity::One | Multiplicity::Optional => quote!(#rt::Option<#value>),
        Multiplicity::Many | Multiplicity::Some => quote!(#rt::Vec<#value>),
    }
}

fn read(model: &Model, field: &RecordField) -> TokenStream {
    let owned = |item: TokenStream| {
        let key = field.key.map(|(_, key)| model[key].name.ident()).into_iter();
        types::to_owned(value_type(model, field), &quote!(#item #(.#key())*))
    };
    let (name, each) = (model.member_name(field.field.into()).ident(), owned(quote!(__it)));
    match (field.field, model.member_bounds(field.field.into()).multiplicity()) {
        (Field::Attribute(it), _) if model[it].is_serial => quote!(__rt::Some(self.#name())),
        (_, Multiplicity::One) => owned(quote!(self.#name())),
        (_, Multiplicity::Optional) => quote!(self.#name().map(|__it| #each)),
        _ => {
            quote!(__rt::Iterator::collect(__rt::Iterator::map(__rt::IntoIterator::into_iter(self.#name()), |__it| #each)))
        }
    }
}

fn write_values(cx: &Context<'_>, ty: TypeIx, record: &Record) -> TokenStream {
    let write = |&member: &Member| {
        let Member::Attribute(index) = member else { return None };
        let (attribute, at, name) =
            (&cx.model[index], number(index.0), cx.model[index].name.ident());
        let is_there = record.fields.iter().any(|it| it.field == Field::Attribute(index));
        Some(match (is_there, attribute.is_serial) {
            (true, true) => quote!(__writer.number(#at, __record.#name)?;),
            (false, true) => quote!(__writer.number::<__rt::u8>(#at, __rt::None)?;),
            (false, false) => quote!(__writer.leave_out(#at);),
            (true, false) => {
                let (column, value) = (cx.column_groups.accessor(index), quote!(__record.#name));
                let cell = if attribute.bounds.is_many() {
                    value
                } else {
                    cells::into_cell(attribute, value)
                };
                quote!(__writer.put(#at, #column, #cell)?;)
            }
        })
    };
    cx.model[ty].members.iter().filter_map(write).collect()
}

fn write_links(model: &Model, record: &Record) -> TokenStream {
    let write = |field: &RecordField| {
        let (Field::End(end), Some((key, _))) = (field.field, field.key) else { return None };
        let (name, multiplicity) = (model[end].name.ident(), model[end].bounds.multiplicity());
        let (end, key, ty) =
            (number(end.0), number(key.0), types::owned(value_type(model, field), &quote!(__rt)));
        Some(match multiplicity {
            Multiplicity::One => {
                quote!(__writer.link::<#ty>(#end, #key, __rt::Some(__record.#name))?;)
            }
            Multiplicity::Optional => quote!(__writer.link::<#ty>(#end, #key, __record.#name)?;),
            Multiplicity::Many | Multiplicity::Some => {
                quote!(__writer.link_all::<#ty>(#end, #key, __record.#name)?;)
            }
        })
    };
    record.fields.iter().filter_map(write).collect()
}

/// Gives the model and its transaction `insert_record` and `update_record`, if there is any record.
pub fn methods(cx: &Context<'_>, output: &mut Output) {
    if cx.model.records.is_empty() {
        return;
    }
    let (model, r) = (&cx.model.name, cx.model.generic("R"));
    let in_transaction = quote!(__rt::Unchecked::model_mut(&mut self.__model));
    for (ty, this) in
        [(quote!(#model), quote!(self)), (cx.transaction_type(&quote!(#model)), in_transaction)]
    {
        let methods = quote_spanned! {located(model)=>
            /// Adds the object of a record. In a transaction, it may name keys that come later.
            ///
            /// # Errors
            /// A key is taken, a key that it names is unknown at the commit, or a rule would be
            /// broken.
            pub fn insert_record<#r: __rt::RecordOf<#model>>(&mut self, record: #r) -> __rt::Result<#r::Id, __rt::Error> {
                __rt::insert_record(#this, record)
            }
            /// Gives an object all the values and links of a record, in one update. It keeps its
            /// serials, and whatever the record leaves out.
            ///
            /// # Errors
            /// As for [`insert_record`](Self::insert_record), or the id is stale, or the record
            /// has another serial.
            pub fn update_record<#r: __rt::RecordOf<#model>>(&mut self, id: impl __rt::Into<#r::Id>, record: #r) -> __rt::Result<(), __rt::Error> {
                __rt::update_record(#this, __rt::Into::into(id), record)
            }
        };
        output.public.add(&quote!(impl #ty), methods);
    }
}
