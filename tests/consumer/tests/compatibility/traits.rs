//! The traits that public types implement. Compiling is the test.

use std::fmt::Debug;
use std::hash::Hash;

use renamed::prelude::*;
use renamed::{
    All, Bounds, Change, Concrete, EmptyError, Error, Id, InTx, LoadError, MemberKind,
    MemberSchema, New, ObjectId, Objects, Schema, StaleId, Standalone, Strs, TypeSchema, View,
};

use crate::firm::*;

const _: fn() = || {
    fn value<T: Copy + Eq + Hash + Debug + Send + Sync>() {}
    fn ordered<T: Ord>() {}
    fn error<T: std::error::Error + Clone + Eq + Send + Sync + 'static>() {}
    fn iterator<T: Clone + Debug + DoubleEndedIterator + ExactSizeIterator + Send + Sync>() {}
    fn model<T: Clone + Debug + Default + Send + Sync>() {}
    fn family<
        'm,
        I: Id<Model = Firm, View<'m> = V, Mut<'m, InTx> = StaffMut<'m, InTx>>,
        V: Concrete + View<Id = I>,
        N: New<Firm, Id = I> + Standalone<Firm, Output = Result<I, Error>>,
    >() {
    }

    let _ = (
        value::<StaffId>,
        value::<Staff<'_>>,
        value::<AnyPerson<'_>>,
        value::<ObjectId>,
        value::<Change>,
        value::<Bounds>,
    );
    let _ = (
        value::<Schema>,
        value::<TypeSchema>,
        value::<MemberSchema>,
        value::<MemberKind>,
        ordered::<StaffId>,
        ordered::<ObjectId>,
    );
    let _ =
        (error::<Error>, error::<StaleId>, error::<EmptyError>, error::<LoadError>, model::<Firm>);
    let _ = (
        iterator::<Objects<'_, StaffId>>,
        iterator::<All<'_, StaffId>>,
        iterator::<Strs<'_>>,
        family::<StaffId, Staff<'_>, NewStaff>,
    );
};

const _: fn() = || {
    fn value<T: Copy + Eq + Hash + Debug + Send + Sync>() {}
    fn report<T: Clone + Eq + Debug + Send + Sync>() {}
    fn iterator<T: Clone + Debug + DoubleEndedIterator + Send + Sync>() {}
    fn editor<T: Debug + Send + Sync>() {}
    fn error<T: std::error::Error + Send + Sync + 'static>() {}

    let _ = (value::<Revision>, value::<StaffPeek<'_>>, report::<Copies>);
    let _ = (iterator::<Peeks<'_, StaffId>>, editor::<OrderMut<'_, StaffId>>);
    let _ = (error::<renamed::json::Error>, error::<relations_sql::Error>);
};
