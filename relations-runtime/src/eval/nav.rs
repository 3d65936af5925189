//! `nav!`: navigation lifted over multiplicities, in ordinary Rust code.

use std::iter::{self, FlatMap, Once};
use std::marker::PhantomData;

use super::present;
use crate::typed::read::NonEmpty;

/// Follows a path of members, whatever their multiplicities.
///
/// The path starts from a name or a parenthesised expression. An `Option`, a [`NonEmpty`] or an
/// iterator, at the start or from any step, is navigated item by item; anything else is one value.
/// A step is any method, so your own work too, with arguments if they have some.
///
/// The result is a value if every step gives one; an `Option` if none can give many; a `NonEmpty`
/// if none can give nothing; and otherwise an iterator. It is lazy, and allocates nothing.
///
/// ```
/// use relations_runtime::{nav, non_empty, relations};
///
/// relations! {
///     entity Author { name: String, mentor: Author? }
///     entity Book { authors: Author+ <- * books }
/// }
///
/// let mut db = Model::new();
/// let ann = db.insert(NewAuthor::new("Ann"))?;
/// let book = db.insert(NewBook::new(non_empty![ann]))?;
/// let book = db.view(book);
///
/// let first: &str = nav!(book.authors.books.authors.name).next().unwrap();
/// let longest: usize = nav!(book.authors.name.len).max();
/// let mentor: Option<&str> = nav!((db.view(ann)).mentor.name);
/// assert_eq!((first, longest, mentor), ("Ann", 3, None));
/// # Ok::<(), relations_runtime::Error>(())
/// ```
#[macro_export]
macro_rules! nav {
    ($start:ident $($steps:tt)*) => {
        $crate::nav!(($start) $($steps)*)
    };
    (($start:expr) $(. $step:ident $(::<$($generic:ty),*>)? $(($($argument:expr),* $(,)?))?)*) => {
        $crate::__private::Finish::finish(
            $crate::__lift!($start)
                $(.then(|item| $crate::__lift!(item.$step $(::<$($generic),*>)? ($($($argument),*)?))))*
        )
    };
}

/// Turns a value into a [`Path`]. Method resolution picks how: trait impls for `Option` and for
/// every iterator would conflict.
#[doc(hidden)]
#[macro_export]
macro_rules! __lift {
    ($value:expr) => {
        match $value {
            value => {
                use $crate::__private::lift::*;
                (&value).__shape().lift(value)
            }
        }
    };
}

/// `true`, as a type.
pub enum Yes {}
/// `false`, as a type.
pub enum No {}

/// A `bool` as a type. A path is required if all its steps are, and has many items if any step has.
pub trait Bound {
    /// Whether both are true.
    type And<B: Bound>: Bound;
    /// Whether either is true.
    type Or<B: Bound>: Bound;
}

impl Bound for Yes {
    type And<B: Bound> = B;
    type Or<B: Bound> = Self;
}

impl Bound for No {
    type And<B: Bound> = Self;
    type Or<B: Bound> = B;
}

/// Items, with whether there is at least one and whether there can be several.
pub struct Path<I, Required, Many> {
    items: I,
    bounds: PhantomData<(Required, Many)>,
}

#[inline]
fn path<I: IntoIterator, Required, Many>(items: I) -> Path<I::IntoIter, Required, Many> {
    Path { items: items.into_iter(), bounds: PhantomData }
}

impl<I: Iterator, Required, Many> IntoIterator for Path<I, Required, Many> {
    type Item = I::Item;
    type IntoIter = I;

    #[inline]
    fn into_iter(self) -> I {
        self.items
    }
}

/// A path `I`, continued by the step `F`, which gives a `Path<J, R, M>`.
type Continued<I, J, R, M, F> = FlatMap<I, Path<J, R, M>, F>;

impl<I: Iterator, Required: Bound, Many: Bound> Path<I, Required, Many> {
    /// Takes one more step from each item.
    #[inline]
    #[expect(clippy::type_complexity, reason = "this type is the multiplicity rule")]
    pub fn then<J: Iterator, R: Bound, M: Bound, F: FnMut(I::Item) -> Path<J, R, M>>(
        self,
        step: F,
    ) -> Path<Continued<I, J, R, M, F>, Required::And<R>, Many::Or<M>> {
        path(self.items.flat_map(step))
    }
}

/// Turns a finished path into the Rust type for its multiplicity.
pub trait Finish {
    /// A value, an `Option`, an iterator or a `NonEmpty`.
    type Output;

    /// The result of the path.
    fn finish(self) -> Self::Output;
}

impl<I: Iterator> Finish for Path<I, Yes, No> {
    type Output = I::Item;

    #[inline]
    fn finish(mut self) -> I::Item {
        present(self.items.next())
    }
}

impl<I: Iterator> Finish for Path<I, No, No> {
    type Output = Option<I::Item>;

    #[inline]
    fn finish(mut self) -> Option<I::Item> {
        self.items.next()
    }
}

impl<I> Finish for Path<I, No, Yes> {
    type Output = I;

    #[inline]
    fn finish(self) -> I {
        self.items
    }
}

impl<I> Finish for Path<I, Yes, Yes> {
    type Output = NonEmpty<I>;

    #[inline]
    fn finish(self) -> NonEmpty<I> {
        NonEmpty(self.items)
    }
}

/// Lifts an `Option`, a `NonEmpty` or an iterator, which has these bounds.
pub struct Items<Required, Many>(PhantomData<(Required, Many)>);

impl<Required, Many> Items<Required, Many> {
    /// The path of its items.
    #[inline]
    pub fn lift<I: IntoIterator>(self, items: I) -> Path<I::IntoIter, Required, Many> {
        path(items)
    }
}

/// Lifts any other value.
pub struct Single;

impl Single {
    /// The path of that one value.
    #[inline]
    pub fn lift<T>(self, value: T) -> Path<Once<T>, Yes, No> {
        path(iter::once(value))
    }
}

/// One trait for each multiplicity. The last is on a reference, so it is tried last.
pub mod lift {
    use super::{Items, No, NonEmpty, PhantomData, Single, Yes};

    macro_rules! shapes {
        ($($name:ident: [$($generics:tt)*] $ty:ty => $lifter:ty = $value:expr;)*) => {$(
            #[doc = concat!("The shape of `", stringify!($ty), "`.")]
            pub trait $name {
                /// What lifts it.
                #[inline]
                fn __shape(&self) -> $lifter {
                    $value
                }
            }

            impl<$($generics)*> $name for $ty {}
        )*};
    }

    shapes! {
        __Optional: [T] Option<T> => Items<No, No> = Items(PhantomData);
        __Some: [C] NonEmpty<C> => Items<Yes, Yes> = Items(PhantomData);
        __Many: [I: Iterator] I => Items<No, Yes> = Items(PhantomData);
        __One: [T] &T => Single = Single;
    }
}
