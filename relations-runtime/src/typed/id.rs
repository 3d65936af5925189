//! Ids: the typed ones that the macro generates, and one that stands for any of them.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::edit::Editor;
use crate::model::Model;
use crate::schema::{RawSchema, TypeIndex};
use crate::storage::{Row, Stamp};
use crate::store::PlainEnds;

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

    #[doc(hidden)]
    type __Origin;
    #[doc(hidden)]
    const __TYPE: TypeIndex;
    #[doc(hidden)]
    const __PLAIN_ENDS: Option<PlainEnds> = None;
    #[doc(hidden)]
    fn __from_raw(raw: RawId) -> Self;
    #[doc(hidden)]
    fn __raw(id: Self) -> RawId;
    #[doc(hidden)]
    fn __view(model: &Self::Model, row: Row) -> Self::View<'_>;
    #[doc(hidden)]
    fn __editor<M>(editor: Editor<'_, Self::Model, M>) -> Self::Mut<'_, M>;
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

/// What generated code implements instead, as with `IsStandalone`.
pub trait IsConcrete: View {}

#[diagnostic::do_not_recommend]
impl<V: IsConcrete> Concrete for V {
    const __SEAL: Seal = Seal;
}

/// Only generated code may name this, so only it can implement a trait that asks for one.
pub struct Seal;

/// The origin of a model's own id.
pub enum OfModel {}

/// The origin of the id of a model type, which wraps a model's own.
pub enum OfModelType {}

/// What every typed id wraps.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RawId {
    /// In one word, so that an id travels in two registers.
    row_and_version: u64,
    pub(crate) stamp: Stamp,
}

impl RawId {
    #[inline]
    pub(crate) fn new(row: Row, version: u32, stamp: Stamp) -> Self {
        Self { row_and_version: (row.index() as u64) << 32 | u64::from(version), stamp }
    }

    #[inline]
    pub(crate) fn row(self) -> Row {
        Row::new((self.row_and_version >> 32) as usize)
    }

    #[inline]
    pub(crate) fn version(self) -> u32 {
        self.row_and_version as u32
    }
}

/// The id of an object of any type, as errors and [`Removed`](crate::Removed) report it.
///
/// It compares equal to the typed id of the same object.
#[derive(Clone, Copy)]
pub struct ObjectId {
    pub(crate) raw: RawId,
    pub(crate) schema: &'static RawSchema,
}

impl ObjectId {
    /// The name of the object's own entity or relation, whatever type it was known by.
    #[must_use]
    pub fn type_name(self) -> &'static str {
        self.schema.ty(self.raw.stamp.type_index()).name
    }

    /// The typed id, if the object has that type or a subtype of it.
    #[must_use]
    pub fn downcast<I: Id>(self) -> Option<I> {
        let fits = std::ptr::eq(self.schema, I::Model::schema())
            && self.schema.is_a(self.raw.stamp.type_index(), I::__TYPE);
        fits.then(|| I::__from_raw(self.raw))
    }
}

impl<I: Id> From<I> for ObjectId {
    #[inline]
    fn from(id: I) -> Self {
        Self { raw: I::__raw(id), schema: I::Model::schema() }
    }
}

impl PartialEq for ObjectId {
    fn eq(&self, other: &Self) -> bool {
        self.raw == other.raw
    }
}

impl Eq for ObjectId {}

impl PartialOrd for ObjectId {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for ObjectId {
    fn cmp(&self, other: &Self) -> Ordering {
        self.raw.cmp(&other.raw)
    }
}

impl<I: Id> PartialEq<I> for ObjectId {
    fn eq(&self, other: &I) -> bool {
        self.raw == I::__raw(*other)
    }
}

impl Hash for ObjectId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.raw.hash(state);
    }
}

impl fmt::Debug for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // On one line in the alternate format too.
        write!(f, "{}Id({}v{})", self.type_name(), self.raw.row().index() + 1, self.raw.version())
    }
}
