//! Gives each object its place in the file, and derives its id and the orders of its ends from
//! that.
//!
//! A link is written only once, at its declared end. Loading fills the opposite end in the order in
//! which it meets the links, so the file must say where the true order differs. If albums 0, 1 and
//! 2 name one artist, whose `albums` are 2, 0, 1, then the artist gets the `$order` `[2, 0, 1]`.
//!
//! Places depend only on the names of the types and the order of `all`, and not on which rows
//! happen to be free. So equal models give equal files.

use std::any::Any;
use std::fmt::Display;
use std::ops::Range;

use crate::formatted::from_fn;
use crate::saving::format::ObjectNumber;
use crate::schema::{AttributeIx, EndIx, RawSchema, Stored, TypeIx};
use crate::storage::{Row, TypedRow};
use crate::transaction::AnyStore;

/// The greatest length in bytes of a key that is used in an id.
const MAX_KEY_LENGTH: usize = 100;

pub(super) struct Numbering<'a> {
    store: &'a AnyStore,
    /// One for each type that has objects of exactly that type, sorted by name.
    pub(super) sections: Vec<Section>,
    /// The supertypes whose `all` is not in file order, sorted by name. The file lists their order.
    pub(super) interleaved: Vec<TypeIx>,
    /// For each object number: the index of its section, and its row in the section's type.
    objects: Vec<(u16, Row)>,
    /// For each type and row: the number of the object there.
    numbers: Vec<Vec<ObjectNumber>>,
}

pub(super) struct Section {
    pub(super) ty: TypeIx,
    pub(super) objects: Range<ObjectNumber>,
    /// A unique `!` attribute that is a string or an integer. Ids are made from it, so that they
    /// stay the same when other objects are removed.
    key: Option<AttributeIx>,
}

impl<'a> Numbering<'a> {
    pub(super) fn new(store: &'a AnyStore) -> Self {
        let (graph, schema) = (store.graph(), store.graph().schema());
        let mut types: Vec<TypeIx> = schema.type_indexes().collect();
        types.sort_unstable_by_key(|&ty| schema.ty(ty).name);

        let (mut sections, mut objects) = (Vec::new(), Vec::new());
        let mut numbers = vec![Vec::new(); types.len()];
        let next = |objects: &Vec<_>| {
            ObjectNumber::try_from(objects.len()).expect("a file holds 2^32 objects")
        };
        for &ty in &types {
            let first = next(&objects);
            for row in graph.own_rows(ty) {
                for at in graph.rows_of(TypedRow { ty, row }) {
                    *at.row.slot_in(&mut numbers[usize::from(at.ty)], || 0) = next(&objects);
                }
                objects.push((sections.len() as u16, row));
            }
            if let Some(&(_, row)) = objects.get(first as usize) {
                let is_printable = |&key: &AttributeIx| {
                    key_value(store, key, TypedRow { ty, row }).and_then(printed).is_some()
                };
                let key = single_keys(schema, ty).find(is_printable);
                sections.push(Section { ty, objects: first..next(&objects), key });
            }
        }
        let mut numbering = Self { store, sections, interleaved: Vec::new(), objects, numbers };
        types.retain(|&ty| !numbering.all(ty).is_sorted());
        numbering.interleaved = types;
        numbering
    }

    pub(super) fn object(&self, number: ObjectNumber) -> TypedRow {
        let (section, row) = self.objects[number as usize];
        TypedRow { ty: self.sections[usize::from(section)].ty, row }
    }

    /// The objects of a type and its subtypes, in the order of `all`.
    pub(super) fn all(&self, ty: TypeIx) -> impl ExactSizeIterator<Item = ObjectNumber> + Clone {
        self.store.graph().table(ty).live_rows().map(move |row| self.number(ty, row))
    }

    fn number(&self, ty: TypeIx, row: Row) -> ObjectNumber {
        self.numbers[usize::from(ty)][row.index()]
    }

    /// The type of an object and its index in that section, such as `Student[2]`.
    pub(super) fn place(&self, number: ObjectNumber) -> impl Display {
        let section = &self.sections[usize::from(self.objects[number as usize].0)];
        let name = self.store.graph().schema().ty(section.ty).name;
        from_fn(move |f| write!(f, "{name}[{}]", number - section.objects.start))
    }

    /// An object's id in a readable file: its type and key, such as `Student/7`, or else its place.
    pub(super) fn id(&self, number: ObjectNumber) -> impl Display {
        let Section { ty, key, .. } = self.sections[usize::from(self.objects[number as usize].0)];
        from_fn(move |f| {
            let value = key.and_then(|key| key_value(self.store, key, self.object(number)));
            match value.filter(|&it| is_short(it)).and_then(printed) {
                Some(value) => write!(f, "{}/{value}", self.store.graph().schema().ty(ty).name),
                None => self.place(number).fmt(f),
            }
        })
    }

