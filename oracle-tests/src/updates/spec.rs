//! The models under test, as data. Both the build script and the tests read this file.

use super::rules::{self, Rule};

/// The one `#[transient]` attribute is `T0::v99`.
pub const TRANSIENT: usize = 99;

/// The fewest and the most targets of an end.
pub type Bounds = (usize, Option<usize>);

const OPTIONAL: Bounds = (0, Some(1));
const ONE: Bounds = (1, Some(1));
const MANY: Bounds = (0, None);
const SOME: Bounds = (1, None);
const FOUR: [(&str, Bounds); 4] =
    [("optional", OPTIONAL), ("one", ONE), ("many", MANY), ("some", SOME)];

#[derive(Clone, Copy, PartialEq)]
pub enum OnDelete {
    Cascade,
    Restrict,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    /// The attribute of a type.
    Value(usize),
    End(usize),
}

/// Type `n` is called `Tn` and has one attribute, `vn: u8`.
#[derive(Clone, Default)]
pub struct Type {
    pub is_relation: bool,
    pub is_abstract: bool,
    pub parents: Vec<usize>,
    pub key: Vec<Part>,
    /// The types whose attributes its index is on.
    pub index: Vec<usize>,
}

/// End `n` is called `en`.
#[derive(Clone)]
pub struct End {
    pub owner: usize,
    pub opposite: usize,
    pub bounds: Bounds,
    pub is_declared: bool,
    pub on_delete: Option<OnDelete>,
    pub owns: bool,
    pub is_acyclic: bool,
}

#[derive(Clone)]
pub struct Spec {
    pub name: String,
    pub types: Vec<Type>,
    pub ends: Vec<End>,
    /// Whether the test should also grow lists past the length at which their storage changes.
    pub has_hubs: bool,
    /// Invariant `n` is called `in`.
    pub rules: Vec<Rule>,
    /// Whether it has records, and each type `n` without a parent the serial `nn`.
    pub has_records: bool,
    /// Whether it is also run in databases.
    pub is_stored: bool,
}

impl Spec {
    fn new(name: impl Into<String>, types: usize) -> Self {
        Self {
            name: name.into(),
            types: vec![Type::default(); types],
            ends: Vec::new(),
            has_hubs: false,
            rules: Vec::new(),
            has_records: false,
            is_stored: false,
        }
    }

    fn link(mut self, source: usize, forward: Bounds, target: usize, backward: Bounds) -> Self {
        let first = self.ends.len();
        for (owner, opposite, bounds) in [(source, first + 1, forward), (target, first, backward)] {
            self.ends.push(End {
                owner,
                opposite,
                bounds,
                is_declared: opposite > first,
                on_delete: None,
                owns: false,
                is_acyclic: false,
            });
        }
        self
    }

    fn symmetric(mut self, owner: usize, bounds: Bounds) -> Self {
        self.ends.push(End {
            owner,
            opposite: self.ends.len(),
            bounds,
            is_declared: true,
            on_delete: None,
            owns: false,
            is_acyclic: false,
        });
        self
    }

    fn last_declared(&mut self) -> &mut End {
        self.ends.iter_mut().rfind(|end| end.is_declared).unwrap()
    }

    fn on_delete(mut self, action: OnDelete) -> Self {
        self.last_declared().on_delete = Some(action);
        self
    }

    fn owning(mut self) -> Self {
        self.last_declared().owns = true;
        self
    }

    fn acyclic(mut self) -> Self {
        self.last_declared().is_acyclic = true;
        self
    }

    fn inherits(mut self, ty: usize, parents: &[usize]) -> Self {
        self.types[ty].parents = parents.to_vec();
        self
    }

    fn abstracts(mut self, types: &[usize]) -> Self {
        types.iter().for_each(|&ty| self.types[ty].is_abstract = true);
        self
    }

    fn relation(mut self, roles: &[(usize, Bounds)]) -> Self {
        let relation = self.types.len();
        self.types.push(Type { is_relation: true, ..Type::default() });
        roles
            .iter()
            .fold(self, |spec, &(player, inverse)| spec.link(relation, ONE, player, inverse))
    }

    fn key(mut self, ty: usize, parts: &[Part]) -> Self {
        self.types[ty].key = parts.to_vec();
        self
    }

    fn index(mut self, ty: usize, attributes: &[usize]) -> Self {
        self.types[ty].index = attributes.to_vec();
        self
    }

