//! The traits of the ids and views that the macro generates.

use std::fmt;
use std::hash::Hash;

use super::editor::Editor;
use super::model::Model;
use crate::schema::{Plan, TypeCopy, TypeIx};
use crate::storage::{ObjectId, RawId, Row};
use crate::update::Removed;

/// The id of an object, such as `StudentId`. Only [`relations!`](crate::relations) implements it.
///
/// An id that was removed, rolled back or issued by another model is refused, never misread. A
/// clone of a model accepts the ids that were issued before it was cloned.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not the id of an entity or relation",
    label = "expected an id such as `StudentId`",
    note = "`insert` returns one, a view gives its own with `.id()`, and an `ObjectId` with `.downcast()`"
)]
pub trait Id: Copy + Ord + Hash + fmt::Debug + Send + Sync + 'static {
    /// The model that issues these ids.
    type Model: Model;
    /// The object's view, such as `Student<'m>`.
    type View<'m>: View<Id = Self>;
    /// The object's editor, such as `StudentMut<'m, M>`.
    type Mut<'m, M>;
    /// The object's [peek](crate::Peeking), such as `StudentPeek<'m>`.
    type Peek<'m>: Copy + Eq + Hash + fmt::Debug + Into<Self>;

    #[doc(hidden)]
    type __Origin;
    #[doc(hidden)]
    const __TYPE: TypeIx;
    #[doc(hidden)]
    fn __from_raw(raw: RawId) -> Self;
    #[doc(hidden)]
    fn __raw(id: Self) -> RawId;
    #[doc(hidden)]
    fn __view(model: &Self::Model, row: Row) -> Self::View<'_>;
    #[doc(hidden)]
    fn __peek(model: &Self::Model, row: Row) -> Self::Peek<'_>;
    #[doc(hidden)]
    fn __editor<M>(editor: Editor<'_, Self::Model, M>) -> Self::Mut<'_, M>;
}

/// The plan for the objects that have exactly the type of `I`.
#[inline(always)]
pub(crate) fn plan_of<I: Id>() -> Plan {
    let copies = const { &TypeCopy::of(I::Model::__SCHEMA, I::__TYPE) };
    Plan::folded(I::Model::schema(), I::__TYPE, copies)
}

/// The view of an object, such as `Student<'m>`. Only [`relations!`](crate::relations) implements
/// it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an entity or relation",
    label = "expected a name declared in `relations!`"
)]
pub trait View: Copy + Eq + Hash + fmt::Debug {
    /// The id of the viewed object.
    type Id: Id;

    #[doc(hidden)]
    const __SEAL: Seal;
}

/// The view of a type that is not abstract. Only [`relations!`](crate::relations) implements it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is abstract, so no object has exactly this type",
    label = "name one of its subtypes"
)]
pub trait Concrete: View {
    #[doc(hidden)]
    const __SEAL: Seal;
}

/// What generated code implements in place of [`Concrete`]. The one blanket impl below keeps rustc
/// from listing all other concrete types in its error.
pub trait IsConcrete: View {}

#[diagnostic::do_not_recommend]
impl<V: IsConcrete> Concrete for V {
    const __SEAL: Seal = Seal;
}

/// Only generated code may name this, so only it can implement a trait that asks for one.
pub struct Seal;

/// The `__Origin` of a model's own id. The id of a model type converts `From` such ids only, which
/// keeps that impl apart from the standard library's `From<T> for T`.
pub enum OfModel {}

/// The `__Origin` of the id of a model type, which wraps a model's own id.
pub enum OfModelType {}

impl ObjectId {
    /// The typed id, if the object has that type or a subtype of it.
    #[must_use]
    pub fn downcast<I: Id>(self) -> Option<I> {
        let fits = std::ptr::eq(self.schema, I::Model::schema())
            && self.schema.is_a(self.raw.tag.type_index(), I::__TYPE);
        fits.then(|| I::__from_raw(self.raw))
    }
}

impl<I: Id> From<I> for ObjectId {
    #[inline]
    fn from(id: I) -> Self {
        Self { raw: I::__raw(id), schema: I::Model::schema() }
    }
}

impl<I: Id> PartialEq<I> for ObjectId {
    fn eq(&self, other: &I) -> bool {
        self.raw == I::__raw(*other)
    }
}

impl Removed {
    /// The ids of one type and its subtypes that went, as in `removed.ids::<Enrollment>()`.
    pub fn ids<V: View>(&self) -> impl Iterator<Item = V::Id> + Clone {
        self.iter().filter_map(ObjectId::downcast)
    }
}
