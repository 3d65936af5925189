//! From a shortcut or a derived member that is marked `#[acyclic]` to the steps that it takes.

use super::domain::Reaches;
use super::path_set::{self, States, Way, Ways};
use crate::diagnostic::{Diagnostics, error};
use crate::graph;
use crate::hir::{Binary, Kind, Lifted, Operator, Sequence, Typed, read_members};
use crate::model::{AcyclicPath, DerivedIx, Member, Model, PathStep, TypeIx};

/// The ways of every derived member.
pub struct Paths<'a> {
    pub ways: Reaches<'a, Ways>,
    /// By derived member: whether it gives all that its ways lead to.
    is_exact: Vec<bool>,
}

/// Why a member cannot be acyclic: the end of a sentence about it, and the way out.
type Refusal = (&'static str, &'static str);

const TOO_LARGE: Refusal = (
    "a path can have 64 alternatives of 64 steps each, and 128 steps in all",
    "mark a shorter path, or join some of its links in one",
);
const _: () = assert!(path_set::MOST == 64 && States::BITS == 128, "the message states the limits");

pub fn marked(
    model: &Model,
    bodies: &[Option<Typed>],
    diagnostics: &mut Diagnostics,
) -> Vec<AcyclicPath> {
    if model.marked_acyclic.is_empty() {
        return Vec::new();
    }
    let paths = Paths::new(model, bodies);
    let marked = model.marked_acyclic.iter();
    let typed =
        marked.filter(|(member, _)| member.derived().is_none_or(|it| bodies[it.0].is_some()));
    let reported = typed.filter_map(|&(member, place)| {
        diagnostics.report(paths.of(member).map_err(|(reason, help)| {
            error(
                place,
                format!("`{}` cannot be `#[acyclic]`: {reason}", model.member_name(member)),
            )
            .help(help)
        }))
    });
    reported.collect()
}

impl<'a> Paths<'a> {
    pub fn new(model: &'a Model, bodies: &[Option<Typed>]) -> Self {
        let mut paths = Self { ways: Reaches::new(model), is_exact: vec![false; bodies.len()] };
        for member in graph::components(&read_members(bodies)).into_iter().flatten() {
            let Some(body) = &bodies[member] else { continue };
            paths.ways.results[member] = paths.ways.of(DerivedIx(member), body).0;
            paths.is_exact[member] = body.nodes().all(|node| paths.drops_nothing(node));
        }
        paths
    }

    fn drops_nothing(&self, node: &Typed) -> bool {
        match node.kind {
            Kind::Step(member) | Kind::Converse(_, member, _) => self.is_exact(member),
            Kind::This
            | Kind::Narrow
            | Kind::Concat
            | Kind::Lifted(Lifted::Convert)
            | Kind::Sequence(Sequence::Distinct)
            | Kind::Set(Operator { kind: Binary::Union, .. }) => true,
            _ => false,
        }
    }

    fn is_exact(&self, member: Member) -> bool {
        member.derived().is_none_or(|derived| self.is_exact[derived.0])
    }

    pub fn of(&self, member: Member) -> Result<AcyclicPath, Refusal> {
        let model = self.ways.model;
        if !self.is_exact(member) {
            return Err((
                "it is not a path of links",
                "write a path such as `inputs.source.node`, or a union such as `mother | father`, that no subtype overrides",
            ));
        }
        let ways = self.ways.member(member).0.ok_or(TOO_LARGE)?;
        machine(model, model.member_name(member).text.clone(), model.member_owner(member), &ways)
    }
}

/// Ways that start alike share their states.
pub fn machine(
    model: &Model,
    name: String,
    owner: TypeIx,
    ways: &[Way],
) -> Result<AcyclicPath, Refusal> {
    if ways.iter().any(|way| ways.iter().any(|other| other.ends == way.reversed(model).ends)) {
        return Err((
            "wherever it leads, it also leads back",
            "mark a path that goes one way only",
        ));
    }
    if ways.iter().flat_map(|way| &way.stops[0].types).any(|&ty| !model.is_a(owner, ty)) {
        return Err(("it starts from a subtype", "declare it in that subtype"));
    }
    let mut path = AcyclicPath { name, states: vec![owner], steps: Vec::new() };
    let returns =
        |way: &&Way| way.stops[way.ends.len()].types.iter().all(|&ty| model.overlap(ty, owner));
    for way in ways.iter().filter(returns) {
        let mut from = 0;
        for (&end, position) in way.ends.iter().zip(1..) {
            let is_last = position == way.ends.len();
            let ty = if is_last { owner } else { model.target(end) };
            let types = way.stops[position].types.iter().copied();
            let narrowed_to = types
                .filter(|&it| !model.is_a(ty, it) && !model.is_a(model.target(end), it))
                .collect();
            let mut step = PathStep {
                end,
                from,
                to: if is_last { 0 } else { path.states.len() },
                narrowed_to,
            };
            let is_twin = |other: &&PathStep| {
                (other.end, other.from, other.to == 0, &other.narrowed_to)
                    == (end, from, is_last, &step.narrowed_to)
            };
            match path.steps.iter().find(is_twin) {
                Some(twin) => step.to = twin.to,
                None => path.states.extend((!is_last).then_some(ty)),
            }
            from = step.to;
            if !path.steps.contains(&step) {
                path.steps.push(step);
            }
        }
    }
    if path.steps.is_empty() {
        return Err((
            "it never leads to the type that has it, so it can form no cycle",
            "mark a path that goes all the way round",
        ));
    }
    if path.states.len() > States::BITS as usize {
        return Err(TOO_LARGE);
    }
    Ok(path)
}
