//! Numbering objects for `#[serial]`.

use hashbrown::HashMap;

use super::AnyUpdater;
use crate::error::Error;
use crate::journal::RollbackOnly;
use crate::schema::{AttributeIx, Plan};
use crate::storage::Row;

/// How many numbers a record must leave, in a serial of 32 bits or more.
pub const SPARE_NUMBERS: u128 = 1 << 30;

/// By attribute, the greatest number that an object has had. An undo does not lower it.
#[derive(Clone, Default)]
pub(super) struct Serials(HashMap<AttributeIx, u128>);

impl Serials {
    pub(super) fn restore(&mut self, attribute: AttributeIx, last: u128) {
        self.0.insert(attribute, last);
    }
}

impl AnyUpdater {
    pub(crate) fn last_serial(&self, attribute: AttributeIx) -> u128 {
        self.serials.0.get(&attribute).copied().unwrap_or(0)
    }

    /// Makes sure that only numbers above this one are given from now on.
    pub(crate) fn pass_serial(&mut self, attribute: AttributeIx, number: u128) {
        let last = self.serials.0.entry(attribute).or_default();
        if number > *last {
            let was = std::mem::replace(last, number);
            if self.journal.is_open() {
                self.journal.push_rollback_only(RollbackOnly::SerialAdvanced { attribute, was });
            }
        }
    }

    /// Does the same for the numbers that these rows have.
    pub(crate) fn pass_serials_of(
        &mut self,
        attribute: AttributeIx,
        rows: impl Iterator<Item = Row>,
    ) {
        let column = self.data.serial_column(attribute);
        let greatest = rows.map(|row| column.number(row)).max();
        self.pass_serial(attribute, greatest.unwrap_or(0));
    }

    /// Gives an object that is not live yet the `wanted` number, or else the next.
    pub(crate) fn number(
        &mut self,
        attribute: AttributeIx,
        row: Row,
        wanted: Option<u128>,
    ) -> Result<(), Error> {
        let last = self.last_serial(attribute);
        let (next, most) = (last.checked_add(1), self.data.serial_column(attribute).most());
        // One record must not use up the numbers of all that come after it.
        let ceiling = if most >= u32::MAX.into() { most - SPARE_NUMBERS } else { most };
        let is_too_great =
            wanted.is_some_and(|it| it > ceiling && next.is_some_and(|next| it > next));
        let number = wanted.or(next).filter(|_| !is_too_great);
        let Some(number) =
            number.filter(|&it| self.data.serial_column(attribute).put_number(row, it))
        else {
            let (schema, info) = (self.schema(), self.schema().attribute(attribute));
            return Err(Error::SerialOverflow {
                type_name: schema.ty(self.graph().whole(info.owner, row).ty).name,
                member: info.name,
                last: last.to_string().into(),
                found: wanted.map(|it| it.to_string().into()),
            });
        };
        self.pass_serial(attribute, number);
        Ok(())
    }

    /// Gives a new object the next number for each of its serials.
    #[inline(always)]
    pub(crate) fn number_new(&mut self, plan: Plan, row: Row) -> Result<(), Error> {
        for &attribute in plan.info().serials {
            let owner = self.schema().attribute(attribute).owner;
            self.number(attribute, self.graph().upcast(plan.ty, row, owner), None)?;
        }
        Ok(())
    }

    /// Fails unless the object has this number.
    pub(crate) fn require_number(
        &mut self,
        attribute: AttributeIx,
        row: Row,
        number: u128,
    ) -> Result<(), Error> {
        if self.data.serial_column(attribute).number(row) == number {
            return Ok(());
        }
        let info = self.schema().attribute(attribute);
        let (object, found) = (self.subject(info.owner, row), number.to_string().into());
        Err(Error::Renumbered { object, member: info.name, found })
    }
}
