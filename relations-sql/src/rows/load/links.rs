//! Turns foreign keys and positions into ordered links.
//!
//! Links are added in the order of their rows, which is usually the order of their positions. Only
//! a list whose positions did not rise is sorted afterwards. So albums with the positions 30, NULL
//! and 10 end up as 10, 30 and NULL, and the last is reported as needing a position. Every object
//! must have its slots by now.

use hashbrown::{HashMap, HashSet};
use relations_runtime::__private::replication::{Builder, Half, Slot, merged};
use relations_runtime::__private::{EndIx, TypeIx};

use super::objects::Objects;
use super::scanned::StoredObject;
use crate::codec::Value;
use crate::error::{Error, Result};
use crate::layout::{Layout, Matched, Role};
use crate::rows::{KeyMap, row_error};

/// Stands for a position that is NULL, and so sorts last.
const NO_POSITION: i64 = i64::MAX;

/// Adds every link. Returns those that need a new position, because theirs is NULL or repeats a
/// neighbour's, in the order of each list.
pub(super) fn add_links(
    objects: &Objects<'_>,
    builder: &mut Builder<'_>,
    keys: &mut KeyMap,
) -> Result<Vec<Half>> {
    let (stored, layout) = (objects.input.stored, &objects.input.design.layout);
    let mut linker = Linker {
        objects,
        stored,
        layout,
        builder,
        keys,
        orders: vec![Vec::new(); layout.ends.len()],
        is_combined: combined_ends(objects),
        combined: HashMap::new(),
        stored_links: vec![None; layout.ends.len()],
    };
    for (_, end) in stored.ends.iter().zip(0..).filter(|(info, _)| info.is_held) {
        linker.add_end(end)?;
    }
    linker.builder.close_links();
    let mut unplaced = Vec::new();
    for (orders, end) in std::mem::take(&mut linker.orders).into_iter().zip(0..) {
        for (_, source) in orders.into_iter().zip(0..).filter(|it| it.0 == NO_POSITION) {
            linker.sort(end, source, &mut unplaced);
        }
    }
    Ok(unplaced)
}

/// For each of the model's ends, whether it combines the links of several stored ends. That happens
/// when links of two subtypes move to their parent.
fn combined_ends(objects: &Objects<'_>) -> Vec<bool> {
    let layout = &objects.input.design.layout;
    let mut first = vec![None; layout.ends.len()];
    let mut is_combined = vec![false; layout.ends.len()];
    for (stored, matched) in objects.input.mapping.live().flat_map(|(_, it)| &it.ends) {
        if let Matched::Live(end) = *matched {
            let far = usize::from(layout.end(end).opposite);
            is_combined[far] |=
                far != usize::from(end) && *first[far].get_or_insert(stored) != stored;
        }
    }
    is_combined
}

struct Linker<'a, 'm> {
    objects: &'a Objects<'a>,
    stored: &'a Layout,
    layout: &'a Layout,
    builder: &'a mut Builder<'m>,
    keys: &'a mut KeyMap,
    /// By the model's end, and by source: the last position, as long as the positions have been
    /// rising. [`NO_POSITION`] marks a list that must be sorted.
    orders: Vec<Vec<i64>>,
    is_combined: Vec<bool>,
    /// For each link at a combined end: the stored link that it comes from, and its target.
    combined: HashMap<Half, (EndIx, StoredObject)>,
    /// For each of the model's ends: a stored link whose declared end it has become, if one has
    /// been met.
    stored_links: Vec<Option<EndIx>>,
}

