//! The reference evaluator: figure 17 of Harkes and Visser, on vectors, with the manual's decisions.

use std::collections::HashMap;

use super::syntax::{Expr, Member, Ty, Value};

pub type Bag = Vec<Value>;

/// The stored values, copied out of a model.
#[derive(Default)]
pub struct Heap {
    /// By type: the keys of its objects, in order.
    pub objects: HashMap<&'static str, Vec<i64>>,
    pub stored: HashMap<(i64, &'static str), Bag>,
}

#[derive(Clone, Copy)]
pub struct Evaluator<'a> {
    pub members: &'a [Member],
    pub heap: &'a Heap,
    pub this: i64,
    pub given: &'a [Value],
    pub variables: &'a [Bag],
}

fn key(object: &Value) -> i64 {
    let Value::Object(key) = object else { panic!("{object:?} is no object") };
    *key
}

impl Evaluator<'_> {
    /// `None` if some part overflows.
    pub fn read(self, member: usize, object: i64) -> Option<Bag> {
        match &self.members[member] {
            Member { body: Some(body), .. } => {
                Evaluator { this: object, variables: &[], ..self }.evaluate(body)
            }
            Member { name, .. } => Some(self.heap.stored[&(object, &**name)].clone()),
        }
    }

    fn each(self, source: &Expr, mut values: impl FnMut(&Value) -> Option<Bag>) -> Option<Bag> {
        Some(self.evaluate(source)?.iter().map(&mut values).collect::<Option<Vec<Bag>>>()?.concat())
    }

    fn evaluate(self, expr: &Expr) -> Option<Bag> {
        match expr {
            Expr::This => Some(vec![Value::Object(self.this)]),
            Expr::Given => Some(self.given.to_vec()),
            Expr::None => Some(Vec::new()),
            Expr::Literal(value) => Some(vec![value.clone()]),
            Expr::Step(source, member) | Expr::Rust { objects: source, member, .. } => {
                self.each(source, |object| self.read(*member, key(object)))
            }
            Expr::Lookup { member, values, .. } => {
                self.each(values, |value| self.converse(*member, value))
            }
            Expr::All(ty) => {
                Some(self.heap.objects[ty].iter().copied().map(Value::Object).collect())
            }
            Expr::Variable(depth, _) => Some(self.variables[*depth].clone()),
            Expr::Let(_, parts) => self.with([self.evaluate(&parts[0])?], &parts[1]),
            Expr::GroupBy(_, parts) => self.groups(parts),
            Expr::Between { member, test, limit } => {
                self.each(limit, |limit| self.between(*member, test, limit))
            }
            Expr::Lambda(name, _, parts) => self.lambda(name, parts),
            Expr::Method(name, values) => self.evaluate(values).map(|values| match *name {
                "distinct" => distinct(values),
                "first" => values.into_iter().take(1).collect(),
                _ => values.into_iter().rev().collect(),
            }),
            Expr::Take(parts) => {
                let count = integer(&self.evaluate(&parts[1])?[0]).max(0) as usize;
                Some(self.evaluate(&parts[0])?.into_iter().take(count).collect())
            }
            Expr::Range { bounds, is_inclusive } => self.each(&bounds[0], |start| {
                self.each(&bounds[1], |end| {
                    Some(
                        (integer(start)..integer(end) + i128::from(*is_inclusive))
                            .map(|n| Value::Int(n as i64))
                            .collect(),
                    )
                })
            }),
            Expr::Closure { source, member, is_converse, is_reflexive } => {
                let step = |object: &Value| {
                    if *is_converse {
                        self.converse(*member, object)
                    } else {
                        self.read(*member, key(object))
                    }
                };
                let mut found =
                    if *is_reflexive { self.evaluate(source)? } else { self.each(source, step)? };
                loop {
                    let onward = found.iter().map(step).collect::<Option<Vec<Bag>>>()?.concat();
                    let grown = distinct([found.clone(), onward].concat());
                    if grown == found {
                        return Some(found);
                    }
                    found = grown;
                }
            }
            Expr::Pair { parts, .. } => self.each(&parts[0], |a| {
                self.each(&parts[1], |b| Some(vec![Value::Pair([a.clone(), b.clone()].into())]))
            }),
            Expr::Part { pair, position } => self.each(pair, |pair| {
                let Value::Pair(parts) = pair else { panic!("{pair:?} is no product") };
                Some(vec![parts[*position].clone()])
            }),
            Expr::Query(query, arguments) => {
                let (it, given) = (self.evaluate(&arguments[0])?, self.evaluate(&arguments[1])?);
                Evaluator { given: &given, ..self }.read(*query, key(&it[0]))
            }
            Expr::Unary(_, operand) => self.each(operand, |value| {
                Some(vec![match *value {
                    Value::Bool(truth) => Value::Bool(!truth),
                    Value::Int(number) => Value::Int(number.checked_neg()?),
                    Value::Small(number) => Value::Small(number.checked_neg()?),
                    _ => Value::Float(-float(value)),
                }])
            }),
            Expr::Cast(operand, ty) => self.each(operand, |value| Some(vec![cast(value, *ty)])),
            Expr::Binary(operator, operands) => {
                let (left, right) = (self.evaluate(&operands[0])?, self.evaluate(&operands[1])?);
                match *operator {
                    "<+" => Some(if left.is_empty() { right } else { left }),
                    "++" => Some([left, right].concat()),
                    "|" => Some(distinct([left, right].concat())),
                    "&" => Some(distinct(left).into_iter().filter(|a| right.contains(a)).collect()),
                    "minus" => {
                        Some(distinct(left).into_iter().filter(|a| !right.contains(a)).collect())
                    }
                    "in" => Some(left.iter().map(|a| Value::Bool(right.contains(a))).collect()),
                    _ => {
                        let pairs = left
                            .iter()
                            .flat_map(|a| right.iter().map(move |b| apply(operator, a, b)));
                        Some(pairs.collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
                    }
                }
            }
            Expr::Conditional { parts, .. } => self.each(&parts[0], |condition| {
                self.evaluate(&parts[if *condition == Value::Bool(true) { 1 } else { 2 }])
            }),
            Expr::Aggregate(name, ty, values) => {
                Some(aggregate(name, *ty, self.evaluate(values)?)?.into_iter().collect())
            }
        }
    }

    fn with<const N: usize>(self, more: [Bag; N], body: &Expr) -> Option<Bag> {
        Evaluator { variables: &[self.variables, &more].concat(), ..self }.evaluate(body)
    }

    fn groups(self, [values, key, body]: &[Expr; 3]) -> Option<Bag> {
        let values = self.evaluate(values)?;
        let keys: Vec<Bag> = values
            .iter()
            .map(|value| self.with([vec![value.clone()]], key))
            .collect::<Option<_>>()?;
        let results = distinct(keys.concat()).into_iter().map(|key| {
            let group = values.iter().zip(&keys).filter(|(_, own)| own.contains(&key));
            let group = group.map(|(value, _)| value.clone()).collect();
            self.with([vec![key], group], body)
        });
        Some(results.collect::<Option<Vec<Bag>>>()?.concat())
    }

    fn between(self, member: usize, test: &str, limit: &Value) -> Option<Bag> {
        let mut found = Vec::new();
        for &object in &self.heap.objects[self.members[member].owner] {
            let held = self.read(member, object)?.pop();
            found.extend(
                held.filter(|held| apply(test, held, limit) == Some(Some(Value::Bool(true))))
                    .map(|held| (held, object)),
            );
        }
        found.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap());
        Some(found.into_iter().map(|(_, object)| Value::Object(object)).collect())
    }

    fn lambda(self, name: &str, [values, body]: &[Expr; 2]) -> Option<Bag> {
        let mut results = Vec::new();
        for value in self.evaluate(values)? {
            results.push((self.with([vec![value.clone()]], body)?, value));
        }
        match name {
            "map" => return Some(results.into_iter().flat_map(|(result, _)| result).collect()),
            "filter" => results.retain(|(result, _)| *result == [Value::Bool(true)]),
            _ => results.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap()),
        }
        Some(results.into_iter().map(|(_, value)| value).collect())
    }

    /// The test data adds links in the order of their sources, so following one back is a scan too.
    fn converse(self, member: usize, value: &Value) -> Option<Bag> {
        let mut found = Vec::new();
        for &object in &self.heap.objects[self.members[member].owner] {
            if self.read(member, object)?.contains(value) {
                found.push(Value::Object(object));
            }
        }
        Some(found)
    }
}

