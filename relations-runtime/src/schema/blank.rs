//! Default entries for the schema. The macro writes only the fields that differ from these, as in
//! `TypeInfo { name: "Book", ..TypeInfo::BLANK }`, which keeps a large model quick to compile.

use super::{
    AttributeInfo, Bounds, ColumnIx, EndInfo, MemberInfo, MemberKind, OnDelete, Shape, TypeInfo,
    bounds,
};

const ONE: Bounds = bounds(1, Some(1));
/// The bounds of `?`.
pub const OPTIONAL: Bounds = bounds(0, Some(1));
/// The bounds of `*`.
pub const MANY: Bounds = bounds(0, None);

impl TypeInfo {
    /// An entity without members.
    pub const BLANK: Self = Self {
        name: "",
        former_names: &[],
        docs: "",
        is_relation: false,
        is_abstract: false,
        members: &[],
        parents: &[],
        ancestors: &[],
        owns: &[],
        owned_by: &[],
        attributes: &[],
        dropped: &[],
        counted: &[],
        serials: &[],
        ends: &[],
        bounded: &[],
        keys: &[],
        simple_ends: &[],
        has_only_simple_ends: false,
        is_valid_on_insert: false,
        is_cache_input: false,
    };
}

impl MemberInfo {
    /// A `!` attribute.
    pub const BLANK: Self = Self {
        name: "",
        former_names: &[],
        docs: "",
        kind: MemberKind::Attribute,
        owner: 0,
        type_name: "",
        bounds: ONE,
        stored: None,
    };
}

impl AttributeInfo {
    /// A `!` attribute that no rule reads.
    pub const BLANK: Self = Self {
        name: "",
        owner: 0,
        bounds: ONE,
        column: ColumnIx { group: 0, index: 0 },
        is_cache_input: false,
        is_invariant_input: false,
        is_transient: false,
        is_serial: false,
        keys: &[],
    };
}

impl EndInfo {
    /// A `!` end with no marker.
    pub const BLANK: Self = Self {
        name: "",
        owner: 0,
        opposite: 0,
        bounds: ONE,
        shape: Shape::Plain,
        has_other_owner_ends: false,
        can_cycle: false,
        is_on_path: false,
        is_cache_input: false,
        on_delete: OnDelete::Unlink,
        far_roles: &[],
        keys: &[],
    };
}
