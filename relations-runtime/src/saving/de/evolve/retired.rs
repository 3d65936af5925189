//! The objects of retired types. A file counts them in its links and its orders, so they are read
//! like any other, and then taken out of both. So are retired links that an order shares with others.

use hashbrown::{HashMap, HashSet};

use crate::saving::de::labels::Reference;
use crate::saving::de::staging::{Intake, Order, Section};
use crate::saving::format::Number;
use crate::schema::EndIndex;
use crate::schema::matching::TypeMatch;

/// For each order, by section: whether each of its links, as read, is dropped.
type Haunted = Vec<Vec<Vec<bool>>>;

/// Leaves the intake as if the file had never had them. An id that leads nowhere stays, to be refused.
pub(in crate::saving::de) fn forget(intake: &mut Intake) {
    let is_whole = |section: &Section| {
        section.live_type().is_some() && section.dropped.iter().all(|it| it.targets.is_empty())
    };
    if intake.sections.iter().all(is_whole) {
        return;
    }
    let (haunted, their_members) = (links_in_orders(intake), members_of_ghosts(intake));
    for (index, haunted) in haunted.into_iter().enumerate() {
        let mut links = std::mem::take(&mut intake.sections[index].links);
        links.retain(|&(_, source, target)| {
            let Some(target) = intake.find(target) else { return !is_ghost(intake, source) };
            let lost =
                [(source, target), (target, source)].into_iter().find(|it| is_ghost(intake, it.1));
            intake.lost_links.extend(lost);
            lost.is_none()
        });
        let section = &mut intake.sections[index];
        section.links = links;
        let mut haunted = haunted.into_iter();
        section.orders.retain_mut(|order| {
            let fits = close_gaps(&mut order.positions, &haunted.next().unwrap_or_default());
            // The links that remain may only share their name with the one that it has ordered.
            let is_theirs = order.written.is_of_retired_type
                && order
                    .written
                    .passed_down
                    .as_deref()
                    .is_some_and(|it| their_members.contains(it));
            !is_theirs || fits && !order.positions.is_empty()
        });
    }
    let mut orders = std::mem::take(&mut intake.type_orders);
    orders.iter_mut().flatten().for_each(|order| order.retain(|&it| !names_ghost(intake, it)));
    intake.type_orders = orders;
}

fn members_of_ghosts(intake: &Intake) -> HashSet<String> {
    let of_ghosts = intake.sections.iter().filter(|section| section.live_type().is_none());
    of_ghosts.flat_map(|it| &it.dropped).map(|it| it.name.clone()).collect()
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
    // By the object that has it.
    let mut orders: HashMap<Number, Vec<(usize, usize)>> = HashMap::new();
    for (section, Section { orders: own, .. }) in intake.sections.iter().enumerate() {
        for (index, order) in own.iter().enumerate() {
            orders.entry(order.object).or_default().push((section, index));
        }
    }
    let mut note = |to: Number, is_ghost: bool, is_in: &dyn Fn(&Order) -> bool| {
        for &(section, index) in orders.get(&to).into_iter().flatten() {
            if is_in(&intake.sections[section].orders[index]) {
                haunted[section][index].push(is_ghost);
            }
        }
    };
    for section in intake.in_file_order() {
        for &(end, source, target) in &section.links {
            let Some(target) = intake.find(target) else { continue };
            let opposite = intake.schema.end(end).opposite;
            note(target, is_ghost(intake, source), &|it| has_link(intake, it, end, source));
            if (opposite, target) != (end, source) {
                note(source, is_ghost(intake, target), &|it| {
                    has_link(intake, it, opposite, target)
                });
            }
        }
        for member in &section.dropped {
            for target in member.targets.iter().filter_map(|&it| intake.find(it)) {
                note(target, true, &|order| {
                    order.written.passed_down.as_deref() == Some(&member.name)
                });
            }
        }
    }
    haunted
}

/// Whether the order counts a link that `from` has at `end`.
fn has_link(intake: &Intake, order: &Order, end: EndIndex, from: Number) -> bool {
    let was_in_it = |owner| match intake.section_of(from).kind {
        TypeMatch::Live(ty) => intake.schema.is_a(ty, owner),
        TypeMatch::Retired(ty) => ty.ancestors.contains(&owner),
    };
    order.written.ends.contains(&end) && order.written.owner.is_none_or(was_in_it)
}

/// Returns whether the order fits its links. One that does not stays as it is, to be refused.
fn close_gaps(positions: &mut Vec<usize>, are_ghosts: &[bool]) -> bool {
    if positions.len() != are_ghosts.len() || positions.iter().any(|&at| at >= are_ghosts.len()) {
        return false;
    }
    let mut next = 0..;
    let moved: Vec<Option<usize>> =
        are_ghosts.iter().map(|&is_ghost| if is_ghost { None } else { next.next() }).collect();
    *positions = positions.iter().filter_map(|&at| moved[at]).collect();
    true
}
