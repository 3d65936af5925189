//! Evaluates names, members, lambdas and aggregates on unknowns.

use super::errors::{Finding, Use};
use super::{Analysis, Cause, Formula, Value};
use crate::check::suggestions;
use crate::hir::{Aggregate, Binary, Binder, Kind, Literal, Sequence, Typed};
use crate::model::{DerivedIx, Member};

/// A derived member is evaluated at the place that reads it only within these limits on nested
/// reads, depth and work. Beyond them its summary is used.
const MAX_CALLS: usize = 8;
const MAX_DEPTH: usize = 32;
const MAX_NODES: usize = 2000;

impl<'a> Analysis<'a, '_> {
    pub(super) fn evaluate(&mut self, node: &'a Typed) -> Value<'a> {
        self.depth += 1;
        self.nodes_seen += 1;
        let mut value = self.form(node);
        self.depth -= 1;
        if node.multiplicity.is_many() {
            let no_branch = value.no_branch;
            self.refuse(&mut value, no_branch, Use::Bag);
        }
        if node.multiplicity.is_required() {
            value.present = Formula::TRUE;
        }
        if !value.lost.is_possible() && !value.no_branch.is_possible() {
            value.causes.clear();
        }
        if self.calls == 0 {
            self.evaluated.insert(node, [value.present, value.truth]);
        }
        value
    }

    /// Evaluates a node that is reached only if `condition` is true.
    pub(super) fn evaluate_if(&mut self, condition: Formula, node: &'a Typed) -> Value<'a> {
        let inner = self.formulas.all(&[self.path, condition]);
        let outer = std::mem::replace(&mut self.path, inner);
        let value = self.evaluate(node);
        self.path = outer;
        value
    }

    fn form(&mut self, node: &'a Typed) -> Value<'a> {
        match (&node.kind, &node.operands[..]) {
            (Kind::This, _) => Value { identity: self.this, ..self.opaque(node) },
            (Kind::None, _) => Value { present: Formula::FALSE, ..self.opaque(node) },
            (Kind::Literal(Literal::Bool(word)), _) => {
                Value { truth: Formula::of(word == "true"), ..self.opaque(node) }
            }
            (Kind::Variable(variable), _) => {
                let bound = self.variables.iter().rfind(|(name, _)| *name == variable.name.text);
                bound.map(|(_, value)| value.clone()).unwrap_or_else(|| self.opaque(node))
            }
            (&Kind::Step(member), [source]) => self.step(source, member),
            (&Kind::Call { callee, has_receiver }, _) => self.call(node, callee, has_receiver),
            (Kind::Let(binder), [value, body]) => {
                let value = self.evaluate(value);
                self.evaluate_with(binder, value, Formula::TRUE, body)
            }
            (Kind::Lifted(operation), _) => self.lifted(node, operation),
            (Kind::Conditional, [condition, a, b]) => self.conditional(node, condition, [a, b]),
            (Kind::Choice, [value, fallback]) => self.choice(node, value, fallback),
            (Kind::Concat, [a, b]) => self.concat(node, [a, b]),
            (&Kind::Aggregate(aggregate), [values]) => self.aggregate(node, aggregate, values),
            (Kind::Sequence(Sequence::Filter(binder)), [items, condition]) => {
                self.filter(node, binder, [items, condition])
            }
            (Kind::Sequence(Sequence::Map(binder)), [items, body]) => {
                self.map(node, binder, [items, body])
            }
            _ => self.other(node),
        }
    }

    /// An unknown value for a node. Nodes with the same text, `this` and variables get the same
    /// one.
    pub(super) fn opaque(&mut self, node: &Typed) -> Value<'a> {
        let variables: Vec<_> =
            self.variables.iter().map(|(name, it)| (name, it.identity)).collect();
        let text = node.text().map_or_else(|| format!("{node:p}"), ToString::to_string);
        self.unknown(format!("{} {variables:?} {text}", self.this), node.multiplicity.is_required())
    }

    /// Evaluates `body` with `binder` bound to `value`, for the case that `condition` is true.
    fn evaluate_with(
        &mut self,
        binder: &'a Binder,
        mut value: Value<'a>,
        condition: Formula,
        body: &'a Typed,
    ) -> Value<'a> {
        let outer = self.variables.len();
        match binder {
            Binder::Whole(name) => self.variables.push((&name.text, value)),
            Binder::Parts(names) => {
                self.take_whole(&mut value);
                for (position, name) in names.iter().enumerate() {
                    let part = self.unknown(format!("{}.{position}", value.identity), true);
                    self.variables.push((&name.text, part));
                }
            }
        }
        let result = self.evaluate_if(condition, body);
        self.variables.truncate(outer);
        result
    }

    /// Checks an operand in which any missing value changes the result, whether it is true or
    /// false.
    fn take_whole(&mut self, value: &mut Value<'a>) {
        let hidden = self.formulas.any(&[value.lost, value.no_branch]);
        self.refuse(value, hidden, Use::Bag);
    }

    fn step(&mut self, source: &'a Typed, member: Member) -> Value<'a> {
        let source = self.evaluate(source);
        let is_required = self.model.member_bounds(member).is_required();
        let mut value = self.unknown(format!("{} {member:?}", source.identity), is_required);
        if let Member::Derived(derived) = member {
            value = self.derived(derived, source.identity, Vec::new(), value);
        }
        self.applied(value, &[source])
    }

    fn call(&mut self, node: &'a Typed, callee: DerivedIx, has_receiver: bool) -> Value<'a> {
        let mut receiver: Vec<_> = node.operands.iter().map(|it| self.evaluate(it)).collect();
        let mut arguments = receiver.split_off(has_receiver.into());
        for argument in &mut arguments {
            // A parameter that is declared `?` tells the reader that it may be absent, as a member
            // does. So only a lost value is refused.
            let lost = argument.lost;
            self.refuse(argument, lost, Use::Bag);
            argument.no_branch = Formula::FALSE;
        }
        let (this, unknown) = (receiver.first().map_or(0, |it| it.identity), self.opaque(node));
        let value = self.derived(callee, this, arguments, unknown);
        self.applied(value, &receiver)
    }

    /// The value of a derived member. Its expression is evaluated if that is allowed and can tell
    /// something. Otherwise the result is `unknown`, with what the member's summary adds.
    fn derived(
        &mut self,
        member: DerivedIx,
        this: usize,
        arguments: Vec<Value<'a>>,
        mut unknown: Value<'a>,
    ) -> Value<'a> {
        let is_near =
            self.calls < MAX_CALLS && self.depth < MAX_DEPTH && self.nodes_seen < MAX_NODES;
        let tells_more = |body: &&Typed| !body.multiplicity.is_required() || body.ty.is_bool();
        let body = self.bodies[member.0].as_ref();
        if let Some(body) = body.filter(|body| is_near && tells_more(body)) {
            let names = self.model[member].parameters.iter().map(|(name, _)| &*name.text);
            let variables = std::mem::replace(&mut self.variables, names.zip(arguments).collect());
            let this = std::mem::replace(&mut self.this, this);
            self.calls += 1;
            let mut value = self.evaluate(body);
            self.calls -= 1;
            (self.variables, self.this) = (variables, this);
            value.causes.retain(|cause| !matches!(cause.node.kind, Kind::Conditional));
            return Value { no_branch: Formula::FALSE, ..value };
        }
        if body.is_some_and(|body| body.multiplicity.is_required()) {
            unknown.present = Formula::TRUE;
        }
        if let Some(loss) = self.losses[member.0] {
            let can_lose =
                self.formulas.pick(unknown.truth, Formula::of(loss.of[1]), Formula::of(loss.of[0]));
            let (node, is_negated) = (loss.node, loss.is_negated);
            unknown.lost = self.formulas.without(can_lose, unknown.present);
            unknown.causes.push(Cause { node, when: unknown.lost, is_negated });
        }
        unknown
    }

    /// Evaluates the bag that a lambda is applied to. Returns it, and a value for one of its items.
    fn items(&mut self, node: &Typed, items: &'a Typed) -> (Value<'a>, Value<'a>) {
        let mut source = self.evaluate(items);
        self.take_whole(&mut source);
        let mut item = source.clone();
        if items.multiplicity.is_many() && !source.is_item {
            item = self.opaque(node);
        }
        (source, Value { present: Formula::TRUE, is_item: false, ..item })
    }

    fn filter(
        &mut self,
        node: &Typed,
        binder: &'a Binder,
        [items, test]: [&'a Typed; 2],
    ) -> Value<'a> {
        let (source, item) = self.items(node, items);
        let mut condition = self.evaluate_with(binder, item.clone(), source.present, test);
        let hidden = self.formulas.any(&[condition.lost, condition.no_branch]);
        let dropped = self.formulas.all(&[source.present, hidden, condition.truth]);
        self.refuse(&mut condition, dropped, Use::Filter);
        if self.calls == 0 && condition.present != Formula::TRUE {
            self.find_absent_inequalities(test, source.present);
        }
        let present = self.formulas.all(&[source.present, condition.present, condition.truth]);
        Value { present, is_item: true, ..item }
    }

    /// Finds tests such as `it.entry != s`, which drop the items that have no `entry`. SQL does the
    /// same, but few users mean it.
    fn find_absent_inequalities(&mut self, condition: &'a Typed, is_reached: Formula) {
        let conjuncts = condition.joined_by(&[Binary::And]);
        let mut others_hold = self.formulas.all(&[self.path, is_reached]);
        for &conjunct in conjuncts.iter().filter(|it| inequalities(it).next().is_none()) {
            others_hold = self.formulas.all(&[others_hold, self.evaluated[&(conjunct as _)][0]]);
            others_hold = self.formulas.all(&[others_hold, self.evaluated[&(conjunct as _)][1]]);
        }
        for test in conjuncts.into_iter().flat_map(inequalities) {
            let [present, _] = self.evaluated[&(test as _)];
            if self.formulas.without(others_hold, present).is_possible() {
                let is_whole = std::ptr::eq(test, condition);
                self.findings.push(Finding::AbsentInequality { test, is_whole });
            }
        }
    }

    fn map(
        &mut self,
        node: &Typed,
        binder: &'a Binder,
        [items, body]: [&'a Typed; 2],
    ) -> Value<'a> {
        let (source, item) = self.items(node, items);
        let mut value = self.evaluate_with(binder, item, source.present, body);
        if items.multiplicity.is_many() {
            // The bag can have values even if the one item that represents it gives none.
            let bag = self.opaque(node);
            let is_total = !self.formulas.without(source.present, value.present).is_possible();
            value.present = if is_total { Formula::TRUE } else { self.unknowns[bag.identity][0] };
            value.is_item = true;
        }
        self.applied(value, &[source])
    }

    fn aggregate(&mut self, node: &Typed, aggregate: Aggregate, values: &'a Typed) -> Value<'a> {
        let (mut value, mut result) = (self.evaluate(values), self.opaque(node));
        match aggregate {
            // Counting is how an expression asks whether there is a value.
            Aggregate::Count => {
                let lost = value.lost;
                self.refuse(&mut value, lost, Use::Bag);
                return Value { truth: value.present, ..result };
            }
            _ if !aggregate.is_total() && !values.multiplicity.is_many() => return value,
            Aggregate::Conj | Aggregate::Disj => {
                // Losing `true` in `conj`, or `false` in `disj`, matters only if no other value is
                // left.
                let neutral = aggregate == Aggregate::Conj;
                let is_neutral =
                    self.formulas.pick(value.truth, Formula::of(neutral), Formula::of(!neutral));
                let decisive = self.formulas.without(value.lost, is_neutral);
                self.refuse(&mut value, decisive, Use::Aggregate(aggregate));
                result.lost = self.formulas.without(value.lost, value.present);
                result.truth = self.formulas.pick(result.lost, Formula::of(neutral), result.truth);
            }
            _ => self.take_whole(&mut value),
        }
        Value { present: value.present, causes: value.causes, ..result }
    }

    /// Evaluates a node that has no rule of its own. Its result is an unknown.
    fn other(&mut self, node: &'a Typed) -> Value<'a> {
        let (mut result, mut operands) = (self.opaque(node), Vec::new());
        for (index, operand) in node.operands.iter().enumerate() {
            let outer = self.variables.len();
            for name in node.binders(index).into_iter().flat_map(|(binder, _)| binder.names()) {
                let variable = self.unknown(format!("{} {index} {name}", result.identity), true);
                self.variables.push((&name.text, variable));
            }
            operands.push(self.evaluate(operand));
            self.variables.truncate(outer);
        }
        let is_each_alone = match node.kind {
            Kind::Set(operator) => operator.kind == Binary::In,
            _ => matches!(node.kind, Kind::Narrow | Kind::Converse(..)),
        };
        let keeps_a_value = match &node.kind {
            Kind::Sequence(method) => !matches!(method, Sequence::Take | Sequence::GroupBy(_)),
            Kind::Set(operator) => operator.kind == Binary::In,
            _ => false,
        };
        if keeps_a_value {
            result.present = Formula::TRUE;
        }
        operands.iter_mut().skip(is_each_alone.into()).for_each(|it| self.take_whole(it));
        match &node.kind {
            Kind::Sequence(Sequence::SortBy(_) | Sequence::Rev | Sequence::Distinct) => {
                operands.swap_remove(0)
            }
            _ if is_each_alone || keeps_a_value => self.applied(result, &operands[..1]),
            _ => result,
        }
    }
}

/// Each `a != b` and `!(a == b)` among the tests that `||` and `&&` join, if it can lack a value.
fn inequalities(condition: &Typed) -> impl Iterator<Item = &Typed> {
    condition.joined_by(&[Binary::And, Binary::Or]).into_iter().filter(|test| {
        let test = test.unconverted();
        let (comparison, wanted) = match test.negated() {
            Some(inner) => (inner.unconverted(), Binary::Equal),
            None => (test, Binary::NotEqual),
        };
        !test.multiplicity.is_required()
            && comparison.binary().is_some_and(|(operator, ..)| operator == wanted)
            && suggestions::presence_test(comparison).is_none()
    })
}
