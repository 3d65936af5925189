//! Reads the targets of a link, and the orders of an object's ends, into the staging area.

use std::marker::PhantomData;

use serde::Deserializer;
use serde::de::{DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::id_table::Reference;
use super::reader::{Reader, Text, expecting};
use super::staging::{Order, Staging};
use crate::saving::cell::Adapter;

/// Reads a list of ids, and passes each to `F`. A readable file may have a single id or `null`
/// instead, so that it still loads after the multiplicity has changed.
pub(super) struct Ids<'a, F>(pub(super) &'a mut Staging, pub(super) F);

impl<'de, F: FnMut(&mut Staging, Reference)> DeserializeSeed<'de> for Ids<'_, F> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        if self.0.input.is_readable {
            from.deserialize_any(self)
        } else {
            from.deserialize_seq(self)
        }
    }
}

impl<'de, F: FnMut(&mut Staging, Reference)> Visitor<'de> for Ids<'_, F> {
    type Value = ();

    expecting!("an object's id, or a list of them");

    fn visit_unit<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_none<E>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        self.deserialize(from)
    }

    fn visit_str<E>(mut self, id: &str) -> Result<(), E> {
        let reference = self.0.ids.intern(id);
        self.1(self.0, reference);
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut ids: A) -> Result<(), A::Error> {
        let Self(staging, mut take) = self;
        loop {
            let next = if staging.input.is_readable {
                ids.next_element_seed(Text(|id: &str| staging.ids.intern(id)))?
            } else {
                ids.next_element()?.map(Reference)
            };
            let Some(reference) = next else { return Ok(()) };
            take(staging, reference);
        }
    }
}

/// Reads an object's `$order`.
pub(super) struct EndOrders<'a, C>(pub(super) &'a mut Reader<C>);

impl<'de, C> DeserializeSeed<'de> for EndOrders<'_, C> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_map(self)
    }
}

impl<'de, C> Visitor<'de> for EndOrders<'_, C> {
    type Value = ();

    expecting!("a map from links to lists of positions");

    fn visit_map<A: MapAccess<'de>>(self, mut orders: A) -> Result<(), A::Error> {
        let reader = self.0;
        let (object, earlier) =
            (reader.staging.object_count(), reader.staging.section().orders.len());
        let ty = reader.staging.section().live_type();
        while let Some(written) = orders.next_key_seed(Text(|path: &str| {
            ty.and_then(|ty| reader.staging.names.live_ends(path, ty).transpose())
        }))? {
            // The order is skipped if the link, or the type of this object, is retired.
            let Some(written) = written else {
                orders.next_value_seed(Adapter(
                    PhantomData::<Vec<usize>>,
                    &reader.staging.input.depth_tracker(),
                ))?;
                continue;
            };
            let written = written.map_err(|problem| reader.refuse(problem))?;
            if reader.staging.section().orders[earlier..]
                .iter()
                .any(|order| order.written == written)
            {
                return Err(reader.refuse("the order of one link is given twice"));
            }
            let positions = orders
                .next_value_seed(Adapter(PhantomData, &reader.staging.input.depth_tracker()))?;
            reader.staging.section().orders.push(Order { written, object, positions });
        }
        Ok(())
    }
}
