//! Builds the automaton for a shortcut or a derived member that is marked `#[acyclic]`.
//!
//! The runtime keeps such a member free of cycles by watching the links that it follows. So the
//! member must be exactly a union of walks, with nothing such as a filter that drops objects.
//! `inputs.source.node` becomes:
//!
//! ```text
//! 0 --inputs--> 1 --source--> 2 --node--> 0
//! ```
//!
//! Walks that start alike share their first states, as in a trie.

use super::domain::Interpreter;
use super::walk_set::{self, States, Walk, WalkSet};
use crate::diagnostic::{Diagnostics, error};
use crate::graph;
use crate::hir::{Binary, Kind, Lifted, Operator, Sequence, Typed, read_members};
use crate::model::{AcyclicPath, DerivedIx, Member, Model, PathStep, TypeIx};

/// The walks of every derived member.
pub struct PathAnalysis<'a> {
    pub walk_sets: Interpreter<'a, WalkSet>,
    /// For each derived member, whether it gives all the objects that its walks lead to, and not
    /// only some.
    is_exact: Vec<bool>,
}

/// Why a member cannot be `#[acyclic]`, as the end of a sentence about it, and the help for that
/// error.
type Refusal = (&'static str, &'static str);

const TOO_LARGE: Refusal = (
    "a path can have 64 alternatives of 64 steps each, and 128 steps in all",
    "mark a shorter path, or join some of its links in one",
);
const _: () =
    assert!(walk_set::MAX_SIZE == 64 && States::BITS == 128, "the message states the limits");

/// The automata of all marked members. A member that cannot have one is reported.
pub fn marked(
    model: &Model,
    bodies: &[Option<Typed>],
    diagnostics: &mut Diagnostics,
) -> Vec<AcyclicPath> {
    if model.marked_acyclic.is_empty() {
        return Vec::new();
    }
    let analysis = PathAnalysis::new(model, bodies);
    let marked = model.marked_acyclic.iter();
    let typed =
        marked.filter(|(member, _)| member.derived().is_none_or(|it| bodies[it.0].is_some()));
    let reported = typed.filter_map(|&(member, place)| {
        diagnostics.report(analysis.of(member).map_err(|(reason, help)| {
            error(
                place,
                format!("`{}` cannot be `#[acyclic]`: {reason}", model.member_name(member)),
            )
            .help(help)
        }))
    });
    reported.collect()
}

impl<'a> PathAnalysis<'a> {
    pub fn new(model: &'a Model, bodies: &[Option<Typed>]) -> Self {
        let mut analysis =
            Self { walk_sets: Interpreter::new(model), is_exact: vec![false; bodies.len()] };
        for member in graph::components(&read_members(bodies)).into_iter().flatten() {
            let Some(body) = &bodies[member] else { continue };
            analysis.walk_sets.results[member] = analysis.walk_sets.of(DerivedIx(member), body).0;
            analysis.is_exact[member] = body.nodes().all(|node| analysis.drops_nothing(node));
        }
        analysis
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

    /// The automaton that a member would have if it were marked.
    pub fn of(&self, member: Member) -> Result<AcyclicPath, Refusal> {
        let model = self.walk_sets.model;
        if !self.is_exact(member) {
            return Err((
                "it is not a path of links",
                "write a path such as `inputs.source.node`, or a union such as `mother | father`, that no subtype overrides",
            ));
        }
        let walks = self.walk_sets.member(member).0.ok_or(TOO_LARGE)?;
        build(model, model.member_name(member).text.clone(), model.member_owner(member), &walks)
    }
}

/// Builds the automaton for those of `walks` that can lead from an `owner` to another.
pub fn build(
    model: &Model,
    name: String,
    owner: TypeIx,
    walks: &[Walk],
) -> Result<AcyclicPath, Refusal> {
    if walks.iter().any(|walk| walks.iter().any(|other| other.ends == walk.reversed(model).ends)) {
        return Err((
            "wherever it leads, it also leads back",
            "mark a path that goes one way only",
        ));
    }
    if walks.iter().flat_map(|walk| &walk.positions[0].types).any(|&ty| !model.is_a(owner, ty)) {
        return Err(("it starts from a subtype", "declare it in that subtype"));
    }
    let mut path = AcyclicPath { name, states: vec![owner], steps: Vec::new() };
    let returns = |walk: &&Walk| {
        walk.positions[walk.ends.len()].types.iter().all(|&ty| model.overlap(ty, owner))
    };
    for walk in walks.iter().filter(returns) {
        let mut from = 0;
        for (&end, number) in walk.ends.iter().zip(1..) {
            let is_last = number == walk.ends.len();
            let ty = if is_last { owner } else { model.target(end) };
            let types = walk.positions[number].types.iter().copied();
            let narrowed_to = types
                .filter(|&it| !model.is_a(ty, it) && !model.is_a(model.target(end), it))
                .collect();
            let mut step = PathStep {
                end,
                from,
                to: if is_last { 0 } else { path.states.len() },
                narrowed_to,
            };
            let is_same = |other: &&PathStep| {
                (other.end, other.from, other.to == 0, &other.narrowed_to)
                    == (end, from, is_last, &step.narrowed_to)
            };
            match path.steps.iter().find(is_same) {
                Some(same) => step.to = same.to,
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