    fn with_hubs(self) -> Self {
        Self { has_hubs: true, ..self }
    }

    pub fn target(&self, end: usize) -> usize {
        self.ends[self.ends[end].opposite].owner
    }

    pub fn is_a(&self, ty: usize, other: usize) -> bool {
        ty == other || self.types[ty].parents.iter().any(|&parent| self.is_a(parent, other))
    }

    /// The type and all that it inherits from.
    pub fn lineage(&self, ty: usize) -> impl Iterator<Item = usize> {
        (0..self.types.len()).filter(move |&other| self.is_a(ty, other))
    }

    /// The types that an object of this one can be inserted with.
    pub fn concrete(&self, ty: usize) -> Vec<usize> {
        (0..self.types.len())
            .filter(|&other| self.is_a(other, ty) && !self.types[other].is_abstract)
            .collect()
    }

    /// Inherited ones included.
    pub fn ends_of(&self, ty: usize) -> impl Iterator<Item = usize> + Clone {
        (0..self.ends.len()).filter(move |&end| self.is_a(ty, self.ends[end].owner))
    }

    pub fn is_to_one(&self, end: usize) -> bool {
        self.ends[end].bounds.1 == Some(1)
    }

    pub fn is_role(&self, end: usize) -> bool {
        let End { owner, bounds, is_declared, .. } = self.ends[end];
        self.types[owner].is_relation && is_declared && bounds == ONE
    }

    pub fn is_writable(&self, end: usize) -> bool {
        !self.is_role(self.ends[end].opposite)
    }

    /// Every role whose inverse is to-many is `#[ordered]`.
    pub fn is_ordered(&self, end: usize) -> bool {
        !self.is_writable(end) && !self.is_to_one(end)
    }

    /// The ends that are fields of `New…`, in its order.
    pub fn fields(&self, ty: usize) -> Vec<usize> {
        let is_field = |&end: &usize| {
            let End { bounds, is_declared, opposite, .. } = self.ends[end];
            match is_declared {
                true => self.is_to_one(end) || bounds.0 > 0 && self.ends[opposite].bounds.0 == 0,
                false => bounds == ONE && self.is_writable(end),
            }
        };
        let mut fields: Vec<usize> = self.ends_of(ty).filter(is_field).collect();
        fields.sort_by_key(|&end| (!self.ends[end].is_declared, self.ends[end].owner));
        fields
    }

    /// The ancestor that has the type's serial.
    pub fn root(&self, ty: usize) -> usize {
        self.lineage(ty).next().unwrap()
    }

    /// The ends that are fields of a record, in its order.
    pub fn record_ends(&self, ty: usize) -> Vec<usize> {
        let mut ends: Vec<usize> =
            self.ends_of(ty).filter(|&end| self.ends[end].is_declared).collect();
        ends.sort_by_key(|&end| self.ends[end].owner);
        ends
    }

    /// A shortcut `sa_b` leads from the player of role `a` to that of role `b`, for all pairs.
    pub fn shortcuts(&self) -> Vec<(usize, usize)> {
        let roles = || (0..self.ends.len()).filter(|&end| self.is_role(end));
        let pairs = roles().flat_map(|a| roles().map(move |b| (a, b)));
        pairs.filter(|&(a, b)| a != b && self.ends[a].owner == self.ends[b].owner).collect()
    }
}

/// Between them they have every way to hold a link, required cycles, keys, inheritance and invariants.
const STORED: [&str; 12] = [
    "link_one_one",
    "self_link_one_some",
    "symmetric_one",
    "symmetric_some",
    "key_on_symmetric",
    "key_within_parent",
    "ternary",
    "binary_tree",
    "diamond_indexes",
    "guarded_diamond_roles",
    "recorded_several_links",
    "recorded_diamond_links",
];