impl Linker<'_, '_> {
    /// Adds the links of one stored end, which must be the held one.
    fn add_end(&mut self, held: EndIx) -> Result<()> {
        let (stored, info) = (self.stored, self.stored.end(held));
        let (table, rows) = (&stored.tables[info.table], &self.objects.rows[info.table]);
        let Some(link) = table.column_of(&Role::Target(held)) else { return Ok(()) };
        let (declared, is_symmetric) = (stored.declared(held), info.opposite == held);
        let [near, far] = [held, info.opposite]
            .map(|it| table.column_of(&Role::Position(it)).map(|it| &rows.columns[it]));
        // A symmetric link has a row for each direction, and is added when the second row is met.
        let mut unpaired: HashMap<(StoredObject, StoredObject), usize> = HashMap::new();
        let (mut seen, mut known) = (HashSet::new(), None);
        for row in 0..rows.columns[link].len() {
            let source = match table.joins {
                Some(_) => self.resolve(held, row, 0, info.owner)?,
                None if rows.columns[link].get(row).is_none() => continue,
                None => rows.object(info.owner, row as u32),
            };
            let target = self.resolve(held, row, link, stored.target(held))?;
            let is_first =
                is_symmetric && source != target && unpaired.remove(&(target, source)).is_none();
            if is_first {
                unpaired.insert((source, target), row);
            }
            let holder = if declared == held { source.ty } else { target.ty };
            if known.is_none_or(|(ty, _)| ty != holder) {
                let end =
                    self.own_end(declared, holder).map_err(|it| self.link_error(held, row, it))?;
                known = Some((
                    holder,
                    end.map(|it| if declared == held { it } else { self.layout.end(it).opposite }),
                ));
            }
            let Some((_, Some(end))) = known else { continue };
            let half =
                self.half(end, source, target).map_err(|it| self.link_error(held, row, it))?;
            let Some(half) = half else { continue };
            // Only a table that has lost its primary key can have a row twice.
            if table.joins.is_some() && self.is_repeated(half, &mut seen) {
                return Err(self.link_error(held, row, "this link is there twice".to_owned()));
            }
            self.note(half, near.and_then(|it| it.get(row)), (declared, target), is_symmetric);
            if !is_symmetric {
                self.note(
                    self.layout.reversed(half),
                    far.and_then(|it| it.get(row)),
                    (declared, source),
                    false,
                );
            }
            if !is_first {
                self.builder.link(half).map_err(|fault| self.objects.error(fault))?;
            }
        }
        let Some(&row) = unpaired.values().min() else { return Ok(()) };
        let key = rows.columns[link].get(row).unwrap_or(0);
        Err(self.link_error(
            held,
            row,
            format!("`{}` is symmetric, but no row has the way back from {key}", info.name),
        ))
    }

    #[inline(always)]
    fn is_repeated(&self, half @ (end, ..): Half, seen: &mut HashSet<Half>) -> bool {
        match self.layout.tables[self.layout.end(end).table].joins {
            Some(_) => self.keys.position(half).is_some(),
            None => !seen.insert(half),
        }
    }

    /// The model's end for a stored, declared end, in the objects of the stored type `holder`.
    /// `None` if it is retired.
    fn own_end(&mut self, declared: EndIx, holder: TypeIx) -> Result<Option<EndIx>, String> {
        let end = match self.objects.input.mapping.members(holder).map(|it| it.end(declared)) {
            Some(&Matched::Live(end)) => end,
            Some(Matched::Refused(reason)) => return Err(reason.clone()),
            Some(Matched::Retired) | None => return Ok(None),
        };
        self.stored_links[usize::from(end)] = Some(declared);
        let opposite = self.layout.end(end).opposite;
        match self.stored_links[usize::from(opposite)].filter(|_| opposite != end) {
            Some(other) => Err(merged(
                [other, declared].map(|it| &*self.stored.end(it).name),
                &self.layout.end(end).name,
            )),
            None => Ok(Some(end)),
        }
    }

    /// The link between two stored objects, in the model's slots. `None` if one of them is retired.
    #[inline(always)]
    fn half(
        &self,
        end: EndIx,
        source: StoredObject,
        target: StoredObject,
    ) -> Result<Option<Half>, String> {
        let sides = [(source, self.layout.end(end).owner), (target, self.layout.target(end))];
        if let (Some(source), Some(target)) =
            (self.objects.slot(source, sides[0].1), self.objects.slot(target, sides[1].1))
        {
            return Ok(Some((end, source, target)));
        }
        if sides.iter().any(|(object, _)| self.objects.input.mapping.members(object.ty).is_none()) {
            return Ok(None);
        }
        let (object, ty) = sides[usize::from(self.objects.slot(source, sides[0].1).is_some())];
        let [expected, found] = [&self.layout.ty(ty).name, &self.stored.ty(object.ty).name];
        Err(format!(
            "`{}`: expected a `{expected}`, found a `{found}`",
            self.layout.end(self.layout.declared(end)).name
        ))
    }

