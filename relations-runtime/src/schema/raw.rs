//! The tables in which the macro describes a model. Every algorithm of the store reads them, so
//! none is generated.

use super::{Bounds, CacheInfo, CacheIx, Dependencies, MemberKind, PathInfo, Retirements};

/// A position in [`RawSchema::types`].
pub type TypeIx = u16;
/// A position in [`RawSchema::attributes`].
pub type AttributeIx = u16;
/// A position in [`RawSchema::ends`].
pub type EndIx = u16;
/// A position in [`RawSchema::keys`].
pub type KeyIx = u16;

/// A position in [`RawSchema::members`].
pub type MemberIx = u32;

/// One model declaration.
pub struct RawSchema {
    /// The name of the model.
    pub name: &'static str,
    /// Its former names, from `#[renamed_from]`.
    pub former_names: &'static [&'static str],
    /// Its doc comment.
    pub docs: &'static str,
    /// The named members of all types. Updates and navigation do not read them.
    pub members: &'static [MemberInfo],
    /// Its entities and relations, in declaration order.
    pub types: &'static [TypeInfo],
    /// The stored attributes of all types.
    pub attributes: &'static [AttributeInfo],
    /// Both ends of every link, the declared one first.
    pub ends: &'static [EndInfo],
    /// The keys and indexes of all types.
    pub keys: &'static [KeyInfo],
    /// The shortcuts and derived members that are `#[acyclic]`.
    pub paths: &'static [PathInfo],
    /// `None` unless some member is cached, or some index is lazy.
    pub dependencies: Option<&'static Dependencies>,
    /// What it has declared `#[retired]`.
    pub retired: Retirements,
    /// Whether some type has a record.
    pub has_records: bool,
}

/// An entity or a relation.
#[derive(Clone, Copy)]
pub struct TypeInfo {
    /// Its name, as declared.
    pub name: &'static str,
    /// Its former names, from `#[renamed_from]`.
    pub former_names: &'static [&'static str],
    /// Its doc comment.
    pub docs: &'static str,
    /// Whether it is declared with `relation`.
    pub is_relation: bool,
    /// Whether it is declared with `abstract`.
    pub is_abstract: bool,
    /// Its named members, inherited ones included.
    pub members: &'static [MemberIx],
    /// The types that it inherits from directly, as declared.
    pub parents: &'static [TypeIx],
    /// All that it inherits from, sorted.
    pub ancestors: &'static [TypeIx],
    /// Its owning ends, inherited ones included.
    pub owns: &'static [EndIx],
    /// The ends that can lead to its owner, inherited ones included.
    pub owned_by: &'static [EndIx],
    /// The stored attributes that it declares.
    pub attributes: &'static [AttributeIx],
    /// Those of them whose values may have a destructor.
    pub dropped: &'static [AttributeIx],
    /// The attributes with a count that their Rust type does not enforce.
    pub counted: &'static [AttributeIx],
    /// Its `#[serial]` attributes, inherited ones included.
    pub serials: &'static [AttributeIx],
    /// Every end that starts here, named or not.
    pub ends: &'static [EndIx],
    /// Those of them with a bound that an update can break.
    pub bounded: &'static [EndIx],
    /// The keys and indexes that it declares.
    pub keys: &'static [KeyIx],
    /// Its simple ends, inherited ones included. Those are the many-to-one ends that its `New…`
    /// fills, and at which a new object can neither displace anything nor close a cycle.
    pub simple_ends: &'static [EndIx],
    /// Whether its `New…` fills no other ends.
    pub has_only_simple_ends: bool,
    /// Whether a new object that is given those is sure to be within its bounds.
    pub is_valid_on_insert: bool,
    /// Whether a cache depends on which objects it has.
    pub is_cache_input: bool,
}

/// A named member of any kind.
pub struct MemberInfo {
    /// Its name, in snake case.
    pub name: &'static str,
    /// Its former names, from `#[renamed_from]`.
    pub former_names: &'static [&'static str],
    /// Its doc comment.
    pub docs: &'static str,
    /// Whether it is an attribute, a link, a derived member and so on.
    pub kind: MemberKind,
    /// The type that declares it.
    pub owner: TypeIx,
    /// The type of one value, as the user would write it.
    pub type_name: &'static str,
    /// How many values it holds.
    pub bounds: Bounds,
    /// Where its values are stored, or `None` if they are derived.
    pub stored: Option<Stored>,
}

