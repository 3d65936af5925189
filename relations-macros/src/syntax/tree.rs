//! The tree of declarations, as they are written. Both notations for members give the same tree.

use proc_macro2::{Ident, TokenStream};
use quote::ToTokens;

use super::Expr;
use crate::diagnostic::Place;
use crate::multiplicity::Bounds;

/// The whole input of the macro.
#[derive(Default)]
pub struct Tree {
    pub header: Option<Header>,
    pub types: Vec<TypeDecl>,
    pub queries: Vec<FunctionDecl>,
    pub includes: Vec<IncludeDecl>,
    /// Whether a declaration was skipped, so that a name may be unknown for that reason alone.
    pub is_partial: bool,
}

impl Tree {
    pub fn kind(&self) -> BlockKind {
        self.header.as_ref().map(|header| header.kind).unwrap_or_default()
    }

    /// The names of its types, members and queries.
    pub fn declared_names(&mut self) -> Vec<&mut Ident> {
        let mut names: Vec<_> = self.queries.iter_mut().map(|query| &mut query.name).collect();
        for ty in &mut self.types {
            names.push(&mut ty.name);
            names.extend(ty.methods.iter_mut().map(|method| &mut method.name));
            names.extend(
                ty.shortcuts.iter_mut().flat_map(|it| &mut it.sides).map(|it| &mut it.name),
            );
            for member in &mut ty.members {
                names.extend(&mut member.name);
                names.extend(member.inverse.as_mut().and_then(|inverse| inverse.name.as_mut()));
            }
        }
        names
    }
}

/// What one call of the macro declares.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum BlockKind {
    #[default]
    Model,
    ModelType,
    Part,
}

/// `include path::rooms`.
pub struct IncludeDecl {
    pub path: TokenStream,
    /// The last word of the path.
    pub name: Ident,
    /// How many types are declared above it.
    pub types_before: usize,
    /// How many queries are declared above it.
    pub queries_before: usize,
}

/// The `model` line, the `trait` line of a model type, or the `part` line.
#[derive(Default)]
pub struct Header {
    pub markers: Markers,
    pub visibility: TokenStream,
    pub name: Option<Ident>,
    pub kind: BlockKind,
    pub conformances: Vec<ConformanceDecl>,
}

/// `Graph { Node = State }` on the `model` line, which declares that the model conforms to the
/// model type `Graph`.
pub struct ConformanceDecl {
    pub path: TokenStream,
    /// The last word of the path.
    pub name: Ident,
    /// Pairs of a type of the model type and the type of the model that stands for it.
    pub mapping: Vec<(Ident, Ident)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TypeKind {
    Entity,
    Relation,
}

pub struct TypeDecl {
    pub markers: Markers,
    pub kind: TypeKind,
    pub is_abstract: bool,
    pub name: Ident,
    pub parents: Vec<Ident>,
    pub members: Vec<MemberDecl>,
    pub methods: Vec<FunctionDecl>,
    pub shortcuts: Vec<ShortcutDecl>,
    /// Whether a member was skipped because of a syntax error.
    pub is_partial: bool,
}

/// `name: Type m <- m inverse = expression`. Only a role can leave its name out.
pub struct MemberDecl {
    pub markers: Markers,
    pub name: Option<Ident>,
    pub ty: TypeRef,
    pub bounds: Bounds,
    pub inverse: Option<InverseDecl>,
    /// Set for a derived member.
    pub body: Option<Body>,
}

pub enum Body {
    /// An expression, and the tokens that it was parsed from.
    Expr(Box<Expr>, TokenStream),
    Abstract,
    /// An expression that did not parse.
    Broken,
}

/// `fn name(p: T m) -> T m = expression`, or `execute expression`, which declares no result.
pub struct FunctionDecl {
    pub markers: Markers,
    pub name: Ident,
    /// The first parameter of a plural method.
    pub these: Option<(Ident, Bounds)>,
    pub parameters: Vec<(Ident, Signature)>,
    pub result: Option<Signature>,
    pub body: Body,
}

/// A type and a multiplicity, as in `String?`.
pub struct Signature {
    pub ty: TypeRef,
    pub bounds: Bounds,
}

/// `<- m inverse`.
pub struct InverseDecl {
    pub bounds: Bounds,
    pub name: Option<Ident>,
    pub place: Place,
}

/// `a.x <-> b.y`.
pub struct ShortcutDecl {
    pub markers: Markers,
    pub sides: [ShortcutSide; 2],
}

pub struct ShortcutSide {
    pub role: Ident,
    pub name: Ident,
}

/// An entity's name or any Rust type.
#[derive(Clone)]
pub struct TypeRef {
    pub tokens: TokenStream,
    /// Set if the type is a single word.
    pub word: Option<Ident>,
    /// Not empty if the type is a product: `(A, B)` or `(x: A, y: B)`.
    pub parts: Vec<(Option<Ident>, TypeRef)>,
    pub place: Place,
}

impl TypeRef {
    pub fn word(word: Ident) -> Self {
        Self {
            tokens: word.to_token_stream(),
            place: (&word).into(),
            word: Some(word),
            parts: Vec::new(),
        }
    }
}

/// The `#[…]` lines above a declaration.
#[derive(Default)]
pub struct Markers {
    pub docs: TokenStream,
    pub list: Vec<Marker>,
}

pub struct Marker {
    pub kind: MarkerKind,
    pub place: Place,
}

pub enum MarkerKind {
    Derive(Vec<Ident>),
    /// `#[unique]` on a member.
    Unique,
    /// `#[unique(a, b)]` on a type.
    UniqueTogether(Vec<Ident>),
    /// `#[index]` on a member.
    Index,
    /// `#[index(a, b)]` on a type.
    IndexTogether(Vec<Ident>),
    Default(TokenStream),
    OnDelete(OnDelete),
    Owns,
    /// `#[cached]`, with the paths of `reads(…)` if it has that.
    Cached(Option<Vec<Expr>>),
    /// `#[invariant]`, with the paths of `reads(…)` if it has that.
    Invariant(Option<Vec<Expr>>),
    InPlace,
    Transient,
    Ordered,
    Acyclic,
    RenamedFrom(Vec<Ident>),
    Serial,
    Retired,
    /// `#[record(…)]`, with its arguments.
    Record(Vec<TokenStream>),
    Version(u32),
    Sql(SqlMarker),
}

/// The arguments of `#[sql(…)]`.
#[derive(Default)]
pub struct SqlMarker {
    pub name: Option<String>,
    pub column_type: Option<String>,
}

/// What happens to an object when the target of one of its members is removed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnDelete {
    Unlink,
    Cascade,
    Restrict,
}
