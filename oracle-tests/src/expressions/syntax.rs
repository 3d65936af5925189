//! Expressions as data, their multiplicities by figure 14, and their text. The build script reads
//! this file too.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ty {
    Int,
    Small,
    Float,
    Bool,
    Text,
    /// An entity or relation, by name.
    Object(&'static str),
}

/// A lower bound of 0 or 1, and an upper bound of 1 or n.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Range {
    pub is_required: bool,
    pub is_many: bool,
}

pub const ONE: Range = Range { is_required: true, is_many: false };
pub const OPTIONAL: Range = Range { is_required: false, is_many: false };
pub const SOME: Range = Range { is_required: true, is_many: true };
pub const MANY: Range = Range { is_required: false, is_many: true };

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Value {
    Int(i64),
    Small(i32),
    Float(f64),
    Bool(bool),
    Text(String),
    /// By its `key`, which no object of another type shares.
    Object(i64),
}

/// A stored member, or with a body a derived one or a query with the parameters `it` and `given`.
#[derive(Clone)]
pub struct Member {
    pub name: String,
    pub owner: &'static str,
    pub ty: Ty,
    pub range: Range,
    pub body: Option<Expr>,
    pub is_query: bool,
}

#[derive(Clone, Debug)]
pub enum Expr {
    /// `this`, or in a query `it`.
    This,
    /// A query's second parameter, an `i64*`.
    Given,
    None,
    Literal(Value),
    Step(Box<Expr>, usize),
    Lookup(usize, Box<Expr>),
    Query(usize, Box<[Expr; 2]>),
    Unary(&'static str, Box<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Cast(Box<Expr>, Ty),
    Conditional {
        parts: Box<[Expr; 3]>,
        is_spelt_if: bool,
    },
    Aggregate(&'static str, Ty, Box<Expr>),
}

impl Range {
    fn times(self, other: Self) -> Self {
        Self {
            is_required: self.is_required && other.is_required,
            is_many: self.is_many || other.is_many,
        }
    }

    pub fn symbol(self) -> char {
        [['?', '*'], ['!', '+']][usize::from(self.is_required)][usize::from(self.is_many)]
    }
}

impl Ty {
    pub fn name(self) -> &'static str {
        match self {
            Self::Int => "i64",
            Self::Small => "i32",
            Self::Float => "f64",
            Self::Bool => "bool",
            Self::Text => "String",
            Self::Object(name) => name,
        }
    }
}

/// From the loosest to the tightest.
const LEVELS: [&[&str]; 12] = [
    &["<+"],
    &["++"],
    &["?"],
    &["||"],
    &["&&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["+", "-"],
    &["*", "/", "%"],
    &["as"],
    &["unary"],
    &["."],
];

fn level(operator: &str) -> usize {
    LEVELS.iter().position(|operators| operators.contains(&operator)).unwrap()
}

impl Expr {
    pub fn range(&self, members: &[Member]) -> Range {
        match self {
            Self::This | Self::Literal(_) => ONE,
            Self::Given => MANY,
            Self::None => OPTIONAL,
            Self::Step(source, member) => source.range(members).times(members[*member].range),
            Self::Lookup(member, value) => {
                value.range(members).times(match &*members[*member].name {
                    "key" | "opt" => OPTIONAL,
                    _ => MANY,
                })
            }
            Self::Query(query, _) => members[*query].range,
            Self::Unary(_, value) | Self::Cast(value, _) => value.range(members),
            Self::Binary(operator, operands) => {
                let [a, b] = [0, 1].map(|side| operands[side].range(members));
                match *operator {
                    "<+" if a.is_required => a,
                    "<+" => Range { is_required: b.is_required, ..a.times(b) },
                    "++" => Range { is_required: a.is_required || b.is_required, is_many: true },
                    "/" | "%" if !operands[1].is_non_zero_literal() => a.times(b).times(OPTIONAL),
                    _ => a.times(b),
                }
            }
            Self::Conditional { parts, .. } => {
                parts.iter().map(|part| part.range(members)).fold(ONE, Range::times)
            }
            Self::Aggregate("sum" | "count", ..) => ONE,
            Self::Aggregate(_, _, values) => Range { is_many: false, ..values.range(members) },
        }
    }

    fn is_non_zero_literal(&self) -> bool {
        match self {
            Self::Literal(value) => {
                ![Value::Int(0), Value::Small(0), Value::Float(0.0)].contains(value)
            }
            Self::Unary("-", value) => value.is_non_zero_literal(),
            _ => false,
        }
    }

    /// The text, with only the parentheses that precedence needs where an operator of
    /// `at_least` that level may stand.
    pub fn text(&self, members: &[Member], this: &str, at_least: usize) -> String {
        let inner = |expr: &Self, at_least| expr.text(members, this, at_least);
        let (own, text) = match self {
            Self::This => (".", this.to_owned()),
            Self::Given => (".", "given".to_owned()),
            Self::None => (".", "none".to_owned()),
            Self::Literal(Value::Int(number)) => ("unary", number.to_string()),
            Self::Literal(Value::Small(number)) => ("unary", format!("{number}i32")),
            Self::Literal(Value::Float(number)) => ("unary", format!("{number:?}")),
            Self::Literal(Value::Bool(truth)) => (".", truth.to_string()),
            Self::Literal(Value::Text(text)) => (".", format!("{text:?}")),
            Self::Literal(Value::Object(_)) => unreachable!("objects have no literals"),
            Self::Step(source, member) => match (&**source, &members[*member].name) {
                (Self::This, name) if this == "this" && member % 2 == 0 => (".", name.clone()),
                (_, name) => (".", format!("{}.{name}", inner(source, level(".")))),
            },
            Self::Lookup(member, value) => {
                let Member { owner, name, .. } = &members[*member];
                (".", format!("{owner}[{name} == {}]", inner(value, 0)))
            }
            Self::Query(query, arguments) => (
                ".",
                format!(
                    "{}({}, {})",
                    members[*query].name,
                    inner(&arguments[0], 0),
                    inner(&arguments[1], 0)
                ),
            ),
            Self::Unary(operator, value) => {
                ("unary", format!("{operator} {}", inner(value, level("unary"))))
            }
            Self::Binary(operator, operands) => {
                let [a, b] = [0, 1].map(|side| inner(&operands[side], level(operator) + side));
                (*operator, format!("{a} {operator} {b}"))
            }
            Self::Cast(value, ty) => {
                ("as", format!("{} as {}", inner(value, level("as")), ty.name()))
            }
            Self::Conditional { parts, is_spelt_if: true } => {
                let [condition, a, b] = [0, 1, 2].map(|part| inner(&parts[part], 0));
                (".", format!("if {condition} {{ {a} }} else {{ {b} }}"))
            }
            Self::Conditional { parts, .. } => {
                let [condition, a, b] = [(0, level("||")), (1, 0), (2, level("?"))]
                    .map(|(part, level)| inner(&parts[part], level));
                ("?", format!("{condition} ? {a} : {b}"))
            }
            Self::Aggregate(name, _, values) => (".", format!("{name}({})", inner(values, 0))),
        };
        if level(own) < at_least { format!("({text})") } else { text }
    }
}