/// A stored attribute.
#[derive(Clone, Copy)]
pub struct AttributeInfo {
    /// Its name, in snake case.
    pub name: &'static str,
    /// The type that declares it.
    pub owner: TypeIx,
    /// How many values it holds.
    pub bounds: Bounds,
    /// The column that holds them.
    pub column: ColumnIx,
    /// Whether a cache depends on it.
    pub is_cache_input: bool,
    /// Whether an invariant depends on it.
    pub is_invariant_input: bool,
    /// Whether it is marked `#[transient]`.
    pub is_transient: bool,
    /// Whether it is marked `#[serial]`.
    pub is_serial: bool,
    /// The keys and indexes that it is a member of.
    pub keys: &'static [KeyIx],
}

/// Where an attribute's values are: columns of one Rust type form a group.
#[derive(Clone, Copy)]
pub struct ColumnIx {
    /// Which array of columns.
    pub group: u16,
    /// Which column of the array.
    pub index: u16,
}

/// One direction of a link.
#[derive(Clone, Copy)]
pub struct EndInfo {
    /// Its name. An end that has none of its own is named `~` and the name of its opposite.
    pub name: &'static str,
    /// The type that it starts from.
    pub owner: TypeIx,
    /// The other direction of the link. A symmetric end is its own opposite.
    pub opposite: EndIx,
    /// How many targets each source has.
    pub bounds: Bounds,
    /// Whether it owns its targets, or leads to an owner.
    pub shape: Shape,
    /// Whether it leads to the owner of objects that another end can own too.
    pub has_other_owner_ends: bool,
    /// Whether a new link here must be checked for closing a forbidden cycle.
    pub can_cycle: bool,
    /// Whether an `#[acyclic]` path follows this link, either way.
    pub is_on_path: bool,
    /// Whether a cache depends on it.
    pub is_cache_input: bool,
    /// What removing a target does to the source.
    pub on_delete: OnDelete,
    /// If it is the inverse of a role, the other roles of that relation that shortcuts lead to.
    pub far_roles: &'static [EndIx],
    /// The keys that it is a member of.
    pub keys: &'static [KeyIx],
}

/// What an end has to do with ownership.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shape {
    /// Nothing.
    Plain,
    /// It owns its targets.
    Owns,
    /// It leads to the owner.
    OwnedBy,
}

/// What happens to the source of a link when its target is removed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnDelete {
    /// It loses the link.
    Unlink,
    /// It is removed too.
    Cascade,
    /// The removal is refused.
    Restrict,
}

/// A `#[unique]` key or an `#[index]`.
#[derive(Clone, Copy)]
pub struct KeyInfo {
    /// Whether it is a key, and not an index.
    pub is_unique: bool,
    /// Whether it is an index with a cached or a transient member. Such an index is sorted when it
    /// is read, by generated code.
    pub is_lazy: bool,
    /// Whether an ancestor declares one of its members.
    pub has_inherited_member: bool,
    /// The type that declares it.
    pub owner: TypeIx,
    /// The names of all its members.
    pub members: &'static [&'static str],
    /// Its stored members, in the order in which the look-up takes them. Each holds one value at
    /// most.
    pub stored: &'static [Stored],
}

/// A stored member.
#[derive(Clone, Copy)]
pub enum Stored {
    /// An attribute.
    Attribute(AttributeIx),
    /// One end of a link.
    End(EndIx),
}

/// What attributes and ends have in common.
pub(crate) struct StoredInfo {
    pub(crate) name: &'static str,
    pub(crate) owner: TypeIx,
    pub(crate) bounds: Bounds,
}

impl EndInfo {
    /// Whether a cache, an acyclic path or a bound must be told of a change here.
    #[inline(always)]
    pub(crate) fn has_listeners(&self) -> bool {
        self.is_cache_input || self.is_on_path || self.bounds.can_be_broken()
    }

