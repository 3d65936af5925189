//! Matches the members that a file names with today's, and keeps how each of them is to be read.

use std::collections::BTreeMap;

use super::evolve::Dropped;
use super::staging::{Section, Staging};
use crate::saving::format::{CellDecoder, CellShape, Descriptor, FORMAT, entry};
use crate::schema::matching::{MemberMatch, TypeMatch, merged};
use crate::schema::{MemberInfo, RetiredMember, Stored};
use crate::storage::Columns;

/// The entry `fields` of a readable file: for each type and member, the member's descriptor.
pub(super) type Fields = BTreeMap<String, BTreeMap<String, String>>;

/// One of today's stored members of a section's type, with what the file has shown of it so far.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) member: &'static MemberInfo,
    pub(super) stored: Stored,
    /// Which of its names, present or former, the file has used.
    name_in_file: Option<&'static str>,
    /// The row that the value of the section's first object is read into.
    pub(super) first_row: usize,
    /// The index of the latest object that has had this member.
    pub(super) last_read: Option<u32>,
    pub(super) decoder: CellDecoder,
    /// Whether the file has a descriptor for it.
    pub(super) is_described: bool,
    /// Whether some object has left it out.
    pub(super) was_absent: bool,
}

impl Field {
    pub(super) fn new(
        member: &'static MemberInfo,
        stored: Stored,
        first_row: usize,
        decoder: CellDecoder,
    ) -> Self {
        Self {
            member,
            stored,
            first_row,
            decoder,
            name_in_file: None,
            last_read: None,
            is_described: false,
            was_absent: false,
        }
    }

    /// Records the name that the file uses. A second name means that two members would be merged.
    #[inline]
    fn take_name(&mut self, name: &str) -> Result<(), String> {
        match self.name_in_file {
            Some(known) if known == name => Ok(()),
            Some(known) => Err(merged([known, name], self.member.name)),
            None => {
                let mut names = self.member.former_names.iter().chain([&self.member.name]);
                self.name_in_file = names.find(|known| **known == name).copied();
                Ok(())
            }
        }
    }

    /// Whether the file has already used this name for the member.
    #[inline]
    pub(super) fn has_name(&self, name: &str) -> bool {
        self.name_in_file == Some(name)
    }
}

impl Staging {
    /// Fails if a link has become symmetric, or stopped being so. Only format 4 tells.
    fn require_symmetry(&self, stored: Stored, saved: Descriptor<'_>) -> Result<(), String> {
        match (stored, saved) {
            (Stored::End(end), Descriptor::Link { is_symmetric, .. })
                if self.format == Some(FORMAT) =>
            {
                self.names.matcher.require_symmetry(end, is_symmetric)
            }
            _ => Ok(()),
        }
    }

    /// Applies the descriptor of the member at position `field` in the current section.
    pub(super) fn describe_field(
        &mut self,
        field: usize,
        descriptor: &str,
        columns: &dyn Columns,
    ) -> Result<(), String> {
        let Section { fields, dropped, .. } = self.section();
        let Some(&Field { member, stored, .. }) = fields.get(field) else {
            dropped[field - fields.len()].descriptor = Some(descriptor.to_owned());
            return Ok(());
        };
        self.place.member = Some(member.name);
        self.require_symmetry(stored, Descriptor::parse(descriptor))?;
        let decoder = Descriptor::of(member, self.schema, columns)
            .decoder_from(Descriptor::parse(descriptor), self.input.is_self_describing)?;
        let field = &mut self.section().fields[field];
        (field.decoder, field.is_described) = (decoder, true);
        self.place.member = None;
        Ok(())
    }

    /// Takes the entry `fields`. If that comes after `objects`, those have been read as if nothing
    /// had changed, so this fails if the descriptors say otherwise.
    pub(super) fn take_fields(
        &mut self,
        fields: Fields,
        columns: &dyn Columns,
    ) -> Result<(), String> {
        for section in &self.sections {
            for (name, descriptor) in fields.get(&section.name).into_iter().flatten() {
                let Some(field) = section.fields.iter().find(|it| it.member.is_called(name)) else {
                    continue;
                };
                self.require_symmetry(field.stored, Descriptor::parse(descriptor))?;
                let decoder = Descriptor::of(field.member, self.schema, columns)
                    .decoder_from(Descriptor::parse(descriptor), true);
                let is_alike = |decoder: CellDecoder| {
                    decoder.shape == field.decoder.shape
                        && decoder.saved.is_none_or(|it| Some(it) == decoder.today)
                };
                if !decoder.is_ok_and(is_alike)
                    || field.was_absent && field.decoder.shape != CellShape::List
                {
                    return Err(format!(
                        "this must come before `{}`, to read `{}.{name}`",
                        entry::OBJECTS,
                        section.name
                    ));
                }
            }
        }
        self.fields = fields;
        Ok(())
    }

    /// The position in the current section of the member that the file calls `name`.
    pub(super) fn field(&mut self, name: &str) -> Result<usize, String> {
        let Section { fields, dropped, kind, .. } = self.section();
        if let Some(position) = fields.iter().position(|field| field.member.is_called(name)) {
            return fields[position].take_name(name).map(|()| position);
        }
        if let Some(position) = dropped.iter().position(|member| member.name == name) {
            return Ok(fields.len() + position);
        }
        let declared = match *kind {
            TypeMatch::Retired(ty) => ty.members.iter().find(|member| member.names.contains(&name)),
            TypeMatch::Live(ty) => match self.names.matcher.member(ty, name)? {
                MemberMatch::Retired(member) => Some(member),
                MemberMatch::Live(..) => None,
            },
        };
        self.drop_member(name, declared, None)
    }

    /// Adds a member whose values are discarded, and returns its position. With a `refusal`, any
    /// value is an error.
    pub(super) fn drop_member(
        &mut self,
        name: &str,
        declared: Option<&'static RetiredMember>,
        refusal: Option<String>,
    ) -> Result<usize, String> {
        let Section { fields, dropped, .. } = self.section();
        // Names are found by a linear search, so their number must be limited.
        if dropped.len() > usize::from(u8::MAX) && declared.is_none() {
            return Err(format!(
                "this type has too many members that it does not declare, such as `{name}`"
            ));
        }
        let (name, targets) = (name.to_owned(), Vec::new());
        dropped.push(Dropped { name, declared, descriptor: None, how: None, targets, refusal });
        Ok(fields.len() + dropped.len() - 1)
    }
}
