//! The resolved model, and the questions that later stages ask about it.
//!
//! [`resolve()`] builds a [`Model`] from the tree. Every name in a declaration is then an index,
//! such as a [`TypeIx`], and all that was only implied is explicit. For example,
//! `advisor: Teacher? <- * advisees` in `Student` has become two [`End`]s: `advisor` on `Student`,
//! and `advisees` on `Teacher`. Expressions stay as they were written, until `check` types them.
//!
//! This file defines the data. The other files of this folder each add the methods for one subject.

mod companions;
mod derived;
mod describe;
mod failure;
mod fields;
mod hierarchy;
mod members;
mod mentions;
mod name;
mod ownership;
mod paths;
mod records;
mod resolve;
mod retired;
mod simple_ends;
mod unknown;
mod value_type;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, IndexMut};

use proc_macro2::{Ident, Span, TokenStream};

use crate::diagnostic::Place;
use crate::multiplicity::Bounds;
use crate::syntax::{ConformanceDecl, SqlMarker, unraw};
pub use crate::syntax::{OnDelete, TypeKind};
pub use derived::{Cached, Declared, Derived, Signature};
pub use failure::Failure;
pub use fields::Field;
pub use mentions::Meaning;
pub use name::Name;
pub use paths::{AcyclicPath, PathStep};
pub use records::{Record, RecordField, has_serde_option};
pub use resolve::resolve;
pub use retired::{RetiredMember, Retirements};
pub use value_type::ValueType;

/// A model or a model type. Its lists are read by index, as in `model[ty]`.
pub struct Model {
    pub name: Ident,
    transaction: Ident,
    pub visibility: TokenStream,
    pub docs: TokenStream,
    pub former_names: Vec<Ident>,
    pub derives: Derives,
    pub version: Option<u32>,
    /// Each `#[sql(…)]` marker, with the type that it stands in, and the member if it stands on
    /// one.
    pub sql: Vec<(TypeIx, Option<Member>, SqlMarker)>,
    /// Whether it is declared with `trait`.
    pub is_model_type: bool,
    pub conformances: Vec<ConformanceDecl>,
    pub types: Vec<Type>,
    pub attributes: Vec<Attribute>,
    pub ends: Vec<End>,
    pub shortcuts: Vec<Shortcut>,
    pub keys: Vec<Key>,
    pub derived: Vec<Derived>,
    /// Pairs of a member and an inherited one that it overrides.
    pub overrides: Vec<(Member, DerivedIx)>,
    /// The shortcuts and derived members that are marked `#[acyclic]`, with the marker's place.
    pub marked_acyclic: Vec<(Member, Place)>,
    /// The automata for the members in `marked_acyclic`. It is empty until [`Self::with_rules`].
    pub paths: Vec<AcyclicPath>,
    /// All that some invariant depends on. It is empty until [`Self::with_rules`].
    pub guarded: BTreeSet<Dependency>,
    pub records: BTreeMap<TypeIx, Record>,
    pub retired: Retirements,
    keys_by_member: BTreeMap<Member, Vec<KeyIx>>,
    mentions: RefCell<Vec<(Meaning, Span)>>,
    /// The identifiers in the Rust types of members, which a generated type parameter must not
    /// shadow. It has `!` if one of those types calls a macro, which could use any name.
    rust_words: BTreeSet<String>,
    /// The value is `None` for a type that was dropped because of an error.
    types_by_name: BTreeMap<String, Option<TypeIx>>,
    /// Whether a declaration was skipped, so that a name may be unknown for that reason alone.
    is_partial: bool,
}

/// The traits asked for on the `model` line, each as the user wrote it.
#[derive(Default)]
pub struct Derives {
    pub debug: Option<Ident>,
    pub clone: Option<Ident>,
    pub serialize: Option<Ident>,
    pub deserialize: Option<Ident>,
}

