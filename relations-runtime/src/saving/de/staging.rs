//! What has been read of a file so far. Values go straight to their columns; links wait here,
//! because their targets may come later. Nothing is sized by a number that the file gives.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::error::LoadError;
use super::evolve::{Dropped, Names, WrittenEnds};
use super::id_table::{IdTable, Reference};
use crate::saving::cell::Input;
use crate::saving::format::{
    CellDecoder, CellShape, Descriptor, FORMAT, ObjectNumber, TypeNames, entry,
};
use crate::schema::matching::{MemberMatch, TypeMatch, merged};
use crate::schema::{
    AttributeIndex, EndIndex, MemberInfo, RawSchema, RetiredMember, Stored, TypeIndex,
};
use crate::storage::{Columns, Row};

/// By type and member, as a readable file names them: the descriptor.
pub(super) type Fields = BTreeMap<String, BTreeMap<String, String>>;

pub(super) struct Staging {
    pub(super) schema: &'static RawSchema,
    /// `None` until it has been read.
    pub(super) format: Option<u32>,
    pub(super) input: Input,
    fields: Fields,
    pub(super) names: Names,
    pub(super) ids: IdTable,
    /// In the file's order.
    pub(super) sections: Vec<Section>,
    /// By type: how many objects have been read that have a row there.
    pub(super) rows_taken: Vec<usize>,
    /// By type: the order that the file gives for its objects.
    pub(super) type_orders: Vec<Option<Vec<Reference>>>,
    /// What the file gives for each serial, by `Type.member`.
    pub(super) last_numbers: Vec<(String, u128)>,
    /// The objects that lack a serial.
    pub(super) unnumbered: Vec<(AttributeIndex, ObjectNumber)>,
    /// Each object that has lost a link to one of a retired type, with that one.
    pub(super) lost_links: Vec<(ObjectNumber, ObjectNumber)>,
    pub(super) place: Place,
}

/// The objects of one type.
pub(super) struct Section {
    /// As in the file.
    pub(super) name: String,
    pub(super) kind: TypeMatch,
    pub(super) first: ObjectNumber,
    pub(super) count: u32,
    /// For the type and each ancestor, the row that the first object's values were read into.
    first_rows: Vec<(TypeIndex, usize)>,
    pub(super) fields: Vec<Field>,
    /// Their positions follow those of `fields`.
    pub(super) dropped: Vec<Dropped>,
    pub(super) links: Vec<(EndIndex, ObjectNumber, Reference)>,
    pub(super) orders: Vec<Order>,
    /// By position, as in `fields` and then `dropped`: the names within an attribute's type.
    pub(super) type_names: BTreeMap<usize, TypeNames>,
}

/// The order of one end of an object.
pub(super) struct Order {
    /// Its opposite.
    pub(super) written: WrittenEnds,
    pub(super) object: ObjectNumber,
    pub(super) positions: Vec<usize>,
}

/// A stored member of a section's type.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub(super) member: &'static MemberInfo,
    pub(super) stored: Stored,
    /// The name that the file has for it, once it has used one.
    name_in_file: Option<&'static str>,
    /// The row that the first object's value was read into.
    pub(super) first_row: usize,
    /// The last object that it was read for.
    pub(super) last_read: Option<u32>,
    pub(super) decoder: CellDecoder,
    /// Whether the file has said how it was saved.
    pub(super) is_described: bool,
    /// Whether some object has lacked it.
    pub(super) was_absent: bool,
}

/// What is being read. An object is one of the last section.
#[derive(Default)]
pub(super) struct Place {
    pub(super) entry: &'static str,
    pub(super) ty: Option<String>,
    pub(super) is_in_object: bool,
    pub(super) member: Option<&'static str>,
}

impl Field {
    /// A file that has two names for one member had two members, as after a chain of renames.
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

    /// Whether the file has used this name for it before.
    #[inline]
    pub(super) fn has_name(&self, name: &str) -> bool {
        self.name_in_file == Some(name)
    }
}

