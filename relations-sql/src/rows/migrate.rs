//! Following a changed declaration. The old rows are presented as a saved file, so that the rules for
//! those are the only ones, and the tables are then made afresh.

use relations_runtime::__private::{EndIndex, RawSchema, TypeIndex};
use relations_runtime::LoadError;

use super::additions::Additions;
use super::books::{Books, Numbers};
use super::old_rows::{Number, OldRows};
use super::source::Source;
use super::store::store;
use super::tree::Node;
use crate::cells::{Cell, Kind, Storable, Value};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::layout::{Column, End, Layout, Role};

pub(crate) struct Migration<'a> {
    old: OldRows<'a>,
    numbers: &'a Numbers,
}

impl<'a> Migration<'a> {
    pub(crate) fn read(
        engine: &mut dyn Engine,
        layout: &'a Layout,
        numbers: &'a Numbers,
    ) -> Result<Self> {
        Ok(Self { old: OldRows::read(engine, layout)?, numbers })
    }

    pub(crate) fn load<M: Storable>(&self) -> Result<M> {
        relations_runtime::load(&self.file()).map_err(|error| self.explain(&error))
    }

    fn file(&self) -> Node<'_> {
        let (old, layout) = (&self.old, self.old.layout);
        let (mut fields, mut objects, mut first) = (Vec::new(), Vec::new(), 0);
        for section in old.objects.chunk_by(|a, b| a.0 == b.0) {
            let (ty, name) = (section[0].0, &layout.ty(section[0].0).name);
            let attributes = self
                .attributes(ty)
                .map(|(_, _, name, layout, _)| (name.to_owned(), Node::text(layout)));
            let links =
                self.ends(ty).filter(|&(info, end)| end <= info.opposite).map(|(info, end)| {
                    let target = format!("-> {}", layout.ty(layout.target(end)).name);
                    (info.name.clone(), Node::text(target))
                });
            fields.push((name.clone(), Node::Map(attributes.chain(links).collect())));
            objects.push((
                name.clone(),
                Node::List((first..first + section.len()).map(|it| self.object(it)).collect()),
            ));
            first += section.len();
        }
        let supertypes =
            (layout.types.iter().zip(&old.numbers)).filter(|(_, numbers)| !numbers.is_sorted());
        let order = supertypes.map(|(ty, numbers)| {
            (ty.name.clone(), Node::List(numbers.iter().map(|&it| id(it)).collect()))
        });
        let serials = layout.serials().zip(&self.numbers.serials);
        let serials = serials.map(|((_, ty, name), &last)| {
            (format!("{}.{name}", layout.ty(ty).name), Node::number(last))
        });
        let parts = [
            ("format", Node::number(3)),
            ("model", Node::text(&layout.model)),
            ("fields", Node::Map(fields)),
            ("objects", Node::Map(objects)),
            ("order", Node::Map(order.collect())),
            ("serials", Node::Map(serials.collect())),
            (
                "trailer",
                Node::Map(vec![("complete".to_owned(), Node::Own(Value::Integer(1), Kind::Bool))]),
            ),
        ];
        Node::Map(parts.map(|(name, part)| (name.to_owned(), part)).into())
    }

    /// Each with its place in the lineage, its column there, its name and its layout.
    fn attributes(
        &self,
        ty: TypeIndex,
    ) -> impl Iterator<Item = (usize, usize, &'a str, &'a str, &'a Column)> {
        let layout = self.old.layout;
        layout.ty(ty).lineage.iter().enumerate().flat_map(move |(part, &ty)| {
            layout.table(ty).columns.iter().enumerate().filter_map(move |(index, column)| {
                match &column.role {
                    Role::Attribute { name, layout, .. } => {
                        Some((part, index, name.as_str(), layout.0.as_str(), column))
                    }
                    _ => None,
                }
            })
        })
    }

    /// Inherited ones too.
    fn ends(&self, ty: TypeIndex) -> impl Iterator<Item = (&'a End, EndIndex)> {
        let (layout, lineage) = (self.old.layout, &self.old.layout.ty(ty).lineage);
        layout.ends.iter().zip(0..).filter(|(info, _)| lineage.contains(&info.owner))
    }

    fn object(&self, number: Number) -> Node<'_> {
        let (old, layout, (ty, rows)) = (&self.old, self.old.layout, &self.old.objects[number]);
        let (lineage, mut members, mut orders) =
            (&layout.ty(*ty).lineage, vec![("$id".to_owned(), id(number))], Vec::new());
        for (part, index, name, _, column) in self.attributes(*ty) {
            let value = &old.rows[usize::from(lineage[part])][rows[part]][index];
            members.push((name.to_owned(), Node::Cell(Cell { value, form: column.form })));
        }
        for (info, end) in self.ends(*ty) {
            let Some(targets) = old.links.get(&(end, number)) else { continue };
            let is_written = |&target: &Number| {
                if info.opposite == end { number <= target } else { end < info.opposite }
            };
            let written: Vec<_> = targets.iter().copied().filter(is_written).map(id).collect();
            members.extend((!written.is_empty()).then(|| (info.name.clone(), Node::List(written))));
            orders.extend(self.order(end, targets, is_written));
        }
        members.push(("$order".to_owned(), Node::Map(orders)));
        Node::Map(members)
    }

    /// The `$order` of an end, unless reading the links in turn gets it right.
    fn order(
        &self,
        end: EndIndex,
        targets: &[Number],
        is_written: impl Fn(&Number) -> bool,
    ) -> Option<(String, Node<'_>)> {
        let mut as_read: Vec<usize> = (0..targets.len()).collect();
        as_read.sort_by_key(
            |&index| if is_written(&targets[index]) { Number::MAX } else { targets[index] },
        );
        let mut positions = vec![0; targets.len()];
        as_read.iter().zip(0..).for_each(|(&index, position)| positions[index] = position);
        let (layout, written) =
            (self.old.layout, self.old.layout.end(self.old.layout.end(end).opposite));
        let path = || format!("{}.{}", layout.ty(written.owner).name, written.name);
        (!as_read.is_sorted())
            .then(|| (path(), Node::List(positions.into_iter().map(Node::number).collect())))
    }

    /// Turns a place such as `objects.Item[3].price` into a table and a row.
    fn explain(&self, error: &LoadError) -> Error {
        let (old, message) = (&self.old, error.to_string());
        let mut steps =
            error.place().split(['.', '[', ']']).filter(|step| !step.is_empty()).skip(1);
        let (name, mut steps) = (steps.next(), steps.peekable());
        let first = old.objects.iter().position(|(ty, _)| Some(&*old.layout.ty(*ty).name) == name);
        let index = steps
            .next_if(|step| step.parse::<usize>().is_ok())
            .and_then(|it| it.parse().ok())
            .unwrap_or(0);
        let Some((ty, rows)) = first.and_then(|first| old.objects.get(first + index)) else {
            return Error::foreign(message);
        };
        let member = steps.next().map(|member| format!("`{member}`: ")).unwrap_or_default();
        let problem =
            message.strip_prefix(error.place()).unwrap_or(&message).trim_start_matches(": ");
        old.broken((*ty).into(), rows.last().copied().unwrap_or(0), format!("{member}{problem}"))
    }

    /// The added keys of a type that remain, in the order of `all`, and the last that was given.
    fn ids(&self, schema: &RawSchema, ty: TypeIndex) -> Option<(Vec<i64>, i64)> {
        let (old, info) = (&self.old, &schema.types[usize::from(ty)]);
        let index = old
            .layout
            .types
            .iter()
            .position(|it| it.name == info.name || info.former_names.contains(&&*it.name))?;
        let is_retired = |ty: TypeIndex| {
            schema.retired.types.iter().any(|it| it.names.contains(&&*old.layout.ty(ty).name))
        };
        let rows = old.rows[index]
            .iter()
            .zip(&old.numbers[index])
            .filter(|&(_, &number)| !is_retired(old.objects[number].0));
        let ids: Vec<i64> = rows.filter_map(|(row, _)| row[0].integer()).collect();
        // The key may have been a serial, of this type or of an ancestor.
        let lineage = &old.layout.types[index].lineage;
        let serials = (old.layout.serials().zip(&self.numbers.serials))
            .filter(|((_, owner, _), _)| {
                lineage.contains(owner) && old.layout.tables[index].columns[0].role != Role::Id
            })
            .filter_map(|(_, &last)| i64::try_from(last).ok());
        let last = ids.iter().chain(self.numbers.last_ids.get(index)).copied().chain(serials).max();
        Some((ids, last.unwrap_or(0)))
    }
}

fn id(number: Number) -> Node<'static> {
    Node::text(number.to_string())
}

/// Drops the old tables, and stores the model that they have become. What others have added to them
/// is made again, or else refuses this.
pub(crate) fn replace_tables(
    engine: &mut dyn Engine,
    migration: Migration<'_>,
    schema: &RawSchema,
    source: Source<'_>,
) -> Result<Books> {
    let (old, mut books) = (migration.old.layout, Books::new(source.layout));
    let additions = Additions::read(engine, old, source.layout)?;
    let mut kept_ids = Vec::new();
    for ty in 0..source.layout.types.len() as TypeIndex {
        let ids = migration
            .ids(schema, ty)
            .filter(|_| source.layout.table(ty).columns[0].role == Role::Id);
        ids.iter().for_each(|&(_, last)| books.pass_id(ty, last));
        kept_ids.push(ids.map(|(ids, _)| ids));
    }
    drop(migration);
    engine.drop_tables(&old.tables.iter().map(|table| &*table.name).collect::<Vec<_>>())?;
    store(engine, source, &mut books, &kept_ids)?;
    additions.make_again(engine)?;
    Ok(books)
}
