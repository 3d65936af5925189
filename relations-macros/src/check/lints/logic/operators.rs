//! Evaluates operators and conditionals on unknowns.

use super::errors::Use;
use super::{Analysis, Cause, Formula, Value};
use crate::hir::{Aggregate, Binary, Kind, Lifted, Literal, Typed, Unary};

impl<'a> Analysis<'a, '_> {
    /// The value of an operation that gives `result` if each of the `operands` has a value, and
    /// none otherwise.
    pub(super) fn applied(&mut self, mut result: Value<'a>, operands: &[Value<'a>]) -> Value<'a> {
        for operand in operands {
            let (is_known, has_operand) = (self.known(&result), self.known(operand));
            let formulas = &mut self.formulas;
            let mut combined = |own, theirs| {
                let either = formulas.any(&[own, theirs]);
                formulas.all(&[is_known, has_operand, either])
            };
            result.lost = combined(result.lost, operand.lost);
            result.no_branch = combined(result.no_branch, operand.no_branch);
            result.present = self.formulas.all(&[result.present, operand.present]);
            result.causes.extend(&operand.causes);
        }
        result
    }

    pub(super) fn lifted(&mut self, node: &'a Typed, operation: &Lifted) -> Value<'a> {
        let mut operands: Vec<_> = node.operands.iter().map(|it| self.evaluate(it)).collect();
        let mut result = self.opaque(node);
        match (operation, &mut operands[..]) {
            (Lifted::Convert | Lifted::Downcast, [value]) => return value.clone(),
            (Lifted::Unary(operator), [value]) if operator.kind == Unary::Not => {
                result.truth = self.formulas.not(value.truth);
                value.causes.iter_mut().for_each(|cause| cause.is_negated ^= true);
                result.present = Formula::TRUE;
            }
            (Lifted::Binary(operator), [a, b])
                if matches!(operator.kind, Binary::And | Binary::Or) =>
            {
                return self.logic(node, operator.kind == Binary::Or, [a, b], result);
            }
            (Lifted::Binary(operator), [a, b])
                if matches!(operator.kind, Binary::Equal | Binary::NotEqual)
                    && node.operands[0].ty.is_bool() =>
            {
                let is_equal = operator.kind == Binary::Equal;
                let [same, opposite] = [b.truth, self.formulas.not(b.truth)];
                result.truth = match is_equal {
                    true => self.formulas.pick(a.truth, same, opposite),
                    false => self.formulas.pick(a.truth, opposite, same),
                };
                result.present = Formula::TRUE;
            }
            (Lifted::Binary(operator), [a, b]) if operator.kind.is_comparison() => {
                result.truth = self.comparison(node, [a.truth, b.truth], result.truth);
                result.present = Formula::TRUE;
            }
            (Lifted::PartialDivision(_), [_, divisor]) => result.present = divisor.truth,
            (Lifted::Range { .. }, _) => {}
            _ => result.present = Formula::TRUE,
        }
        self.applied(result, &operands)
    }

    /// Evaluates `&&` or `||`. `decisive` is the value of one side that makes the other irrelevant:
    /// `true` for `||`.
    fn logic(
        &mut self,
        node: &'a Typed,
        decisive: bool,
        [a, b]: [&Value<'a>; 2],
        result: Value<'a>,
    ) -> Value<'a> {
        let decides = [a, b].map(|side| {
            let known = self.known(side);
            match decisive {
                true => self.formulas.all(&[known, side.truth]),
                false => self.formulas.without(known, side.truth),
            }
        });
        let is_decided = self.formulas.any(&decides);
        let truth = if decisive { is_decided } else { self.formulas.not(is_decided) };
        let both = Value { present: Formula::TRUE, truth, ..result };
        let mut value = self.applied(both, &[a.clone(), b.clone()]);
        let known = self.known(&value);
        let is_unknown = self.formulas.without(is_decided, known);
        // If one side has taken no branch and the other decides the result, that counts as a lost
        // value.
        let [by_a, by_b] =
            [0, 1].map(|side| self.formulas.without(decides[side], [a, b][side].no_branch));
        let by_other = self.formulas.any(&[by_a, by_b]);
        let is_hidden = self.formulas.all(&[by_other, value.no_branch]);
        let when = self.formulas.any(&[is_unknown, is_hidden]);
        value.no_branch = self.formulas.without(value.no_branch, is_hidden);
        value.lost = self.formulas.any(&[value.lost, when]);
        // The blame moves up to the whole of `a && !(b || c)`, so that the error proposes one
        // change that fixes all of it.
        for cause in &mut value.causes {
            if node.operands.iter().any(|side| std::ptr::eq(unnegated(side), cause.node))
                && cause.node.binary().is_some()
            {
                *cause = Cause { node, when: cause.when, is_negated: false };
            }
        }
        value.causes.push(Cause { node, when, is_negated: false });
        value
    }

    /// Whether a comparison is true. It is `unknown`, unless one side is an integer literal and all
    /// that matters of the other is whether it is zero, as in `count(due) > 0`.
    fn comparison(&mut self, node: &Typed, non_zero: [Formula; 2], unknown: Formula) -> Formula {
        let Some((operator, a, b)) = node.binary() else { return unknown };
        let (side, other, literal) = match [a, b].map(whole_number) {
            [None, Some(literal)] => (0, a.unconverted(), literal),
            [Some(literal), None] => (1, b.unconverted(), literal),
            _ => return unknown,
        };
        let holds = |number: i128| {
            let order = if side == 0 { number.cmp(&literal) } else { literal.cmp(&number) };
            match operator {
                Binary::Equal => order.is_eq(),
                Binary::NotEqual => order.is_ne(),
                Binary::Less => order.is_lt(),
                Binary::LessOrEqual => order.is_le(),
                Binary::Greater => order.is_gt(),
                _ => order.is_ge(),
            }
        };
        let samples = match (&other.kind, &other.operands[..]) {
            (Kind::Aggregate(Aggregate::Count), [one]) if !one.multiplicity.is_many() => vec![1],
            (Kind::Aggregate(Aggregate::Count), _) => vec![1, literal.max(1), i128::MAX],
            _ if literal == 0 => vec![-1, 1],
            _ => vec![i128::MIN, literal, i128::MAX],
        };
        let if_not_zero = match samples.iter().all(|&it| holds(it) == holds(samples[0])) {
            true => Formula::of(holds(samples[0])),
            false => unknown,
        };
        self.formulas.pick(non_zero[side], if_not_zero, Formula::of(holds(0)))
    }

    pub(super) fn conditional(
        &mut self,
        node: &'a Typed,
        test: &'a Typed,
        [if_true, if_false]: [&'a Typed; 2],
    ) -> Value<'a> {
        let mut condition = self.evaluate(test);
        let is_true = self.formulas.all(&[condition.present, condition.truth]);
        let is_false = self.formulas.without(condition.present, condition.truth);
        let (a, b) = (self.evaluate_if(is_true, if_true), self.evaluate_if(is_false, if_false));
        // SQL takes the `else` unless its condition is true.
        let has_condition = self.known(&condition);
        let takes_first = self.formulas.all(&[has_condition, condition.truth]);
        let branches = [self.known(&a), self.known(&b)];
        let has_branch = self.formulas.pick(takes_first, branches[0], branches[1]);
        let skipped = self.formulas.all(&[condition.lost, has_branch]);
        self.refuse(&mut condition, skipped, Use::Condition);

        let unknown = self.opaque(node);
        let mut value = self.either(takes_first, [a, b], unknown);
        let when = self.formulas.without(has_branch, condition.present);
        value.present = self.formulas.all(&[condition.present, value.present]);
        value.lost = self.formulas.all(&[condition.present, value.lost]);
        value.no_branch = self.formulas.pick(condition.present, value.no_branch, when);
        value.causes.insert(0, Cause { node, when, is_negated: false });
        value
    }

    pub(super) fn choice(&mut self, node: &Typed, left: &'a Typed, right: &'a Typed) -> Value<'a> {
        let mut value = self.evaluate(left);
        let is_absent = self.formulas.not(value.present);
        let fallback = self.evaluate_if(is_absent, right);
        let is_false = self.formulas.not(fallback.truth);
        let is_same = self.formulas.pick(value.truth, fallback.truth, is_false);
        let is_made_up_for = self.formulas.all(&[fallback.present, is_same]);
        let replaced = self.formulas.without(value.lost, is_made_up_for);
        let is_true =
            matches!(&right.unconverted().kind, Kind::Literal(Literal::Bool(it)) if it == "true");
        self.refuse(&mut value, replaced, Use::Fallback(is_true));
        let unknown = self.opaque(node);
        self.either(value.present, [value, fallback], unknown)
    }

    pub(super) fn concat(&mut self, node: &Typed, sides: [&'a Typed; 2]) -> Value<'a> {
        let [a, b] = sides.map(|side| self.evaluate(side));
        let (unknown, present) = (self.opaque(node), self.formulas.any(&[a.present, b.present]));
        let is_first = self.formulas.unknown();
        Value { present, ..self.either(is_first, [a, b], unknown) }
    }

    /// The value that is `a` if `is_first` is true, and `b` otherwise.
    fn either(
        &mut self,
        is_first: Formula,
        [a, b]: [Value<'a>; 2],
        unknown: Value<'a>,
    ) -> Value<'a> {
        Value {
            present: self.formulas.pick(is_first, a.present, b.present),
            truth: self.formulas.pick(is_first, a.truth, b.truth),
            lost: self.formulas.pick(is_first, a.lost, b.lost),
            no_branch: self.formulas.pick(is_first, a.no_branch, b.no_branch),
            causes: [a.causes, b.causes].concat(),
            ..unknown
        }
    }
}

/// The value of an integer literal, or of `0.0`.
fn whole_number(node: &Typed) -> Option<i128> {
    node.unconverted().integer_literal().or(node.is_zero_literal().then_some(0))
}

/// The node under any `!`.
fn unnegated(node: &Typed) -> &Typed {
    node.negated().map_or(node.unconverted(), unnegated)
}