    /// Whether a link or an order in the file refers to the object.
    pub(super) fn needs_id(&self, number: ObjectNumber) -> bool {
        let (graph, schema) = (self.store.graph(), self.store.graph().schema());
        graph.rows_of(self.object(number)).any(|TypedRow { ty, row }| {
            let is_referred_by = |&end: &EndIx| {
                let opposite = schema.end(end).opposite;
                schema.is_declared(opposite)
                    && self.targets(end, row).any(|other| end != opposite || other <= number)
            };
            self.interleaved.contains(&ty) || schema.ty(ty).ends.iter().any(is_referred_by)
        })
    }

    fn targets(&self, end: EndIx, row: Row) -> impl Iterator<Item = ObjectNumber> + Clone {
        let ty = self.store.graph().schema().opposite(end).owner;
        self.store.graph().targets(end, row).map(move |target| self.number(ty, target))
    }

    /// Whether the link to `target` is written with the object in `row`, rather than with `target`.
    /// A symmetric link is written with the earlier of the two.
    fn is_written(&self, end: EndIx, row: Row, target: ObjectNumber) -> bool {
        let (schema, info) = (self.store.graph().schema(), self.store.graph().schema().end(end));
        if info.opposite == end {
            self.number(info.owner, row) <= target
        } else {
            schema.is_declared(end)
        }
    }

    /// The targets of an end whose links are written with the object in `row`.
    pub(super) fn written(
        &self,
        end: EndIx,
        row: Row,
    ) -> impl Iterator<Item = ObjectNumber> + Clone {
        self.targets(end, row).filter(move |&target| self.is_written(end, row, target))
    }

    /// For each target of an end, the position that loading would give it without an `$order`.
    /// `None` if those positions are right already.
    pub(super) fn order(&self, end: EndIx, row: Row) -> Option<Vec<usize>> {
        if self.store.graph().count(end, row) < 2 {
            return None;
        }
        // Loading meets the links that other objects write in file order. Those that this object
        // writes come last, in the order that they have.
        let read_order =
            |target| if self.is_written(end, row, target) { ObjectNumber::MAX } else { target };
        let read_orders = self.targets(end, row).map(read_order);
        if read_orders.clone().is_sorted() {
            return None;
        }
        let mut as_read: Vec<(ObjectNumber, usize)> = read_orders.zip(0..).collect();
        as_read.sort_unstable();
        let mut order = vec![0; as_read.len()];
        for (position, (_, index)) in as_read.into_iter().enumerate() {
            order[index] = position;
        }
        Some(order)
    }
}

/// The attributes that are `!` and unique on their own.
fn single_keys(schema: &'static RawSchema, ty: TypeIx) -> impl Iterator<Item = AttributeIx> {
    let keys = schema.lineage(ty).flat_map(|ty| schema.ty(ty).keys).map(|&key| schema.key(key));
    keys.filter(|key| key.is_unique).filter_map(|key| match *key.stored {
        [Stored::Attribute(attribute)] if schema.attribute(attribute).bounds.is_exactly_one() => {
            Some(attribute)
        }
        _ => None,
    })
}

fn key_value(store: &AnyStore, key: AttributeIx, object: TypedRow) -> Option<&dyn Any> {
    let owner = store.graph().schema().attribute(key).owner;
    store.data().column(key).value(store.graph().upcast(object.ty, object.row, owner), 0)
}

/// Every link to an object repeats its id, so a long key would multiply the size of the file.
fn is_short(key: &dyn Any) -> bool {
    key.downcast_ref::<String>().is_none_or(|text| text.len() <= MAX_KEY_LENGTH)
}

/// `None` unless the value is a string or an integer. Only for those are unequal values sure to
/// print differently.
fn printed(value: &dyn Any) -> Option<&dyn Display> {
    fn printed<T: Display + 'static>(value: &dyn Any) -> Option<&dyn Display> {
        Some(value.downcast_ref::<T>()?)
    }
    let types = [
        printed::<String>,
        printed::<u32>,
        printed::<u64>,
        printed::<i64>,
        printed::<i32>,
        printed::<usize>,
        printed::<isize>,
        printed::<u8>,
        printed::<i8>,
        printed::<u16>,
        printed::<i16>,
        printed::<u128>,
        printed::<i128>,
    ];
    types.iter().find_map(|printed| printed(value))
}
