//! Following a look-up by value, such as `wanted.~code`, in either direction.
//!
//! The *holder* has the value in its attribute `given`, and the object that is looked up has it in
//! `found`. Both functions run the user's comparisons, so they give `None` if one panics: that must not
//! stop a step or a rollback halfway.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::schema::AttributeIx;
use crate::storage::{AnyData, Row, TypedRow};

/// The whole objects that look up the object at `row`.
pub(super) fn holders(
    data: &AnyData,
    [found, given]: [AttributeIx; 2],
    row: Row,
) -> Option<Vec<TypedRow>> {
    let mut unlimited = usize::MAX;
    matches(data, (found, row), given, &mut unlimited, |holder| {
        is_match(data, (found, row), (given, holder))
    })
}

/// The whole objects that the holder at `row` looks up. Also `None` if trying the candidates would take
/// more than the budget.
pub(super) fn looked_up(
    data: &AnyData,
    [found, given]: [AttributeIx; 2],
    row: Row,
    budget: &mut usize,
) -> Option<Vec<TypedRow>> {
    matches(data, (given, row), found, budget, |object| {
        is_match(data, (found, object), (given, row))
    })
}

type CellAt = (AttributeIx, Row);

fn values(data: &AnyData, (attribute, row): CellAt) -> impl Iterator<Item = &dyn std::any::Any> {
    (0..).map_while(move |position| data.column(attribute).value(row, position))
}

fn is_match(data: &AnyData, found: CellAt, (given, holder): CellAt) -> bool {
    let column = data.columns().match_column(data.schema().attribute(given).column);
    let column = column.expect("a look-up can match its values");
    values(data, found).any(|value| column.holds(holder, value))
}

/// The objects whose `attribute` may have one of the values in a cell, and that pass `is_match`.
#[inline(never)]
fn matches(
    data: &AnyData,
    cell: CellAt,
    attribute: AttributeIx,
    budget: &mut usize,
    is_match: impl Fn(Row) -> bool,
) -> Option<Vec<TypedRow>> {
    let (graph, owner) = (data.graph(), data.schema().attribute(attribute).owner);
    let search = || {
        let indexed: Option<Vec<_>> =
            values(data, cell).map(|it| data.candidates(attribute, it)).collect();
        let all = graph.table(owner).live_rows();
        *budget = budget.checked_sub(indexed.as_ref().map_or(all.len(), Vec::len))?;
        let whole = |row| is_match(row).then(|| graph.whole(owner, row));
        Some(match indexed {
            Some(rows) => rows.into_iter().flatten().filter_map(whole).collect(),
            None => all.filter_map(whole).collect(),
        })
    };
    catch_unwind(AssertUnwindSafe(search)).ok()?
}
