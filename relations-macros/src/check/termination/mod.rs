//! Proves that the recursion of derived members ends, and rejects it otherwise.
//!
//! ```text
//! entity Part {
//!     #[owns] parts: Part* <- ? whole,
//!     size: i64 = 1 + sum(parts.size),     // Ends: it always moves down the tree.
//!     odd: i64 = sum(parts.whole.odd),     // Refused: it goes down and then up again.
//! }
//! ```
//!
//! Members that read each other form a strongly connected component of the call graph. For each
//! read within one, `domain` computes where the objects that it is made on lie, relative to `this`.
//! The recursion ends if both of these hold:
//!
//! 1. All reads move the same way along something that has no cycles. The cheap test, in
//!    `direction`, looks for one direction of `#[owns]` or of an `#[acyclic]` link. If that fails,
//!    `state_assignment` looks for an `#[acyclic]` path that the exact ends follow.
//! 2. Every cycle of reads has one that leaves `this`, and parameters are passed on unchanged.
//!
//! The proof relies on the runtime, which refuses any update that would close a cycle of such
//! links. Rust blocks are not looked into.

mod automaton;
mod direction;
mod domain;
mod markers;
mod state_assignment;
mod walk_set;

use std::cell::LazyCell;
use std::iter::successors;

use crate::diagnostic::{Diagnostic, Diagnostics, Result, arrows, error};
use crate::graph::{self, Edges};
use crate::hir::{Kind, Typed, read_members};
use crate::model::{AcyclicPath, DerivedIx, Model};
use automaton::PathAnalysis;
pub use automaton::marked;
pub use direction::Direction;
use direction::DirectionDomain;
use domain::{Domain, Interpreter};
use state_assignment::StateAssignment;
use walk_set::WalkSet;

/// Derived members that are expanded together: one alone, or several that read each other.
pub struct Group {
    pub members: Vec<DerivedIx>,
    /// `None` for a single member that does not read itself.
    pub recursion: Option<Recursion>,
}

/// How the members of a group recurse.
pub struct Recursion {
    pub measure: Measure,
    /// Whether the members read other objects only one step away, or one round of a path, and only
    /// through cached members. Nothing beyond an object whose values are cached is then ever
    /// needed.
    pub stops_at_caches: bool,
}

/// The termination measure: the acyclic structure along which every recursive read moves on.
pub enum Measure {
    /// One direction of `#[owns]`, or of an `#[acyclic]` link.
    Links(Direction),
    /// An `#[acyclic]` path, by its position in [`Model::paths`].
    Path(usize, StateAssignment),
}

impl Measure {
    /// The state of the path's automaton that a member is evaluated in. It is 0 if the measure is
    /// not a path.
    pub fn state(&self, member: DerivedIx) -> usize {
        let Self::Path(_, assignment) = self else { return 0 };
        assignment.states.get(&member).copied().unwrap_or(0)
    }
}

/// A read of the member `read` in the expression of `reader`, where both are in one component.
struct Read<'a, D> {
    reader: usize,
    read: usize,
    node: &'a Typed,
    /// Where the objects that it is read on lie, relative to the reader's `this`.
    objects: D,
}

/// Reports each recursion that might not end, and drops the bodies of its members. Returns all
/// groups, each after those that it reads.
pub fn check(
    model: &Model,
    acyclic_paths: &[AcyclicPath],
    bodies: &mut [Option<Typed>],
    diagnostics: &mut Diagnostics,
) -> Vec<Group> {
    let (edges, mut directions) =
        (read_members(bodies), Interpreter::<DirectionDomain>::new(model));
    let (mut groups, mut problems) = (Vec::new(), Vec::new());
    let analysis = LazyCell::new(|| PathAnalysis::new(model, bodies));
    for members in graph::components(&edges) {
        let component =
            Component { model, acyclic_paths, bodies, members: &members, edges: &edges };
        let recursion = component.recursion(&directions, || &analysis);
        for &member in &members {
            let body = bodies[member].as_ref().filter(|_| recursion.is_ok());
            directions.results[member] = body
                .map_or(DirectionDomain::Nowhere, |body| directions.of(DerivedIx(member), body).0);
        }
        let recursion = recursion
            .map_err(|problem| problems.push((members.clone(), problem)))
            .unwrap_or_default();
        groups.push(Group { members: members.into_iter().map(DerivedIx).collect(), recursion });
    }
    drop(analysis);
    problems.sort_by_key(|(members, _)| members[0]);
    for (members, problem) in problems {
        members.into_iter().for_each(|member| bodies[member] = None);
        diagnostics.push(problem);
    }
    groups
}

/// The check of one strongly connected component of the call graph.
struct Component<'a> {
    model: &'a Model,
    acyclic_paths: &'a [AcyclicPath],
    bodies: &'a [Option<Typed>],
    members: &'a [usize],
    edges: &'a Edges,
}

