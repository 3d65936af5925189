//! Derived members may depend on themselves only in a way that must end.

mod automaton;
mod direction;
mod domain;
mod markers;
mod path_set;
mod state_assignment;

use std::cell::LazyCell;
use std::iter::successors;

use crate::diagnostic::{Diagnostic, Diagnostics, Result, error};
use crate::graph::{self, Edges};
use crate::hir::{Kind, Typed, read_members};
use crate::model::{AcyclicPath, DerivedIx, Model};
use automaton::Paths;
pub use automaton::marked;
pub use direction::Direction;
use direction::Heading;
use domain::{Reach, Reaches};
use path_set::Ways;
use state_assignment::StateAssignment;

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
        let Self::Path(_, round) = self else { return 0 };
        round.states.get(&member).copied().unwrap_or(0)
    }
}

/// One member's use of another in its group.
struct Read<'a, R> {
    reader: usize,
    read: usize,
    node: &'a Typed,
    reach: R,
}

/// Reports the cycles that might not end, and drops their bodies. Each group follows those it reads.
pub fn check(
    model: &Model,
    acyclic_paths: &[AcyclicPath],
    bodies: &mut [Option<Typed>],
    diagnostics: &mut Diagnostics,
) -> Vec<Group> {
    let (edges, mut headings) = (read_members(bodies), Reaches::<Heading>::new(model));
    let (mut groups, mut problems) = (Vec::new(), Vec::new());
    let paths = LazyCell::new(|| Paths::new(model, bodies));
    for component in graph::components(&edges) {
        let cycles = Cycles { model, acyclic_paths, bodies, component: &component, edges: &edges };
        let recursion = cycles.recursion(&headings, || &paths);
        for &member in &component {
            let body = bodies[member].as_ref().filter(|_| recursion.is_ok());
            headings.results[member] =
                body.map_or(Heading::Nowhere, |body| headings.of(DerivedIx(member), body).0);
        }
        let recursion = recursion
            .map_err(|problem| problems.push((component.clone(), problem)))
            .unwrap_or_default();
        groups.push(Group { members: component.into_iter().map(DerivedIx).collect(), recursion });
    }
    drop(paths);
    problems.sort_by_key(|(component, _)| component[0]);
    for (component, problem) in problems {
        component.into_iter().for_each(|member| bodies[member] = None);
        diagnostics.push(problem);
    }
    groups
}

struct Cycles<'a> {
    model: &'a Model,
    acyclic_paths: &'a [AcyclicPath],
    bodies: &'a [Option<Typed>],
    component: &'a [usize],
    edges: &'a Edges,
}

impl<'a> Cycles<'a> {
    fn reads<R: Reach>(&self, reaches: &Reaches<'_, R>) -> Vec<Read<'a, R>> {
        let mut reads = Vec::new();
        for &reader in self.component {
            for (node, reach) in
                self.bodies[reader].iter().flat_map(|body| reaches.of(DerivedIx(reader), body).1)
            {
                let read = node
                    .reads()
                    .map(|read| read.0)
                    .filter(|read| self.component.binary_search(read).is_ok());
                reads.extend(read.map(|read| Read { reader, read, node, reach }));
            }
        }
        reads
    }

    fn recursion<'p>(
        &self,
        headings: &Reaches<'_, Heading>,
        paths: impl FnOnce() -> &'p Paths<'p>,
    ) -> Result<Option<Recursion>> {
        let (reads, mut overall) = (self.reads(headings), Heading::Nowhere);
        for read in &reads {
            overall = overall.or(&read.reach);
            if overall == Heading::Anywhere {
                return self.along_path(paths(), read).map(Some);
            }
        }
        self.require_progress(&reads)?;
        let stops_at_caches = matches!(overall, Heading::Onward { is_near: true, .. })
            && reads.iter().all(|read| read.reach == Heading::This || self.is_cached(read.read));
        let direction = match overall {
            Heading::Onward { direction, .. } => direction,
            // Every read is on `none`, so any direction will do.
            _ => Direction::Owner,
        };
        Ok((!reads.is_empty())
            .then_some(Recursion { measure: Measure::Links(direction), stops_at_caches }))
    }

    fn is_cached(&self, member: usize) -> bool {
        self.model[DerivedIx(member)].cached.is_some()
    }

