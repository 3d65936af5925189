//! Reads every table once. Values go straight into the model, in the order in which objects are
//! met.
//!
//! An object has a row in its type's table and in each ancestor's, so subtypes are read before
//! their parents. If `Single` inherits from `Release`, a row of `single` with the key 5 *claims*
//! row 5 of `release`. A row of `release` that nothing has claimed is a plain `Release`. Either way
//! the object's type is known by the time its row is read.

use std::time::{Duration, Instant};

use hashbrown::HashMap;
use relations_runtime::__private::replication::{Slot, ValueReader, merged, put_initial};
use relations_runtime::__private::{AttributeIx, TypeIx};

use super::scanned::{Integers, ScannedTable, StoredObject, no_integer, object_error};
use super::{Input, Repairs};
use crate::codec::{AnyModel, Cell, Value};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::layout::{Matched, Role, Table};
use crate::rows::{KeyLookup, row_error};

/// How often progress is logged while a large table is read.
const REPORT_INTERVAL: Duration = Duration::from_secs(1);

/// Where the values in one table go, for the objects of one stored type. `cells` has the columns to
/// read, and `missing` the attributes that get their default. Each slot is that of the first
/// object.
#[derive(Default)]
struct Destination {
    cells: Vec<(usize, ValueReader, Slot)>,
    missing: Vec<(AttributeIx, Slot)>,
}

struct Scanner<'a> {
    input: Input<'a>,
    model: &'a mut dyn AnyModel,
    repairs: &'a mut Repairs,
    /// By table.
    rows: Vec<ScannedTable>,
    /// By stored type: the keys that rows of its subtypes have claimed, and that have yet to be
    /// read.
    claims: Vec<HashMap<i64, StoredObject>>,
    /// By the model's type: how many objects have been read, and which stored type has become
    /// exactly this one.
    counts: Vec<(Slot, Option<TypeIx>)>,
}

/// Reads all tables, and returns what is kept of each.
pub(super) fn scan(
    engine: &mut dyn Engine,
    input: Input<'_>,
    model: &mut dyn AnyModel,
    repairs: &mut Repairs,
) -> Result<Vec<ScannedTable>> {
    let layout = input.stored;
    let empty = |table: &Table| ScannedTable {
        columns: vec![Integers::default(); table.columns.len()],
        ..ScannedTable::default()
    };
    let mut scanner = Scanner {
        input,
        model,
        repairs,
        rows: layout.tables.iter().map(empty).collect(),
        claims: vec![HashMap::new(); layout.types.len()],
        counts: vec![(0, None); input.design.layout.types.len()],
    };
    for ty in layout.parents_first(layout.type_indexes()).into_iter().rev() {
        scanner.read_type(engine, ty)?;
    }
    for (table, rows) in layout.tables.iter().zip(&mut scanner.rows).skip(layout.types.len()) {
        let columns = table.known();
        read(engine, table, |row| {
            columns.clone().try_for_each(|column| rows.keep(table, row, column))
        })?;
    }
    Ok(scanner.rows)
}

