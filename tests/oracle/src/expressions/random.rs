//! Makes up well-typed expressions, the same ones on every run. The build script reads this file too.

use fastrand::Rng;

use super::syntax::{Expr, MANY, Member, ONE, OPTIONAL, PAIR, Range, SOME, Ty, Value, Way};

pub const EXPRESSIONS: usize =
    if option_env!("RELATIONS_LONG_RUNS").is_some() { ALL_EXPRESSIONS } else { 100 };
/// A short run has the first of these.
pub const ALL_EXPRESSIONS: usize = 820;
/// Rules out expressions whose bags, or whose cost, could grow past about this.
const MAX_WORK: usize = 3000;
/// About how many values a `*` member has in the test data.
const FAN_OUT: usize = 3;

const A: Ty = Ty::Object("A");
const B: Ty = Ty::Object("B");
const R: Ty = Ty::Object("R");
const NUMBERS: [Ty; 4] = [Ty::Int, Ty::Int, Ty::Small, Ty::Float];
const ALL: [Ty; 10] =
    [Ty::Int, Ty::Int, Ty::Small, Ty::Float, Ty::Bool, Ty::Text, A, B, R, Ty::Pair];

/// The stored members of the model in `generate/expressions.rs`.
fn stored() -> Vec<Member> {
    let a = [
        ("key", Ty::Int, ONE),
        ("n", Ty::Int, ONE),
        ("on", Ty::Int, OPTIONAL),
        ("ns", Ty::Int, MANY),
        ("pn", Ty::Small, SOME),
        ("f", Ty::Float, OPTIONAL),
        ("s", Ty::Text, ONE),
        ("ss", Ty::Text, MANY),
        ("yes", Ty::Bool, ONE),
        ("one", B, ONE),
        ("opt", B, OPTIONAL),
        ("many", B, MANY),
        ("some", B, SOME),
        ("peer", A, OPTIONAL),
        ("peers", A, MANY),
        ("rs", R, MANY),
        ("bs", B, MANY),
    ];
    let b = [
        ("key", Ty::Int, ONE),
        ("small", Ty::Small, ONE),
        ("fs", Ty::Float, MANY),
        ("os", Ty::Text, OPTIONAL),
        ("maybe", Ty::Bool, OPTIONAL),
        ("ones", A, MANY),
        ("opt_of", A, OPTIONAL),
        ("rs", R, SOME),
        ("players", A, SOME),
    ];
    let r = [("key", Ty::Int, ONE), ("w", Ty::Int, OPTIONAL), ("a", A, ONE), ("b", B, ONE)];
    let members = [("A", &a[..]), ("B", &b), ("R", &r)].into_iter().flat_map(|(owner, members)| {
        members.iter().map(move |&(name, ty, range)| Member {
            name: name.to_owned(),
            owner,
            ty,
            range,
            body: None,
            is_query: false,
        })
    });
    members.collect()
}

/// The stored members, then the derived ones and the queries, each of which may use earlier ones.
/// `accepts` judges the last of the members that it is given.
pub fn members(count: usize, mut accepts: impl FnMut(&[Member]) -> bool) -> Vec<Member> {
    let mut maker = Maker {
        rng: Rng::with_seed(14),
        members: stored(),
        this: "A",
        is_query: false,
        variables: Vec::new(),
    };
    let total = maker.members.len() + count;
    while maker.members.len() < total {
        maker.is_query = maker.rng.u8(..5) == 0;
        maker.this = if maker.is_query { "A" } else { maker.pick(&["A", "A", "B", "R"]) };
        let (ty, depth) = (maker.pick(&ALL), maker.rng.usize(1..=5));
        let body = maker.expr(ty, depth);
        if maker.work(&body).1 <= MAX_WORK {
            let (name, range) = (format!("d{}", maker.members.len()), body.range(&maker.members));
            maker.members.push(Member {
                name,
                owner: maker.this,
                ty,
                range,
                body: Some(body),
                is_query: maker.is_query,
            });
            if !accepts(&maker.members) {
                maker.members.pop();
            }
        }
    }
    maker.members
}

struct Maker {
    rng: Rng,
    members: Vec<Member>,
    this: &'static str,
    is_query: bool,
    variables: Vec<(Ty, Range)>,
}

impl Maker {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    fn member(&mut self, is_wanted: impl Fn(&Member) -> bool) -> Option<usize> {
        let mut wanted: Vec<usize> =
            (0..self.members.len()).filter(|&index| is_wanted(&self.members[index])).collect();
        if self.rng.u8(..6) > 0
            && wanted.first().is_some_and(|&first| self.members[first].body.is_none())
        {
            wanted.retain(|&index| self.members[index].body.is_none());
        }
        self.rng.choice(wanted)
    }

