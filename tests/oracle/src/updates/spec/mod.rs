//! A model as data. Both the build script and the tests read this module.

mod catalogue;

pub use catalogue::catalogue;

use super::rules::Rule;

/// The one `#[transient]` attribute is `T0::v99`.
pub const TRANSIENT: usize = 99;

/// The fewest and the most targets of an end.
pub type Bounds = (usize, Option<usize>);

const ONE: Bounds = (1, Some(1));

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