#[inline]
fn read(
    engine: &mut dyn Engine,
    table: &Table,
    mut visit: impl FnMut(&[Value<'_>]) -> Result<()>,
) -> Result<()> {
    let (text, mut count, mut reported) =
        (table.select(engine.dialect(), table.known()), 0_u32, Instant::now());
    engine.query(&text, &[], &mut |row| {
        count = count
            .checked_add(1)
            .ok_or_else(|| row_error(table, row, "the table has too many rows"))?;
        if count % (1 << 14) == 0 && reported.elapsed() > REPORT_INTERVAL {
            log::info!("decoder the table `{}`: {count} rows so far", table.name);
            reported = Instant::now();
        }
        visit(row)
    })
}

impl Scanner<'_> {
    fn read_type(&mut self, engine: &mut dyn Engine, ty: TypeIx) -> Result<()> {
        let (layout, table, index) =
            (self.input.stored, self.input.stored.table(ty), usize::from(ty));
        if let Some(members) = self.input.mapping.members(ty) {
            let lineage = self.input.design.layout.ty(members.ty).lineage.iter();
            self.rows[index].firsts =
                lineage.map(|&it| (it, self.counts[usize::from(it)].0)).collect();
        }
        let (mut own, mut of_subtypes) = (self.destination(ty, ty), HashMap::new());
        let mut claims = std::mem::take(&mut self.claims[index]);
        let has_subtype_rows = !claims.is_empty();
        let roles = table.columns.iter().map(|it| &it.role).enumerate();
        let kept: Vec<usize> = (roles.clone())
            .filter(|(_, role)| matches!(role, Role::Target(_) | Role::Position(_) | Role::Slot))
            .map(|(column, _)| column)
            .collect();
        let parents: Vec<(usize, TypeIx)> = roles
            .filter_map(
                |(column, role)| {
                    if let Role::Parent(it) = *role { Some((column, it)) } else { None }
                },
            )
            .collect();
        read(engine, table, |row| {
            let key = row[0].integer().ok_or_else(|| no_integer(table, row, 0))?;
            let rows = &mut self.rows[index];
            let claimed = if has_subtype_rows { claims.remove(&key) } else { None };
            let object = claimed.unwrap_or(StoredObject { ty, number: rows.count });
            if has_subtype_rows {
                rows.own_rows.extend(claimed.is_none().then_some(rows.keys.len() as u32));
                rows.objects.push(object);
            }
            rows.keys.push(key);
            rows.count += u32::from(claimed.is_none());
            kept.iter().try_for_each(|&column| rows.keep(table, row, column))?;
            if claimed.is_none() && object.number == 0 {
                self.check_type(ty).map_err(|problem| row_error(table, row, problem))?;
            }
            for &(column, parent) in &parents {
                self.claim(parent, row[column].integer(), object)?;
            }
            let destination = match claimed {
                None => &mut own,
                Some(_) => {
                    of_subtypes.entry(object.ty).or_insert_with(|| self.destination(ty, object.ty))
                }
            };
            self.put(table, row, destination, object.number)
                .map_err(|problem| row_error(table, row, problem))
        })?;
        if let Some(&object) = claims.values().min() {
            return Err(object_error(
                layout,
                &self.rows,
                object,
                format!("it has no row in `{}`", table.name),
            ));
        }
        self.require_one_row_each(ty)?;
        let rows = &mut self.rows[index];
        rows.firsts.iter().for_each(|&(ty, _)| self.counts[usize::from(ty)].0 += rows.count);
        rows.by_key = KeyLookup::new(rows.keys.iter().copied().zip(0..)).map_err(|key| {
            row_error(table, &[Value::Integer(key)], "another row has this key too")
        })?;
        Ok(())
    }

    /// Checks that the model can have objects of exactly this stored type. It is called for the
    /// first of them.
    #[cold]
    fn check_type(&mut self, ty: TypeIx) -> Result<(), String> {
        let (layout, name) = (self.input.stored, &*self.input.stored.ty(ty).name);
        match self.input.mapping.matched(ty) {
            None => Err(format!("`{name}` is abstract, and no table of a subtype has this object")),
            Some(Matched::Refused(reason)) => Err(reason.clone()),
            Some(Matched::Retired) => Ok(()),
            Some(Matched::Live(members)) => {
                match self.counts[usize::from(members.ty)].1.replace(ty) {
                    Some(other) => {
                        let current = &self.input.design.layout.ty(members.ty).name;
                        Err(merged(
                            [name.min(&layout.ty(other).name), name.max(&layout.ty(other).name)],
                            current,
                        ))
                    }
                    None => Ok(()),
                }
            }
        }
    }

    fn claim(&mut self, parent: TypeIx, key: Option<i64>, object: StoredObject) -> Result<()> {
        let (layout, claims) = (self.input.stored, &mut self.claims[usize::from(parent)]);
        match key.map(|key| *claims.entry(key).or_insert(object)) {
            Some(holder) if holder == object => Ok(()),
            Some(_) => Err(self.shared_row(parent, object)),
            None => Err(object_error(
                layout,
                &self.rows,
                object,
                format!("it has no row in `{}`", layout.table(parent).name),
            )),
        }
    }

    /// With two parents, an object could claim two different rows of an ancestor that they share.
    fn require_one_row_each(&self, ty: TypeIx) -> Result<()> {
        if self.input.stored.types.iter().all(|it| it.parents.len() < 2) {
            return Ok(());
        }
        let mut objects = self.rows[usize::from(ty)].objects.clone();
        objects.sort_unstable();
        objects
            .windows(2)
            .find(|it| it[0] == it[1])
            .map_or(Ok(()), |it| Err(self.shared_row(ty, it[0])))
    }

    fn shared_row(&self, ty: TypeIx, object: StoredObject) -> Error {
        let table = &self.input.stored.table(ty).name;
        object_error(
            self.input.stored,
            &self.rows,
            object,
            format!("it must have one row in `{table}`, which no other object has"),
        )
    }

    /// Where the values in the table of `ty` go, for objects whose exact stored type is `whole`.
    fn destination(&self, ty: TypeIx, whole: TypeIx) -> Destination {
        let Some(members) = self.input.mapping.members(whole) else {
            return Destination::default();
        };
        let first = |attribute| {
            self.rows[usize::from(whole)].first(self.input.design.location(attribute)?.ty)
        };
        let cells =
            self.input.stored.table(ty).columns.iter().enumerate().filter_map(|(index, column)| {
                let decoder = members.decoder(column.attribute()?.index)?;
                Some((index, ValueReader::new(decoder), first(decoder.attribute())?))
            });
        let missing =
            members.missing.iter().filter(|_| ty == whole).filter_map(|&it| Some((it, first(it)?)));
        Destination { cells: cells.collect(), missing: missing.collect() }
    }

    #[inline]
    fn put(
        &mut self,
        table: &Table,
        row: &[Value<'_>],
        to: &mut Destination,
        number: u32,
    ) -> Result<(), String> {
        for &mut (index, ref mut reader, first) in &mut to.cells {
            let (column, value, slot) = (&table.columns[index], &row[index], first + number);
            if column.awaits_default(value)
                && put_initial(self.model.contents_mut(), reader.attribute(), slot)
            {
                self.repairs.attributes.insert(reader.attribute());
                continue;
            }
            let outcome = self.model.put(reader, slot, Cell { value, sql_type: column.sql_type });
            outcome.map_err(|problem| format!("`{}`: {problem}", column.name))?;
        }
        for &(attribute, first) in &to.missing {
            let info = &self.input.design.schema.attributes[usize::from(attribute)];
            if !put_initial(self.model.contents_mut(), attribute, first + number) && !info.is_serial
            {
                return Err(format!("`{}` is missing, and has no `#[default(…)]`", info.name));
            }
        }
        Ok(())
    }
}
