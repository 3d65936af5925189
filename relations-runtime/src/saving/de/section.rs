//! Reads the entry `objects`, which has one section for each type.

use serde::Deserializer;
use serde::de::{DeserializeSeed, MapAccess, SeqAccess, Visitor};

use super::object::Object;
use super::reader::{OWNED, Reader, expecting};
use crate::saving::cell::LoadColumns;
use crate::saving::format::{DESCRIBED_AS, Descriptor};

pub(super) struct Sections<'a, C>(pub(super) &'a mut Reader<C>);

impl<'de, C: LoadColumns> Visitor<'de> for Sections<'_, C> {
    type Value = ();

    expecting!("a map from types to their objects");

    fn visit_map<A: MapAccess<'de>>(self, mut sections: A) -> Result<(), A::Error> {
        let reader = self.0;
        while let Some(name) = sections.next_key_seed(OWNED)? {
            reader
                .staging
                .open_section(name, &reader.columns)
                .map_err(|problem| reader.refuse(problem))?;
            sections.next_value_seed(Section(reader))?;
            reader.staging.close_section();
        }
        Ok(())
    }
}

/// Reads one section. In a readable file that is a list of objects. In a compact one it is a pair
/// of the list of members and the list of objects.
struct Section<'a, C>(&'a mut Reader<C>);

impl<'de, C: LoadColumns> DeserializeSeed<'de> for Section<'_, C> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        if from.is_human_readable() {
            from.deserialize_seq(self)
        } else {
            from.deserialize_tuple(2, self)
        }
    }
}

impl<'de, C: LoadColumns> Visitor<'de> for Section<'_, C> {
    type Value = ();

    expecting!("a list of objects");

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<(), A::Error> {
        let reader = self.0;
        match elements.next_element_seed(FirstElement(reader))? {
            Some(Some(fields)) => elements
                .next_element_seed(Objects(reader, &fields))?
                .ok_or_else(|| reader.cut_short()),
            Some(None) => Objects(reader, &[]).visit_seq(elements),
            None if reader.staging.input.is_readable => Ok(()),
            None => Err(reader.cut_short()),
        }
    }
}

/// Reads the first element of a section, which is an object in a readable file and the list of
/// members in a compact one. For the latter, it returns the members' positions in the staged
/// section.
///
/// If the file was saved under serde's `tag` or `flatten`, nothing before this tells the two apart.
struct FirstElement<'a, C>(&'a mut Reader<C>);

impl<'de, C: LoadColumns> DeserializeSeed<'de> for FirstElement<'_, C> {
    type Value = Option<Vec<usize>>;

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<Self::Value, D::Error> {
        if self.0.staging.input.is_readable {
            from.deserialize_any(self)
        } else {
            from.deserialize_seq(self)
        }
    }
}

impl<'de, C: LoadColumns> Visitor<'de> for FirstElement<'_, C> {
    type Value = Option<Vec<usize>>;

    expecting!("an object");

    fn visit_map<A: MapAccess<'de>>(self, members: A) -> Result<Self::Value, A::Error> {
        Object(self.0, &[]).read(|object| object.visit_map(members)).map(|()| None)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut members: A) -> Result<Self::Value, A::Error> {
        let (reader, mut fields) = (self.0, Vec::new());
        if reader.staging.input.is_readable && reader.staging.object_count() > 0 {
            return Err(reader.refuse("expected an object, found a list"));
        }
        reader.staging.input.is_readable = false;
        while let Some(member) = members.next_element_seed(OWNED)? {
            // A string that starts with `$` is a name within the type of the preceding attribute.
            if let Some(&last) = fields.last().filter(|_| member.starts_with('$')) {
                let names = reader.staging.section().type_names.entry(last).or_default();
                names
                    .read(&member)
                    .ok_or_else(|| reader.refuse(format!("`{member}` is malformed")))?;
                continue;
            }
            let (name, descriptor) = member.split_once(DESCRIBED_AS).unzip();
            let (name, is_link) = (
                name.unwrap_or(&member),
                matches!(descriptor.map(Descriptor::parse), Some(Descriptor::Link { .. })),
            );
            let field = reader.staging.field(name).or_else(|problem| {
                match reader.staging.section().fields.iter().any(|it| it.member.is_called(name)) {
                    // A link that is no longer declared is refused only if some object has a target
                    // there.
                    false if is_link => reader.staging.drop_member(name, None, Some(problem)),
                    _ => Err(problem),
                }
            });
            let field = field.and_then(|field| match descriptor {
                _ if fields.contains(&field) => Err(format!("`{member}` is given twice")),
                Some(descriptor) => reader
                    .staging
                    .describe_field(field, descriptor, &reader.columns)
                    .map(|()| field),
                None => Ok(field),
            });
            fields.push(field.map_err(|problem| reader.refuse(problem))?);
        }
        Ok(Some(fields))
    }
}

/// Reads a list of objects. For a compact file, it has the positions of their members.
struct Objects<'a, C>(&'a mut Reader<C>, &'a [usize]);

impl<'de, C: LoadColumns> DeserializeSeed<'de> for Objects<'_, C> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, from: D) -> Result<(), D::Error> {
        from.deserialize_seq(self)
    }
}

impl<'de, C: LoadColumns> Visitor<'de> for Objects<'_, C> {
    type Value = ();

    expecting!("a list of objects");

    fn visit_seq<A: SeqAccess<'de>>(self, mut objects: A) -> Result<(), A::Error> {
        while objects.next_element_seed(Object(self.0, self.1))?.is_some() {}
        Ok(())
    }
}
