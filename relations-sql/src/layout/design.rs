//! From a declaration to its tables.

use relations_runtime::__private::mirroring::{Reading, layout_of};
use relations_runtime::__private::{
    AttributeIndex, EndIndex, EndInfo, MemberInfo, RawSchema, Stored, TypeIndex,
};

use super::names::{Names, SYSTEM_COLUMNS, snake_case};
use super::{Column, End, Layout, Role, Table, Type, rules};
use crate::cells::{AnyModel, Form, Kind};

/// A layout, and what it takes to use it with today's model.
pub(crate) struct Design {
    pub(crate) schema: &'static RawSchema,
    pub(crate) layout: Layout,
    /// By attribute, unless it is transient.
    pub(crate) homes: Vec<Option<Home>>,
}

/// Where an attribute is stored.
#[derive(Clone, Copy)]
pub(crate) struct Home {
    pub(crate) ty: TypeIndex,
    pub(crate) column: usize,
    pub(crate) reading: Reading,
}

impl Design {
    pub(crate) fn home(&self, attribute: AttributeIndex) -> Option<Home> {
        *self.homes.get(usize::from(attribute))?
    }
}

const REQUIRED: Form = Form { kind: Kind::Integer, is_nullable: false };
/// What only this crate fills in may be left out by other tools.
const OPTIONAL: Form = Form { kind: Kind::Integer, is_nullable: true };

struct Designer<'a> {
    schema: &'static RawSchema,
    scratch: &'a mut dyn AnyModel,
    /// In bytes, for a name.
    longest: usize,
}

/// `scratch` is an empty model, which must then be dropped.
pub(crate) fn design(
    schema: &'static RawSchema,
    invariants: &[&str],
    scratch: &mut dyn AnyModel,
    longest: usize,
) -> Design {
    let (mut designer, mut names) =
        (Designer { schema, scratch, longest }, Names::new(longest, &[]));
    let types = 0..schema.types.len() as TypeIndex;
    let mut tables: Vec<Table> = types.clone().map(|ty| designer.table(ty, &mut names)).collect();
    let mut ends: Vec<End> = Vec::new();
    for (info, end) in schema.ends.iter().zip(0..) {
        let (is_held, is_joined) =
            (designer.is_held(end), is_many(info) && is_many(designer.end(info.opposite)));
        let table = match (is_held, is_joined) {
            (true, true) => {
                tables.push(designer.join_table(end, &mut names));
                tables.len() - 1
            }
            (false, true) => ends[usize::from(info.opposite)].table,
            (true, false) => info.owner.into(),
            (false, false) => designer.end(info.opposite).owner.into(),
        };
        ends.push(End {
            name: info.name.to_owned(),
            owner: info.owner,
            opposite: info.opposite,
            is_many: is_many(info),
            table,
            is_held,
        });
    }
    let mut homes = vec![None; schema.attributes.len()];
    for member in schema.members {
        if let Some((Stored::Attribute(attribute), reading)) =
            member.stored.zip(Reading::of(designer.scratch.contents(), member))
        {
            let column = tables[usize::from(member.owner)]
                .columns
                .iter()
                .position(|it| holds(it, Stored::Attribute(attribute)));
            homes[usize::from(attribute)] =
                column.map(|column| Home { ty: member.owner, column, reading });
        }
    }
    let types = schema.types.iter().zip(types).map(|(info, ty)| Type {
        name: info.name.to_owned(),
        is_abstract: info.is_abstract,
        parents: info.parents.to_vec(),
        lineage: [info.ancestors, &[ty]].concat(),
    });
    let (model, rules) = (schema.name.to_owned(), rules::of(schema, invariants));
    Design { schema, layout: Layout { model, types: types.collect(), ends, tables, rules }, homes }
}

fn is_many(end: &EndInfo) -> bool {
    end.bounds.upper() != Some(1)
}

fn holds(column: &Column, member: Stored) -> bool {
    match (&column.role, member) {
        (Role::Attribute { index, .. }, Stored::Attribute(attribute)) => *index == attribute,
        (role, Stored::End(end)) => *role == Role::Target(end),
        _ => false,
    }
}