pub fn catalogue() -> Vec<Spec> {
    let mut specs = Vec::new();
    for (a, forward) in FOUR {
        specs.push(Spec::new(format!("symmetric_{a}"), 1).symmetric(0, forward));
        for (b, backward) in FOUR {
            specs.push(Spec::new(format!("link_{a}_{b}"), 2).link(0, forward, 1, backward));
            specs.push(Spec::new(format!("self_link_{a}_{b}"), 1).link(0, forward, 0, backward));
            specs.push(
                Spec::new(format!("relation_{a}_{b}"), 2).relation(&[(0, forward), (1, backward)]),
            );
        }
    }
    specs.extend(counts());
    specs.extend(deletions());
    specs.extend(keys());
    specs.extend(relations());
    specs.extend(hubs());
    specs.extend(ownership());
    specs.extend(inheritance());
    specs.extend(guarded(&specs));
    specs.extend(recorded(&specs));
    for name in STORED {
        specs.iter_mut().find(|spec| spec.name == name).unwrap().is_stored = true;
    }
    specs
}

/// Some of the others again, with random invariants.
fn guarded(specs: &[Spec]) -> Vec<Spec> {
    let names = [
        "link_many_optional",
        "self_link_optional_optional",
        "symmetric_many",
        "relation_many_many",
        "key_within_parent",
        "several_links",
        "binary_tree",
        "acyclic_graph",
        "diamond_roles",
        "diamond_ownership",
        "composite",
    ];
    let named = |name| specs.iter().find(|spec| spec.name == name).unwrap();
    let with_rules = |(name, seed)| Spec {
        name: format!("guarded_{name}"),
        rules: rules::random(named(name), seed),
        ..named(name).clone()
    };
    names.into_iter().zip(0..).map(with_rules).collect()
}

/// Some of the others again, with serials and records.
fn recorded(specs: &[Spec]) -> Vec<Spec> {
    let names = [
        "symmetric_optional",
        "link_many_one",
        "several_links",
        "diamond_links",
        "composite",
        "acyclic_graph",
        "guarded_relation_many_many",
    ];
    let named = |name| specs.iter().find(|spec| spec.name == name).unwrap().clone();
    names
        .map(|name| Spec { name: format!("recorded_{name}"), has_records: true, ..named(name) })
        .into()
}

fn counts() -> [Spec; 5] {
    [
        Spec::new("at_least_two", 2).link(0, (2, None), 1, MANY),
        Spec::new("one_to_three", 2).link(0, (1, Some(3)), 1, OPTIONAL),
        Spec::new("capped_both_ways", 2).link(0, (0, Some(2)), 1, (0, Some(3))),
        Spec::new("exactly_two", 2).link(0, ONE, 1, (2, Some(2))),
        Spec::new("symmetric_count", 1).symmetric(0, (0, Some(2))),
    ]
}

fn deletions() -> [Spec; 5] {
    use OnDelete::{Cascade, Restrict};
    [
        Spec::new("cascade_cycles", 1).link(0, MANY, 0, MANY).on_delete(Cascade),
        Spec::new("cascade_into_some", 3)
            .link(0, ONE, 1, MANY)
            .on_delete(Cascade)
            .link(2, SOME, 0, MANY),
        Spec::new("cascade_symmetric", 1)
            .symmetric(0, OPTIONAL)
            .on_delete(Cascade)
            .link(0, MANY, 0, MANY),
        Spec::new("restrict_and_cascade", 2)
            .link(0, OPTIONAL, 1, MANY)
            .on_delete(Cascade)
            .link(0, MANY, 1, MANY)
            .on_delete(Restrict)
            .link(0, OPTIONAL, 0, MANY)
            .on_delete(Restrict),
        Spec::new("restricted_role", 2).relation(&[(0, MANY), (1, MANY)]).on_delete(Restrict),
    ]
}

fn keys() -> [Spec; 5] {
    [
        Spec::new("key_on_value", 2).link(0, MANY, 1, SOME).key(0, &[Part::Value(0)]),
        Spec::new("key_on_link", 2).link(0, OPTIONAL, 1, MANY).key(0, &[Part::End(0)]),
        Spec::new("key_within_parent", 1)
            .link(0, MANY, 0, OPTIONAL)
            .key(0, &[Part::End(1), Part::Value(0)]),
        Spec::new("key_on_symmetric", 1)
            .symmetric(0, OPTIONAL)
            .key(0, &[Part::Value(0), Part::End(0)]),
        Spec::new("key_on_roles", 2)
            .relation(&[(0, MANY), (1, SOME)])
            .key(2, &[Part::End(0), Part::End(2)]),
    ]
}

