//! What the loader is told of `#[retired]` types and members.

use proc_macro2::TokenStream;
use quote::quote;

use super::entry::bounds_of;
use crate::expand::common::{number, numbers, types};
use crate::model::{Model, RetiredMember, ValueType};
use crate::syntax::unraw;

/// The Rust types that a loader needs in order to read past retired values, each once.
fn readable_types(model: &Model) -> Vec<&ValueType> {
    let of_types = model.retired.types.iter().flat_map(|ty| &ty.members);
    let members = model.retired.members.iter().map(|(_, member)| member).chain(of_types);
    let mut types: Vec<_> =
        members.filter(|it| it.is_readable).filter_map(|it| it.ty.as_ref()).collect();
    types.sort_by_cached_key(|ty| ty.identity());
    types.dedup_by_key(|ty| ty.identity());
    types
}

/// An expression of type `Retirements`.
pub fn expression(model: &Model) -> TokenStream {
    if model.retired.members.is_empty() && model.retired.types.is_empty() {
        return quote!(__rt::Retirements::NONE);
    }
    let readers: Vec<String> = readable_types(model).iter().map(|ty| ty.identity()).collect();
    let members = model.retired.members.iter().map(|(owner, it)| {
        let (owner, member) = (number(owner.0), member(it, &readers));
        quote!((#owner, #member))
    });
    let types = model.retired.types.iter().map(|ty| {
        let (names, ancestors) = (ty.names.iter().map(unraw), numbers(ty.ancestors.iter().map(|it| it.0)));
        let members = ty.members.iter().map(|it| member(it, &readers));
        quote!(__rt::RetiredType { names: &[#(#names),*], ancestors: #ancestors, members: &[#(#members),*] })
    });
    quote!(__rt::Retirements { members: &[#(#members),*], types: &[#(#types),*] })
}

fn member(member: &RetiredMember, readers: &[String]) -> TokenStream {
    let (names, bounds) = (member.names.iter().map(|name| &name.text), bounds_of(member.bounds));
    let (is_link, type_name) =
        (member.ty.is_none(), member.ty.as_ref().map(ToString::to_string).unwrap_or_default());
    let identity = member.ty.as_ref().filter(|_| member.is_readable).map(ValueType::identity);
    let reader = readers.iter().position(|it| Some(it) == identity.as_ref()).map(number);
    let reader = reader.map_or(quote!(__rt::None), |reader| quote!(__rt::Some(#reader)));
    quote! {
        __rt::RetiredMember {
            names: &[#(#names),*], is_link: #is_link, type_name: #type_name, bounds: #bounds, reader: #reader,
        }
    }
}

/// The method of `LoadColumns` that reads retired values, if there are any.
pub fn readers(model: &Model) -> Option<TokenStream> {
    let types = readable_types(model);
    let arms = types.iter().enumerate().map(|(index, ty)| {
        let (index, ty) = (number(index), types::owned(ty, &quote!(__rt)));
        quote!(#index => __rt::drop_cell::<#ty, __D>(__reading, __from),)
    });
    (!types.is_empty()).then(|| quote! {
        fn drop_retired<'de, __D: __rt::Deserializer<'de>>(__reader: __rt::u16, __reading: &__rt::CellReading<'_>, __from: __D) -> __rt::Result<(), __D::Error> {
            match __reader { #(#arms)* _ => __rt::skip_cell(__reading, __from) }
        }
    })
}
