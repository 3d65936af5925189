//! Expressions with every name resolved, and a type and a multiplicity at each node.

use proc_macro2::{Group, Ident, TokenStream};

use super::{Ty, algebra};
use crate::diagnostic::Place;
use crate::model::{DerivedIx, Member, Name, TypeIx};
use crate::multiplicity::Multiplicity;
use crate::syntax::Written;
pub use crate::syntax::{Binary, Literal, Operator, Unary};

/// The name of the variable for the object that a closure, such as `.*parent`, takes its next step
/// from.
pub const CLOSURE_ITEM: &str = "__next";

/// One node of an expression, with the tree below it.
pub struct Typed {
    pub kind: Kind,
    pub operands: Vec<Typed>,
    pub ty: Ty,
    pub multiplicity: Multiplicity,
    pub place: Place,
    /// The user's text for this node, or `None` if the macro has inserted it.
    pub written: Option<Written>,
}

/// What a node does. The comments say what is in [`Typed::operands`].
pub enum Kind {
    This,
    Variable(Variable),
    /// Every object of the node's type.
    All(TypeIx),
    Literal(Literal),
    None,
    /// `objects.member`. The operand is the objects.
    Step(Member),
    /// `values.~member` or `Type[member == values]`, with the type that is searched, the member,
    /// and the type of its values. The operand is the values to find.
    Converse(TypeIx, Member, Ty),
    /// `Type[member < limit]`. The operands are one or two limits, each with its comparison in
    /// `tests`.
    Between {
        owner: TypeIx,
        member: Member,
        member_ty: Ty,
        tests: Vec<Binary>,
    },
    /// `let`. The operands are the value and the body.
    Let(Binder),
    /// A call of a method or a query of the model. The operands are the receiver, if it has one,
    /// and then the arguments.
    Call {
        callee: DerivedIx,
        has_receiver: bool,
    },
    /// `objects as Type`, which keeps those of the operand's objects that have the node's type.
    Narrow,
    /// The operands are the condition and the two branches.
    Conditional,
    /// `left <+ right`.
    Choice,
    /// `left ++ right`.
    Concat,
    /// An aggregate of the only operand.
    Aggregate(Aggregate),
    /// `&`, `|`, `-` or `in`. Both operands have the same type.
    Set(Operator<Binary>),
    /// A method on a whole bag. The operands are the bag, and then the lambda's body or the count.
    Sequence(Sequence),
    /// A reflexive, transitive closure. The operands are the objects to start from, and the step
    /// from one object.
    Closure(Binder),
    /// An operation on single values that is *lifted* to bags: it is applied to every combination
    /// of its operands' values.
    Lifted(Lifted),
    /// A Rust block that is the whole body, and so has the declared multiplicity.
    Body(Group),
}

#[derive(Clone)]
pub struct Variable {
    pub name: Name,
    /// Whether it is a parameter of the function, and not bound by a lambda or a `let`.
    pub is_parameter: bool,
}

/// The names that a lambda or a `let` gives to a value, or to the parts of a product.
pub enum Binder {
    Whole(Name),
    Parts(Vec<Name>),
}

impl Binder {
    pub fn names(&self) -> &[Name] {
        match self {
            Self::Whole(name) => std::slice::from_ref(name),
            Self::Parts(names) => names,
        }
    }
}

/// A method on a whole bag.
pub enum Sequence {
    Filter(Binder),
    Map(Binder),
    /// A `map` over a whole end or type, whose results an incremental aggregate keeps. The number
    /// is that aggregate's position. Only the planning stage makes such a node.
    Incremental(Binder, usize),
    SortBy(Binder),
    /// The binders are for a value, a key and a group. The operands after the bag are the key and
    /// the result.
    GroupBy(Box<[Binder; 3]>),
    Distinct,
    First,
    Take,
    Rev,
}

impl Sequence {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Filter(_) => "filter",
            Self::Map(_) | Self::Incremental(..) => "map",
            Self::SortBy(_) => "sort_by",
            Self::GroupBy(_) => "group_by",
            Self::Distinct => "distinct",
            Self::First => "first",
            Self::Take => "take",
            Self::Rev => "rev",
        }
    }
}

/// An operation on single values.
pub enum Lifted {
    Tuple,
    /// Takes the part at this position from a product or a Rust tuple.
    Part(usize),
    /// A range, which is the only one of these that gives many values for one combination.
    Range {
        is_inclusive: bool,
    },
    /// An implicit conversion. It goes to a supertype, changes whether a value is borrowed, or
    /// tells rustc which type a value must have.
    Convert,
    /// Goes to a subtype that the object is known to have.
    Downcast,
    /// Whether an object was inserted as one of these types.
    HasType(Vec<TypeIx>),
    Cast,
    Unary(Operator<Unary>),
    Binary(Operator<Binary>),
    /// A division whose divisor may be zero.
    PartialDivision(Operator<Binary>),
    Constant(TokenStream),
    /// A call of a Rust function: its path, and for each argument whether it is written with `&`.
    Function(TokenStream, Vec<bool>),
    /// A call of a Rust method, likewise. The first operand is the receiver, which has no flag.
    Method(TokenStream, Vec<bool>),
    Field(Ident),
    Block(Group),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aggregate {
    Min,
    Max,
    Avg,
    Sum,
    Concat,
    Count,
    Conj,
    Disj,
}

impl Aggregate {
    pub const ALL: [Self; 8] = [
        Self::Min,
        Self::Max,
        Self::Avg,
        Self::Sum,
        Self::Concat,
        Self::Count,
        Self::Conj,
        Self::Disj,
    ];