impl<'a> Component<'a> {
    fn reads<D: Domain>(&self, interpreter: &Interpreter<'_, D>) -> Vec<Read<'a, D>> {
        let mut reads = Vec::new();
        for &reader in self.members {
            for (node, objects) in self.bodies[reader]
                .iter()
                .flat_map(|body| interpreter.of(DerivedIx(reader), body).1)
            {
                let read = node
                    .reads()
                    .map(|read| read.0)
                    .filter(|read| self.members.binary_search(read).is_ok());
                reads.extend(read.map(|read| Read { reader, read, node, objects }));
            }
        }
        reads
    }

    /// Finds why the component's recursion ends, or `None` if it has none. `analysis` is called
    /// only if the cheap test fails.
    fn recursion<'p>(
        &self,
        directions: &Interpreter<'_, DirectionDomain>,
        analysis: impl FnOnce() -> &'p PathAnalysis<'p>,
    ) -> Result<Option<Recursion>> {
        let (reads, mut overall) = (self.reads(directions), DirectionDomain::Nowhere);
        for read in &reads {
            overall = overall.or(&read.objects);
            if overall == DirectionDomain::Anywhere {
                return self.along_path(analysis(), read).map(Some);
            }
        }
        self.require_progress(&reads)?;
        let stops_at_caches = matches!(overall, DirectionDomain::Onward { is_one_step: true, .. })
            && reads
                .iter()
                .all(|read| read.objects == DirectionDomain::This || self.is_cached(read.read));
        let direction = match overall {
            DirectionDomain::Onward { direction, .. } => direction,
            // Every read is on `none`, so any direction will do.
            _ => Direction::Owner,
        };
        Ok((!reads.is_empty())
            .then_some(Recursion { measure: Measure::Links(direction), stops_at_caches }))
    }

    fn is_cached(&self, member: usize) -> bool {
        self.model[DerivedIx(member)].cached.is_some()
    }

    /// Looks for an `#[acyclic]` path that all reads follow. `offending` is the read at which the
    /// test for one direction failed, which an error points at.
    fn along_path(
        &self,
        analysis: &PathAnalysis<'_>,
        offending: &Read<'_, DirectionDomain>,
    ) -> Result<Recursion> {
        let reads = self.reads(&analysis.walk_sets);
        let walks = |read: &Read<'_, WalkSet>| {
            // A closure such as `.*member` reads the member again on whatever that gives, which is
            // not known yet.
            let is_repeated = successors(Some(read.node), |node| node.operands.first())
                .any(Typed::is_closure_item);
            (
                DerivedIx(read.reader),
                DerivedIx(read.read),
                if is_repeated { WalkSet::ANYWHERE } else { read.objects.clone() },
            )
        };
        let walks: Vec<_> = reads.iter().map(walks).collect();
        let mut assignments = self.acyclic_paths.iter().enumerate().filter_map(|(index, path)| {
            Some((index, StateAssignment::find(self.model, path, &walks)?))
        });
        let Some((path, assignment)) = assignments.next() else {
            let help = match (markers::suggest_marker(analysis, &walks), offending.objects) {
                (Some(marker), _) => format!("recursion must follow links that form no cycle, so that it ends; {marker}"),
                (None, DirectionDomain::Anywhere) => "recursion must go one way along `#[owns]` ends, or one `#[acyclic]` link or path, so that it ends; \
                    for anything else write a Rust block, `= { … }`".to_owned(),
                (None, _) => "recursion must keep to one direction, and this step takes another".to_owned(),
            };
            return Err(self.cycle(offending, self.edges).help(help));
        };
        self.require_progress(&reads)?;
        let stays = |read: &Read<'_, WalkSet>| {
            read.objects.0.iter().flatten().all(|walk| walk.ends.is_empty())
        };
        let stops_at_caches = assignment.is_one_step
            && assignment.states.values().any(|&state| state == 0)
            && reads.iter().all(|read| {
                stays(read)
                    || assignment.states[&DerivedIx(read.read)] != 0
                    || self.is_cached(read.read)
            });
        Ok(Recursion { measure: Measure::Path(path, assignment), stops_at_caches })
    }

    /// Checks that parameters are passed on unchanged, and that no cycle of reads can stay on one
    /// object.
    fn require_progress<D: Domain>(&self, reads: &[Read<'_, D>]) -> Result<()> {
        if let Some(read) = reads.iter().find(|read| !self.passes_parameters_on(read)) {
            return Err(self.cycle(read, self.edges).help(
                "recursive methods must pass their parameters on unchanged; or write a Rust block, `= { … }`",
            ));
        }
        let stationary: Vec<&Read<'_, D>> =
            reads.iter().filter(|read| read.objects.may_be_this()).collect();
        if stationary.is_empty() {
            return Ok(());
        }
        let mut edges = vec![Vec::new(); self.edges.len()];
        stationary.iter().for_each(|read| edges[read.reader].push(read.read));
        let components = graph::components(&edges);
        let together = |read: &&&Read<'_, D>| {
            components
                .iter()
                .any(|c| [read.reader, read.read].iter().all(|m| c.binary_search(m).is_ok()))
        };
        stationary.iter().find(together).map_or(Ok(()), |read| {
            Err(self
                .cycle(read, &edges)
                .help("it can come back to the same object, so it would never end"))
        })
    }

    /// Whether the call's arguments are the reader's own parameters, in order. Then the whole
    /// recursion has the same arguments, and each object needs only one value.
    fn passes_parameters_on<D>(&self, read: &Read<'_, D>) -> bool {
        let [own, theirs] =
            [read.reader, read.read].map(|member| &self.model[DerivedIx(member)].parameters);
        let arguments = read.node.operands.iter().skip(1).map(Typed::unconverted);
        own.len() == theirs.len()
            && arguments.zip(own).all(|(argument, (name, _))| matches!(&argument.kind, Kind::Variable(v) if v.is_parameter && v.name.text == name.text))
    }

    /// The error that shows a shortest cycle through `read`.
    fn cycle<D>(&self, read: &Read<'_, D>, edges: &Edges) -> Diagnostic {
        let name = |member| self.model.qualified_name(DerivedIx(member));
        let cycle = graph::cycle_through(read.reader, read.read, self.members, edges);
        let cycle = arrows(cycle.into_iter().map(name));
        error(read.node.place, format!("`{}` depends on itself: {cycle}", name(read.reader)))
    }
}
