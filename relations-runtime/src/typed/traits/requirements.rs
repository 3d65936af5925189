//! The traits that a model needs of its attributes' types.
//!
//! Generated code names the user's type as the first argument of these functions, so that a missing
//! trait is reported at that type.

use std::fmt::Debug;
use std::hash::{Hash, Hasher};

use crate::storage::{Cell, Column, CopyColumn, DebugColumn, KeyColumn, OrderColumn, TotalOrd};

/// Tells a view from any other type, at compile time.
///
/// `(&PhantomData::<T>).__sort()` gives an `Entity` if `T` is a view, and otherwise a `Value`. Both
/// traits apply to a view, but method resolution prefers the impl that needs no extra reference.
pub mod sort {
    use std::marker::PhantomData;

    /// The sort of a view.
    pub struct Entity;
    /// The sort of any other type.
    pub struct Value;

    /// For views.
    pub trait OfView {
        /// Which sort the type is.
        fn __sort(&self) -> Entity {
            Entity
        }
    }

    impl<V: crate::typed::traits::View> OfView for PhantomData<V> {}

    /// For any other type.
    pub trait OfValue {
        /// Which sort the type is.
        fn __sort(&self) -> Value {
            Value
        }
    }

    impl<T> OfValue for &PhantomData<T> {}
}

/// Implemented for the [`sort`] of `T` if an attribute can have the type `T`.
#[diagnostic::on_unimplemented(
    message = "`{T}` belongs to another model, so no link can lead to it",
    label = "this is declared in another `relations!` block",
    note = "declare both types in one block, or keep the object's id or its key in an attribute"
)]
pub trait AttributeSort<T> {}

#[diagnostic::do_not_recommend]
impl<T> AttributeSort<T> for sort::Value {}

/// Compiles unless `T` is a view.
pub fn require_value<T>(_: impl AttributeSort<T>) {}

/// A type that a member of a key can have.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be part of a `#[unique]` key",
    label = "this type must be `Eq` and `Hash`",
    note = "add `#[derive(PartialEq, Eq, Hash)]` to `{Self}`"
)]
pub trait KeyValue: Eq + Hash {}

#[diagnostic::do_not_recommend]
impl<T: Eq + Hash + ?Sized> KeyValue for T {}

/// The column, for hashing and comparing it in a key.
pub fn key_column<T: KeyValue, C: Cell<Value = T>>(column: &Column<C>) -> &dyn KeyColumn {
    column
}

/// One argument of a look-up. It carries its own hashing and equality, so only [`key_argument`]
/// needs the bounds, and a type that lacks them gives one error there.
pub struct KeyArgument<'a, T: ?Sized> {
    value: &'a T,
    hash: fn(&T, &mut dyn Hasher),
    equal: fn(&T, &T) -> bool,
}

/// Prepares a value for a look-up.
#[inline]
pub fn key_argument<T: KeyValue + ?Sized>(value: &T) -> KeyArgument<'_, T> {
    KeyArgument { value, hash: |value, mut hasher| value.hash(&mut hasher), equal: T::eq }
}

impl<T: ?Sized> KeyArgument<'_, T> {
    /// Whether a stored value is this one.
    #[inline]
    pub fn is(&self, stored: &T) -> bool {
        (self.equal)(self.value, stored)
    }
}

impl<T: ?Sized> Hash for KeyArgument<'_, T> {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.hash)(self.value, state);
    }
}

/// A type that a member of an index can have. Floats are allowed too, but the macro recognises
/// those by their names and does not ask for this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be part of an `#[index]`",
    label = "this type must be `Ord`",
    note = "add `#[derive(PartialEq, Eq, PartialOrd, Ord)]` to `{Self}`"
)]
pub trait IndexValue: Ord {}

#[diagnostic::do_not_recommend]
impl<T: Ord> IndexValue for T {}

/// The column, for ordering it in an index.
pub fn order_column<T: IndexValue, C: Cell<Value = T>>(column: &Column<C>) -> &dyn OrderColumn {
    column
}

/// A copy of a value, for an index with a cached member.
#[inline]
pub fn index_value<T: IndexValue + Clone>(value: &T) -> TotalOrd<T> {
    TotalOrd(value.clone())
}

/// A type that can be updated in place.
#[diagnostic::on_unimplemented(
    message = "an `#[in_place]` attribute cannot have the type `{Self}`",
    label = "this type must be `Clone`",
    note = "a rollback or an undo needs the value as it was"
)]
pub trait InPlaceValue: Clone {}

#[diagnostic::do_not_recommend]
impl<T: Clone> InPlaceValue for T {}

/// A type that an attribute can have in a model that objects are copied into.
#[diagnostic::on_unimplemented(
    message = "nothing can be copied into this model, because it has an attribute of the type `{Self}`",
    label = "every attribute must be `Clone`",
    note = "add `#[derive(Clone)]` to `{Self}`"
)]
pub trait CopiedValue: Clone {}

#[diagnostic::do_not_recommend]
impl<T: Clone> CopiedValue for T {}

/// The column, for copying.
pub fn copy_column<T: CopiedValue, C: Cell<Value = T>>(
    column: &mut Column<C>,
) -> &mut dyn CopyColumn {
    column
}

/// The column, for printing.
pub fn debug_column<T: Debug, C: Cell<Value = T>>(column: &Column<C>) -> &dyn DebugColumn {
    column
}

/// A copy of a group of columns.
pub fn clone_group<T: Clone, C: Cell<Value = T>, const N: usize>(
    group: &[Column<C>; N],
) -> [Column<C>; N] {
    group.each_ref().map(Column::duplicate)
}

/// Keeps rustc from reporting the user's items as dead code where only a derived member or a
/// default uses them. Its method is never called, but counts as used wherever the model does.
pub trait Uses {
    /// Names the functions that hold the user's own code.
    fn __uses();
}
