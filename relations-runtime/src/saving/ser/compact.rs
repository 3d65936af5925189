//! How each attribute is written to a compact format, which takes a look at its values first.
//!
//! Most are written as their type writes them, with the [names](TypeNames) in that type. If
//! such a format would lose a value, or could not read it back, the attribute is written as tokens,
//! which name everything. A decimal that reads itself with `deserialize_any` is an example.

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::{DefaultHashBuilder, HashSet};
use serde::Serialize;

use super::round_trip::is_some_of_null;
use crate::saving::cell::RoundTrip;
use crate::saving::format::tokens::{Mode, Name, Refusal, encode, record_with_names};
use crate::saving::format::{Plan, TypeNames};
use crate::schema::ColumnIndex;

/// How many shapes are remembered, so that values which look alike are tried only once.
const MOST_SHAPES: usize = 4096;

/// How one attribute of one section is written.
#[derive(Default)]
pub(super) struct Writing {
    pub(super) is_recorded: bool,
    /// Empty if it is recorded.
    pub(super) names: TypeNames,
}

/// The values of one attribute, each with a number for messages.
pub(super) struct Survey<'a, I> {
    pub(super) values: I,
    /// Whether the format writes the names of fields and variants itself.
    pub(super) has_names: bool,
    /// Columns to read values into, unless the model cannot be loaded.
    pub(super) scratch: Option<&'a mut (dyn RoundTrip + 'static)>,
    pub(crate) column: ColumnIndex,
    pub(super) plan: Plan,
}

impl<N: Copy, V: Serialize, I: Iterator<Item = (N, V)> + Clone> Survey<'_, I> {
    /// Fails with a value that cannot be saved.
    pub(super) fn run(mut self) -> Result<Writing, (N, Refusal)> {
        let (mut writing, mut shapes, hasher) =
            (Writing::default(), HashSet::new(), DefaultHashBuilder::default());
        let mut samples = Vec::new();
        for (number, value) in self.values.clone() {
            let (mut kinds, mut names) = (hasher.build_hasher(), hasher.build_hasher());
            let (mut is_after_some, mut has_lost_some, mut has_gap) = (false, false, false);
            let outcome = record_with_names(
                &value,
                false,
                &mut |token| {
                    kinds.write_u8(token.parts().0);
                    has_lost_some |= is_some_of_null(token, &mut is_after_some);
                    Ok(())
                },
                &mut |name| {
                    name.hash(&mut names);
                    has_gap |= name == Name::SkippedField;
                },
            );
            outcome.map_err(|why| (number, why))?;
            writing.is_recorded |= has_lost_some || has_gap && !self.has_names;
            let shape = (kinds.finish(), names.finish());
            if !shapes.contains(&shape) {
                shapes.extend((shapes.len() < MOST_SHAPES).then_some(shape));
                samples.push((number, value));
            }
        }
        if !self.has_names && !writing.is_recorded {
            for (number, value) in &samples {
                record_with_names(value, false, &mut |_| Ok(()), &mut |it| {
                    writing.names.gather(it)
                })
                .map_err(|why| (*number, why))?;
            }
            if writing.names.are_ambiguous()
                || samples.iter().any(|(_, it)| self.read_back(it, Mode::Positional).is_err())
            {
                writing = Writing { is_recorded: true, names: TypeNames::default() };
            }
        }
        let is_read_by_name = writing.is_recorded || self.has_names;
        for (number, value) in samples.iter().filter(|_| is_read_by_name) {
            self.read_back(value, Mode::Exact)
                .map_err(|why| (*number, Refusal(format!("this could not be read back: {why}"))))?;
        }
        Ok(writing)
    }

    fn read_back(&mut self, value: &V, mode: Mode) -> Result<(), Refusal> {
        let Some(scratch) = &mut self.scratch else { return Ok(()) };
        scratch.replay(self.column, self.plan, &encode(value, false)?, false, mode)
    }
}
