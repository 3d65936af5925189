//! Which rows, in the tables of a type and of its ancestors, make up one object.

use relations_runtime::__private::TypeIndex;
use relations_runtime::__private::mirroring::{Builder, Object, Slot};

use super::broken;
use super::scan::Rows;
use crate::error::Result;
use crate::layout::{Layout, Role};
use crate::rows::books::Books;

/// The rows of one type, by slot.
#[derive(Default)]
struct Parts {
    /// `None` for a slot that is not in use.
    wholes: Vec<Option<Object>>,
    /// For each parent.
    parents: Vec<Vec<Slot>>,
}

pub(super) fn add_rows(
    builder: &mut Builder<'_>,
    layout: &Layout,
    rows: &[Rows],
    books: &Books,
) -> Result<()> {
    let types = 0..layout.types.len() as TypeIndex;
    let mut all: Vec<Parts> =
        types.clone().map(|ty| parts(layout, ty, rows, books)).collect::<Result<_>>()?;
    let mut subtypes_first: Vec<TypeIndex> = types.clone().collect();
    subtypes_first.sort_by_key(|&ty| std::cmp::Reverse(layout.ty(ty).lineage.len()));
    for ty in subtypes_first
        .into_iter()
        .filter(|&ty| layout.ty(ty).is_abstract || !layout.ty(ty).parents.is_empty())
    {
        for &slot in &rows[usize::from(ty)].slots {
            if all[usize::from(ty)].wholes[slot as usize] == Some((ty, slot)) {
                claim_ancestors(layout, &mut all, (ty, slot))
                    .map_err(|problem| broken(layout, books, (ty, slot), problem))?;
            }
        }
    }
    for (Parts { wholes, parents }, ty) in all.iter().zip(types) {
        for (slot, whole) in (0..).zip(wholes).filter_map(|(slot, whole)| Some((slot, (*whole)?))) {
            builder.add_row((ty, slot), whole, parents.iter().map(|slots| slots[slot as usize]));
        }
    }
    Ok(())
}

/// With every row as an object of its own.
fn parts(layout: &Layout, ty: TypeIndex, rows: &[Rows], books: &Books) -> Result<Parts> {
    let (own, table) = (&rows[usize::from(ty)], layout.table(ty));
    let extent = own.slots.iter().max().map_or(0, |&last| last as usize + 1);
    let mut parts = Parts { wholes: vec![None; extent], parents: Vec::new() };
    own.slots.iter().for_each(|&slot| parts.wholes[slot as usize] = Some((ty, slot)));
    for &parent in &layout.ty(ty).parents {
        let (column, mut slots) = (table.column_of(&Role::Parent(parent)), vec![0; extent]);
        for (index, &slot) in own.slots.iter().enumerate() {
            let found = column
                .and_then(|it| rows[usize::from(parent)].slot_of(own.columns[it].get(index)?));
            let missing = || {
                broken(
                    layout,
                    books,
                    (ty, slot),
                    format!("it has no row in `{}`", layout.table(parent).name),
                )
            };
            slots[slot as usize] = found.ok_or_else(missing)?;
        }
        parts.parents.push(slots);
    }
    Ok(parts)
}

fn claim_ancestors(
    layout: &Layout,
    all: &mut [Parts],
    whole: Object,
) -> std::result::Result<(), String> {
    if layout.ty(whole.0).is_abstract {
        return Err(format!(
            "`{}` is abstract, and no table of a subtype has this object",
            layout.ty(whole.0).name
        ));
    }
    let (mut claimed, mut next) = (vec![whole], 0);
    while let Some(&(ty, slot)) = claimed.get(next) {
        for (index, &parent) in layout.ty(ty).parents.iter().enumerate() {
            let part = (parent, all[usize::from(ty)].parents[index][slot as usize]);
            if claimed.contains(&part) {
                continue;
            }
            let holder = all[usize::from(parent)].wholes[part.1 as usize].replace(whole);
            if holder != Some(part) || claimed.iter().any(|other| other.0 == parent) {
                return Err(format!(
                    "it must have one row in `{}`, which no other object has",
                    layout.table(parent).name
                ));
            }
            claimed.push(part);
        }
        next += 1;
    }
    Ok(())
}
