//! Writes the last number of each `#[serial]`, so that none is given again after loading.

use serde::{Serialize, Serializer};

use crate::saving::format::Item;
use crate::transaction::AnyStore;

/// The entry `serials`: each `Type.member` with its last number, sorted by name.
pub(super) struct LastNumbers(Vec<(String, u128)>);

impl LastNumbers {
    pub(super) fn of(store: &AnyStore) -> Self {
        let schema = store.graph().schema();
        let serials = schema.attributes.iter().zip(0..).filter(|it| it.0.is_serial);
        let mut entries = Vec::from_iter(serials.map(|(info, serial)| {
            let path = format!("{}.{}", schema.ty(info.owner).name, info.name);
            (path, store.updater().last_serial(serial))
        }));
        entries.sort_unstable();
        Self(entries)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Serialize for LastNumbers {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(self.0.iter().map(|(path, last)| (path, Item(last))))
    }
}
