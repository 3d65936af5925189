//! The old rows, presented as a saved file.

use relations_runtime::__private::{EndIndex, TypeIndex};
use relations_runtime::LoadError;

use super::Migration;
use super::old_rows::Number;
use super::tree::Node;
use crate::cells::{Cell, Kind, Storable, Value};
use crate::error::{Error, Result};
use crate::layout::{Column, End, Role};

impl<'a> Migration<'a> {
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
                    let arrow = if info.opposite == end { "<->" } else { "->" };
                    let target = format!("{arrow} {}", layout.ty(layout.target(end)).name);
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
            ("format", Node::number(4)),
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
}

fn id(number: Number) -> Node<'static> {
    Node::text(number.to_string())
}
