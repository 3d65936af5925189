//! Holds what has been read of a file, until it can be put together.
//!
//! Values go straight into their columns, in the order in which they are read. Links and orders
//! wait here, because their targets may come later in the file. Nothing is allocated by a length
//! that the file claims.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::error::LoadError;
use super::evolve::{Dropped, Names, WrittenEnds};
use super::fields::{Field, Fields};
use super::id_table::{IdTable, Reference};
use crate::saving::cell::Input;
use crate::saving::format::{Descriptor, ObjectNumber, TypeNames, entry};
use crate::schema::matching::{TypeMatch, merged};
use crate::schema::{AttributeIx, EndIx, MemberInfo, RawSchema, Stored, TypeIx};
use crate::storage::{Columns, Row};

pub(super) struct Staging {
    pub(super) schema: &'static RawSchema,
    /// The number of the format, once it has been read.
    pub(super) format: Option<u32>,
    pub(super) input: Input,
    /// The descriptors for the sections that are still to come.
    pub(super) fields: Fields,
    pub(super) names: Names,
    pub(super) ids: IdTable,
    /// In the order in which they were read.
    pub(super) sections: Vec<Section>,
    /// For each type: how many rows of its columns the finished sections have filled.
    pub(super) rows_taken: Vec<usize>,
    /// For each type: the order of `all`, if the file gives one.
    pub(super) type_orders: Vec<Option<Vec<Reference>>>,
    /// The last number of each serial, under the file's `Type.member`.
    pub(super) last_numbers: Vec<(String, u128)>,
    /// Each serial that an object lacks, and must be given a number for.
    pub(super) unnumbered: Vec<(AttributeIx, ObjectNumber)>,
    /// Each object that has lost a link to a retired object, and that object. It helps to explain a
    /// broken rule.
    pub(super) lost_links: Vec<(ObjectNumber, ObjectNumber)>,
    pub(super) place: Place,
}

/// The objects of one type.
pub(super) struct Section {
    /// The name that the file has for the type.
    pub(super) name: String,
    pub(super) kind: TypeMatch,
    /// The number of its first object.
    pub(super) first: ObjectNumber,
    pub(super) count: u32,
    /// For the type and each ancestor, the row that the first object's values were read into.
    first_rows: Vec<(TypeIx, usize)>,
    /// The members that are loaded. The *position* of a member is its index here.
    pub(super) fields: Vec<Field>,
    /// The members whose values are discarded. Their positions follow those of `fields`.
    pub(super) dropped: Vec<Dropped>,
    /// The end, the source and the target of each link, in the order in which they were read.
    pub(super) links: Vec<(EndIx, ObjectNumber, Reference)>,
    pub(super) orders: Vec<Order>,
    /// For the position of an attribute: the names that a compact file lists for its type.
    pub(super) type_names: BTreeMap<usize, TypeNames>,
}

/// One entry of an object's `$order`.
pub(super) struct Order {
    /// The opposite of the ordered end, which is where the file has the links.
    pub(super) written: WrittenEnds,
    pub(super) object: ObjectNumber,
    /// For each target in the right order, its position in the order in which links are read.
    pub(super) positions: Vec<usize>,
}

/// Where in the file the reader is, for error messages.
#[derive(Default)]
pub(super) struct Place {
    pub(super) entry: &'static str,
    pub(super) ty: Option<String>,
    /// Whether the next object of the last section is being read.
    pub(super) is_in_object: bool,
    pub(super) member: Option<&'static str>,
}

impl Section {
    /// Today's type of the objects. `None` if it is retired.
    #[inline]
    pub(super) fn live_type(&self) -> Option<TypeIx> {
        if let TypeMatch::Live(ty) = self.kind { Some(ty) } else { None }
    }

    /// The row in `ty` that an object's values were read into.
    pub(super) fn row_as_read(&self, ty: TypeIx, object: ObjectNumber) -> Row {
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

    /// How many objects have been read, which is also the number of the one that is being read.
    #[inline]
    pub(super) fn object_count(&self) -> ObjectNumber {
        self.sections.last().map_or(0, |last| last.numbers().end)
    }

    /// Starts the section for the type that the file calls `name`.
    pub(super) fn open_section(
        &mut self,
        name: String,
        columns: &dyn Columns,
    ) -> Result<(), String> {
        self.place.ty = Some(name.clone());
        let kind = self.kind_of_new_section(&name)?;
        let first_row = |ty: TypeIx| self.rows_taken[usize::from(ty)];
        let (mut first_rows, fields) = match kind {
            TypeMatch::Live(ty) => (
                self.schema.lineage(ty).map(|ty| (ty, first_row(ty))).collect(),
                self.names.stored_members(ty),
            ),
            TypeMatch::Retired(ty) => (Vec::new(), self.names.remaining_ends(ty)),
        };
        first_rows.sort_unstable();
        let is_format_1 = self.format.is_none_or(|it| it == 1);
        let field = |(member, stored): (&'static MemberInfo, Stored)| {
            let decoder = Descriptor::of(member, self.schema, columns).decoder(is_format_1);
            Field::new(member, stored, first_row(member.owner), decoder)
        };
        let fields = fields.into_iter().map(field).collect();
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
            // A member that is no longer declared is refused only when an object has it.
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
            // A retired type may have a section under each of its former names.
            (Some(_), _) if self.sections.iter().all(|section| section.name != name) => Ok(kind),
            (Some(_), _) => Err("this type is given twice".to_owned()),
        }
    }

    pub(super) fn close_section(&mut self) {
        if let &mut Section { kind: TypeMatch::Live(ty), count, .. } = self.section() {
            self.schema
                .lineage(ty)
                .for_each(|ty| self.rows_taken[usize::from(ty)] += count as usize);
        }
        self.place.ty = None;
    }

    /// The section that is being read.
    #[inline]
    pub(super) fn section(&mut self) -> &mut Section {
        self.sections.last_mut().expect("an object is read within a section")
    }

    /// The sections by name. A format may reorder the keys of a map, so the order in which they
    /// were read must decide nothing.
    pub(super) fn in_file_order(&self) -> Vec<&Section> {
        let mut sections: Vec<&Section> = self.sections.iter().collect();
        sections.sort_by_key(|section| &section.name);
        sections
    }

    pub(super) fn section_of(&self, object: ObjectNumber) -> &Section {
        &self.sections[self.sections.partition_point(|section| section.first <= object) - 1]
    }

    /// The type of an object and its index in that section, such as `Student[2]`.
    pub(super) fn describe(&self, object: ObjectNumber) -> String {
        let section = self.section_of(object);
        format!("{}[{}]", section.name, object - section.first)
    }

    /// The object that a reference leads to, if there is one.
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

    /// An error at the place that is being read.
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
