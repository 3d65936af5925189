//! Lets a reloaded model take the place of the older one, as if that had been updated.
//!
//! A process that cannot catch up by replaying loads the whole model again. But its program still
//! holds ids from the old model, and may follow its feed. So each object that is in both adopts its
//! old id, and the difference between the two models is added to the feed.

use super::{Object, Replicated, Slot, object, row, slot};
use crate::history::changes_between;
use crate::schema::AttributeIx;
use crate::storage::{AnyData, Row, TypedRow};
use crate::transaction::AnyStore;

/// Moves the ids, the transient values and the feed of `old` to `new`.
///
/// `former` gives the slot in `old` of a whole object of `new`, if it was there. `is_equal`
/// compares an attribute's value in a slot of `old` with that in a slot of `new`, to find the
/// changes.
pub fn adopt_ids<M: Replicated>(
    new: &mut M,
    old: &mut M,
    former: &mut dyn FnMut(Object) -> Option<Slot>,
    is_equal: impl Fn(AttributeIx, [(&M, Slot); 2]) -> bool,
) {
    move_ids(
        new.store_mut().updater_mut().data_mut(),
        old.store_mut().updater_mut().data_mut(),
        former,
    );
    let Some(mut changes) = old.store_mut().history_mut().feed_mut().map(std::mem::take) else {
        return;
    };
    let is_equal =
        |attribute, [was, is]: [Row; 2]| is_equal(attribute, [(old, slot(was)), (new, slot(is))]);
    changes.extend(changes_between(old.store().graph(), new.store().graph(), &is_equal));
    AnyStore::track_changes(new.store_mut(), true);
    new.store_mut().history_mut().feed_mut().into_iter().for_each(|feed| feed.append(&mut changes));
}

fn move_ids(new: &mut AnyData, old: &mut AnyData, former: &mut dyn FnMut(Object) -> Option<Slot>) {
    let schema = new.schema();
    let survivors = new.graph().objects().filter_map(|it| {
        let was = TypedRow { ty: it.ty, row: row(former(object(it))?) };
        let was_there =
            old.graph().table(was.ty).is_live(was.row) && old.graph().whole(was.ty, was.row) == was;
        was_there.then_some((it, was.row))
    });
    for (TypedRow { ty, row }, was) in survivors.collect::<Vec<_>>() {
        new.graph_mut().table_mut(ty).adopt_id(row, old.graph().table(ty).id_at(was));
        for attribute in schema.all_attributes(ty) {
            let info = schema.attribute(attribute);
            if info.is_transient {
                let ours = new.graph().upcast(ty, row, info.owner);
                let theirs = old.graph().upcast(ty, was, info.owner);
                new.column_mut(attribute).swap_cell(ours, old.column_mut(attribute), theirs);
            }
        }
    }
}
