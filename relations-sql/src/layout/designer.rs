//! Designs the tables for a declaration.
//!
//! Each type gets a table, and each many-to-many link a join table. `entity Album { title: String,
//! artist: Artist <- * albums
//! }` gives the table `album`, with the columns `id`, `title`, `artist_id`, `artist_position` and `_slot`.
//! The manual's page on SQL has all the rules.

use relations_runtime::__private::replication::{
    Declaration, Marked, ValueDecoder, descriptor_of, put_initial, type_name_of,
};
use relations_runtime::__private::{
    AttributeIx, EndInfo, EndIx, MemberInfo, RawSchema, Stored, TypeIx,
};

use super::design::{Design, Location};
use super::names::{Names, snake_case};
use super::{
    Attribute, Bounds, Column, Dialect, End, EndRule, Fallback, Layout, Marker, Role, Table, Type,
    rules,
};
use crate::codec::{AnyModel, Kind, SqlType, Storable, Value, empty};
use crate::error::{Error, Result};

impl Design {
    /// The tables that a new database gets. Fails on an `#[sql(type = …)]` that does not suit its
    /// attribute.
    pub(crate) fn of<M: Storable>(dialect: &Dialect) -> Result<Self> {
        let (schema, declaration, scratch) = (M::schema(), &M::__DECLARATION, &mut empty::<M>());
        let locations = vec![None; schema.attributes.len()];
        Designer { schema, declaration, scratch, max_bytes: dialect.max_name_bytes(), locations }
            .design()
    }
}

struct Designer<'a> {
    schema: &'static RawSchema,
    declaration: &'a Declaration,
    /// An empty model on which column types and defaults are tried out. That leaves it unusable.
    scratch: &'a mut dyn AnyModel,
    /// The limit on the length of a name.
    max_bytes: usize,
    locations: Vec<Option<Location>>,
}

fn is_many(end: &EndInfo) -> bool {
    end.bounds.upper() != Some(1)
}

fn holds(column: &Column, member: Stored) -> bool {
    match member {
        Stored::Attribute(attribute) => column.attribute().is_some_and(|it| it.index == attribute),
        Stored::End(end) => column.role == Role::Target(end),
    }
}

/// Makes the names of a table's columns unique. Names from `#[sql(…)]` have the first choice, and
/// then those of attributes.
fn claim_names(columns: &mut [Column], max_bytes: usize) {
    let (mut names, mut order) = (Names::of_columns(max_bytes), Vec::from_iter(columns));
    order.sort_by_key(|it| (it.marker.name.is_none(), it.attribute().is_none()));
    order.into_iter().for_each(|column| column.name = names.claim(&column.name));
}

/// Every name that the declaration retires or renames.
fn past(schema: &RawSchema) -> Vec<String> {
    let retired = schema.retired.members.iter().map(|(_, it)| it.names);
    let renamed = schema.members.iter().map(|it| it.former_names);
    (retired.chain(schema.retired.types.iter().map(|it| it.names)))
        .chain(renamed.chain(schema.types.iter().map(|it| it.former_names)))
        .flatten()
        .map(|&name| name.to_owned())
        .collect()
}