    fn expr(&mut self, ty: Ty, depth: usize) -> Expr {
        loop {
            if let Some(expr) =
                if depth == 0 { self.leaf(ty) } else { self.compound(ty, depth - 1) }
            {
                return expr;
            }
        }
    }

    fn such_that(&mut self, ty: Ty, depth: usize, fits: impl Fn(Range) -> bool) -> Option<Expr> {
        Some(self.expr(ty, depth)).filter(|expr| fits(expr.range(&self.members)))
    }

    fn leaf(&mut self, ty: Ty) -> Option<Expr> {
        if let Some(depth) = self
            .variables
            .iter()
            .rposition(|&(variable, _)| variable == ty)
            .filter(|_| self.rng.u8(..4) > 0)
        {
            return Some(Expr::Variable(depth, self.variables[depth].1));
        }
        let number = self.rng.i32(-3..=4);
        Some(Expr::Literal(match ty {
            _ if ty == Ty::Object(self.this) && self.rng.bool() => return Some(Expr::This),
            Ty::Int if self.is_query && self.rng.bool() => return Some(Expr::Given),
            Ty::Object(name) if self.rng.u8(..8) == 0 => return Some(Expr::All(name)),
            Ty::Object(_) => return self.step(ty, 0),
            Ty::Pair => return self.product(0),
            _ if self.rng.u8(..3) > 0 => return self.step(ty, 0),
            Ty::Int => Value::Int(number.into()),
            Ty::Small => Value::Small(number),
            Ty::Float => Value::Float(f64::from(number) / 2.0),
            Ty::Bool => Value::Bool(number > 0),
            Ty::Text => Value::Text(self.pick(&["", "a", "b"]).to_owned()),
        }))
    }

    fn step(&mut self, ty: Ty, depth: usize) -> Option<Expr> {
        let member = self.member(|member| member.ty == ty && !member.is_query)?;
        let owner = self.members[member].owner;
        let source = if depth == 0 && owner == self.this && self.variables.is_empty() {
            Expr::This
        } else {
            self.expr(Ty::Object(owner), depth)
        };
        Some(Expr::Step(source.into(), member))
    }

    /// `reads(…)` must be able to repeat its objects, so it stands in no query and no lambda.
    fn rust(&mut self, ty: Ty, depth: usize) -> Option<Expr> {
        let (name, ways) = (
            if ty == B { "one" } else { "n" },
            [Way::Function, Way::Operator, Way::Block, Way::MethodNamedId],
        );
        let member = self.member(|member| member.name == name)?;
        if self.is_query || !self.variables.is_empty() {
            return None;
        }
        Some(Expr::Rust { objects: self.expr(A, depth / 2).into(), member, way: self.pick(&ways) })
    }

    /// Two operands, of which one may be `none`.
    fn pair(&mut self, ty: Ty, depth: usize) -> [Expr; 2] {
        let missing = self.rng.usize(..24);
        [0, 1].map(|side| {
            let depth = self.rng.usize(depth / 2..=depth);
            if side == missing { Expr::None } else { self.expr(ty, depth) }
        })
    }

