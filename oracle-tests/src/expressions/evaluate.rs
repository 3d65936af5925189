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
}

fn key(object: &Value) -> i64 {
    let Value::Object(key) = object else { panic!("{object:?} is no object") };
    *key
}

impl Evaluator<'_> {
    /// `None` if some part overflows.
    pub fn read(self, member: usize, object: i64) -> Option<Bag> {
        match &self.members[member] {
            Member { body: Some(body), .. } => Evaluator { this: object, ..self }.evaluate(body),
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
            Expr::Step(source, member) => {
                self.each(source, |object| self.read(*member, key(object)))
            }
            Expr::Lookup(member, values) => {
                self.each(values, |value| self.converse(*member, value))
            }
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
