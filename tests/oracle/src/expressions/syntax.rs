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
    /// The product of `PAIR`.
    Pair,
}

pub const PAIR: [(&str, Ty); 2] = [("who", Ty::Object("B")), ("label", Ty::Text)];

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
    Pair(Box<[Value; 2]>),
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
    /// `T[member == e]`, or `e.~T::member`.
    Lookup {
        member: usize,
        values: Box<Expr>,
        is_spelt_converse: bool,
    },
    All(&'static str),
    /// The variable at this depth.
    Variable(usize, Range),
    /// The depth of its variable, the value and the body.
    Let(usize, Box<[Expr; 2]>),
    /// The depth of its first variable, the values, the key and the result.
    GroupBy(usize, Box<[Expr; 3]>),
    /// `T[member < e]` and its like.
    Between {
        member: usize,
        test: &'static str,
        limit: Box<Expr>,
    },
    /// `filter`, `map` or `sort_by`, with the depth of its variable, the values and the body.
    Lambda(&'static str, usize, Box<[Expr; 2]>),
    /// `distinct`, `first` or `rev`.
    Method(&'static str, Box<Expr>),
    Take(Box<[Expr; 2]>),
    Range {
        bounds: Box<[Expr; 2]>,
        is_inclusive: bool,
    },
    Closure {
        source: Box<Expr>,
        member: usize,
        is_converse: bool,
        is_reflexive: bool,
    },
    Pair {
        parts: Box<[Expr; 2]>,
        is_named: bool,
    },
    Part {
        pair: Box<Expr>,
        position: usize,
    },
    Query(usize, Box<[Expr; 2]>),
    Unary(&'static str, Box<Expr>),
    /// `minus` is `-` on sets.
    Binary(&'static str, Box<[Expr; 2]>),
    Cast(Box<Expr>, Ty),
    Conditional {
        parts: Box<[Expr; 3]>,
        is_spelt_if: bool,
    },
    Aggregate(&'static str, Ty, Box<Expr>),
    /// `objects.one`, or `objects.n`, as Rust code reads it.
    Rust {
        objects: Box<Expr>,
        member: usize,
        way: Way,
    },
}

/// How Rust code comes by an object.
#[derive(Clone, Copy, Debug)]
pub enum Way {
    Function,
    Operator,
    Block,
    /// A method of that name on a product, and not the view's own.
    MethodNamedId,
}

impl Range {
    fn times(self, other: Self) -> Self {
        Self {
            is_required: self.is_required && other.is_required,
            is_many: self.is_many || other.is_many,
        }
    }

    /// Of a bag whose length may be known.
    fn of_length(length: Option<i64>) -> Self {
        length.map_or(MANY, |length| Self { is_required: length > 0, is_many: length > 1 })
    }

    pub fn symbol(self) -> char {
        [['?', '*'], ['!', '+']][usize::from(self.is_required)][usize::from(self.is_many)]
    }
}

impl Member {
    fn converse_range(&self) -> Range {
        match &*self.name {
            "key" | "opt" | "peers" | "opt_of" => OPTIONAL,
            "ones" => ONE,
            "bs" | "b" => SOME,
            _ => MANY,
        }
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
            Self::Pair => "(who: B, label: String)",
        }
    }
}

/// From the loosest to the tightest.
const LEVELS: [&[&str]; 14] = [
    &["<+"],
    &["++"],
    &["?"],
    &["||"],
    &["&&"],
    &["==", "!="],
    &["<", "<=", ">", ">=", "in"],
    &["|"],
    &["&"],
    &["+", "-", "minus"],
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
            Self::Rust { objects, .. } => objects.range(members),
            Self::Step(source, member) => source.range(members).times(members[*member].range),
            Self::Lookup { member, values, .. } => {
                values.range(members).times(members[*member].converse_range())
            }
            Self::All(_) => MANY,
            Self::Variable(_, range) => *range,
            Self::Let(_, parts) => parts[1].range(members),
            Self::Between { .. } => MANY,
            Self::Lambda(name, _, parts) => parts[0].range(members).times(match *name {
                "filter" => OPTIONAL,
                "map" => parts[1].range(members),
                _ => ONE,
            }),
            Self::Method("first", values) => Range { is_many: false, ..values.range(members) },
            Self::Method(_, values) | Self::Part { pair: values, .. } => values.range(members),
            Self::Take(parts) => {
                let (values, count) =
                    (parts[0].range(members), Range::of_length(parts[1].integer_literal()));
                Range {
                    is_required: values.is_required && count.is_required,
                    is_many: values.is_many && count.is_many,
                }
            }
            Self::Range { bounds, is_inclusive } => {
                let literals = bounds[0].integer_literal().zip(bounds[1].integer_literal());
                Range::of_length(
                    literals.map(|(start, end)| end - start + i64::from(*is_inclusive)),
                )
            }
            Self::Closure { source, member, is_converse, is_reflexive } => {
                let step = if *is_converse {
                    members[*member].converse_range()
                } else {
                    members[*member].range
                };
                source.range(members).times(SOME).times(if *is_reflexive { ONE } else { step })
            }
            Self::Pair { parts, .. } => parts[0].range(members).times(parts[1].range(members)),
            Self::Query(query, _) => members[*query].range,
            Self::Unary(_, value) | Self::Cast(value, _) => value.range(members),
            Self::Binary(operator, operands) => {
                let [a, b] = [0, 1].map(|side| operands[side].range(members));
                match *operator {
                    "<+" if a.is_required => a,
                    "<+" => Range { is_required: b.is_required, ..a.times(b) },
                    "in" => a,
                    "minus" => a.times(OPTIONAL),
                    "&" => Range { is_required: false, is_many: a.is_many && b.is_many },
                    "++" | "|" => {
                        Range { is_required: a.is_required || b.is_required, is_many: true }
                    }
                    "/" | "%" if !operands[1].is_non_zero_literal() => a.times(b).times(OPTIONAL),
                    _ => a.times(b),
                }
            }
            Self::Conditional { parts, .. } | Self::GroupBy(_, parts) => {
                parts.iter().map(|part| part.range(members)).fold(ONE, Range::times)
            }
            Self::Aggregate("sum" | "count", ..) => ONE,
            Self::Aggregate(_, _, values) => Range { is_many: false, ..values.range(members) },
        }
    }

    fn integer_literal(&self) -> Option<i64> {
        if let Self::Literal(Value::Int(number)) = self { Some(*number) } else { None }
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
        let receiver = |expr: &Self| inner(expr, level("."));
        let (own, text) = match self {
            Self::This => (".", this.to_owned()),
            Self::Given => (".", "given".to_owned()),
            Self::None => (".", "none".to_owned()),
            Self::Literal(Value::Int(number)) => ("unary", number.to_string()),
            Self::Literal(Value::Small(number)) => ("unary", format!("{number}i32")),
            Self::Literal(Value::Float(number)) => ("unary", format!("{number:?}")),
            Self::Literal(Value::Bool(truth)) => (".", truth.to_string()),
            Self::Literal(Value::Text(text)) => (".", format!("{text:?}")),
            Self::Literal(Value::Object(_) | Value::Pair(_)) => {
                unreachable!("these have no literals")
            }
            Self::Step(source, member) => match (&**source, &members[*member].name) {
                (Self::This, name) if this == "this" && member % 2 == 0 => (".", name.clone()),
                (_, name) => (".", format!("{}.{name}", receiver(source))),
            },
            Self::Lookup { member, values, is_spelt_converse } => {
                let Member { owner, name, .. } = &members[*member];
                match is_spelt_converse {
                    true => (".", format!("{}.~{owner}::{name}", receiver(values))),
                    false => (".", format!("{owner}[{name} == {}]", inner(values, 0))),
                }
            }
            Self::Rust { objects, member, way } => {
                let (name, objects) = (&members[*member].name, receiver(objects));
                let code = match way {
                    Way::Function => format!("rust::{name}({objects})"),
                    Way::Operator => format!("({objects} * rust::read_{name}())"),
                    Way::Block => format!("{objects}.map(|given| {{ given.{name}() }})"),
                    Way::MethodNamedId => format!("({objects}, rust::read_{name}()).id()"),
                };
                (".", format!("({code} as {})", members[*member].ty.name()))
            }
            Self::All(ty) => (".", (*ty).to_owned()),
            Self::Variable(depth, _) => (".", format!("x{depth}")),
            Self::Let(depth, parts) => {
                let text =
                    format!("let x{depth} = {}; {}", inner(&parts[0], 0), inner(&parts[1], 0));
                (".", format!("({text})"))
            }
            Self::GroupBy(depth, parts) => {
                let [values, key, body] =
                    [receiver(&parts[0]), inner(&parts[1], 0), inner(&parts[2], 0)];
                (
                    ".",
                    format!(
                        "{values}.group_by(|x{depth}| {key}, |x{depth}, x{}| {body})",
                        depth + 1
                    ),
                )
            }
            Self::Between { member, test, limit } => {
                let Member { owner, name, .. } = &members[*member];
                (".", format!("{owner}[{name} {test} {}]", inner(limit, 0)))
            }
            Self::Lambda(name, depth, parts) => {
                (".", format!("{}.{name}(|x{depth}| {})", receiver(&parts[0]), inner(&parts[1], 0)))
            }
            Self::Method(name, values) => (".", format!("{}.{name}()", receiver(values))),
            Self::Take(parts) => {
                (".", format!("{}.take({})", receiver(&parts[0]), inner(&parts[1], 0)))
            }
            Self::Range { bounds, is_inclusive } => (
                ".",
                format!(
                    "({} ..{} {})",
                    inner(&bounds[0], 0),
                    if *is_inclusive { "=" } else { "" },
                    inner(&bounds[1], 0)
                ),
            ),
            Self::Closure { source, member, is_converse, is_reflexive } => {
                let (star, tilde) =
                    (if *is_reflexive { "*" } else { "^" }, if *is_converse { "~" } else { "" });
                (".", format!("{}.{star}{tilde}{}", receiver(source), members[*member].name))
            }
            Self::Pair { parts, is_named } => {
                let [a, b] = [0, 1].map(|part| {
                    format!(
                        "{}{}",
                        if *is_named { format!("{}: ", PAIR[part].0) } else { String::new() },
                        inner(&parts[part], 0)
                    )
                });
                (".", format!("({a}, {b})"))
            }
            Self::Part { pair, position } => match **pair {
                Self::Step(..) => (".", format!("{}.{}", receiver(pair), PAIR[*position].0)),
                _ => (".", format!("{}.{position}", receiver(pair))),
            },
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
                (*operator, format!("{a} {} {b}", operator.replace("minus", "-")))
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