    pub(crate) fn is_named(&self) -> bool {
        !self.name.starts_with('~')
    }
}

impl MemberInfo {
    #[inline]
    pub(crate) fn is_called(&self, name: &str) -> bool {
        self.name == name || self.former_names.contains(&name)
    }
}

impl RawSchema {
    pub(crate) fn type_indexes(&self) -> std::ops::Range<TypeIx> {
        0..self.types.len() as TypeIx
    }

    pub(crate) fn members_of(
        &'static self,
        ty: TypeIx,
    ) -> impl ExactSizeIterator<Item = &'static MemberInfo> + Clone {
        self.ty(ty).members.iter().map(|&member| &self.members[member as usize])
    }

    /// All ends of a type, inherited ones included.
    pub(crate) fn all_ends(&'static self, ty: TypeIx) -> impl Iterator<Item = EndIx> + Clone {
        self.lineage(ty).flat_map(|ty| self.ty(ty).ends).copied()
    }

    /// Whether `ty` is `other` or inherits from it.
    #[inline]
    pub(crate) fn is_a(&self, ty: TypeIx, other: TypeIx) -> bool {
        ty == other || self.ty(ty).ancestors.binary_search(&other).is_ok()
    }

    /// A type's ancestors, then itself.
    #[inline]
    pub(crate) fn lineage(
        &self,
        ty: TypeIx,
    ) -> impl DoubleEndedIterator<Item = TypeIx> + Clone + use<> {
        self.ty(ty).ancestors.iter().copied().chain([ty])
    }

    /// All attributes of a type, inherited ones first.
    #[inline]
    pub(crate) fn all_attributes(
        &'static self,
        ty: TypeIx,
    ) -> impl Iterator<Item = AttributeIx> + Clone {
        self.lineage(ty).flat_map(|ty| self.ty(ty).attributes).copied()
    }

    #[inline]
    pub(crate) fn ty(&self, index: TypeIx) -> &'static TypeInfo {
        &self.types[usize::from(index)]
    }

    #[inline]
    pub(crate) fn attribute(&self, index: AttributeIx) -> &'static AttributeInfo {
        &self.attributes[usize::from(index)]
    }

    #[inline]
    pub(crate) fn end(&self, index: EndIx) -> &'static EndInfo {
        &self.ends[usize::from(index)]
    }

    #[inline]
    pub(crate) fn opposite(&self, index: EndIx) -> &'static EndInfo {
        self.end(self.end(index).opposite)
    }

    /// Whether the end is the one that was written, or symmetric.
    pub(crate) fn is_declared(&self, end: EndIx) -> bool {
        end <= self.end(end).opposite
    }

    pub(crate) fn is_role(&self, end: EndIx) -> bool {
        let info = self.end(end);
        self.ty(info.owner).is_relation && end < info.opposite && info.bounds.is_exactly_one()
    }

    pub(crate) const fn has_read_lists(&self) -> bool {
        matches!(self.dependencies, Some(dependencies) if dependencies.has_read_lists)
    }

    #[inline]
    pub(crate) fn caches(&self) -> &'static [CacheInfo] {
        self.dependencies.map_or(&[], |it| it.caches)
    }

    #[inline]
    pub(crate) fn cache(&self, index: CacheIx) -> &'static CacheInfo {
        &self.caches()[usize::from(index)]
    }

    #[inline(always)]
    pub(crate) fn stored(&self, member: Stored) -> StoredInfo {
        match member {
            Stored::Attribute(attribute) => {
                let AttributeInfo { name, owner, bounds, .. } = *self.attribute(attribute);
                StoredInfo { name, owner, bounds }
            }
            Stored::End(end) => {
                let EndInfo { name, owner, bounds, .. } = *self.end(end);
                StoredInfo { name, owner, bounds }
            }
        }
    }

    pub(crate) const fn has_invariants(&self) -> bool {
        matches!(self.dependencies, Some(dependencies) if !dependencies.invariants.is_empty())
    }

    #[inline]
    pub(crate) fn key(&self, index: KeyIx) -> &'static KeyInfo {
        &self.keys[usize::from(index)]
    }
}
