//! From the rows to a model, with every rule checked.

mod family;
mod links;
mod scan;

use relations_runtime::__private::mirroring::{Builder, Fault, Object};

use super::books::{Books, Numbers};
use super::broken_row;
use super::ranking::STEP;
use crate::cells::{AnyModel, Value};
use crate::engine::{Engine, Statement};
use crate::error::{Error, Result};
use crate::layout::{Design, Layout, Role};

/// Fills an empty model. `None` if another program has left slots or positions that [`tidy`] must mend.
pub(crate) fn load(
    engine: &mut dyn Engine,
    design: &Design,
    numbers: &Numbers,
    model: &mut dyn AnyModel,
) -> Result<Option<Books>> {
    let (layout, mut books) = (&design.layout, Books::new(&design.layout));
    let Some(rows) = scan::scan(engine, design, numbers, model, &mut books)? else {
        return Ok(None);
    };
    let mut builder = Builder::new(model.contents_mut());
    family::add_rows(&mut builder, layout, &rows, &books)?;
    if !links::add_links(&mut builder, layout, rows, &mut books)? {
        return Ok(None);
    }
    let last_numbers = numbers.serials.iter().copied().chain(std::iter::repeat(0));
    let outcome = builder.finish(layout.serials().map(|(serial, ..)| serial).zip(last_numbers));
    outcome
        .and_then(|()| model.require_invariants())
        .map_err(|Fault { object, problem }| broken(layout, &books, object, problem))?;
    Ok(Some(books))
}

fn broken(layout: &Layout, books: &Books, object: Object, problem: impl Into<String>) -> Error {
    broken_row(layout.table(object.0), &[Value::Integer(books.key(object))], problem)
}

/// Numbers all slots and positions afresh. What has none goes last, in the order of the keys.
pub(crate) fn tidy(engine: &mut dyn Engine, layout: &Layout, numbers: &mut Numbers) -> Result<()> {
    let dialect = engine.dialect().clone();
    numbers.extents.resize(layout.types.len(), 0);
    for (ty, table) in layout.tables.iter().enumerate() {
        for (index, column) in table.columns.iter().enumerate() {
            let (group, step) = match column.role {
                Role::Slot => (None, 1),
                Role::Position(end) if layout.end(end).is_held => (Some(0), STEP),
                Role::Position(end) => {
                    (table.column_of(&Role::Target(layout.end(end).opposite)), STEP)
                }
                _ => continue,
            };
            let statement = Statement {
                text: table.renumber(&dialect, index, group, step),
                values: Vec::new(),
            };
            let count = engine.execute(&statement)?;
            if column.role == Role::Slot {
                numbers.extents[ty] = count.try_into().unwrap_or(u32::MAX);
            }
        }
    }
    Ok(())
}
