//! Derived members, methods and queries: everything that an expression defines.

use proc_macro2::TokenStream;

use super::{DerivedIx, Model, Name, TypeIx, ValueType};
use crate::diagnostic::Place;
use crate::multiplicity::Multiplicity;
use crate::syntax::Expr;

/// A derived member, a method or a query.
pub struct Derived {
    pub name: Name,
    pub docs: TokenStream,
    /// `None` for a query on the model.
    pub owner: Option<TypeIx>,
    /// Whether it is declared with `fn`.
    pub is_function: bool,
    pub is_abstract: bool,
    pub cached: Option<Cached>,
    /// Whether it is a plural method, which takes all its receivers at once as the first parameter,
    /// `these`.
    pub is_plural: bool,
    pub parameters: Vec<(Name, Signature)>,
    /// `None` for `execute`, which takes the type and the multiplicity of its expression.
    pub result: Option<Signature>,
    /// `None` if it is abstract, or did not parse.
    pub body: Option<Expr>,
    /// The tokens of the body.
    pub source: TokenStream,
}

/// `#[cached]`, or `#[invariant]`, which is cached too.
#[derive(Default)]
pub struct Cached {
    /// The place of the `#[invariant]` marker, if it has one.
    pub invariant: Option<Place>,
    /// The paths that its Rust code reads, if it lists them.
    pub reads: Option<Vec<Expr>>,
}

impl Derived {
    pub fn is_invariant(&self) -> bool {
        self.cached.as_ref().is_some_and(|cached| cached.invariant.is_some())
    }

    /// The name of the marker that makes it cached, for a member that is.
    pub fn cache_marker(&self) -> &'static str {
        if self.is_invariant() { "invariant" } else { "cached" }
    }

    /// Whether it is marked with `reads(…)`.
    pub fn has_read_list(&self) -> bool {
        self.cached.as_ref().is_some_and(|cached| cached.reads.is_some())
    }

    /// The parameters that a call gives in parentheses, which are all but `these`.
    pub fn arguments(&self) -> &[(Name, Signature)] {
        &self.parameters[usize::from(self.is_plural)..]
    }
}

/// A declared type and multiplicity.
#[derive(Clone)]
pub struct Signature {
    pub ty: Declared,
    pub multiplicity: Multiplicity,
}

/// A type as a declaration states it.
#[derive(Clone)]
pub enum Declared {
    Object(TypeIx),
    Value(ValueType),
    /// A product, which only an expression can give. Its parts may have names.
    Tuple(Vec<(Option<String>, Declared)>),
}

impl Model {
    pub fn derived_indexes(&self) -> impl Iterator<Item = DerivedIx> + use<> {
        (0..self.derived.len()).map(DerivedIx)
    }

    /// The `#[cached]` members and queries.
    pub fn cached(&self) -> impl Iterator<Item = DerivedIx> {
        self.derived_indexes().filter(|&derived| self[derived].cached.is_some())
    }

    pub fn invariants(&self) -> impl Iterator<Item = DerivedIx> {
        self.derived_indexes().filter(|&derived| self[derived].is_invariant())
    }

    /// Whether some member has a `reads(…)` list, so that reads are checked at run time.
    pub fn has_read_lists(&self) -> bool {
        self.derived.iter().any(Derived::has_read_list)
    }

    /// Whether the model has a cached member or a lazy index, which updates must invalidate.
    pub fn has_dependencies(&self) -> bool {
        self.cached().next().is_some() || self.keys.iter().any(|key| key.is_lazy)
    }

    /// The position of a member in [`Self::cached`].
    pub fn cache_index(&self, cached: DerivedIx) -> usize {
        self.cached().take_while(|&earlier| earlier != cached).count()
    }

    pub fn query_named(&self, name: &str) -> Option<DerivedIx> {
        self.derived_indexes()
            .find(|&index| self[index].owner.is_none() && self[index].name.text == name)
    }
}
