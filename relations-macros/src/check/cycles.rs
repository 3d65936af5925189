//! Derived members may depend on themselves only in a way that must end.

use super::reach::{Direction, Reach, Reaches};
use super::{Kind, Typed};
use crate::diagnostic::{Diagnostic, Diagnostics, Result, error};
use crate::graph::{self, Edges};
use crate::model::{DerivedIx, Model};

/// Derived members that are expanded together: one alone, or several that read each other.
pub struct Group {
    pub members: Vec<DerivedIx>,
    /// The way that they recurse, if they do.
    pub recursion: Option<Direction>,
    /// Whether they read other objects only one step on and only through cached members, so that
    /// nothing beyond an object whose values are cached is ever needed.
    pub stops_at_caches: bool,
}

/// One member's use of another in its group.
struct Read<'a> {
    reader: usize,
    read: usize,
    node: &'a Typed,
    reach: Reach,
}

/// Reports the cycles that might not end, and drops their bodies. Each group follows those it reads.
pub fn check(
    model: &Model,
    bodies: &mut [Option<Typed>],
    diagnostics: &mut Diagnostics,
) -> Vec<Group> {
    let reads_of = |body: &Option<Typed>| {
        body.iter().flat_map(Typed::nodes).filter_map(|node| Some(node.reads()?.0)).collect()
    };
    let edges: Vec<Vec<usize>> = bodies.iter().map(reads_of).collect();
    let mut reaches = Reaches { model, results: vec![Reach::Anywhere; bodies.len()] };
    let (mut groups, mut problems) = (Vec::new(), Vec::new());
    for component in graph::components(&edges) {
        let recursion =
            Cycles { model, component: &component, edges: &edges }.direction(bodies, &reaches);
        for &member in &component {
            bodies[member].take_if(|_| recursion.is_err());
            reaches.results[member] =
                bodies[member].as_ref().map_or(Reach::Nowhere, |body| reaches.of(body).0);
        }
        let (recursion, stops_at_caches) =
            recursion.map_err(|problem| problems.push((component[0], problem))).unwrap_or_default();
        groups.push(Group {
            members: component.into_iter().map(DerivedIx).collect(),
            recursion,
            stops_at_caches,
        });
    }
    problems.sort_by_key(|(first, _)| *first);
    problems.into_iter().for_each(|(_, problem)| diagnostics.push(problem));
    groups
}

struct Cycles<'a> {
    model: &'a Model,
    component: &'a [usize],
    edges: &'a Edges,
}

impl Cycles<'_> {
    /// The two fields of the [`Group`].
    fn direction(
        &self,
        bodies: &[Option<Typed>],
        reaches: &Reaches<'_>,
    ) -> Result<(Option<Direction>, bool)> {
        let mut reads = Vec::new();
        for &reader in self.component {
            for (node, reach) in bodies[reader].iter().flat_map(|body| reaches.of(body).1) {
                let read = node
                    .reads()
                    .map(|read| read.0)
                    .filter(|read| self.component.binary_search(read).is_ok());
                reads.extend(read.map(|read| Read { reader, read, node, reach }));
            }
        }

        let mut overall = Reach::Nowhere;
        for read in &reads {
            if read.reach == Reach::Anywhere {
                return Err(self.cycle(read, self.edges).help(
                    "recursion must go one way along `#[owns]` ends or one `#[acyclic]` link, so that it ends; \
                     mark the link so, or write a Rust block, `= { … }`",
                ));
            }
            overall = overall.or(read.reach);
            if overall == Reach::Anywhere {
                return Err(self
                    .cycle(read, self.edges)
                    .help("recursion must keep to one direction, and this step takes another"));
            }
            if !self.passes_parameters_on(read) {
                return Err(self.cycle(read, self.edges).help("recursive methods must pass their parameters on unchanged; or write a Rust block, `= { … }`"));
            }
        }
        self.refuse_standing_still(&reads)?;
        let is_cached = |read: &Read<'_>| self.model[DerivedIx(read.read)].cached.is_some();
        let stops_at_caches = matches!(overall, Reach::Onward { is_near: true, .. })
            && reads.iter().all(|read| read.reach == Reach::This || is_cached(read));
        let direction = match (overall, reads.is_empty()) {
            (_, true) => None,
            (Reach::Onward { direction, .. }, _) => Some(direction),
            // Every read is on `none`, so any direction will do.
            _ => Some(Direction::Owner),
        };
        Ok((direction, stops_at_caches))
    }

    fn refuse_standing_still(&self, reads: &[Read<'_>]) -> Result<()> {
        let still: Vec<&Read<'_>> = reads.iter().filter(|read| read.reach.may_be_this()).collect();
        if still.is_empty() {
            return Ok(());
        }
        let mut edges = vec![Vec::new(); self.edges.len()];
        still.iter().for_each(|read| edges[read.reader].push(read.read));
        let components = graph::components(&edges);
        let together = |read: &&&Read<'_>| {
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
    fn passes_parameters_on(&self, read: &Read<'_>) -> bool {
        let [own, theirs] =
            [read.reader, read.read].map(|member| &self.model[DerivedIx(member)].parameters);
        let arguments = read.node.operands.iter().skip(1).map(Typed::unconverted);
        own.len() == theirs.len()
            && arguments.zip(own).all(|(argument, (name, _))| matches!(&argument.kind, Kind::Variable(v) if v.is_parameter && v.name.text == name.text))
    }

    /// The error that shows a shortest cycle through `read`.
    fn cycle(&self, read: &Read<'_>, edges: &Edges) -> Diagnostic {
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
