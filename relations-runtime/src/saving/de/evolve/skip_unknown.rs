//! Skips a value that may be a link or an attribute, in a file that does not say which.
//!
//! If it is a link, the `$order` of its targets may count it. So whatever looks like an id is kept.

use serde::Deserializer;
use serde::de::{DeserializeSeed, EnumAccess, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::saving::de::id_table::Reference;
use crate::saving::de::reader::expecting;
use crate::saving::de::staging::Staging;

/// Accepts any value, and passes whatever could be the id of a link's target to `take`.
pub(super) struct SkipUnknown<'a, F> {
    pub(super) staging: &'a mut Staging,
    pub(super) take: &'a F,
    /// A link is an id or a list of ids, so a list within a list is not searched.
    pub(super) is_in_list: bool,
}

impl<'de, F: Fn(&mut Staging, Reference)> DeserializeSeed<'de> for SkipUnknown<'_, F> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_any(self)
    }
}

macro_rules! ignored {
    ($($method:ident($($ty:ty)?))*) => {$(
        fn $method<E>(self $(, _: $ty)?) -> Result<(), E> {
            Ok(())
        }
    )*};
}

impl<'de, F: Fn(&mut Staging, Reference)> Visitor<'de> for SkipUnknown<'_, F> {
    type Value = ();

    expecting!("any value");

    ignored! {
        visit_unit() visit_none() visit_bool(bool) visit_i64(i64) visit_i128(i128) visit_u128(u128)
        visit_f64(f64) visit_bytes(&[u8])
    }

    fn visit_str<E>(self, text: &str) -> Result<(), E> {
        if self.staging.input.is_readable {
            let reference = self.staging.ids.intern(text);
            (self.take)(self.staging, reference);
        }
        Ok(())
    }

    fn visit_u64<E>(self, number: u64) -> Result<(), E> {
        if let (Ok(number), false) = (number.try_into(), self.staging.input.is_readable) {
            (self.take)(self.staging, Reference(number));
        }
        Ok(())
    }

    fn visit_some<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        self.deserialize(from)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let Self { staging, take, is_in_list: false } = self else {
            return IgnoredAny.visit_seq(items).map(drop);
        };
        while items.next_element_seed(SkipUnknown { staging, take, is_in_list: true })?.is_some() {}
        Ok(())
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        IgnoredAny.visit_newtype_struct(from).map(drop)
    }

    fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<(), A::Error> {
        IgnoredAny.visit_map(entries).map(drop)
    }

    fn visit_enum<A: EnumAccess<'de>>(self, variant: A) -> Result<(), A::Error> {
        IgnoredAny.visit_enum(variant).map(drop)
    }
}
