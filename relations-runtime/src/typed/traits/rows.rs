//! From a typed id to the row of its object, and back.

use super::id::Id;
use super::model::Model;
use crate::error::StaleId;
use crate::storage::Row;

/// The row of an object that exists or is reserved.
#[inline(always)]
pub fn row_of<I: Id>(model: &I::Model, id: I) -> Result<Row, StaleId> {
    let (graph, raw) = (model.store().graph(), I::__raw(id));
    if graph.table(I::__TYPE).is_own_and_current(raw) {
        return Ok(raw.row());
    }
    graph.row_in(I::__TYPE, raw).ok_or_else(|| StaleId(id.into()))
}

/// The row of an object that is live, and not only reserved.
#[inline]
pub(crate) fn live_row_of<I: Id>(model: &I::Model, id: I) -> Result<Row, StaleId> {
    let row = row_of(model, id)?;
    if model.store().graph().table(I::__TYPE).is_live(row) {
        Ok(row)
    } else {
        Err(StaleId(id.into()))
    }
}

/// The id of the object in a row.
#[inline]
pub fn id_at<I: Id>(model: &I::Model, row: Row) -> I {
    I::__from_raw(model.store().graph().object_id(I::__TYPE, row).raw)
}
