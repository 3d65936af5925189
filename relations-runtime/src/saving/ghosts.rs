//! The objects of retired types. A file counts them in its links and its orders, so they are read
//! like any other, and then taken out of both.

use hashbrown::HashMap;

use super::intake::{Intake, Kind, Section};
use super::labels::Reference;
use super::numbering::Number;
use crate::schema::EndIndex;

/// For each order, by section: whether each of its links, as read, leads to a ghost.
type Haunted = Vec<Vec<Vec<bool>>>;

/// Leaves the intake as if the file had never had them. An id that leads nowhere stays, to be refused.
pub(super) fn forget(intake: &mut Intake) {
    if intake.sections.iter().all(|section| section.live_type().is_some()) {
        return;
    }
    forget_orders_of_their_links(intake);
    let haunted = links_in_orders(intake);
    for (index, haunted) in haunted.into_iter().enumerate() {
        let mut links = std::mem::take(&mut intake.sections[index].links);
        links.retain(|&(_, source, target)| {
            !is_ghost(intake, source) && !names_ghost(intake, target)
        });
        let section = &mut intake.sections[index];
        section.links = links;
        for (order, are_ghosts) in section.orders.iter_mut().zip(haunted) {
            close_gaps(&mut order.positions, &are_ghosts);
        }
    }
    let mut orders = std::mem::take(&mut intake.type_orders);
    orders.iter_mut().flatten().for_each(|order| order.retain(|&it| !names_ghost(intake, it)));
    intake.type_orders = orders;
}

/// Where ghosts have had a retired type's link, an order of it is not that of any link that remains.
fn forget_orders_of_their_links(intake: &mut Intake) {
    let of_ghosts = intake.sections.iter().filter(|section| section.live_type().is_none());
    let names: Vec<String> =
        of_ghosts.flat_map(|it| &it.dropped).map(|it| format!(".{}", it.name)).collect();
    let is_theirs = |path: &str| names.iter().any(|name| path.ends_with(name));
    for section in &mut intake.sections {
        section
            .orders
            .retain(|order| !order.written.retired_path.as_deref().is_some_and(is_theirs));
    }
}

fn is_ghost(intake: &Intake, object: Number) -> bool {
    intake.section_of(object).live_type().is_none()
}

fn names_ghost(intake: &Intake, reference: Reference) -> bool {
    intake.find(reference).is_some_and(|object| is_ghost(intake, object))
}

fn links_in_orders(intake: &Intake) -> Haunted {
    let mut haunted: Haunted =
        intake.sections.iter().map(|it| vec![Vec::new(); it.orders.len()]).collect();
    // By an end that is written, and the object that it leads to.
    let mut orders: HashMap<(EndIndex, Number), (usize, usize)> = HashMap::new();
    for (section, Section { orders: own, .. }) in intake.sections.iter().enumerate() {
        for (index, order) in own.iter().enumerate() {
            orders.extend(
                order.written.ends.iter().map(|&end| ((end, order.object), (section, index))),
            );
        }
    }
    let mut note = |end, from: Number, to: Number| {
        let Some(&(section, index)) = orders.get(&(end, to)) else { return };
        let was_in_it = |owner| match intake.section_of(from).kind {
            Kind::Live(ty) => intake.schema.is_a(ty, owner),
            Kind::Retired(ty) => ty.ancestors.contains(&owner),
        };
        if intake.sections[section].orders[index].written.owner.is_none_or(was_in_it) {
            haunted[section][index].push(is_ghost(intake, from));
        }
    };
    for &(end, source, target) in intake.in_file_order().into_iter().flat_map(|it| &it.links) {
        let Some(target) = intake.find(target) else { continue };
        let opposite = intake.schema.end(end).opposite;
        note(end, source, target);
        if (opposite, target) != (end, source) {
            note(opposite, target, source);
        }
    }
    haunted
}

/// An order that does not fit its links stays as it is, to be refused.
fn close_gaps(positions: &mut Vec<usize>, are_ghosts: &[bool]) {
    if positions.len() != are_ghosts.len() || positions.iter().any(|&at| at >= are_ghosts.len()) {
        return;
    }
    let mut next = 0..;
    let moved: Vec<Option<usize>> =
        are_ghosts.iter().map(|&is_ghost| if is_ghost { None } else { next.next() }).collect();
    *positions = positions.iter().filter_map(|&at| moved[at]).collect();
}