fn distinct(values: Bag) -> Bag {
    let is_first = |index: usize| !values[..index].contains(&values[index]);
    (0..values.len()).filter(|&index| is_first(index)).map(|index| values[index].clone()).collect()
}

fn integer(value: &Value) -> i128 {
    match *value {
        Value::Int(number) => number.into(),
        Value::Small(number) => number.into(),
        _ => panic!("{value:?} is no integer"),
    }
}

fn float(value: &Value) -> f64 {
    if let Value::Float(number) = *value { number } else { integer(value) as f64 }
}

/// `None` if the number does not fit the type of `like`.
fn narrow(number: i128, like: &Value) -> Option<Value> {
    match like {
        Value::Int(_) => number.try_into().ok().map(Value::Int),
        _ => number.try_into().ok().map(Value::Small),
    }
}

fn cast(value: &Value, ty: Ty) -> Value {
    match (value, ty) {
        (_, Ty::Float) => Value::Float(float(value)),
        (Value::Float(number), Ty::Int) => Value::Int(*number as i64),
        (Value::Float(number), _) => Value::Small(*number as i32),
        (_, Ty::Int) => Value::Int(integer(value) as i64),
        _ => Value::Small(integer(value) as i32),
    }
}

/// The outer `None` is an overflow, and the inner one a division by zero.
fn apply(operator: &str, a: &Value, b: &Value) -> Option<Option<Value>> {
    fn arithmetic<T>(operator: &str, a: T, b: T) -> T
    where
        T: std::ops::Add<Output = T> + std::ops::Sub<Output = T> + std::ops::Mul<Output = T>,
        T: std::ops::Div<Output = T> + std::ops::Rem<Output = T>,
    {
        match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "/" => a / b,
            _ => a % b,
        }
    }
    Some(Some(match (operator, a, b) {
        ("==", ..) => Value::Bool(a == b),
        ("!=", ..) => Value::Bool(a != b),
        ("<", ..) => Value::Bool(a < b),
        ("<=", ..) => Value::Bool(a <= b),
        (">", ..) => Value::Bool(a > b),
        (">=", ..) => Value::Bool(a >= b),
        ("&&", Value::Bool(a), Value::Bool(b)) => Value::Bool(*a && *b),
        ("||", Value::Bool(a), Value::Bool(b)) => Value::Bool(*a || *b),
        ("+", Value::Text(a), Value::Text(b)) => Value::Text(format!("{a}{b}")),
        ("/" | "%", ..) if float(b) == 0.0 => return Some(None),
        (_, Value::Float(a), Value::Float(b)) => Value::Float(arithmetic(operator, *a, *b)),
        _ => narrow(arithmetic(operator, integer(a), integer(b)), a)?,
    }))
}

