//! The model with every name resolved and everything implied spelled out.

mod declared;
mod derived;
mod describe;
mod failure;
mod fields;
mod keys;
mod links;
mod markers;
mod name;
mod namespace;
mod resolve;
mod shortcuts;
mod value_type;

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use proc_macro2::{Ident, TokenStream};

use crate::diagnostic::Place;
use crate::multiplicity::{Bounds, Multiplicity};
pub use crate::syntax::{OnDelete, TypeKind};
pub use derived::{Declared, Derived, Signature};
pub use failure::Failure;
pub use fields::Field;
pub use name::{Name, unraw};
pub use resolve::resolve;
pub use value_type::ValueType;

pub struct Model {
    pub name: Ident,
    pub visibility: TokenStream,
    pub docs: TokenStream,
    pub derives: Derives,
    pub types: Vec<Type>,
    pub attributes: Vec<Attribute>,
    pub ends: Vec<End>,
    pub shortcuts: Vec<Shortcut>,
    pub keys: Vec<Key>,
    pub derived: Vec<Derived>,
    /// `None` for a type that was dropped because of an error.
    types_by_name: BTreeMap<String, Option<TypeIx>>,
    /// Whether a declaration was skipped, so that a name may be unknown for that reason alone.
    is_partial: bool,
}

/// The traits asked for on the `model` line, each as the user wrote it.
#[derive(Default)]
pub struct Derives {
    pub debug: Option<Ident>,
    pub clone: Option<Ident>,
}

/// An entity or a relation.
pub struct Type {
    pub name: Ident,
    pub kind: TypeKind,
    pub docs: TokenStream,
    /// Those in its braces in declaration order, then inverses, then shortcuts.
    pub members: Vec<Member>,
    /// Every end that starts here, named or not.
    pub ends: Vec<EndIx>,
    pub keys: Vec<KeyIx>,
    /// Whether a member was dropped because of an error, which then explains what is missing.
    pub is_partial: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Member {
    Attribute(AttributeIx),
    End(EndIx),
    Shortcut(ShortcutIx),
    Derived(DerivedIx),
}

pub struct Attribute {
    pub name: Name,
    pub docs: TokenStream,
    pub owner: TypeIx,
    pub ty: ValueType,
    pub bounds: Bounds,
    pub default: Option<TokenStream>,
}

/// One direction of a link.
pub struct End {
    /// For a way back that has no name, `~` and the name of the declared end.
    pub name: Name,
    pub docs: TokenStream,
    pub owner: TypeIx,
    pub opposite: EndIx,
    pub bounds: Bounds,
    pub kind: EndKind,
    pub on_delete: OnDelete,
    /// For the inverse of a role: the other roles that shortcuts lead to.
    pub far_roles: Vec<EndIx>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EndKind {
    /// Written in its owner's braces.
    Declared,
    /// A `!` member of entity type in a relation's braces.
    Role,
    /// The way back from a declared end.
    Inverse,
    /// The way back from a role.
    RoleInverse,
}

/// From the player of one role to the players of another, through the relation's instances.
pub struct Shortcut {
    pub name: Name,
    pub docs: TokenStream,
    /// Leads to the instances.
    pub inverse: EndIx,
    /// The position of the other role in the inverse's `far_roles`.
    pub far: usize,
}

pub struct Key {
    /// The name of the look-up method.
    pub name: Name,
    pub owner: TypeIx,
    /// Each holds one value at most.
    pub parts: Vec<Field>,
}

macro_rules! indexes {
    ($($index:ident: $field:ident of $item:ty,)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $index(pub usize);

        impl Index<$index> for Model {
            type Output = $item;

            fn index(&self, index: $index) -> &$item {
                &self.$field[index.0]
            }
        }

        impl IndexMut<$index> for Model {
            fn index_mut(&mut self, index: $index) -> &mut $item {
                &mut self.$field[index.0]
            }
        }
    )*};
}

indexes! {
    TypeIx: types of Type,
    AttributeIx: attributes of Attribute,
    EndIx: ends of End,
    ShortcutIx: shortcuts of Shortcut,
    KeyIx: keys of Key,
    DerivedIx: derived of Derived,
}

impl Model {
    pub fn type_indexes(&self) -> impl Iterator<Item = TypeIx> + use<> {
        (0..self.types.len()).map(TypeIx)
    }

    pub fn opposite(&self, end: EndIx) -> &End {
        &self[self[end].opposite]
    }

    /// The type that an end leads to.
    pub fn target(&self, end: EndIx) -> TypeIx {
        self.opposite(end).owner
    }

    pub fn roles(&self, ty: TypeIx) -> impl Iterator<Item = EndIx> {
        self[ty].ends.iter().copied().filter(|&end| self[end].kind == EndKind::Role)
    }

    pub fn far_role(&self, shortcut: ShortcutIx) -> EndIx {
        self[self[shortcut].inverse].far_roles[self[shortcut].far]
    }

    pub fn member_name(&self, member: Member) -> &Name {
        match member {
            Member::Attribute(attribute) => &self[attribute].name,
            Member::End(end) => &self[end].name,
            Member::Shortcut(shortcut) => &self[shortcut].name,
            Member::Derived(derived) => &self[derived].name,
        }
    }

    pub fn member_docs(&self, member: Member) -> &TokenStream {
        match member {
            Member::Attribute(attribute) => &self[attribute].docs,
            Member::End(end) => &self[end].docs,
            Member::Shortcut(shortcut) => &self[shortcut].docs,
            Member::Derived(derived) => &self[derived].docs,
        }
    }

    pub fn member_bounds(&self, member: Member) -> Bounds {
        match member {
            Member::Attribute(attribute) => self[attribute].bounds,
            Member::End(end) => self[end].bounds,
            Member::Shortcut(shortcut) => self[self[shortcut].inverse].bounds,
            Member::Derived(derived) => self[derived]
                .result
                .as_ref()
                .map_or(Multiplicity::Many, |result| result.multiplicity)
                .into(),
        }
    }

    pub fn member_named(&self, ty: TypeIx, name: &str) -> Option<Member> {
        self[ty].members.iter().copied().find(|&member| self.member_name(member).text == name)
    }

    /// The keys of `owner` that have `member` as a part.
    pub fn keys_with(&self, owner: TypeIx, member: Member) -> impl Iterator<Item = KeyIx> {
        self[owner]
            .keys
            .iter()
            .copied()
            .filter(move |&key| self[key].parts.iter().any(|&part| member == part.into()))
    }

    /// The key of `owner` that has `member` as its only part.
    pub fn key_on(&self, owner: TypeIx, member: Member) -> Option<KeyIx> {
        self.keys_with(owner, member).find(|&key| self[key].parts.len() == 1)
    }

    pub fn type_named(&self, name: &Ident) -> Option<TypeIx> {
        self.types_by_name.get(&unraw(name)).copied().flatten()
    }
}
