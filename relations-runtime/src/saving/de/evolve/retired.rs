//! Removes the objects of retired types from what has been read, with all links to and from them.
//!
//! They cannot simply be skipped, because the file's orders count their links. Say that a shelf has
//! the items `a, x, b` in file order and the `$order` `[2, 1, 0]`, and that the type of `x` is
//! retired. Then the link to `x` goes, and the order becomes `[1, 0]`. The links of a retired
//! member are taken out of an order in the same way.
//!
//! This relies on visiting links in the order in which `assemble` adds them, since that is what the
//! positions refer to.

use hashbrown::{HashMap, HashSet};

use crate::saving::de::id_table::Reference;
use crate::saving::de::staging::{Order, Section, Staging};
use crate::saving::format::ObjectNumber;
use crate::schema::EndIx;
use crate::schema::matching::TypeMatch;

/// For each section and each of its orders: whether each link that the order covers is dropped.
type DroppedLinks = Vec<Vec<Vec<bool>>>;

/// Removes all that is retired from the links and the orders. A link to an id that no object has
/// stays, so that it is refused later.
pub(in crate::saving::de) fn drop_retired(staging: &mut Staging) {
    let drops_nothing = |section: &Section| {
        section.live_type().is_some() && section.dropped.iter().all(|it| it.targets.is_empty())
    };
    if staging.sections.iter().all(drops_nothing) {
        return;
    }
    let (dropped, retired_members) = (dropped_links(staging), members_of_retired_types(staging));
    for (index, dropped) in dropped.into_iter().enumerate() {
        let mut links = std::mem::take(&mut staging.sections[index].links);
        links.retain(|&(_, source, target)| {
            let Some(target) = staging.find(target) else { return !is_retired(staging, source) };
            let lost = [(source, target), (target, source)]
                .into_iter()
                .find(|it| is_retired(staging, it.1));
            staging.lost_links.extend(lost);
            lost.is_none()
        });
        let section = &mut staging.sections[index];
        section.links = links;
        let mut dropped = dropped.into_iter();
        section.orders.retain_mut(|order| {
            let fits = close_gaps(&mut order.positions, &dropped.next().unwrap_or_default());
            // The order may be that of a retired type's own link, whose name a remaining link
            // happens to share. Then it is kept only if it fits the links that remain.
            let was_of_retired_type = order.written.is_of_retired_type
                && order
                    .written
                    .moved_name
                    .as_deref()
                    .is_some_and(|it| retired_members.contains(it));
            !was_of_retired_type || fits && !order.positions.is_empty()
        });
    }
    let mut orders = std::mem::take(&mut staging.type_orders);
    orders
        .iter_mut()
        .flatten()
        .for_each(|order| order.retain(|&it| !leads_to_retired(staging, it)));
    staging.type_orders = orders;
}

fn members_of_retired_types(staging: &Staging) -> HashSet<String> {
    let retired = staging.sections.iter().filter(|section| section.live_type().is_none());
    retired.flat_map(|it| &it.dropped).map(|it| it.name.clone()).collect()
}

fn is_retired(staging: &Staging, object: ObjectNumber) -> bool {
    staging.section_of(object).live_type().is_none()
}

fn leads_to_retired(staging: &Staging, reference: Reference) -> bool {
    staging.find(reference).is_some_and(|object| is_retired(staging, object))
}

fn dropped_links(staging: &Staging) -> DroppedLinks {
    let mut dropped: DroppedLinks =
        staging.sections.iter().map(|it| vec![Vec::new(); it.orders.len()]).collect();
    // For each object: the section and the index of each of its orders.
    let mut orders: HashMap<ObjectNumber, Vec<(usize, usize)>> = HashMap::new();
    for (section, Section { orders: own, .. }) in staging.sections.iter().enumerate() {
        for (index, order) in own.iter().enumerate() {
            orders.entry(order.object).or_default().push((section, index));
        }
    }
    let mut note = |to: ObjectNumber, is_dropped: bool, is_in: &dyn Fn(&Order) -> bool| {
        for &(section, index) in orders.get(&to).into_iter().flatten() {
            if is_in(&staging.sections[section].orders[index]) {
                dropped[section][index].push(is_dropped);
            }
        }
    };
    for section in staging.in_file_order() {
        for &(end, source, target) in &section.links {
            let Some(target) = staging.find(target) else { continue };
            let opposite = staging.schema.end(end).opposite;
            note(target, is_retired(staging, source), &|it| has_link(staging, it, end, source));
            if (opposite, target) != (end, source) {
                note(source, is_retired(staging, target), &|it| {
                    has_link(staging, it, opposite, target)
                });
            }
        }
        for member in &section.dropped {
            for target in member.targets.iter().filter_map(|&it| staging.find(it)) {
                note(target, true, &|order| {
                    order.written.moved_name.as_deref() == Some(&member.name)
                });
            }
        }
    }
    dropped
}

/// Whether the order covers a link that the object `from` has at `end`.
fn has_link(staging: &Staging, order: &Order, end: EndIx, from: ObjectNumber) -> bool {
    let was_in_it = |owner| match staging.section_of(from).kind {
        TypeMatch::Live(ty) => staging.schema.is_a(ty, owner),
        TypeMatch::Retired(ty) => ty.ancestors.contains(&owner),
    };
    order.written.ends.contains(&end) && order.written.owner.is_none_or(was_in_it)
}

/// Removes the positions of dropped links, and renumbers the others. If the order does not fit its
/// links, this returns `false` and leaves it as it is, to be refused later.
fn close_gaps(positions: &mut Vec<usize>, are_dropped: &[bool]) -> bool {
    if positions.len() != are_dropped.len() || positions.iter().any(|&at| at >= are_dropped.len()) {
        return false;
    }
    let mut next = 0..;
    let moved: Vec<Option<usize>> =
        are_dropped.iter().map(|&is_dropped| if is_dropped { None } else { next.next() }).collect();
    *positions = positions.iter().filter_map(|&at| moved[at]).collect();
    true
}
