//! Reads JSON back before it is stored. serde writes some values that it cannot read, such as an `i128`
//! in an internally tagged enum, and one of those would keep the database from being opened.

use std::cell::RefCell;
use std::collections::BTreeMap;

use relations_runtime::__private::AttributeIndex;
use relations_runtime::__private::mirroring::Reading;

use super::{AnyModel, Cell, Value};

/// An empty model to read into, made when it is first needed.
#[derive(Default)]
pub(crate) struct Trial(RefCell<Option<Scratch>>);

struct Scratch {
    model: Box<dyn AnyModel>,
    readings: BTreeMap<AttributeIndex, Option<Reading>>,
}

impl Trial {
    pub(crate) fn require_return(
        &self,
        of: &dyn AnyModel,
        attribute: AttributeIndex,
        cell: Cell<'_>,
    ) -> Result<(), String> {
        let mut scratch = self.0.borrow_mut();
        let Scratch { model, readings } = scratch
            .get_or_insert_with(|| Scratch { model: of.emptied(), readings: BTreeMap::new() });
        let Some(reading) = *readings.entry(attribute).or_insert_with(|| model.reading(attribute))
        else {
            return Ok(());
        };
        model.put(reading, 0, cell).map_err(|why| format!("it could not be read back: {why}"))?;
        let returned = model.get(attribute, 0, cell.form)?;
        if returned.text() == cell.value.text() || sorted(&returned) == sorted(cell.value) {
            Ok(())
        } else {
            Err("it would be read back as another value".to_owned())
        }
    }
}

/// A hash map or set comes back in another order.
fn sorted(json: &Value<'_>) -> Vec<u8> {
    let mut bytes = json.text().unwrap_or_default().as_bytes().to_vec();
    bytes.sort_unstable();
    bytes
}
