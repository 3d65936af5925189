//! The names of the hidden items in a model type's trait. The trait, the code that is generic over it
//! and each model's impl of it are expanded separately, and must agree on them.

use proc_macro2::Ident;
use quote::format_ident;

use crate::model::Member;

/// The name of the trait item for a member.
pub fn item_name(member: Member) -> Ident {
    match member {
        Member::Attribute(attribute) => hidden("ATTRIBUTE", attribute.0),
        Member::End(end) => hidden("END", end.0),
        Member::Shortcut(shortcut) => hidden("shortcut", shortcut.0),
        Member::Derived(derived) => hidden("derived", derived.0),
    }
}

pub fn hidden(prefix: &str, index: usize) -> Ident {
    format_ident!("__{prefix}{index}")
}