    /// Records the position of a link at one of its ends, and whether that list is still in order.
    #[inline(always)]
    fn note(
        &mut self,
        half @ (end, source, _): Half,
        position: Option<i64>,
        origin: (EndIx, StoredObject),
        is_symmetric: bool,
    ) {
        if !self.layout.end(end).is_many {
            return;
        }
        let position = position.unwrap_or(NO_POSITION);
        let is_combined = self.is_combined[usize::from(end)];
        self.keys.set_position(half, Some(position));
        if is_combined {
            self.combined.insert(half, origin);
        }
        let orders = &mut self.orders[usize::from(end)];
        if orders.len() <= source as usize {
            orders.resize(source as usize + 1, i64::MIN);
        }
        let last = &mut orders[source as usize];
        let is_in_order = (*last < position) & !is_symmetric & !is_combined;
        *last = std::hint::select_unpredictable(is_in_order, position, NO_POSITION);
    }

    /// Sorts one list by position, and by the targets' keys where positions are equal.
    fn sort(&mut self, end: EndIx, source: Slot, unplaced: &mut Vec<Half>) {
        let position = |target| self.keys.position((end, source, target)).unwrap_or(NO_POSITION);
        let key = |target| self.keys.key((self.layout.target(end), target));
        let targets = self.builder.targets(end, source).enumerate();
        let mut targets: Vec<_> =
            targets.map(|(index, target)| (position(target), index, target)).collect();
        targets.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| key(a.2).cmp(&key(b.2))));
        if self.is_combined[usize::from(end)] {
            // Positions from different stored links cannot be compared. So this gives the order
            // that loading a file would: the stored links take turns as their targets do in the
            // file, and each keeps the order of its own targets.
            let origin = |target| self.combined[&(end, source, target)];
            let mut places: Vec<_> = targets.iter().map(|it| origin(it.2)).collect();
            places.sort_by_cached_key(|&(_, object)| self.objects.file_order(object));
            let mut lists: HashMap<EndIx, Vec<_>> = HashMap::new();
            targets.iter().rev().for_each(|it| {
                lists.entry(origin(it.2).0).or_default().push((NO_POSITION, it.1, it.2))
            });
            targets = places.iter().filter_map(|(link, _)| lists.get_mut(link)?.pop()).collect();
        }
        let mut last = None;
        let lacking =
            targets.iter().filter(|it| last.replace(it.0) == Some(it.0) || it.0 == NO_POSITION);
        unplaced.extend(lacking.map(|it| (end, source, it.2)));
        self.builder.permute(end, source, &Vec::from_iter(targets.iter().map(|it| it.1)));
    }

    /// Follows a foreign key: the object in the table of `ty` to which a row and column of the
    /// end's table refer.
    #[inline(always)]
    fn resolve(&self, end: EndIx, row: usize, column: usize, ty: TypeIx) -> Result<StoredObject> {
        let (table, targets) = (self.stored.end(end).table, &self.objects.rows[usize::from(ty)]);
        let key = self.objects.rows[table].columns[column].get(row);
        key.and_then(|key| targets.by_key.get(key)).map(|row| targets.object(ty, row)).ok_or_else(
            || {
                let name = &self.stored.tables[table].columns[column].name;
                let key = key.map_or(Value::Null, Value::Integer);
                self.link_error(
                    end,
                    row,
                    format!(
                        "`{name}` is {key}, but `{}` has no such row",
                        self.stored.table(ty).name
                    ),
                )
            },
        )
    }

    #[cold]
    fn link_error(&self, end: EndIx, row: usize, problem: String) -> Error {
        let table = &self.stored.tables[self.stored.end(end).table];
        let rows = &self.objects.rows[self.stored.end(end).table];
        let key = match rows.keys.get(row) {
            Some(&key) => [Some(key), None],
            None => [0, 1].map(|it| rows.columns[it].get(row)),
        };
        row_error(table, &key.map(|it| it.map_or(Value::Null, Value::Integer)), problem)
    }
}