/// An entity or a relation.
pub struct Type {
    pub name: Ident,
    companions: companions::Companions,
    pub kind: TypeKind,
    pub docs: TokenStream,
    pub former_names: Vec<Ident>,
    pub is_abstract: bool,
    pub parents: Vec<TypeIx>,
    /// The parents, their parents and so on, sorted.
    pub ancestors: Vec<TypeIx>,
    /// This type and its subtypes, without the abstract ones.
    pub concrete: Vec<TypeIx>,
    pub has_subtypes: bool,
    /// Whether it gets an enum of its concrete types, such as `AnyTask`.
    pub has_kind: bool,
    /// The inherited members, then those in its braces in declaration order, then inverses, then
    /// shortcuts.
    pub members: Vec<Member>,
    /// Every end that starts here, named or not, without the inherited ones.
    pub ends: Vec<EndIx>,
    pub keys: Vec<KeyIx>,
    /// Whether a member was dropped because of an error. A member that seems to be missing is then
    /// not reported.
    pub is_partial: bool,
}

/// Anything that can be read on an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Member {
    Attribute(AttributeIx),
    End(EndIx),
    Shortcut(ShortcutIx),
    Derived(DerivedIx),
}

impl Member {
    pub fn is_stored(self) -> bool {
        matches!(self, Self::Attribute(_) | Self::End(_))
    }

    pub fn derived(self) -> Option<DerivedIx> {
        if let Self::Derived(derived) = self { Some(derived) } else { None }
    }
}

/// Something that can change, and that an expression can read.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dependency {
    Attribute(AttributeIx),
    End(EndIx),
    Cached(DerivedIx),
    /// Which objects of a type exist.
    Type(TypeIx),
}

/// A stored member whose values are Rust values, and not objects.
pub struct Attribute {
    pub name: Name,
    pub docs: TokenStream,
    pub owner: TypeIx,
    pub ty: ValueType,
    pub bounds: Bounds,
    pub default: Option<TokenStream>,
    pub is_in_place: bool,
    pub is_transient: bool,
    pub is_serial: bool,
    pub former_names: Vec<Name>,
}

/// One direction of a link.
pub struct End {
    /// An inverse without a name is called `~` followed by the name of the declared end.
    pub name: Name,
    pub docs: TokenStream,
    pub owner: TypeIx,
    pub opposite: EndIx,
    pub bounds: Bounds,
    pub kind: EndKind,
    pub on_delete: OnDelete,
    pub shape: Shape,
    /// Whether the types alone allow a cycle that `shape` forbids, so that updates must check for
    /// one.
    pub can_cycle: bool,
    /// Whether it is the inverse of an `#[ordered]` role.
    pub is_ordered: bool,
    /// For the inverse of a role: the other roles that shortcuts lead to.
    pub far_roles: Vec<EndIx>,
    pub former_names: Vec<Name>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EndKind {
    /// Written in its owner's braces.
    Declared,
    /// A `!` member of entity type in a relation's braces.
    Role,
    /// The opposite of a declared end.
    Inverse,
    /// The opposite of a role.
    RoleInverse,
}

impl EndKind {
    /// Whether it is written in its owner's braces.
    pub fn is_declared(self) -> bool {
        matches!(self, Self::Declared | Self::Role)
    }
}

/// Whether an end is marked `#[owns]` or `#[acyclic]`, which both forbid cycles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Plain,
    Owns,
    /// The opposite of an `#[owns]` end.
    OwnedBy,
    /// Either end of an `#[acyclic]` link.
    Acyclic,
}

/// A member that leads from the player of one role to the players of another, through the instances
/// of their relation. With `relation Enrollment { student: Student, course: Course }`,
/// `student.courses` is a shortcut for `student.enrollments.course`.
pub struct Shortcut {
    pub name: Name,
    pub docs: TokenStream,
    /// The end from the first player to the instances, such as `enrollments`.
    pub inverse: EndIx,
    /// The position of the other role in the inverse's `far_roles`.
    pub far: usize,
}

