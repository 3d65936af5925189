//! Expressions as written.

use proc_macro2::{Group, Ident, Span, TokenStream};
use quote::ToTokens;

use super::{TypeRef, Written};
use crate::diagnostic::Place;

pub struct Expr {
    pub kind: ExprKind,
    pub place: Place,
    /// The height of the tree from here, which is 1 for a leaf. The parser limits it.
    pub height: usize,
    pub written: Written,
}

impl Expr {
    /// A bare name.
    pub fn name(word: &Ident) -> Self {
        let (first, last) = (word.clone(), word.clone());
        let kind =
            ExprKind::Name(Path { tokens: word.to_token_stream(), first, last, is_word: true });
        Self { written: Written::of(&kind), kind, place: word.into(), height: 1 }
    }
}

pub enum ExprKind {
    This,
    None,
    Literal(Literal),
    /// A parameter, a member of `this`, or a Rust constant.
    Name(Path),
    /// An aggregate, a query, a method of `this`, or a Rust function.
    Call(Path, Vec<Expr>),
    /// `e.name` or `e.~name`
    Step(Box<Expr>, Step),
    /// `e.^step`, or `e.*step`
    Closure {
        source: Box<Expr>,
        step: Step,
        is_reflexive: bool,
    },
    /// `e.0`
    Position(Box<Expr>, usize, Span),
    /// `(a, b)` or `(x: a, y: b)`
    Tuple(Vec<(Option<Ident>, Expr)>),
    /// `(a..=b)` or `(a..b)`
    Range {
        bounds: Box<[Expr; 2]>,
        is_inclusive: bool,
    },
    /// `|x| e`, as an argument.
    Lambda(Pattern, Box<Expr>),
    /// `|x, y| e`, as an argument.
    TwoPartLambda([Pattern; 2], Box<Expr>),
    /// `let x = e; body`
    Let(Pattern, Box<[Expr; 2]>),
    /// `e.name(…)`
    Method(Box<Expr>, Path, Vec<Expr>),
    /// `T[member == e]`
    Lookup {
        ty: Ident,
        member: Ident,
        value: Box<Expr>,
    },
    /// `T[member < e]` and its like, or `T[member >= e && member < f]`.
    Between {
        ty: Ident,
        member: Ident,
        limits: Vec<(Binary, Expr)>,
    },
    /// Any other `e[…]`. It is always an error, but what to propose instead depends on the type of
    /// `e`.
    Index(Box<Expr>, Index),
    Unary(Operator<Unary>, Box<Expr>),
    Binary(Box<Expr>, Operator<Binary>, Box<Expr>),
    Cast(Box<Expr>, TypeRef),
    /// The condition, and the branches for true and for false.
    Conditional(Box<[Expr; 3]>),
    /// `{ … }`, in Rust.
    Block(Group),
}

/// The text between the brackets of `e[…]`.
pub struct Index {
    pub text: String,
}

pub enum Step {
    Member(Ident),
    /// `~name` or `~Type::name`
    Converse {
        ty: Option<Ident>,
        name: Ident,
    },
}

/// The variables of a lambda or a `let`: `x`, or `(a, b)` to take a product apart.
pub enum Pattern {
    Whole(Ident),
    Parts(Vec<Ident>, Place),
}

#[derive(Clone)]
pub enum Literal {
    /// Decimal digits with their sign, and the suffix if there is one.
    Number {
        digits: String,
        is_float: bool,
        suffix: String,
    },
    Bool(Ident),
    Char(proc_macro2::Literal),
    Text(proc_macro2::Literal),
}

/// A name, or a Rust path such as `Signal::Go` or `parse::<u8>`.
pub struct Path {
    pub tokens: TokenStream,
    pub first: Ident,
    pub last: Ident,
    /// Whether the path is a single identifier.
    pub is_word: bool,
}

#[derive(Clone, Copy)]
pub struct Operator<K> {
    pub kind: K,
    pub place: Place,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unary {
    Not,
    Negate,
    /// `&e`, for the argument of a Rust function.
    Borrow,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Binary {
    Choice,
    Concat,
    Or,
    And,
    Equal,
    NotEqual,
    LessOrEqual,
    GreaterOrEqual,
    Less,
    Greater,
    In,
    Union,
    Intersection,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// How tightly `?:` binds, on the scale of [`Binary::ALL`].
pub const CONDITIONAL_PRECEDENCE: u8 = 3;

impl Binary {
    /// Each operator with its symbol and its precedence; a higher one binds more tightly. The
    /// parser takes the first that matches, so `<=` must come before `<`.
    pub const ALL: [(Self, &'static str, u8); 18] = [
        (Self::Choice, "<+", 1),
        (Self::Concat, "++", 2),
        (Self::Or, "||", 4),
        (Self::And, "&&", 5),
        (Self::Equal, "==", 6),
        (Self::NotEqual, "!=", 6),
        (Self::LessOrEqual, "<=", 7),
        (Self::GreaterOrEqual, ">=", 7),
        (Self::Less, "<", 7),
        (Self::Greater, ">", 7),
        (Self::In, "in", 7),
        (Self::Union, "|", 8),
        (Self::Intersection, "&", 9),
        (Self::Add, "+", 10),
        (Self::Subtract, "-", 10),
        (Self::Multiply, "*", 11),
        (Self::Divide, "/", 11),
        (Self::Remainder, "%", 11),
    ];

    /// Whether `limit` is a lower limit in `member <operator> limit`.
    pub fn is_lower_limit(self) -> bool {
        matches!(self, Self::Greater | Self::GreaterOrEqual)
    }

    pub fn symbol(self) -> &'static str {
        Self::ALL.iter().find(|(kind, ..)| *kind == self).map_or("", |(_, symbol, _)| symbol)
    }

    pub fn precedence(self) -> u8 {
        Self::ALL.iter().find(|(kind, ..)| *kind == self).map_or(0, |&(.., tightness)| tightness)
    }

    pub fn is_ordering(self) -> bool {
        matches!(self, Self::Less | Self::LessOrEqual | Self::Greater | Self::GreaterOrEqual)
    }

    pub fn is_comparison(self) -> bool {
        (Self::Equal.precedence()..=Self::Less.precedence()).contains(&self.precedence())
    }
}

impl ExprKind {
    /// The greatest height among the operands.
    pub(super) fn operand_height(&self) -> usize {
        let tallest = |operands: &[Expr]| operands.iter().map(|e| e.height).max().unwrap_or(0);
        match self {
            Self::This | Self::None | Self::Literal(_) | Self::Name(_) | Self::Block(_) => 0,
            Self::Step(e, _)
            | Self::Closure { source: e, .. }
            | Self::Position(e, ..)
            | Self::Lambda(_, e)
            | Self::TwoPartLambda(_, e)
            | Self::Lookup { value: e, .. }
            | Self::Index(e, _)
            | Self::Unary(_, e)
            | Self::Cast(e, _) => e.height,
            Self::Call(_, arguments) => tallest(arguments),
            Self::Method(receiver, _, arguments) => receiver.height.max(tallest(arguments)),
            Self::Binary(a, _, b) => a.height.max(b.height),
            Self::Tuple(parts) => parts.iter().map(|(_, part)| part.height).max().unwrap_or(0),
            Self::Range { bounds: both, .. } | Self::Let(_, both) => tallest(&both[..]),
            Self::Between { limits, .. } => limits.iter().map(|(_, e)| e.height).max().unwrap_or(0),
            Self::Conditional(parts) => tallest(&parts[..]),
        }
    }
}