    fn binary(&mut self, operators: &[&'static str], ty: Ty, depth: usize) -> Option<Expr> {
        Some(Expr::Binary(self.pick(operators), self.pair(ty, depth).into()))
    }

    fn aggregate(&mut self, names: &[&'static str], ty: Ty, depth: usize) -> Option<Expr> {
        Some(Expr::Aggregate(self.pick(names), ty, self.expr(ty, depth).into()))
    }

    fn product(&mut self, depth: usize) -> Option<Expr> {
        Some(Expr::Pair {
            parts: PAIR.map(|(_, ty)| self.expr(ty, depth)).into(),
            is_named: self.rng.bool(),
        })
    }

    /// A literal, or an expression that is kept small.
    fn small_integer(&mut self, depth: usize) -> Expr {
        let literal = |number| Expr::Literal(Value::Int(number));
        match self.rng.bool() {
            true => literal(self.rng.i64(-1..=3)),
            false => Expr::Binary("%", [self.expr(Ty::Int, depth / 2), literal(4)].into()),
        }
    }

    fn sequence(&mut self, ty: Ty, other: Ty, depth: usize) -> Option<Expr> {
        let name = self.pick(&["filter", "map", "sort_by", "distinct", "first", "rev", "take"]);
        let item = if name == "map" { other } else { ty };
        let values = self.expr(item, depth);
        let body_ty = match name {
            "filter" => Ty::Bool,
            "map" => ty,
            "sort_by" => self.pick(&[Ty::Int, Ty::Small, Ty::Float, Ty::Bool, Ty::Text]),
            "take" => {
                let count = Some(self.small_integer(depth))
                    .filter(|count| count.range(&self.members) == ONE)?;
                return Some(Expr::Take([values, count].into()));
            }
            _ => return Some(Expr::Method(name, values.into())),
        };
        self.variables.push((item, ONE));
        let body = self.such_that(body_ty, depth, |range| name == "map" || !range.is_many);
        self.variables.pop();
        Some(Expr::Lambda(name, self.variables.len(), [values, body?].into()))
    }

    fn binding(&mut self, ty: Ty, other: Ty, depth: usize) -> Expr {
        let named = self.pick(&[ty, ty, other]);
        let value = self.expr(named, depth);
        self.variables.push((named, value.range(&self.members)));
        let body = self.expr(ty, depth);
        self.variables.pop();
        Expr::Let(self.variables.len(), [value, body].into())
    }

    fn groups(&mut self, ty: Ty, other: Ty, depth: usize) -> Option<Expr> {
        let (item, key_ty, outer) =
            (self.pick(&[ty, other, A]), self.pick(&ALL), self.variables.len());
        let values = self.expr(item, depth);
        self.variables.push((item, ONE));
        let key = self.such_that(key_ty, depth / 2, |range| !range.is_many);
        self.variables.splice(outer.., [(key_ty, ONE), (item, SOME)]);
        // Half of those that can be are plain aggregates of the group, which the macro folds.
        let body =
            match self.member(|it| Ty::Object(it.owner) == item && it.ty == ty && !it.is_query) {
                Some(member) if NUMBERS.contains(&ty) && self.rng.bool() => {
                    let values = Expr::Step(Expr::Variable(outer + 1, SOME).into(), member);
                    Expr::Aggregate(self.pick(&["sum", "min", "max"]), ty, values.into())
                }
                _ => self.expr(ty, depth),
            };
        self.variables.truncate(outer);
        Some(Expr::GroupBy(outer, [values, key?, body].into()))
    }

    fn compound(&mut self, ty: Ty, depth: usize) -> Option<Expr> {
        let (any, number, is_number) =
            (self.pick(&ALL), self.pick(&NUMBERS), NUMBERS.contains(&ty));
        match (self.rng.u8(..37), ty) {
            (33, _) => Some(self.binding(ty, any, depth)),
            (34, _) => self.groups(ty, any, depth),
            (35.., Ty::Object(owner)) => {
                let is_ordered = |ty| NUMBERS.contains(&ty) || ty == Ty::Text;
                let member = self.member(|it| {
                    it.owner == owner && is_ordered(it.ty) && !it.range.is_many && !it.is_query
                })?;
                let (test, limit) = (
                    self.pick(&["<", "<=", ">", ">="]),
                    self.expr(self.members[member].ty, depth).into(),
                );
                Some(Expr::Between { member, test, limit })
            }
            (30..33, Ty::Int | B) => self.rust(ty, depth),
            (0..3, _) => self.step(ty, depth),
            (3..6, _) => self.binary(&["<+", "<+", "++"], ty, depth),
            (6..8, _) => {
                let condition = self.such_that(Ty::Bool, depth, |range| !range.is_many)?;
                let [a, b] = self.pair(ty, depth);
                Some(Expr::Conditional {
                    parts: [condition, a, b].into(),
                    is_spelt_if: self.rng.bool(),
                })
            }
            (8, _) => {
                let query = self.member(|member| member.is_query && member.ty == ty)?;
                let it = self.such_that(A, depth, |range| range == ONE)?;
                Some(Expr::Query(query, [it, self.expr(Ty::Int, depth)].into()))
            }
            (9..12, Ty::Object(owner)) => {
                // For these links, following one back gives the order that a scan would.
                let member = self.member(|member| {
                    let is_link = matches!(member.ty, Ty::Object(_)) && member.body.is_none();
                    let is_in_order =
                        ["one", "opt", "many", "peer", "peers", "ones", "opt_of", "a", "b", "bs"]
                            .contains(&&*member.name);
                    member.owner == owner && !member.is_query && (!is_link || is_in_order)
                })?;
                let values = self.expr(self.members[member].ty, depth).into();
                Some(Expr::Lookup { member, values, is_spelt_converse: self.rng.bool() })
            }
            (12..14, Ty::Object(owner)) => {
                let member = self.member(|member| {
                    (member.owner, member.ty, member.is_query) == (owner, ty, false)
                })?;
                let (is_converse, is_reflexive) = (self.rng.bool(), self.rng.bool());
                Some(Expr::Closure {
                    source: self.expr(ty, depth).into(),
                    member,
                    is_converse,
                    is_reflexive,
                })
            }
            (14..20, Ty::Object(_) | Ty::Pair) => self.binary(&["&", "|", "minus"], ty, depth),
            (9..14, Ty::Pair) => self.product(depth),
            (17..19, Ty::Text) => self.binary(&["&", "|"], ty, depth),
            (20..26, _) => self.sequence(ty, any, depth),
            (26, Ty::Text | B) => {
                let position = PAIR.iter().position(|&(_, part)| part == ty)?;
                Some(Expr::Part { pair: self.expr(Ty::Pair, depth).into(), position })
            }
            (26, Ty::Int) => {
                let bounds = [self.small_integer(depth), self.small_integer(depth)].into();
                Some(Expr::Range { bounds, is_inclusive: self.rng.bool() })
            }
            (26..30, Ty::Bool) => self.binary(&["in"], any, depth),
            (9..14, _) if is_number => self.binary(&["+", "-", "*", "/", "%"], ty, depth),
            (14..17, _) if is_number => self.aggregate(&["min", "max", "avg", "sum"], ty, depth),
            (17, _) if is_number => Some(Expr::Unary("-", self.expr(ty, depth).into())),
            (18, _) if is_number => Some(Expr::Cast(self.expr(number, depth).into(), ty)),
            (19, Ty::Int) => self.aggregate(&["count"], any, depth),
            (9..11 | 30..33, Ty::Bool) => self.binary(&["&&", "||"], ty, depth),
            (11..14, Ty::Bool) => self.binary(&["==", "!="], any, depth),
            (14..17, Ty::Bool) => {
                let ordered = self.pick(&[number, number, Ty::Text]);
                self.binary(&["<", "<=", ">", ">="], ordered, depth)
            }
            (17, Ty::Bool) => Some(Expr::Unary("!", self.expr(ty, depth).into())),
            (18..20, Ty::Bool) => self.aggregate(&["conj", "disj"], ty, depth),
            (9..12, Ty::Text) => self.binary(&["+"], ty, depth),
            (12..17, Ty::Text) => self.aggregate(&["concat", "min", "max"], ty, depth),
            _ => None,
        }
    }

    /// Rough bounds on how many values an expression has, and on the steps it takes to get them.
    fn work(&self, expr: &Expr) -> (usize, usize) {
        let of_member = |member: &Member| match &member.body {
            Some(body) => self.work(body),
            None if member.range.is_many => (FAN_OUT, FAN_OUT),
            None => (1, 1),
        };
        let nested = |(n, cost): (usize, usize), (m, each): (usize, usize)| {
            (n.saturating_mul(m), cost.saturating_add(n.saturating_mul(each)))
        };
        let beside = |a: (usize, usize), b: (usize, usize)| {
            (a.0.saturating_add(b.0), a.1.saturating_add(b.1))
        };
        match expr {
            Expr::This
            | Expr::None
            | Expr::Literal(_)
            | Expr::Variable(_, Range { is_many: false, .. }) => (1, 1),
            Expr::Variable(..) => (3 * FAN_OUT, 3 * FAN_OUT),
            Expr::Let(_, parts) => nested(self.work(&parts[0]), self.work(&parts[1])),
            Expr::GroupBy(_, parts) => {
                nested(self.work(&parts[0]), beside(self.work(&parts[1]), self.work(&parts[2])))
            }
            Expr::All(_) => (2 * FAN_OUT, 2 * FAN_OUT),
            Expr::Method(_, values) | Expr::Part { pair: values, .. } => self.work(values),
            Expr::Lambda(_, _, parts) | Expr::Take(parts) | Expr::Pair { parts, .. } => {
                nested(self.work(&parts[0]), self.work(&parts[1]))
            }
            Expr::Range { bounds, .. } => {
                nested(nested(self.work(&bounds[0]), self.work(&bounds[1])), (FAN_OUT, FAN_OUT))
            }
            Expr::Closure { source, member, .. } => {
                nested(self.work(source), (FAN_OUT, 40 * of_member(&self.members[*member]).1))
            }
            Expr::Given => (FAN_OUT, FAN_OUT),
            Expr::Step(source, member) | Expr::Rust { objects: source, member, .. } => {
                nested(self.work(source), of_member(&self.members[*member]))
            }
            Expr::Lookup { member, values: value, .. }
            | Expr::Between { member, limit: value, .. } => {
                nested(self.work(value), (FAN_OUT, 8 * of_member(&self.members[*member]).1))
            }
            Expr::Query(query, arguments) => nested(
                beside(self.work(&arguments[0]), self.work(&arguments[1])),
                of_member(&self.members[*query]),
            ),
            Expr::Unary(_, value) | Expr::Cast(value, _) => self.work(value),
            Expr::Binary("<+" | "++" | "&" | "|" | "minus" | "in", operands) => {
                beside(self.work(&operands[0]), self.work(&operands[1]))
            }
            Expr::Binary(_, operands) => nested(self.work(&operands[0]), self.work(&operands[1])),
            Expr::Conditional { parts, .. } => {
                parts.iter().map(|part| self.work(part)).fold((0, 0), beside)
            }
            Expr::Aggregate(_, _, values) => (1, self.work(values).1),
        }
    }
}
