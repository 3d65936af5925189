//! Reading and writing a model through a model type.
//!
//! Code that is generic over a model type finds each member through an item of the model type's
//! trait. For a link, that item is the end's index in the model's schema. For an attribute it is a
//! [`Mapped`], which also leads to the column. The model's attribute may have a tighter
//! multiplicity than the model type's, so a write checks the number of values.

use crate::error::Error;
use crate::schema::{AttributeIx, EndIx, Stored, TypeIx};
use crate::storage::{Cell, Column, Row};
use crate::typed::read_lists::{Read, note_read};
use crate::typed::traits::{Editor, Id, Model, updater};
use crate::typed::write::RowWriter;

/// The model's attribute that stands for one of a model type.
pub struct Mapped<M: Model, C> {
    /// Its index in the model's schema.
    pub attribute: AttributeIx,
    /// Its column.
    pub column: fn(&M::Columns) -> &Column<C>,
    /// The same, to update.
    pub column_mut: fn(&mut M::Columns) -> &mut Column<C>,
}

/// The row of an `I` in a type that it inherits from.
#[inline]
pub fn row_in<I: Id>(model: &I::Model, row: Row, ancestor: TypeIx) -> Row {
    model.store().graph().upcast(I::__TYPE, row, ancestor)
}

/// The row of an `I` in the type that declares `end`.
#[inline]
pub fn source_row<I: Id>(model: &I::Model, row: Row, end: EndIx) -> Row {
    row_in::<I>(model, row, I::Model::schema().end(end).owner)
}

impl<M: Model, C: Cell> Mapped<M, C> {
    /// The values of the `I` at `row`.
    #[inline]
    pub fn values<I: Id<Model = M>>(self, model: &M, row: Row) -> &[C::Value] {
        let row = row_in::<I>(model, row, M::schema().attribute(self.attribute).owner);
        note_read(model, Read::Attribute(self.attribute, row));
        (self.column)(model.store().columns()).many(row)
    }

    /// Replaces the values of an existing object.
    pub fn set<Mode>(
        self,
        editor: &mut Editor<'_, M, Mode>,
        values: impl IntoIterator<Item = C::Value>,
    ) -> Result<(), Error> {
        let cell = self.cell(editor.model, editor.ty, editor.row, values)?;
        editor.set_checked(self.attribute, self.column_mut, cell)
    }

    /// Writes the values of a new object.
    pub fn put(
        self,
        writer: &mut RowWriter<'_, M>,
        values: impl IntoIterator<Item = C::Value>,
    ) -> Result<(), Error> {
        let cell = self.cell(writer.model, writer.plan.ty, writer.row, values)?;
        writer.put(M::schema().attribute(self.attribute).owner, self.column_mut, cell);
        Ok(())
    }

    /// Puts values into a cell. It refuses at once, even in a transaction, a number of values that
    /// the cell cannot hold.
    fn cell(
        &self,
        model: &M,
        ty: TypeIx,
        row: Row,
        values: impl IntoIterator<Item = C::Value>,
    ) -> Result<C, Error> {
        let (info, values): (_, Vec<_>) =
            (M::schema().attribute(self.attribute), values.into_iter().collect());
        let found = values.len();
        if found == 0 && info.bounds.lower() > 0 || found > 1 && info.bounds.is_to_one() {
            let member = Stored::Attribute(self.attribute);
            return Err(updater(model).describer().wrong_count(ty, row, member, found));
        }
        Ok(C::from_values(values))
    }
}

/// The error for a required attribute of the model that its model type has no value for.
pub fn missing<M: Model>(writer: &RowWriter<'_, M>, attribute: AttributeIx) -> Result<(), Error> {
    let member = Stored::Attribute(attribute);
    Err(updater(writer.model).describer().wrong_count(writer.plan.ty, writer.row, member, 0))
}

/// The usual traits for the id of a model type. `derive` would demand them of the model too.
#[doc(hidden)]
#[macro_export]
macro_rules! __id_of_model_type {
    ($id:ident, $model:ident, $bound:ident) => {
        const _: () = {
            use $crate::__private as rt;

            impl<$model: $bound> rt::Clone for $id<$model> {
                fn clone(&self) -> Self {
                    *self
                }
            }

            impl<$model: $bound> rt::Copy for $id<$model> {}

            impl<$model: $bound> rt::PartialEq for $id<$model> {
                fn eq(&self, other: &Self) -> rt::bool {
                    self.__own == other.__own
                }
            }

            impl<$model: $bound> rt::Eq for $id<$model> {}

            impl<$model: $bound> rt::PartialOrd for $id<$model> {
                fn partial_cmp(&self, other: &Self) -> rt::Option<rt::Ordering> {
                    rt::Some(rt::Ord::cmp(self, other))
                }
            }

            impl<$model: $bound> rt::Ord for $id<$model> {
                fn cmp(&self, other: &Self) -> rt::Ordering {
                    rt::Ord::cmp(&self.__own, &other.__own)
                }
            }

            impl<$model: $bound> rt::Hash for $id<$model> {
                fn hash<__H: rt::Hasher>(&self, state: &mut __H) {
                    rt::Hash::hash(&self.__own, state);
                }
            }

            impl<$model: $bound> rt::fmt::Debug for $id<$model> {
                fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
                    rt::fmt::Debug::fmt(&self.__own, f)
                }
            }
        };
    };
}
