//! Chooses how each attribute is written to a compact format, by looking at all its values first.
//!
//! Most attributes are written as their type writes them, with a list of the [names](TypeNames) in
//! that type. But such a format cannot read every type back. For example, `serde_json::Value` asks
//! what kind of value comes next, which postcard cannot tell. Those attributes are written as the
//! bytes of their tokens, which describe themselves.
//!
//! To find out, values are read back from their tokens as such a format would read them. That is
//! slow, so it is done only once for each *signature*: a hash of the kinds of a value's tokens and
//! of the names in it. This relies on values with one signature being equally readable.

use std::hash::{BuildHasher, Hash, Hasher};

use hashbrown::{DefaultHashBuilder, HashSet};
use serde::Serialize;

use super::round_trip::is_some_of_null;
use crate::saving::cell::RoundTrip;
use crate::saving::format::tokens::{Mode, Name, Refusal, encode, tokenize_with_names};
use crate::saving::format::{CellDecoder, TypeNames};
use crate::schema::ColumnIx;

/// How many signatures are remembered. Beyond that, every value with a new one is read back.
const MAX_SIGNATURES: usize = 4096;

/// How one attribute of one section is written.
#[derive(Default)]
pub(super) struct Encoding {
    pub(super) is_tokenized: bool,
    /// Empty if the attribute is tokenized, or if the format writes names itself.
    pub(super) names: TypeNames,
}

/// The input for choosing the [`Encoding`] of one attribute in one section.
pub(super) struct Survey<'a, I> {
    /// Each cell, with its object's number for error messages.
    pub(super) values: I,
    /// Whether the format writes the names of fields and variants itself.
    pub(super) has_names: bool,
    /// Columns to read values back into. `None` if the model does not derive `Deserialize`.
    pub(super) scratch: Option<&'a mut (dyn RoundTrip + 'static)>,
    pub(super) column: ColumnIx,
    pub(super) decoder: CellDecoder,
}

impl<N: Copy, V: Serialize, I: Iterator<Item = (N, V)> + Clone> Survey<'_, I> {
    /// Fails with the number of an object whose value cannot be saved in either way.
    pub(super) fn run(mut self) -> Result<Encoding, (N, Refusal)> {
        let (mut encoding, mut signatures, hasher) =
            (Encoding::default(), HashSet::new(), DefaultHashBuilder::default());
        let mut samples = Vec::new();
        for (number, value) in self.values.clone() {
            let (mut kinds, mut names) = (hasher.build_hasher(), hasher.build_hasher());
            let (mut is_after_some, mut has_lost_some, mut skips_field) = (false, false, false);
            let outcome = tokenize_with_names(
                &value,
                false,
                &mut |token| {
                    kinds.write_u8(token.encoded().0);
                    has_lost_some |= is_some_of_null(token, &mut is_after_some);
                    Ok(())
                },
                &mut |name| {
                    name.hash(&mut names);
                    skips_field |= name == Name::SkippedField;
                },
            );
            outcome.map_err(|why| (number, why))?;
            encoding.is_tokenized |= has_lost_some || skips_field && !self.has_names;
            let signature = (kinds.finish(), names.finish());
            if !signatures.contains(&signature) {
                signatures.extend((signatures.len() < MAX_SIGNATURES).then_some(signature));
                samples.push((number, value));
            }
        }
        if !self.has_names && !encoding.is_tokenized {
            for (number, value) in &samples {
                tokenize_with_names(value, false, &mut |_| Ok(()), &mut |it| {
                    encoding.names.gather(it)
                })
                .map_err(|why| (*number, why))?;
            }
            if encoding.names.are_ambiguous()
                || samples.iter().any(|(_, it)| self.read_back(it, Mode::Positional).is_err())
            {
                encoding = Encoding { is_tokenized: true, names: TypeNames::default() };
            }
        }
        let is_read_by_name = encoding.is_tokenized || self.has_names;
        for (number, value) in samples.iter().filter(|_| is_read_by_name) {
            self.read_back(value, Mode::Exact)
                .map_err(|why| (*number, Refusal(format!("this could not be read back: {why}"))))?;
        }
        Ok(encoding)
    }

    fn read_back(&mut self, value: &V, mode: Mode) -> Result<(), Refusal> {
        let Some(scratch) = &mut self.scratch else { return Ok(()) };
        scratch.read_tokens(self.column, self.decoder, &encode(value, false)?, false, mode)
    }
}