impl Designer<'_> {
    fn design(mut self) -> Result<Design> {
        let (schema, types) = (self.schema, 0..self.schema.types.len() as TypeIx);
        let mut tables: Vec<Table> =
            types.clone().map(|ty| self.table(ty)).collect::<Result<_>>()?;
        let mut ends: Vec<End> = Vec::new();
        for (info, end) in schema.ends.iter().zip(0..) {
            let (is_held, far) = (self.is_held(end), self.end(info.opposite));
            let table = match (is_held, is_many(info) && is_many(far)) {
                (true, true) => {
                    tables.push(self.join_table(end));
                    tables.len() - 1
                }
                (false, true) => ends[usize::from(info.opposite)].table,
                (true, false) => info.owner.into(),
                (false, false) => far.owner.into(),
            };
            ends.push(End {
                name: info.name.to_owned(),
                owner: info.owner,
                opposite: info.opposite,
                is_many: is_many(info),
                table,
                is_held,
                rule: EndRule::of(info),
            });
        }
        let mut names = Names::of_tables(self.max_bytes);
        let mut order = Vec::from_iter(&mut tables);
        order.sort_by_key(|it| it.marker.name.is_none());
        order.into_iter().for_each(|table| table.name = names.claim_table(&table.name));
        let types = schema.types.iter().zip(types).map(|(info, ty)| Type {
            name: info.name.to_owned(),
            is_abstract: info.is_abstract,
            parents: info.parents.to_vec(),
            lineage: [info.ancestors, &[ty]].concat(),
        });
        let (rules, scopes) = rules::of(schema, self.declaration.rules);
        let layout = Layout {
            model: schema.name.to_owned(),
            types: types.collect(),
            ends,
            tables,
            rules,
            scopes,
            past: past(schema),
            version: self.declaration.version,
            ..Layout::default()
        };
        Ok(Design::new(schema, layout, self.locations))
    }

    fn end(&self, end: EndIx) -> &'static EndInfo {
        &self.schema.ends[usize::from(end)]
    }

    fn marker(&self, on: Marked) -> Marker {
        let found = self.declaration.markers.iter().find(|it| it.on == on);
        Marker {
            name: found.and_then(|it| it.name).map(str::to_owned),
            kind: found.and_then(|it| it.column_type).and_then(Kind::named),
        }
    }

    fn link_marker(&self, end: EndIx) -> Marker {
        self.marker(Marked::End(end.min(self.end(end).opposite)))
    }

    fn snake(&self, ty: TypeIx) -> String {
        snake_case(self.schema.types[usize::from(ty)].name)
    }

    /// Whether the link is stored at this end. That is its to-one end if it has exactly one, and
    /// otherwise its declared end.
    fn is_held(&self, end: EndIx) -> bool {
        let (near, far) = (self.end(end), self.end(self.end(end).opposite));
        if is_many(near) == is_many(far) { end <= near.opposite } else { is_many(far) }
    }

    /// The stored attributes that a type declares.
    fn attributes(
        &self,
        ty: TypeIx,
    ) -> impl Iterator<Item = (AttributeIx, &'static MemberInfo)> + use<> {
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

    fn serial(&self, ty: TypeIx) -> Option<(AttributeIx, &'static MemberInfo)> {
        self.attributes(ty).find(|&(it, _)| self.schema.attributes[usize::from(it)].is_serial)
    }

    /// The name of a table's primary key. A subtype without a serial of its own has that of its
    /// first parent.
    fn key_name(&self, mut ty: TypeIx) -> String {
        loop {
            match (self.serial(ty), self.schema.types[usize::from(ty)].parents.first()) {
                (Some((index, serial)), _) => {
                    return self
                        .marker(Marked::Attribute(index))
                        .name
                        .unwrap_or(serial.name.into());
                }
                (None, Some(&parent)) => ty = parent,
                (None, None) => return "id".to_owned(),
            }
        }
    }

    fn attribute(&mut self, (index, member): (AttributeIx, &MemberInfo)) -> Result<Column> {
        let (store, marker) = (self.scratch.contents(), self.marker(Marked::Attribute(index)));
        let attribute = Attribute {
            index,
            name: member.name.to_owned(),
            layout: descriptor_of(store, member),
            is_serial: self.schema.attributes[usize::from(index)].is_serial,
            type_name: type_name_of(store, index).to_owned(),
            count: Some(Bounds::of(member.bounds)).filter(|it| it.upper != Some(1)),
        };
        let name = marker.name.as_deref().unwrap_or(member.name);
        let decoder = ValueDecoder::of(store, member, index);
        let mut sql_type = self.scratch.infer_type(decoder);
        sql_type.kind = match marker.kind {
            Some(kind) if kind == Kind::Jsonb || sql_type.kind.takes_strings() => kind,
            Some(_) => {
                return Err(Error::Value {
                    table: self.snake(member.owner),
                    column: name.to_owned(),
                    problem: format!(
                        "`{}` is not written as text, so its `#[sql(type = …)]` can only be `jsonb`",
                        attribute.item()
                    ),
                });
            }
            None if sql_type.kind.takes_strings()
                && attribute.type_name.starts_with("rust_decimal::") =>
            {
                Kind::Decimal
            }
            None if ["i128", "u128"].contains(&attribute.layout.trim_end_matches('?')) => {
                Kind::Wide
            }
            None => sql_type.kind,
        };
        let is_built_in = marker.kind.is_none()
            && (decoder.is_primitive() && attribute.count.is_none()
                || attribute.layout.trim_end_matches('?') == "Vec<u8>");
        self.locations[usize::from(index)] =
            Some(Location { ty: member.owner, column: 0, decoder, is_built_in });
        let (name, fallback) = (name.to_owned(), self.fallback(index, sql_type));
        Ok(Column { name, sql_type, role: Role::Attribute(attribute), marker, fallback })
    }

    fn fallback(&mut self, attribute: AttributeIx, sql_type: SqlType) -> Fallback {
        // A default such as `Uuid::new_v4()` must be computed for each object, so it cannot be
        // stored. In a nullable column, NULL is a value, and cannot mean "to be computed" too.
        let computed = if sql_type.is_nullable { Fallback::None } else { Fallback::Later };
        if self.declaration.computed_defaults.contains(&attribute) {
            return computed;
        }
        let mut initial = || {
            put_initial(self.scratch.contents_mut(), attribute, 0)
                .then(|| self.scratch.get(attribute, 0, sql_type))
        };
        match (initial(), initial()) {
            (None, _) => Fallback::None,
            // The layout is stored as JSON, which has no infinities or NaN.
            (Some(Ok(Value::Real(number))), _) if !number.is_finite() => computed,
            (Some(Ok(first)), Some(Ok(second))) if first == second => Fallback::Value(first),
            _ => computed,
        }
    }

    fn table(&mut self, ty: TypeIx) -> Result<Table> {
        let (info, marker) = (&self.schema.types[usize::from(ty)], self.marker(Marked::Type(ty)));
        let mut columns: Vec<Column> =
            self.attributes(ty).map(|it| self.attribute(it)).collect::<Result<_>>()?;
        let mut parents = info.parents.iter().copied();
        let key = match columns.iter().position(|it| it.attribute().is_some_and(|it| it.is_serial))
        {
            Some(serial) => Column {
                sql_type: SqlType { kind: Kind::Integer, is_nullable: false },
                ..columns.remove(serial)
            },
            None => Column::integer(
                self.key_name(ty),
                false,
                parents.next().map_or(Role::Id, Role::Parent),
            ),
        };
        columns.insert(0, key);
        let (mut unique, mut positions) = (Vec::new(), Vec::new());
        for parent in parents {
            unique.push(vec![columns.len()]);
            columns.push(Column::integer(self.snake(parent) + "_id", false, Role::Parent(parent)));
        }
        for &end in info.ends.iter().filter(|&&end| self.is_held(end) && !is_many(self.end(end))) {
            let (near, far) = (self.end(end), self.end(self.end(end).opposite));
            let marker = self.link_marker(end);
            let name = match &marker.name {
                Some(name) => name.clone(),
                None if near.name.starts_with('~') => {
                    format!("{}_{}_id", self.snake(far.owner), far.name)
                }
                None => format!("{}_id", near.name),
            };
            if is_many(far) {
                // Positions and slots allow NULL, so that other tools can insert rows without them.
                let name = format!("{}_position", name.strip_suffix("_id").unwrap_or(&name));
                positions.push(Column::integer(name, true, Role::Position(near.opposite)));
            } else {
                unique.push(vec![columns.len()]);
            }
            let is_optional = near.bounds.lower() == 0;
            columns
                .push(Column { marker, ..Column::integer(name, is_optional, Role::Target(end)) });
        }
        columns.extend(positions);
        columns.push(Column::integer("_slot".to_owned(), true, Role::Slot));
        // A key gets a constraint only if all its members are in this table.
        let keys = info.keys.iter().map(|&key| &self.schema.keys[usize::from(key)]);
        for key in keys.filter(|key| key.is_unique) {
            let parts = key
                .stored
                .iter()
                .map(|&part| columns.iter().position(|column| holds(column, part)));
            unique.extend(
                parts.collect::<Option<Vec<_>>>().filter(|it| *it != [0] && !unique.contains(it)),
            );
        }
        claim_names(&mut columns, self.max_bytes);
        let name = marker.name.clone().unwrap_or_else(|| self.snake(ty));
        Ok(Table { name, columns, unique, joins: None, marker })
    }

    fn join_table(&self, end: EndIx) -> Table {
        let (near, marker) = (self.end(end), self.link_marker(end));
        let (source, target) = (self.snake(near.owner), self.end(near.opposite).owner);
        let target = if target == near.owner { near.name.to_owned() } else { self.snake(target) };
        let mut columns = vec![
            Column::integer(format!("{source}_id"), false, Role::Source(end)),
            Column::integer(format!("{target}_id"), false, Role::Target(end)),
            Column::integer("position".to_owned(), true, Role::Position(end)),
        ];
        if near.opposite != end {
            let role = Role::Position(near.opposite);
            columns.push(Column::integer("inverse_position".to_owned(), true, role));
        }
        claim_names(&mut columns, self.max_bytes);
        let name = marker.name.clone().unwrap_or_else(|| format!("{source}_{}", near.name));
        Table { name, columns, unique: Vec::new(), joins: Some(end), marker }
    }
}
