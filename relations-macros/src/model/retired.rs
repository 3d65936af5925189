//! What is `#[retired]`.

use proc_macro2::Ident;

use super::{Name, TypeIx, ValueType};
use crate::multiplicity::Bounds;

#[derive(Default)]
pub struct Retirements {
    /// Those of the types that remain, each with the type that declares it.
    pub members: Vec<(TypeIx, RetiredMember)>,
    pub types: Vec<RetiredType>,
}

pub struct RetiredType {
    /// Its name, and the former ones.
    pub names: Vec<Ident>,
    /// Those that remain.
    pub ancestors: Vec<TypeIx>,
    /// Without the ends that it has from those.
    pub members: Vec<RetiredMember>,
}

#[derive(Clone)]
pub struct RetiredMember {
    /// Its name, and the former ones.
    pub names: Vec<Name>,
    /// `None` for an end.
    pub ty: Option<ValueType>,
    pub bounds: Bounds,
    /// Whether its type can be asked to read a value.
    pub is_readable: bool,
}