    /// For a group whose reads keep to no direction of links, as `stray` shows.
    fn along_path(&self, paths: &Paths<'_>, stray: &Read<'_, Heading>) -> Result<Recursion> {
        let reads = self.reads(&paths.ways);
        let ways = |read: &Read<'_, Ways>| {
            // A closure over a member of the group reads it wherever that leads.
            let is_repeated = successors(Some(read.node), |node| node.operands.first())
                .any(Typed::is_closure_item);
            (
                DerivedIx(read.reader),
                DerivedIx(read.read),
                if is_repeated { Ways::ANYWHERE } else { read.reach.clone() },
            )
        };
        let ways: Vec<_> = reads.iter().map(ways).collect();
        let mut rounds = self.acyclic_paths.iter().enumerate().filter_map(|(index, path)| {
            Some((index, StateAssignment::find(self.model, path, &ways)?))
        });
        let Some((path, round)) = rounds.next() else {
            let help = match (markers::remedy(paths, &ways), stray.reach) {
                (Some(remedy), _) => format!("recursion must follow links that form no cycle, so that it ends; {remedy}"),
                (None, Heading::Anywhere) => "recursion must go one way along `#[owns]` ends, or one `#[acyclic]` link or path, so that it ends; \
                    for anything else write a Rust block, `= { … }`".to_owned(),
                (None, _) => "recursion must keep to one direction, and this step takes another".to_owned(),
            };
            return Err(self.cycle(stray, self.edges).help(help));
        };
        self.require_progress(&reads)?;
        let stays =
            |read: &Read<'_, Ways>| read.reach.0.iter().flatten().all(|way| way.ends.is_empty());
        let stops_at_caches = round.is_near
            && round.states.values().any(|&state| state == 0)
            && reads.iter().all(|read| {
                stays(read) || round.states[&DerivedIx(read.read)] != 0 || self.is_cached(read.read)
            });
        Ok(Recursion { measure: Measure::Path(path, round), stops_at_caches })
    }

    fn require_progress<R: Reach>(&self, reads: &[Read<'_, R>]) -> Result<()> {
        if let Some(read) = reads.iter().find(|read| !self.passes_parameters_on(read)) {
            return Err(self.cycle(read, self.edges).help(
                "recursive methods must pass their parameters on unchanged; or write a Rust block, `= { … }`",
            ));
        }
        let still: Vec<&Read<'_, R>> =
            reads.iter().filter(|read| read.reach.may_be_this()).collect();
        if still.is_empty() {
            return Ok(());
        }
        let mut edges = vec![Vec::new(); self.edges.len()];
        still.iter().for_each(|read| edges[read.reader].push(read.read));
        let components = graph::components(&edges);
        let together = |read: &&&Read<'_, R>| {
            components
                .iter()
                .any(|c| [read.reader, read.read].iter().all(|m| c.binary_search(m).is_ok()))
        };
        still.iter().find(together).map_or(Ok(()), |read| {
            Err(self
                .cycle(read, &edges)
                .help("it can come back to the same object, so it would never end"))
        })
    }

    /// So that one read has the same arguments throughout, and each object needs one value.
    fn passes_parameters_on<R>(&self, read: &Read<'_, R>) -> bool {
        let [own, theirs] =
            [read.reader, read.read].map(|member| &self.model[DerivedIx(member)].parameters);
        let arguments = read.node.operands.iter().skip(1).map(Typed::unconverted);
        own.len() == theirs.len()
            && arguments.zip(own).all(|(argument, (name, _))| matches!(&argument.kind, Kind::Variable(v) if v.is_parameter && v.name.text == name.text))
    }

    /// The error that shows a shortest cycle through `read`.
    fn cycle<R>(&self, read: &Read<'_, R>, edges: &Edges) -> Diagnostic {
        let way_back = match read.read == read.reader {
            true => vec![read.reader],
            false => graph::shortest_path(read.read, read.reader, self.component, edges)
                .unwrap_or_default(),
        };
        let cycle = [read.reader].into_iter().chain(way_back);
        let names: Vec<String> = cycle
            .map(|member| format!("`{}`", self.model.qualified_name(DerivedIx(member))))
            .collect();
        error(read.node.place, format!("{} depends on itself: {}", names[0], names.join(" → ")))
    }
}
