//! The last number of each `#[serial]`, which a file keeps so that none is given twice.

use serde::de::{DeserializeSeed, Deserializer, Error as _, MapAccess, Visitor};
use serde::{Serialize, Serializer};

use super::error::LoadError;
use super::reader::{OWNED, Reader, expecting};
use super::staging::Staging;
use crate::saving::format::tokens::Token;
use crate::saving::format::{Item, ObjectNumber, Primitive};
use crate::schema::{AttributeIndex, MemberInfo, RawSchema, Stored};
use crate::storage::Row;
use crate::transaction::AnyStore;

fn serial(schema: &RawSchema, member: &MemberInfo) -> Option<AttributeIndex> {
    let Some(Stored::Attribute(attribute)) = member.stored else { return None };
    schema.attribute(attribute).is_serial.then_some(attribute)
}

/// By `Type.member`, in the order of those names.
pub(crate) struct LastNumbers(Vec<(String, u128)>);

impl LastNumbers {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn of(store: &AnyStore) -> Self {
        let schema = store.graph().schema();
        let entry = |member: &MemberInfo| {
            let last = store.updater().last_serial(serial(schema, member)?);
            Some((format!("{}.{}", schema.ty(member.owner).name, member.name), last))
        };
        let mut entries: Vec<_> = schema.members.iter().filter_map(entry).collect();
        entries.sort_unstable();
        Self(entries)
    }
}

impl Serialize for LastNumbers {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0.iter().map(|(path, last)| (path, Item(last))))
    }
}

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

/// The last numbers of the file, by the serials that they stand for today.
fn resolve(staging: &Staging) -> Vec<(AttributeIndex, u128)> {
    let (schema, mut exact, mut moved) = (staging.schema, Vec::new(), Vec::new());
    for (path, last) in
        staging.last_numbers.iter().filter(|(path, _)| !staging.names.is_retired_member(path))
    {
        let (ty, name) = path.split_once('.').unwrap_or(("", path));
        let is_it = |member: &&MemberInfo| member.is_called(name);
        let entry = |member| Some((serial(schema, member)?, *last));
        match staging.names.matcher.ty(ty).ok().and_then(|ty| schema.members_of(ty).find(is_it)) {
            Some(member) => exact.extend(entry(member)),
            // It may have gone to the subtypes, which then have no entries of their own.
            None => moved.extend(schema.members.iter().filter(is_it).filter_map(entry)),
        }
    }
    moved.retain(|(serial, _)| exact.iter().all(|(attribute, _)| attribute != serial));
    // An serial's objects have their numbers already.
    moved.retain(|(serial, _)| staging.unnumbered.iter().all(|(attribute, _)| attribute != serial));
    [exact, moved].concat()
}

struct LastNumber(crate::saving::cell::Input);

impl<'de> DeserializeSeed<'de> for LastNumber {
    type Value = u128;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<u128, D::Error> {
        match Primitive::U128
            .read(crate::saving::cell::Adapter(from, &self.0.depth_tracker()), &mut String::new())?
        {
            Token::Natural(last) => Ok(last),
            _ => Err(D::Error::custom("a serial cannot be negative")),
        }
    }
}

/// Goes on from the numbers of the file, and gives one to each object that had none.
pub(super) fn resume(
    store: &mut AnyStore,
    staging: &Staging,
    row_of: impl Fn(&AnyStore, AttributeIndex, ObjectNumber) -> Row,
) -> Result<(), LoadError> {
    resolve(staging)
        .into_iter()
        .for_each(|(attribute, last)| store.updater_mut().pass_serial(attribute, last));
    for (info, attribute) in staging.schema.attributes.iter().zip(0..).filter(|it| it.0.is_serial) {
        let rows = store.graph().table(info.owner).all_rows();
        store.updater_mut().pass_serials_of(attribute, rows);
    }
    let mut unnumbered = staging.unnumbered.clone();
    // In file order, whatever that of a map's keys was.
    unnumbered.sort_by_key(|&(_, object)| &staging.section_of(object).name);
    unnumbered.into_iter().try_for_each(|(attribute, object)| {
        let row = row_of(store, attribute, object);
        let outcome = store.updater_mut().number(attribute, row, None);
        outcome.map_err(|error| staging.error_at(object, None, error.to_string()))
    })
}
