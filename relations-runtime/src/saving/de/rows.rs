//! Gives each object of a file its rows, which decide the order of `all`.
//!
//! An object has one row in its own type and one in each ancestor. Rows follow file order, unless
//! the file's `order` lists the objects of a type. With the sections `Bolt: [b]` and `Kit: [k]`,
//! the supertype `Part` has the rows `b, k`, and `"order": { "Part": [k, b] }` makes them `k, b`.
//!
//! Values have been read into the columns in the order of the objects' numbers, and are moved from
//! there.

use super::error::LoadError;
use super::id_table::Reference;
use super::staging::{Section, Staging};
use crate::loader::Loader;
use crate::saving::format::{ObjectNumber, entry};
use crate::schema::TypeIx;
use crate::storage::{Row, TypedRow};

/// For each type: its objects and those of its subtypes, in the order of their rows.
pub(super) fn objects_by_type(
    staging: &Staging,
    sections: &[&Section],
) -> Result<Vec<Vec<ObjectNumber>>, LoadError> {
    let mut objects = vec![Vec::new(); staging.schema.types.len()];
    for section in sections {
        for ty in section.live_type().into_iter().flat_map(|ty| staging.schema.lineage(ty)) {
            objects[usize::from(ty)].extend(section.numbers());
        }
    }
    for ((order, objects), ty) in staging.type_orders.iter().zip(&mut objects).zip(0..) {
        if let Some(order) = order {
            let place = format!("{}.{}", entry::ORDER, staging.schema.ty(ty).name);
            apply_order(staging, ty, order, objects)
                .map_err(|problem| LoadError { place, problem })?;
        }
    }
    Ok(objects)
}

/// Puts `objects` in the listed order. The hierarchy may have changed since that was saved. Objects
/// that no longer have the type are ignored, and those that have gained it keep their places.
fn apply_order(
    staging: &Staging,
    ty: TypeIx,
    order: &[Reference],
    objects: &mut [ObjectNumber],
) -> Result<(), String> {
    let (mut is_listed, mut listed) = (vec![false; objects.len()], Vec::with_capacity(order.len()));
    let row = |object| staging.section_of(object).row_as_read(ty, object).index();
    for &reference in order {
        let object = staging.resolve(reference)?;
        if staging.section_of(object).live_type().is_some_and(|own| staging.schema.is_a(own, ty)) {
            if std::mem::replace(&mut is_listed[row(object)], true) {
                return Err(format!("this lists {} twice", staging.describe(object)));
            }
            listed.push(object);
        }
    }
    let mut listed = listed.into_iter();
    for object in objects {
        // The order must list all objects of a section, or none.
        let (is_here, first) = (is_listed[row(*object)], staging.section_of(*object).first);
        if is_here != is_listed[row(first)] {
            let missing = if is_here { first } else { *object };
            return Err(format!("this leaves out {}", staging.describe(missing)));
        }
        if is_here {
            *object = listed.next().unwrap_or(*object);
        }
    }
    Ok(())
}

/// Adds every row and moves the values there. Returns each object's row in its own type, by number.
pub(super) fn place_objects(
    loader: &mut Loader<'_>,
    staging: &Staging,
    objects_by_type: &[Vec<ObjectNumber>],
) -> Vec<TypedRow> {
    // For each type, and each row that values were read into: the row that they belong in.
    let mut rows: Vec<Vec<Row>> = Vec::new();
    for (objects, ty) in objects_by_type.iter().zip(0..) {
        let mut moved: Vec<Row> = (0..objects.len()).map(Row::new).collect();
        if !objects.is_sorted() {
            for (row, &object) in objects.iter().enumerate() {
                moved[staging.section_of(object).row_as_read(ty, object).index()] = Row::new(row);
            }
            loader.move_values(ty, &moved);
        }
        rows.push(moved);
    }
    let mut wholes = Vec::with_capacity(staging.object_count() as usize);
    for section in &staging.sections {
        let Some(ty) = section.live_type() else {
            // The type is retired, and no link leads to these objects any more.
            wholes.extend(section.numbers().map(|_| TypedRow { ty: 0, row: Row::NONE }));
            continue;
        };
        let first = section.row_as_read(ty, section.first).index();
        wholes.extend(
            rows[usize::from(ty)][first..][..section.count as usize]
                .iter()
                .map(|&row| TypedRow { ty, row }),
        );
    }
    let row = |ty: TypeIx, object| {
        rows[usize::from(ty)][staging.section_of(object).row_as_read(ty, object).index()]
    };
    for (objects, ty) in objects_by_type.iter().zip(0..) {
        let parents = staging.schema.ty(ty).parents;
        for (index, &object) in objects.iter().enumerate() {
            let parents = parents.iter().map(|&parent| row(parent, object));
            loader.add_row(TypedRow { ty, row: Row::new(index) }, wholes[object as usize], parents);
        }
    }
    wholes
}