/// The outer `None` is an overflow.
fn aggregate(name: &str, ty: Ty, values: Bag) -> Option<Option<Value>> {
    let fold = |operator: &str, first: &Value, rest: &[Value]| {
        rest.iter()
            .try_fold(first.clone(), |total, value| apply(operator, &total, value)?)
            .map(Some)
    };
    let count = values.len();
    match (name, &values[..]) {
        ("count", _) => Some(Some(Value::Int(count as i64))),
        ("sum", _) => fold("+", &cast(&Value::Int(0), ty), &values),
        (_, []) => Some(None),
        ("avg", [Value::Float(_), ..]) => {
            Some(Some(Value::Float(values.iter().map(float).sum::<f64>() / count as f64)))
        }
        ("avg", [first, ..]) => {
            Some(narrow(values.iter().map(integer).sum::<i128>() / count as i128, first))
        }
        ("min", _) => Some(values.into_iter().min_by(|a, b| a.partial_cmp(b).unwrap())),
        ("max", _) => Some(values.into_iter().max_by(|a, b| a.partial_cmp(b).unwrap())),
        ("concat", [first, rest @ ..]) => fold("+", first, rest),
        ("conj", [first, rest @ ..]) => fold("&&", first, rest),
        (_, [first, rest @ ..]) => fold("||", first, rest),
    }
}
