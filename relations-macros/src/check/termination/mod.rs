//! Derived members may depend on themselves only in a way that must end.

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
    pub recursion: Option<Recursion>,
}

pub struct Recursion {
    pub measure: Measure,
    /// Whether they read other objects only one step on, or one round of a path, and only through
    /// cached members, so that nothing beyond an object whose values are cached is ever needed.
    pub stops_at_caches: bool,
}

/// The way that members recurse.
pub enum Measure {
    Links(Direction),
    /// With the path's position in the model.
    Path(usize, StateAssignment),
}

impl Measure {
    /// The state of the path that a member is evaluated in, or else 0.
    pub fn state(&self, member: DerivedIx) -> usize {
        let Self::Path(_, assignment) = self else { return 0 };
        assignment.states.get(&member).copied().unwrap_or(0)
    }
}

/// One member's use of another in its group.
struct Read<'a, D> {
    reader: usize,
    read: usize,
    node: &'a Typed,
    objects: D,
}

/// Reports the cycles that might not end, and drops their bodies. Each group follows those it reads.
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

    /// For a group whose reads keep to no direction of links, as `offending` shows.
    fn along_path(
        &self,
        analysis: &PathAnalysis<'_>,
        offending: &Read<'_, DirectionDomain>,
    ) -> Result<Recursion> {
        let reads = self.reads(&analysis.walk_sets);
        let walks = |read: &Read<'_, WalkSet>| {
            // A closure over a member of the group reads it wherever that leads.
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

    /// So that one read has the same arguments throughout, and each object needs one value.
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