fn relations() -> [Spec; 3] {
    [
        Spec::new("ternary", 2).relation(&[(0, MANY), (1, SOME), (0, OPTIONAL)]),
        Spec::new("relation_in_relation", 2)
            .relation(&[(0, MANY), (1, MANY)])
            .relation(&[(2, MANY), (0, MANY)]),
        Spec::new("several_links", 2)
            .link(0, OPTIONAL, 1, MANY)
            .link(0, SOME, 1, MANY)
            .link(1, ONE, 0, OPTIONAL)
            .relation(&[(0, MANY), (0, MANY)])
            .link(2, MANY, 1, MANY),
    ]
}

fn hubs() -> [Spec; 4] {
    [
        Spec::new("hub_one_to_many", 2).link(0, MANY, 1, OPTIONAL),
        Spec::new("hub_many_to_many", 2).link(0, MANY, 1, MANY),
        Spec::new("hub_symmetric", 1).symmetric(0, MANY),
        Spec::new("hub_relation", 2).relation(&[(0, MANY), (1, MANY), (0, MANY)]),
    ]
    .map(Spec::with_hubs)
}

fn ownership() -> [Spec; 8] {
    [
        Spec::new("tree", 1).link(0, MANY, 0, OPTIONAL).owning().index(0, &[0]),
        Spec::new("binary_tree", 1)
            .link(0, OPTIONAL, 0, OPTIONAL)
            .owning()
            .link(0, OPTIONAL, 0, OPTIONAL)
            .owning(),
        Spec::new("mutual_owners", 2)
            .link(0, SOME, 1, OPTIONAL)
            .owning()
            .link(1, MANY, 0, OPTIONAL)
            .owning()
            .link(1, MANY, 1, OPTIONAL)
            .owning(),
        Spec::new("required_owner", 3)
            .link(0, SOME, 1, ONE)
            .owning()
            .link(1, ONE, 2, OPTIONAL)
            .owning(),
        Spec::new("referenced_tree", 1)
            .link(0, MANY, 0, OPTIONAL)
            .owning()
            .link(0, OPTIONAL, 0, MANY)
            .on_delete(OnDelete::Restrict),
        Spec::new("keyed_tree", 1)
            .link(0, MANY, 0, OPTIONAL)
            .owning()
            .key(0, &[Part::End(1), Part::Value(0)]),
        Spec::new("acyclic_graph", 1).link(0, MANY, 0, MANY).acyclic(),
        Spec::new("acyclic_lists", 1)
            .link(0, OPTIONAL, 0, OPTIONAL)
            .acyclic()
            .link(0, OPTIONAL, 0, MANY)
            .acyclic(),
    ]
}

/// Parents are numbered before their subtypes, which is the order of the fields of `New…`.
fn inheritance() -> [Spec; 7] {
    let diamond = |name| {
        Spec::new(name, 5).inherits(1, &[0]).inherits(2, &[0]).inherits(3, &[1, 2]).abstracts(&[0])
    };
    let composite = |name| Spec::new(name, 3).inherits(1, &[0]).inherits(2, &[0]).abstracts(&[0]);
    [
        diamond("diamond_links")
            .link(0, MANY, 0, MANY)
            .link(1, OPTIONAL, 2, MANY)
            .link(4, SOME, 0, OPTIONAL)
            .symmetric(2, MANY),
        diamond("diamond_keys")
            .link(0, OPTIONAL, 4, MANY)
            .key(1, &[Part::Value(0)])
            .key(3, &[Part::Value(2), Part::End(0)]),
        diamond("diamond_roles")
            .relation(&[(0, MANY), (2, MANY)])
            .link(3, ONE, 4, MANY)
            .on_delete(OnDelete::Cascade),
        diamond("diamond_ownership")
            .link(1, MANY, 2, OPTIONAL)
            .owning()
            .link(2, OPTIONAL, 0, OPTIONAL)
            .owning()
            .link(4, MANY, 3, OPTIONAL)
            .owning(),
        diamond("diamond_indexes")
            .link(4, SOME, 0, OPTIONAL)
            .owning()
            .index(0, &[0])
            .index(3, &[2, 0])
            .key(1, &[Part::Value(1)]),
        composite("composite")
            .link(1, SOME, 0, OPTIONAL)
            .owning()
            .key(0, &[Part::End(1), Part::Value(0)]),
        composite("expression_graph")
            .link(1, ONE, 0, MANY)
            .acyclic()
            .link(1, OPTIONAL, 0, MANY)
            .on_delete(OnDelete::Restrict),
    ]
}