impl Designer<'_> {
    fn end(&self, end: EndIndex) -> &'static EndInfo {
        &self.schema.ends[usize::from(end)]
    }

    fn snake(&self, ty: TypeIndex) -> String {
        snake_case(self.schema.types[usize::from(ty)].name)
    }

    /// A link is held at its one to-one end, or else at the declared one.
    fn is_held(&self, end: EndIndex) -> bool {
        let (near, far) = (self.end(end), self.end(self.end(end).opposite));
        if is_many(near) == is_many(far) { end <= near.opposite } else { is_many(far) }
    }

    /// The stored attributes that a type declares.
    fn attributes(
        &self,
        ty: TypeIndex,
    ) -> impl Iterator<Item = (AttributeIndex, &'static MemberInfo)> + use<> {
        let schema = self.schema;
        let members =
            schema.types[usize::from(ty)].members.iter().map(|&it| &schema.members[it as usize]);
        members.filter(move |member| member.owner == ty).filter_map(|member| {
            match member.stored? {
                Stored::Attribute(it) if !schema.attributes[usize::from(it)].is_transient => {
                    Some((it, member))
                }
                _ => None,
            }
        })
    }

    fn serial(&self, ty: TypeIndex) -> Option<(AttributeIndex, &'static MemberInfo)> {
        self.attributes(ty).find(|&(it, _)| self.schema.attributes[usize::from(it)].is_serial)
    }

    /// Without a serial of its own, a subtype has the key of its first parent.
    fn key_name(&self, mut ty: TypeIndex) -> &'static str {
        loop {
            match (self.serial(ty), self.schema.types[usize::from(ty)].parents.first()) {
                (Some((_, serial)), _) => return serial.name,
                (None, Some(&parent)) => ty = parent,
                (None, None) => return "id",
            }
        }
    }

    fn attribute(
        &mut self,
        (index, member): (AttributeIndex, &MemberInfo),
        names: &mut Names,
    ) -> Column {
        let (store, is_serial) =
            (self.scratch.contents(), self.schema.attributes[usize::from(index)].is_serial);
        let (layout, reading) = (layout_of(store, member), Reading::of(store, member));
        let mut form = reading.map_or(REQUIRED, |reading| self.scratch.probe(reading));
        if ["i128", "u128"].contains(&layout.trim_end_matches('?')) {
            form.kind = Kind::Wide;
        }
        Column {
            name: names.claim(member.name),
            form,
            role: Role::Attribute {
                index,
                name: member.name.to_owned(),
                layout: super::Spelling(layout),
                is_serial,
            },
        }
    }

    fn table(&mut self, ty: TypeIndex, tables: &mut Names) -> Table {
        let (info, mut names) =
            (&self.schema.types[usize::from(ty)], Names::new(self.longest, &SYSTEM_COLUMNS));
        // Attributes have the first choice of names.
        let mut columns: Vec<Column> =
            self.attributes(ty).map(|it| self.attribute(it, &mut names)).collect();
        let mut added = |name: &str, form, role| Column { name: names.claim(name), form, role };
        let mut parents = info.parents.iter().copied();
        let key = match self.serial(ty).and_then(|(it, _)| {
            columns.iter().position(|column| holds(column, Stored::Attribute(it)))
        }) {
            Some(serial) => Column { form: REQUIRED, ..columns.remove(serial) },
            None => {
                added(self.key_name(ty), REQUIRED, parents.next().map_or(Role::Id, Role::Parent))
            }
        };
        columns.insert(0, key);
        let (mut unique, mut positions) = (Vec::new(), Vec::new());
        for parent in parents {
            unique.push(vec![columns.len()]);
            columns.push(added(
                &format!("{}_id", self.snake(parent)),
                REQUIRED,
                Role::Parent(parent),
            ));
        }
        for &end in info.ends.iter().filter(|&&end| self.is_held(end) && !is_many(self.end(end))) {
            let (near, far) = (self.end(end), self.end(self.end(end).opposite));
            let stem = if near.name.starts_with('~') {
                format!("{}_{}", self.snake(far.owner), far.name)
            } else {
                near.name.to_owned()
            };
            if is_many(far) {
                positions.push(added(
                    &format!("{stem}_position"),
                    OPTIONAL,
                    Role::Position(near.opposite),
                ));
            } else {
                unique.push(vec![columns.len()]);
            }
            let form = if near.bounds.lower() > 0 { REQUIRED } else { OPTIONAL };
            columns.push(added(&format!("{stem}_id"), form, Role::Target(end)));
        }
        columns.extend(positions);
        columns.push(added("_slot", OPTIONAL, Role::Slot));
        // A key with a part in another table has no constraint.
        for key in info
            .keys
            .iter()
            .map(|&key| &self.schema.keys[usize::from(key)])
            .filter(|key| key.is_unique)
        {
            let parts =
                key.parts.iter().map(|&part| columns.iter().position(|column| holds(column, part)));
            unique.extend(
                parts.collect::<Option<Vec<_>>>().filter(|it| *it != [0] && !unique.contains(it)),
            );
        }
        Table { name: tables.claim_table(&self.snake(ty)), columns, unique, joins: None }
    }

    fn join_table(&self, end: EndIndex, tables: &mut Names) -> Table {
        let (near, mut names) = (self.end(end), Names::new(self.longest, &SYSTEM_COLUMNS));
        let (source, target) = (self.snake(near.owner), self.end(near.opposite).owner);
        let target = if target == near.owner { near.name.to_owned() } else { self.snake(target) };
        let mut added = |name: &str, form, role| Column { name: names.claim(name), form, role };
        let mut columns = vec![
            added(&format!("{source}_id"), REQUIRED, Role::Source(end)),
            added(&format!("{target}_id"), REQUIRED, Role::Target(end)),
            added("position", OPTIONAL, Role::Position(end)),
        ];
        columns.extend(
            (near.opposite != end)
                .then(|| added("inverse_position", OPTIONAL, Role::Position(near.opposite))),
        );
        Table {
            name: tables.claim_table(&format!("{source}_{}", near.name)),
            columns,
            unique: Vec::new(),
            joins: Some(end),
        }
    }
}