/// A `#[unique]` key or an `#[index]`.
pub struct Key {
    pub is_unique: bool,
    /// Whether it is an index with a cached or transient member. Those change without an entry in
    /// the journal, so the index is brought up to date only when it is read.
    pub is_lazy: bool,
    /// The name of the look-up method.
    pub name: Name,
    pub owner: TypeIx,
    /// The members that it is made of. Each holds one value at most.
    pub members: Vec<Member>,
}

impl Key {
    /// Those of its members that are stored. In a `#[unique]` key, all are.
    pub fn fields(&self) -> impl Iterator<Item = Field> {
        self.members.iter().filter_map(|member| match *member {
            Member::Attribute(attribute) => Some(Field::Attribute(attribute)),
            Member::End(end) => Some(Field::End(end)),
            Member::Shortcut(_) | Member::Derived(_) => None,
        })
    }
}

/// Defines an index type for each list of the model.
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
    /// Adds the rules that are known only once the expressions have been analysed. They decide
    /// which updates can fail.
    pub fn with_rules(self, paths: Vec<AcyclicPath>, guarded: BTreeSet<Dependency>) -> Self {
        Self { paths, guarded, ..self }
    }

    pub fn type_indexes(&self) -> impl Iterator<Item = TypeIx> + Clone + use<> {
        (0..self.types.len()).map(TypeIx)
    }

    pub fn end_indexes(&self) -> impl Iterator<Item = EndIx> + use<> {
        (0..self.ends.len()).map(EndIx)
    }

    pub fn shortcut_indexes(&self) -> impl Iterator<Item = ShortcutIx> + use<> {
        (0..self.shortcuts.len()).map(ShortcutIx)
    }

    pub fn opposite(&self, end: EndIx) -> &End {
        &self[self[end].opposite]
    }

    /// The type that an end leads to.
    pub fn target(&self, end: EndIx) -> TypeIx {
        self.opposite(end).owner
    }

    pub fn roles(&self, ty: TypeIx) -> impl Iterator<Item = EndIx> {
        self.all_ends(ty).filter(|&end| self[end].kind == EndKind::Role)
    }

    /// The role that a shortcut leads to.
    pub fn far_role(&self, shortcut: ShortcutIx) -> EndIx {
        self[self[shortcut].inverse].far_roles[self[shortcut].far]
    }

    /// The keys and indexes that include `member`. Its owner or a subtype may declare
    /// them.
    pub fn keys_with(&self, member: Member) -> impl Iterator<Item = KeyIx> {
        self.keys_by_member.get(&member).into_iter().flatten().copied()
    }

    /// Whether `member` is in some `#[unique]` key.
    pub fn is_keyed(&self, member: Member) -> bool {
        self.keys_with(member).any(|key| self[key].is_unique)
    }

    /// A `#[unique]` key that holds for every `ty` and is on `member` alone.
    pub fn key_on(&self, ty: TypeIx, member: Member) -> Option<KeyIx> {
        self.keys_on(ty, member).find(|&key| self[key].is_unique)
    }

    /// The keys and indexes that cover every `ty` and are on `member` alone.
    pub fn keys_on(&self, ty: TypeIx, member: Member) -> impl Iterator<Item = KeyIx> {
        self.keys_with(member)
            .filter(move |&key| self[key].members.len() == 1 && self.is_a(ty, self[key].owner))
    }

    pub fn type_named(&self, name: &Ident) -> Option<TypeIx> {
        self.types_by_name.get(&unraw(name)).copied().flatten()
    }

    /// Whether a type may be missing only because of an error.
    pub fn is_partial(&self) -> bool {
        self.is_partial || self.types_by_name.values().any(Option::is_none)
    }

    /// Whether a type has a parent or a subtype, or is abstract.
    pub fn has_relatives(&self, ty: TypeIx) -> bool {
        self[ty].has_subtypes || self[ty].is_abstract || !self[ty].parents.is_empty()
    }
}
