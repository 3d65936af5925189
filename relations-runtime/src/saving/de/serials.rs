//! Reads the last number of each `#[serial]`, so that none is given again.

use serde::de::{DeserializeSeed, Deserializer, Error as _, MapAccess, Visitor};

use super::error::LoadError;
use super::reader::{OWNED, Reader, expecting};
use super::staging::Staging;
use crate::loader::Loader;
use crate::saving::cell::{Adapter, Input};
use crate::saving::format::Primitive;
use crate::saving::format::tokens::Token;
use crate::schema::{AttributeIx, MemberInfo, Stored};
use crate::storage::TypedRow;

/// Reads the entry `serials`.
pub(super) struct Serials<'a, C>(pub(super) &'a mut Reader<C>);

impl<'de, C> Visitor<'de> for Serials<'_, C> {
    type Value = ();

    expecting!("a map from serials to their last numbers");

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let staging = &mut self.0.staging;
        while let Some(path) = entries.next_key_seed(OWNED)? {
            let last = entries.next_value_seed(LastNumber(staging.input))?;
            staging.last_numbers.push((path, last));
        }
        Ok(())
    }
}

struct LastNumber(Input);

impl<'de> DeserializeSeed<'de> for LastNumber {
    type Value = u128;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<u128, D::Error> {
        match Primitive::U128.read(Adapter(from, &self.0.depth_tracker()), &mut String::new())? {
            Token::Natural(last) => Ok(last),
            _ => Err(D::Error::custom("a serial cannot be negative")),
        }
    }
}

/// Finds today's serial for each last number in the file.
fn resolve(staging: &Staging) -> Vec<(AttributeIx, u128)> {
    let (schema, mut exact, mut moved) = (staging.schema, Vec::new(), Vec::new());
    for (path, last) in
        staging.last_numbers.iter().filter(|(path, _)| !staging.names.is_retired_member(path))
    {
        let (ty, name) = path.split_once('.').unwrap_or(("", path));
        let is_it = |member: &&MemberInfo| member.is_called(name);
        let entry = |member: &MemberInfo| match member.stored? {
            Stored::Attribute(it) if schema.attribute(it).is_serial => Some((it, *last)),
            _ => None,
        };
        match staging.names.matcher.ty(ty).ok().and_then(|ty| schema.members_of(ty).find(is_it)) {
            Some(member) => exact.extend(entry(member)),
            // The serial may have moved down to the subtypes, so any of its name may be meant.
            None => moved.extend(schema.members.iter().filter(is_it).filter_map(entry)),
        }
    }
    // One that has an entry of its own is another serial. So is one that some object lacks, since
    // the objects would have their numbers if it had only moved.
    moved.retain(|(serial, _)| exact.iter().all(|(attribute, _)| attribute != serial));
    moved.retain(|(serial, _)| staging.unnumbered.iter().all(|(attribute, _)| attribute != serial));
    [exact, moved].concat()
}

/// Continues each serial from the file's last number, and numbers the objects that lack it. `wholes`
/// has each object's row in its own type.
pub(super) fn resume(
    loader: &mut Loader<'_>,
    staging: &Staging,
    wholes: &[TypedRow],
) -> Result<(), LoadError> {
    let (schema, last_numbers) = (staging.schema, resolve(staging));
    for (_, serial) in schema.attributes.iter().zip(0..).filter(|it| it.0.is_serial) {
        let last = last_numbers.iter().filter(|it| it.0 == serial).map(|it| it.1).max();
        loader.resume_serial(serial, last.unwrap_or(0));
    }
    let mut unnumbered = staging.unnumbered.clone();
    // Number them in file order, whatever the order in which the sections were read.
    unnumbered.sort_by_key(|&(_, object)| &staging.section_of(object).name);
    unnumbered.into_iter().try_for_each(|(serial, object)| {
        let TypedRow { ty, row } = wholes[object as usize];
        let row = loader.graph().upcast(ty, row, schema.attribute(serial).owner);
        let outcome = loader.number(serial, row, None);
        outcome.map_err(|fault| staging.error_at(object, None, fault.violation.to_string()))
    })
}
