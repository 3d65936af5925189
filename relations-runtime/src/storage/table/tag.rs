//! Model tags, by which a model refuses the ids of another that has the same rows and versions.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::schema::TypeIx;

/// A number that no other model value has, with the object's type in the low bits.
///
/// Carrying the type lets an id name its own table, whatever type it is known by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ModelTag(u64);

impl ModelTag {
    /// A table puts this in place of the tag of a row whose id has moved. No id has it, since no
    /// type has the greatest position.
    pub(super) const MOVED: Self = Self(u64::MAX);

    /// A fresh tag, for the first type.
    pub(crate) fn fresh() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        let serial = NEXT.fetch_add(1, Ordering::Relaxed);
        assert!(serial <= u64::MAX >> TypeIx::BITS, "this process has made 2^48 models");
        Self(serial << TypeIx::BITS)
    }

    /// The number of the model, counting from 1 in the order in which the process has made them.
    pub(super) fn model_number(self) -> u64 {
        (self.0 >> TypeIx::BITS) + 1
    }

    pub(in crate::storage) fn for_type(self, ty: TypeIx) -> Self {
        Self(self.0 & !u64::from(TypeIx::MAX) | u64::from(ty))
    }

    #[inline]
    pub(crate) fn type_index(self) -> TypeIx {
        self.0 as TypeIx
    }
}
