//! Values whose type only rustc knows: attributes of other Rust types, and results of Rust code.
//!
//! Such a value may turn out to be an integer, and must then not wrap either. The macro cannot tell, so
//! this uses autoref specialisation: method resolution prefers the impl on `Operands` or `Items`, which
//! is for numbers, to the one on a reference to it, which is for any type.

use std::iter::Sum;
use std::marker::PhantomData;
use std::ops::Deref;

use super::{Arithmetic, Number, calculate, negate, sum};
use crate::typed::read::NonEmpty;

/// The operands of one of Rust's own operators.
pub struct Operands<'a, A, B>(pub &'a A, pub &'a B);

/// Guards an operator on two numbers.
pub trait GuardNumbers {
    /// Panics if the operation would overflow.
    fn guard(&self, operation: Arithmetic, member: &str);
    /// Panics if negating the first would overflow.
    fn guard_negation(&self, member: &str);
}

impl<T: Number> GuardNumbers for Operands<'_, T, T> {
    #[inline]
    fn guard(&self, operation: Arithmetic, member: &str) {
        calculate(*self.0, operation, *self.1, member);
    }

    #[inline]
    fn guard_negation(&self, member: &str) {
        negate(*self.0, member);
    }
}

/// Leaves an operator on anything else to its own impl.
pub trait GuardOthers {
    /// Does nothing.
    #[inline]
    fn guard(&self, _: Arithmetic, _: &str) {}
    /// Does nothing.
    #[inline]
    fn guard_negation(&self, _: &str) {}
}

impl<A, B> GuardOthers for &Operands<'_, A, B> {}

/// Stands for the type of an iterator's items.
pub struct Items<T>(PhantomData<T>);

/// The [`Items`] of an iterator.
#[inline]
pub fn items_of<I: Iterator>(_: &I) -> Items<I::Item> {
    Items(PhantomData)
}

/// Sums numbers.
pub trait SumNumbers<T: Number> {
    /// Panics on overflow.
    #[inline]
    fn total(&self, values: impl Iterator<Item = T>, member: &str) -> T {
        sum(values, member)
    }
}

impl<T: Number> SumNumbers<T> for Items<T> {}

/// Sums anything else.
pub trait SumOthers<T> {
    /// Uses the type's own [`Sum`].
    #[inline]
    fn total(&self, values: impl Iterator<Item = T>, _: &str) -> T
    where
        T: Sum,
    {
        values.sum()
    }
}

impl<T> SumOthers<T> for &Items<T> {}

/// A type whose default is its zero.
#[diagnostic::on_unimplemented(
    message = "cannot tell whether a divisor of type `{Self}` is zero",
    label = "this type must be `Default` and `PartialEq`",
    note = "dividing by zero gives no value, and `Default::default()` is taken to be zero"
)]
pub trait Divisor: Default + PartialEq {}

#[diagnostic::do_not_recommend]
impl<T: Default + PartialEq> Divisor for T {}

/// Whether dividing by this gives a value.
#[inline]
pub fn divides<T: Divisor>(divisor: &T) -> bool {
    *divisor != T::default()
}

/// Hands a value to a Rust function in the way that it asks for.
///
/// `Way` is the type of an integer literal. If the function is generic and so asks for nothing,
/// Rust makes that an `i32`, and the value goes by reference.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be passed as `{Parameter}`",
    note = "a value is passed by reference, or by value if it is `Clone`"
)]
pub trait Pass<'a, Parameter, Way> {
    /// The argument.
    fn pass(&'a self, way: Way) -> Parameter;
}

#[diagnostic::do_not_recommend]
impl<'a, T> Pass<'a, &'a T, i32> for T {
    #[inline]
    fn pass(&'a self, _: i32) -> &'a T {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: Deref<Target = U>, U: ?Sized> Pass<'a, &'a U, u16> for T {
    #[inline]
    fn pass(&'a self, _: u16) -> &'a U {
        self
    }
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Pass<'_, T, u8> for T {
    #[inline]
    fn pass(&self, _: u8) -> T {
        self.clone()
    }
}

/// Any kind of string, as `&str`.
#[inline]
pub fn text<T: AsRef<str> + ?Sized>(value: &T) -> &str {
    value.as_ref()
}

/// A conversion whose target is named.
#[inline]
pub fn into<T>(value: impl Into<T>) -> T {
    value.into()
}

/// What Rust code must give where an expression needs a `T`. `Way` is as for [`Pass`]: if the code
/// is generic in its result, that is taken to be `T`.
#[diagnostic::on_unimplemented(
    message = "this Rust code gives `{Given}`, where one `{Self}` is expected",
    label = "this counts as one value, even if it is an `Option` or an iterator",
    note = "only a Rust block that is the whole body can give none or many: `= {{ this.… }}`"
)]
pub trait OneValue<Given, Way> {
    /// The value itself.
    fn of(value: Given, way: Way) -> Self;
}

#[diagnostic::do_not_recommend]
impl<T> OneValue<T, i32> for T {
    #[inline]
    fn of(value: T, _: i32) -> T {
        value
    }
}

/// Names `!`, which stable Rust can spell only as what a function returns.
pub trait Returns {
    /// That type.
    type Output;
}

impl<T> Returns for fn() -> T {
    type Output = T;
}

/// Code that never returns fits any type. With one impl only, rustc would also report a plain
/// mismatch in place of the message above.
#[diagnostic::do_not_recommend]
impl<T> OneValue<<fn() -> ! as Returns>::Output, u8> for T {
    fn of(value: <fn() -> ! as Returns>::Output, _: u8) -> T {
        value
    }
}

/// A tuple of one. A `!` keeps its type in there, where an argument would be coerced.
pub trait Single {
    /// The type of its element.
    type Element;

    /// Takes the element out.
    fn element(self) -> Self::Element;
}

impl<T> Single for (T,) {
    type Element = T;

    #[inline]
    fn element(self) -> T {
        self.0
    }
}

/// The result of Rust code, as a number, a `bool`, a `char` or an object.
#[inline]
pub fn one_value<T: OneValue<Given::Element, Way>, Given: Single, Way>(
    value: Given,
    way: Way,
) -> T {
    T::of(value.element(), way)
}

/// What Rust code must give where an expression needs a string.
#[diagnostic::on_unimplemented(
    message = "this Rust code gives `{Self}`, where one string is expected",
    label = "this counts as one value, even if it is an `Option` or an iterator",
    note = "only a Rust block that is the whole body can give none or many: `= {{ this.… }}`"
)]
pub trait OneText<T>: Into<T> {}

#[diagnostic::do_not_recommend]
impl<T, V: Into<T>> OneText<T> for V {}

/// The result of Rust code, as some kind of string.
#[inline]
pub fn one_text<T>(value: impl OneText<T>) -> T {
    value.into()
}

/// The result of a Rust block for a `*` member.
#[inline]
pub fn items<T, C: IntoIterator<Item = T>>(values: C) -> C::IntoIter {
    values.into_iter()
}

/// The result of a Rust block for a `+` member.
#[inline]
pub fn non_empty_items<T, C: IntoIterator<Item = T>>(values: NonEmpty<C>) -> C::IntoIter {
    values.into_iter()
}