impl Section {
    #[inline]
    pub(super) fn live_type(&self) -> Option<TypeIndex> {
        if let TypeMatch::Live(ty) = self.kind { Some(ty) } else { None }
    }

    /// The row in `ty` that an object's values were read into.
    pub(super) fn row_as_read(&self, ty: TypeIndex, object: ObjectNumber) -> Row {
        let position = self.first_rows.partition_point(|&(other, _)| other < ty);
        Row::new(self.first_rows[position].1 + (object - self.first) as usize)
    }

    #[inline]
    pub(super) fn numbers(&self) -> std::ops::Range<ObjectNumber> {
        self.first..self.first + self.count
    }
}

impl Staging {
    pub(super) fn new(schema: &'static RawSchema, is_readable: bool) -> Self {
        Self {
            schema,
            format: None,
            input: Input { is_readable, is_self_describing: true, is_depth_limited: false },
            fields: Fields::new(),
            names: Names::new(schema),
            ids: IdTable::default(),
            sections: Vec::new(),
            rows_taken: vec![0; schema.types.len()],
            type_orders: vec![None; schema.types.len()],
            last_numbers: Vec::new(),
            unnumbered: Vec::new(),
            lost_links: Vec::new(),
            place: Place::default(),
        }
    }

    #[inline]
    pub(super) fn object_count(&self) -> ObjectNumber {
        self.sections.last().map_or(0, |last| last.numbers().end)
    }

    pub(super) fn open_section(
        &mut self,
        name: String,
        columns: &dyn Columns,
    ) -> Result<(), String> {
        self.place.ty = Some(name.clone());
        let kind = self.kind_of_new_section(&name)?;
        let first_row = |ty: TypeIndex| self.rows_taken[usize::from(ty)];
        let (mut first_rows, fields) = match kind {
            TypeMatch::Live(ty) => (
                self.schema.lineage(ty).map(|ty| (ty, first_row(ty))).collect(),
                self.names.stored_members(ty),
            ),
            TypeMatch::Retired(ty) => (Vec::new(), self.names.remaining_ends(ty)),
        };
        first_rows.sort_unstable();
        let fields = fields
            .into_iter()
            .map(|(member, stored)| Field {
                member,
                stored,
                first_row: first_row(member.owner),
                name_in_file: None,
                last_read: None,
                decoder: Descriptor::of(member, self.schema, columns)
                    .decoder(self.format.is_none_or(|it| it == 1)),
                is_described: false,
                was_absent: false,
            })
            .collect();
        let (first, described) = (self.object_count(), self.fields.remove(&name));
        self.sections.push(Section {
            name,
            kind,
            first,
            count: 0,
            first_rows,
            fields,
            dropped: Vec::new(),
            links: Vec::new(),
            orders: Vec::new(),
            type_names: BTreeMap::new(),
        });
        for (member, descriptor) in described.iter().flatten() {
            // A member that is gone is refused where an object has it.
            if self
                .section()
                .live_type()
                .is_none_or(|ty| self.names.matcher.member(ty, member).is_ok())
            {
                let field = self.field(member)?;
                self.describe_field(field, descriptor, columns)?;
            }
        }
        Ok(())
    }

    fn kind_of_new_section(&self, name: &str) -> Result<TypeMatch, String> {
        let kind = self.names.matcher.type_of_objects(name)?;
        match (self.sections.iter().find(|section| section.kind == kind), kind) {
            (None, _) => Ok(kind),
            (Some(earlier), TypeMatch::Live(ty)) if earlier.name != name => {
                Err(merged([&earlier.name, name], self.schema.ty(ty).name))
            }
            // A retired type may have objects under each of its names.
            (Some(_), _) if self.sections.iter().all(|section| section.name != name) => Ok(kind),
            (Some(_), _) => Err("this type is given twice".to_owned()),
        }
    }

