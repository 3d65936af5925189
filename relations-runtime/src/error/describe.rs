//! Making the errors that name an object.

use super::{Error, Subject};
use crate::journal::Journal;
use crate::schema::{AttributeIx, EndIx, KeyIx, Stored, TypeIx};
use crate::storage::{AnyData, Row, Status, TypedRow};

/// A key that holds an object shows that object's key, and so on through this many links.
const MAX_LINKS: usize = 3;

/// The name and the printed value of each member of a key.
type PrintedKey = Vec<(&'static str, String)>;

fn joined(key: &[(&str, String)]) -> Box<str> {
    let members: Vec<_> = key.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    members.join(", ").into()
}

/// Reads what an error says of an object. The journal tells it which keys it may show.
#[derive(Clone, Copy)]
pub(crate) struct Describer<'a> {
    data: &'a AnyData,
    journal: &'a Journal,
}

impl<'a> Describer<'a> {
    #[inline]
    pub(crate) fn new(data: &'a AnyData, journal: &'a Journal) -> Self {
        Self { data, journal }
    }

    #[inline]
    pub(crate) fn data(self) -> &'a AnyData {
        self.data
    }

    #[inline]
    pub(crate) fn journal(self) -> &'a Journal {
        self.journal
    }

    #[cold]
    pub(crate) fn subject(self, ty: TypeIx, row: Row) -> Subject {
        let key = self.first_shown_key(ty, row, 0).map(|key| joined(&key));
        Subject { id: self.data.graph().object_id(ty, row), key }
    }

    /// The error for a member that would hold `found` values.
    #[cold]
    pub(crate) fn wrong_count(self, ty: TypeIx, row: Row, member: Stored, found: usize) -> Error {
        let (object, info) = (self.subject(ty, row), self.data.schema().stored(member));
        Error::Multiplicity { object, member: info.name, bounds: info.bounds, found }
    }

    /// The error for `other`, which has the same key as `holder`. The caller may have given that key
    /// to either of them.
    pub(crate) fn duplicate_key(self, key: KeyIx, holder: Row, other: Row) -> Error {
        let info = self.data.schema().key(key);
        let mut object = self.subject(info.owner, holder);
        let shown = [holder, other].into_iter().find_map(|row| self.printed_key(key, row, 0));
        object.key = shown.map(|key| joined(&key)).or(object.key);
        Error::DuplicateKey { object, members: info.members }
    }

    /// The error for taking the partner of `holder` at a one-to-one end that is a key.
    pub(crate) fn taken_partner(self, key: KeyIx, end: EndIx, holder: Row) -> Error {
        let schema = self.data.schema();
        let object = self.subject(schema.end(end).owner, holder);
        Error::DuplicateKey { object, members: schema.key(key).members }
    }

    /// The first key of an object that may be shown. `links` lead to that object from the subject.
    fn first_shown_key(self, ty: TypeIx, row: Row, links: usize) -> Option<PrintedKey> {
        let (graph, schema) = (self.data.graph(), self.data.schema());
        if graph.status(ty, row) == Status::Reserved {
            return None;
        }
        graph.rows_of(graph.whole(ty, row)).find_map(|TypedRow { ty, row }| {
            let mut keys = schema.ty(ty).keys.iter().filter(|&&key| schema.key(key).is_unique);
            keys.find_map(|&key| self.printed_key(key, row, links))
        })
    }

    /// `None` unless the object has this key, and all of it may be shown.
    fn printed_key(self, key: KeyIx, row: Row, links: usize) -> Option<PrintedKey> {
        let (data, info) = (self.data, self.data.schema().key(key));
        let members = info.stored.iter().zip(info.members).map(|(&member, &name)| {
            let row = data.row_of_member(key, member, row);
            let value = match member {
                Stored::Attribute(attribute) if !self.may_show(attribute, row) => return None,
                Stored::Attribute(attribute) => {
                    format!("{:?}", data.printable_values(attribute, row)?.next()?)
                }
                Stored::End(end) => {
                    let target = data.graph().target(end, row).present()?;
                    self.printed_target(data.schema().opposite(end).owner, target, links + 1)
                }
            };
            Some((name, value))
        });
        members.collect()
    }

    /// An object within a key is shown by its own key, or else by its id.
    fn printed_target(self, ty: TypeIx, row: Row, links: usize) -> String {
        let id = self.data.graph().object_id(ty, row);
        let key = if links <= MAX_LINKS { self.first_shown_key(ty, row, links) } else { None };
        match key.as_deref() {
            Some([(_, only)]) => only.clone(),
            Some(key) => format!("{} ({})", id.type_name(), joined(key)),
            None => id.short().to_string(),
        }
    }

    fn may_show(self, attribute: AttributeIx, row: Row) -> bool {
        let info = self.data.schema().attribute(attribute);
        info.is_serial
            || self.journal.has_given(attribute, row, self.data.graph().whole(info.owner, row))
    }
}
