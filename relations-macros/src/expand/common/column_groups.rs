//! Where each attribute's column lies. Columns of one Rust type share an array, their *group*, so
//! the code that reaches them grows with the number of distinct types, and not of attributes.

use std::collections::BTreeMap;

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::cells::{cell, may_lack_serde};
use super::number;
use crate::model::{AttributeIx, Member, Model};

/// Where each attribute's column is.
pub struct ColumnGroups {
    pub groups: Vec<Group>,
    /// For each attribute, its group and its index in the group.
    pub places: Vec<(usize, usize)>,
}

/// The columns that share an array.
pub struct Group {
    /// Its first attribute, which stands for the type of all.
    pub first: AttributeIx,
    pub len: usize,
    pub has_key: bool,
    pub has_index: bool,
    pub has_serial: bool,
}

impl ColumnGroups {
    pub fn new(model: &Model) -> Self {
        let (mut groups, mut places) = (Vec::new(), Vec::new());
        let mut by_type = BTreeMap::new();
        for (index, attribute) in model.attributes.iter().enumerate() {
            let first = AttributeIx(index);
            let group = *by_type
                .entry((cell(attribute), attribute.ty.identity(), may_lack_serde(attribute)))
                .or_insert_with(|| {
                    groups.push(Group {
                        first,
                        len: 0,
                        has_key: false,
                        has_index: false,
                        has_serial: false,
                    });
                    groups.len() - 1
                });
            places.push((group, groups[group].len));
            groups[group].len += 1;
            groups[group].has_serial |= attribute.is_serial;
            groups[group].has_key |= model.is_keyed(Member::Attribute(first));
            groups[group].has_index |=
                model.keys_with(Member::Attribute(first)).any(|key| !model[key].is_unique);
        }
        Self { groups, places }
    }

    /// The column as a place in the struct, such as `group0[2]`.
    pub fn column(&self, attribute: AttributeIx) -> TokenStream {
        let (group, index) = self.places[attribute.0];
        let (group, index) = (group_name(group), number(index));
        quote!(#group[#index])
    }

    /// A function from the struct of columns to this column, to update. Rustc checks a named
    /// function faster than a closure.
    pub fn accessor(&self, attribute: AttributeIx) -> TokenStream {
        let (group, index) = self.places[attribute.0];
        let (function, index) = (accessor_name(group), number(index));
        quote!(#function::<#index>)
    }

    /// For each group: its number, its first attribute, and its column at the index `at`.
    pub fn groups_at(&self) -> impl Iterator<Item = (Literal, AttributeIx, TokenStream)> {
        self.groups.iter().enumerate().map(|(index, group)| {
            let name = group_name(index);
            (number(index), group.first, quote!(self.#name[at.index as __rt::usize]))
        })
    }

    pub fn column_index(&self, attribute: AttributeIx) -> TokenStream {
        let (group, index) = self.places[attribute.0];
        let (group, index) = (number(group), number(index));
        quote!(__rt::ColumnIx { group: #group, index: #index })
    }
}

pub fn group_name(group: usize) -> Ident {
    format_ident!("group{group}")
}

pub fn accessor_name(group: usize) -> Ident {
    format_ident!("__column{group}")
}
