//! Puts the targets of an end in the order that the file's `$order` gives.
//!
//! Loading has added the links in file order, and `$order` permutes those. If that gave `a, b, c`,
//! then `[2, 0, 1]` means `c, a, b`.
//!
//! The declaration may have changed. If the link has moved up to a parent, the end may have further
//! targets that the order does not cover, and those stay where they are. If it has moved down to
//! the subtypes, one order covers several ends.

use super::staging::Order;
use crate::loader::Loader;
use crate::schema::{EndIx, TypeIx};
use crate::storage::Row;

/// `ends` are those that were one end when the file was saved, each with the row of the object.
/// `read_order` sorts targets in the order in which their links were read.
pub(super) fn reorder<T: Ord>(
    loader: &mut Loader<'_>,
    ends: &[(EndIx, Row)],
    Order { written, positions, .. }: &Order,
    read_order: impl Fn(TypeIx, Row) -> T,
) -> Result<(), String> {
    let graph = loader.graph();
    // For each link from an `owner`: which of `ends` has it, its index there, and its target.
    let links_from = |owner: Option<TypeIx>| {
        let mut links = Vec::new();
        for (which, &(end, row)) in ends.iter().enumerate() {
            let ty = graph.schema().opposite(end).owner;
            let was_in_it = |&(_, target): &(usize, Row)| {
                owner.is_none_or(|owner| graph.cast(ty, target, owner).is_some())
            };
            let targets = graph.targets(end, row).enumerate().filter(was_in_it);
            links.extend(targets.map(|(index, target)| (which, index, target)));
        }
        links
    };
    let mut as_read = links_from(written.owner);
    if as_read.len() < positions.len() {
        // The missing links may be from types that have stopped being subtypes of the owner.
        as_read = links_from(None);
    }
    if let (Some(owner), &[(end, _)]) = (written.owner, ends)
        && as_read.len() > positions.len()
    {
        // There are more links than positions. The others may be from types that have become
        // subtypes of the owner since, so try without them.
        let ty = graph.schema().opposite(end).owner;
        let mut own = as_read.clone();
        own.retain(|&(.., target)| graph.whole(ty, target).ty == owner);
        if own.len() == positions.len() {
            as_read = own;
        }
    }
    if ends.len() > 1 {
        as_read.sort_by_key(|&(which, _, target)| {
            read_order(graph.schema().opposite(ends[which].0).owner, target)
        });
    }

    let count = as_read.len();
    let mut is_free = vec![true; count];
    if positions.len() != count
        || !positions.iter().all(|&at| is_free.get_mut(at).is_some_and(std::mem::take))
    {
        let name = ends.first().map_or("", |&(end, _)| graph.schema().end(end).name);
        return Err(format!(
            "`{name}` holds {count}, so its order must list each position below {count} once"
        ));
    }
    for (which, &(end, row)) in ends.iter().enumerate() {
        let index_here =
            |&(other, index, _): &(usize, usize, Row)| (other == which).then_some(index);
        let mut order: Vec<usize> = (0..loader.graph().count(end, row)).collect();
        let ordered = positions.iter().map(|&at| &as_read[at]).filter_map(index_here);
        as_read.iter().filter_map(index_here).zip(ordered).for_each(|(to, from)| order[to] = from);
        loader.permute(end, row, &order);
    }
    Ok(())
}
