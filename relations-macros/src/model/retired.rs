//! What the loader needs to know of `#[retired]` types and members, to read older files that still
//! have them.

use proc_macro2::Ident;

use super::{Name, TypeIx, ValueType};
use crate::multiplicity::Bounds;

#[derive(Default)]
pub struct Retirements {
    /// The retired members of types that are not retired, each with the type that declares it.
    pub members: Vec<(TypeIx, RetiredMember)>,
    pub types: Vec<RetiredType>,
}

pub struct RetiredType {
    /// Its name, and the former ones.
    pub names: Vec<Ident>,
    /// Its ancestors that are not retired.
    pub ancestors: Vec<TypeIx>,
    /// Its members, with the inherited ones, except for the ends that it inherits from `ancestors`.
    pub members: Vec<RetiredMember>,
}

#[derive(Clone)]
pub struct RetiredMember {
    /// Its name, and the former ones.
    pub names: Vec<Name>,
    /// `None` for an end.
    pub ty: Option<ValueType>,
    pub bounds: Bounds,
    /// Whether a saved value can be deserialized as its type. It cannot if the member is a link or
    /// transient, or if its type is given as `()`.
    pub is_readable: bool,
}
