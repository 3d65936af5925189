//! Questions about inheritance.

use super::{Declared, EndIx, KeyIx, Member, Model, TypeIx};

impl Model {
    /// A type's ancestors, then itself.
    pub fn lineage(&self, ty: TypeIx) -> impl Iterator<Item = TypeIx> {
        self[ty].ancestors.iter().copied().chain([ty])
    }

    /// Whether `ty` is `other` or inherits from it.
    pub fn is_a(&self, ty: TypeIx, other: TypeIx) -> bool {
        ty == other || self[ty].ancestors.binary_search(&other).is_ok()
    }

    /// Whether one object could have both types.
    pub fn overlap(&self, a: TypeIx, b: TypeIx) -> bool {
        self.is_a(a, b) || self.is_a(b, a) || self[a].concrete.iter().any(|&ty| self.is_a(ty, b))
    }

    /// The most specific common supertypes of two values, of which one has all the types `a`, and
    /// the other all the types `b`.
    pub fn common_supertypes(&self, a: &[TypeIx], b: &[TypeIx]) -> Vec<TypeIx> {
        let mut shared: Vec<TypeIx> = a.iter().flat_map(|&ty| self.lineage(ty)).collect();
        shared.retain(|&ancestor| b.iter().any(|&ty| self.is_a(ty, ancestor)));
        shared.sort();
        shared.dedup();
        let is_most_specific =
            |&ty: &TypeIx| !shared.iter().any(|&other| other != ty && self.is_a(other, ty));
        shared.iter().copied().filter(is_most_specific).collect()
    }

    /// The path up to an ancestor: for each step a type, and the position of the parent to go to.
    pub fn path_up(&self, mut ty: TypeIx, ancestor: TypeIx) -> Vec<(TypeIx, usize)> {
        let mut path = Vec::new();
        while let Some(index) =
            self[ty].parents.iter().position(|&parent| self.is_a(parent, ancestor))
        {
            path.push((ty, index));
            ty = self[ty].parents[index];
        }
        path
    }

    /// Every end of a type, inherited and nameless ones included.
    pub fn all_ends(&self, ty: TypeIx) -> impl Iterator<Item = EndIx> {
        self.lineage(ty).flat_map(|ancestor| self[ancestor].ends.iter().copied())
    }

    /// A type's `#[unique]` keys, inherited ones included.
    pub fn all_keys(&self, ty: TypeIx) -> impl Iterator<Item = KeyIx> {
        self.lineage(ty)
            .flat_map(|ancestor| self[ancestor].keys.iter().copied())
            .filter(|&key| self[key].is_unique)
    }

    /// Every member once, on the type that declares it.
    pub fn declared_members(&self) -> impl Iterator<Item = Member> {
        self.type_indexes().flat_map(move |ty| {
            self[ty].members.iter().copied().filter(move |&member| self.member_owner(member) == ty)
        })
    }

    /// Every member once, without those that override another.
    pub fn original_members(&self) -> impl Iterator<Item = Member> {
        self.declared_members()
            .filter(|&member| !self.overrides.iter().any(|&(overrider, _)| overrider == member))
    }

    /// The most general type from which `ty` has a member of this name.
    pub fn first_owner(&self, mut ty: TypeIx, name: &str) -> TypeIx {
        while let Some(&parent) =
            self[ty].parents.iter().find(|&&parent| self.member_named(parent, name).is_some())
        {
            ty = parent;
        }
        ty
    }

    /// Whether a value of type `given` can be used where `expected` is declared. Two Rust types
    /// that the macro does not know always pass, and are left for rustc to compare.
    pub fn is_subtype(&self, given: &Declared, expected: &Declared) -> bool {
        match (given, expected) {
            (Declared::Object(given), Declared::Object(expected)) => self.is_a(*given, *expected),
            (Declared::Value(given), Declared::Value(expected)) => given.may_be(expected),
            (Declared::Tuple(given), Declared::Tuple(expected)) => {
                given.len() == expected.len()
                    && given.iter().zip(expected).all(|((a, given), (b, expected))| {
                        a == b && self.is_subtype(given, expected)
                    })
            }
            _ => false,
        }
    }
}