    /// Earlier formats do not tell whether a link was symmetric.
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

    /// Notes how a field of the last section was saved.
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

    /// Fails if objects have been read that these descriptors would have read in another how.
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

    pub(super) fn close_section(&mut self) {
        if let &mut Section { kind: TypeMatch::Live(ty), count, .. } = self.section() {
            self.schema
                .lineage(ty)
                .for_each(|ty| self.rows_taken[usize::from(ty)] += count as usize);
        }
        self.place.ty = None;
    }

    /// The one that is being read.
    #[inline]
    pub(super) fn section(&mut self) -> &mut Section {
        self.sections.last_mut().expect("an object is read within a section")
    }

    /// The position of the member with this name in the last section.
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

    /// Gives a position to a member whose values go nowhere. With a `refusal`, it must have none.
    pub(super) fn drop_member(
        &mut self,
        name: &str,
        declared: Option<&'static RetiredMember>,
        refusal: Option<String>,
    ) -> Result<usize, String> {
        let Section { fields, dropped, .. } = self.section();
        // Each name is looked for among the others, and a file must not make that slow.
        if dropped.len() > usize::from(u8::MAX) && declared.is_none() {
            return Err(format!(
                "this type has too many members that it does not declare, such as `{name}`"
            ));
        }
        let (name, targets) = (name.to_owned(), Vec::new());
        dropped.push(Dropped { name, declared, descriptor: None, how: None, targets, refusal });
        Ok(fields.len() + dropped.len() - 1)
    }

    /// By name, so that the order of a map's keys decides nothing.
    pub(super) fn in_file_order(&self) -> Vec<&Section> {
        let mut sections: Vec<&Section> = self.sections.iter().collect();
        sections.sort_by_key(|section| &section.name);
        sections
    }

    pub(super) fn section_of(&self, object: ObjectNumber) -> &Section {
        &self.sections[self.sections.partition_point(|section| section.first <= object) - 1]
    }

    /// `Student[2]`.
    pub(super) fn describe(&self, object: ObjectNumber) -> String {
        let section = self.section_of(object);
        format!("{}[{}]", section.name, object - section.first)
    }

    #[inline]
    pub(super) fn find(&self, reference: Reference) -> Option<ObjectNumber> {
        let number = || Some(reference.0).filter(|&number| number < self.object_count());
        if self.input.is_readable { self.ids.find(reference) } else { number() }
    }

    pub(super) fn resolve(&self, reference: Reference) -> Result<ObjectNumber, String> {
        self.find(reference).ok_or_else(|| self.dangling(reference))
    }

    #[cold]
    fn dangling(&self, reference: Reference) -> String {
        if self.input.is_readable {
            format!("no object has the id {:?}", self.ids.text(reference))
        } else {
            format!("no object has the number {}", reference.0)
        }
    }

    /// An error at what is being read.
    pub(super) fn error_here(&self, problem: String) -> LoadError {
        let Place { entry, ty, is_in_object, member } = &self.place;
        let mut place = (*entry).to_owned();
        place.extend(ty.iter().flat_map(|ty| [".", ty]));
        if let (true, Some(section)) = (is_in_object, self.sections.last()) {
            _ = write!(place, "[{}]", section.count);
        }
        place.extend(member.iter().flat_map(|member| [".", member]));
        LoadError { place, problem }
    }

    /// An error at an object that was read earlier, or at one of its members.
    pub(super) fn error_at(
        &self,
        object: ObjectNumber,
        member: Option<&str>,
        mut problem: String,
    ) -> LoadError {
        if let Some(&(_, retired)) = self.lost_links.iter().find(|link| link.0 == object) {
            let name = &self.section_of(retired).name;
            _ = write!(problem, "; the object has lost a link to the retired type `{name}`");
        }
        let mut place = format!("{}.{}", entry::OBJECTS, self.describe(object));
        place.extend(member.iter().flat_map(|member| [".", member]));
        LoadError { place, problem }
    }
}