    pub fn name(self) -> &'static str {
        ["min", "max", "avg", "sum", "concat", "count", "conj", "disj"][self as usize]
    }

    /// Whether it has a value even for an empty bag.
    pub fn is_total(self) -> bool {
        matches!(self, Self::Sum | Self::Count)
    }
}

impl Typed {
    pub fn new(
        kind: Kind,
        operands: Vec<Self>,
        ty: Ty,
        multiplicity: Multiplicity,
        place: Place,
    ) -> Self {
        Self { kind, operands, ty, multiplicity, place, written: None }
    }

    pub fn leaf(kind: Kind, ty: Ty, multiplicity: Multiplicity, place: Place) -> Self {
        Self::new(kind, Vec::new(), ty, multiplicity, place)
    }

    pub fn lifted(operation: Lifted, operands: Vec<Self>, ty: Ty, place: Place) -> Self {
        let multiplicities = operands.iter().map(|operand| operand.multiplicity);
        let multiplicity = multiplicities.fold(algebra::ONE, algebra::product);
        Self::new(Kind::Lifted(operation), operands, ty, multiplicity, place)
    }

    /// The node under any conversions.
    pub fn unconverted(&self) -> &Self {
        let mut node = self;
        while let (Kind::Lifted(Lifted::Convert), [inner]) = (&node.kind, &node.operands[..]) {
            node = inner;
        }
        node
    }

    /// What the user wrote for this value.
    pub fn text(&self) -> Option<&Written> {
        self.written.as_ref().or_else(|| self.unconverted().written.as_ref())
    }

    /// The operator and the two sides of `a + b` and its like.
    pub fn binary(&self) -> Option<(Binary, &Self, &Self)> {
        match (&self.kind, &self.operands[..]) {
            (
                Kind::Lifted(Lifted::Binary(operator) | Lifted::PartialDivision(operator)),
                [a, b],
            ) => Some((operator.kind, a, b)),
            _ => None,
        }
    }

    /// The operands that a chain of these operators joins, from left to right.
    pub fn joined_by(&self, operators: &[Binary]) -> Vec<&Self> {
        let (mut pending, mut joined) = (vec![self], Vec::new());
        while let Some(node) = pending.pop() {
            match node.unconverted().binary() {
                Some((operator, a, b)) if operators.contains(&operator) => pending.extend([b, a]),
                _ => joined.push(node),
            }
        }
        joined
    }

    /// If the node only passes on the values of some operands, as a conditional does, returns the
    /// position of the first of those. All after it are branches too.
    pub fn first_branch(&self) -> Option<usize> {
        match self.kind {
            Kind::Choice | Kind::Concat => Some(0),
            Kind::Conditional | Kind::Let(_) => Some(1),
            _ => None,
        }
    }

    /// The variables that the node binds within one operand, each with the position of the earlier
    /// operand whose values it stands for.
    pub fn binders(&self, operand: usize) -> Vec<(&Binder, usize)> {
        match (&self.kind, operand) {
            (
                Kind::Closure(binder)
                | Kind::Let(binder)
                | Kind::Sequence(
                    Sequence::Filter(binder)
                    | Sequence::Map(binder)
                    | Sequence::Incremental(binder, _)
                    | Sequence::SortBy(binder),
                ),
                1,
            ) => vec![(binder, 0)],
            (Kind::Sequence(Sequence::GroupBy(binders)), 1) => vec![(&binders[0], 0)],
            (Kind::Sequence(Sequence::GroupBy(binders)), 2) => {
                vec![(&binders[1], 1), (&binders[2], 0)]
            }
            _ => Vec::new(),
        }
    }

    pub fn is_closure_item(&self) -> bool {
        matches!(&self.kind, Kind::Variable(variable) if variable.name.text == CLOSURE_ITEM)
    }

    pub fn integer_literal(&self) -> Option<i128> {
        match &self.kind {
            Kind::Literal(Literal::Number { digits, .. }) => digits.parse().ok(),
            _ => None,
        }
    }

    /// Whether it is a literal such as `0` or `0.0`, under any conversions.
    pub fn is_zero_literal(&self) -> bool {
        matches!(&self.unconverted().kind, Kind::Literal(Literal::Number { digits, .. }) if digits.parse() == Ok(0.0))
    }

    /// The operand of `!`, if that is the node under any conversions.
    pub fn negated(&self) -> Option<&Self> {
        let node = self.unconverted();
        let is_not = matches!(node.kind, Kind::Lifted(Lifted::Unary(it)) if it.kind == Unary::Not);
        node.operands.first().filter(|_| is_not)
    }

    /// This node and all below it.
    pub fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|node| pending.extend(node.operands.iter().rev()))
        })
    }

    /// The derived member, method or query that this node evaluates.
    pub fn reads(&self) -> Option<DerivedIx> {
        match self.kind {
            Kind::Step(Member::Derived(derived))
            | Kind::Converse(_, Member::Derived(derived), _)
            | Kind::Between { member: Member::Derived(derived), .. }
            | Kind::Call { callee: derived, .. } => Some(derived),
            _ => None,
        }
    }
}
