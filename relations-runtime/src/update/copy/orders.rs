//! The orders of a copy where the source has no single order to follow, as when two of its ends
//! become one.
//!
//! A copy must give what saving and loading would. So these follow *file order*, in which objects
//! come by the name of their type, and then in the order of `all`.

use super::counterparts::by_any_name;
use super::plan::{CopyPlan, Planned, Target};
use crate::schema::matching::Matcher;
use crate::schema::{EndIx, TypeIx};
use crate::storage::{Graph, Row, TypedRow};
use crate::update::AnyUpdater;

fn file_order(source: &Graph, object: TypedRow) -> (&'static str, Row) {
    (source.schema().ty(object.ty).name, object.row)
}

/// Orders the targets of an end that joins several ends of the source. Each target comes with the
/// end that it is from. The ends are interleaved in file order, and the targets of one keep their
/// own order.
pub(super) fn join(source: &Graph, objects: &[TypedRow], lists: &mut [(EndIx, Planned)]) {
    let position = |planned: Planned| match planned.target {
        Target::Copy(position) => Some(file_order(source, objects[position as usize])),
        Target::Kept(_) => None,
    };
    let mut places: Vec<_> = lists.iter().map(|&(end, it)| (position(it), end)).collect();
    places.sort();
    let original = lists.to_vec();
    let mut rests: Vec<_> = original.chunk_by(|a, b| a.0 == b.0).collect();
    for (slot, (_, end)) in lists.iter_mut().zip(places) {
        let rest = rests.iter_mut().find(|rest| rest.first().is_some_and(|it| it.0 == end));
        *slot = rest.and_then(|rest| rest.split_off_first()).copied().unwrap_or(*slot);
    }
}

impl AnyUpdater {
    /// Arranges the free rows so that the copies of a whole model keep the order of `all`, for
    /// every type.
    pub(super) fn line_up_rows(&mut self, plan: &CopyPlan, source: &Graph) {
        let (schema, matcher) = (self.schema(), Matcher::new(self.schema()));
        let mut originals = vec![Vec::new(); schema.types.len()];
        for &object in &plan.selection.objects {
            for ty in plan.counterpart(object).into_iter().flat_map(|it| schema.lineage(it.ty)) {
                originals[usize::from(ty)].push(object);
            }
        }
        let mut their_types: Vec<Option<TypeIx>> = vec![None; schema.types.len()];
        for (info, theirs) in source.schema().types.iter().zip(0..) {
            if let Ok(ours) = by_any_name(info.name, info.former_names, |name| matcher.ty(name)) {
                their_types[usize::from(ours)] = Some(theirs);
            }
        }
        for ((objects, theirs), ty) in originals.iter().zip(their_types).zip(0..) {
            let row_there = |object: &TypedRow| source.cast(object.ty, object.row, theirs?);
            let mut order: Vec<usize> = (0..objects.len()).collect();
            order.sort_by_key(|&index| file_order(source, objects[index]));
            // The objects that have this type in the source too keep the order that they have
            // there.
            let rows = order.iter().filter_map(|&it| Some((row_there(&objects[it])?, it)));
            let mut rows: Vec<(Row, usize)> = rows.collect();
            rows.sort_unstable();
            let places = order.iter_mut().filter(|it| row_there(&objects[**it]).is_some());
            places.zip(rows).for_each(|(place, (_, index))| *place = index);
            self.data.graph_mut().table_mut(ty).line_up(&order);
        }
    }
}
