//! Finds where a missing value gives another outcome than it would in SQL.
//!
//! Here an operator on no value has no value, so `true || none` has none, where SQL has `true`. Such
//! a value is *lost*. Likewise `if none { a } else { b }` has no value, where SQL has `b`: a *gap*.
//! Neither matters until something acts on it. For example, `filter(|it| it.urgent || it.due < 5)`
//! would drop an urgent task that has no due date, and so is refused.
//!
//! Each expression is evaluated once, on unknowns: whether each optional member has a value, and
//! whether each comparison is true. An error is reported only if some choice of the unknowns leads to
//! it, so sides that are absent together pass, and so do those that a condition guards. A bag is
//! represented by one of its values.

mod errors;
mod evaluate;
mod formula;
mod operators;

use std::collections::HashMap;

use crate::diagnostic::Diagnostics;
use crate::graph;
use crate::hir::{Binary, Kind, Typed, read_members};
use crate::model::{DerivedIx, Model};
use errors::Use;
use formula::{Formula, Formulas};

/// What is known of the value of an expression.
#[derive(Clone)]
struct Value<'a> {
    /// Equal for two expressions that are sure to have the same value.
    identity: usize,
    /// Whether it is the item of a lambda, on its way to the next lambda of a chain.
    is_item: bool,
    present: Formula,
    /// Whether SQL's value is true, or for a number, not zero.
    truth: Formula,
    lost: Formula,
    no_branch: Formula,
    causes: Vec<Cause<'a>>,
}

/// An `&&` or `||` that can lose a value, or a conditional that can leave a gap.
#[derive(Clone, Copy)]
struct Cause<'a> {
    node: &'a Typed,
    when: Formula,
    /// Whether the value has passed through an odd number of `!` since.
    is_negated: bool,
}

/// Which values a derived member can lose.
#[derive(Clone, Copy)]
struct Loss<'a> {
    /// For `false`, and for `true`.
    of: [bool; 2],
    node: &'a Typed,
    is_negated: bool,
}

/// The evaluation of one member's expression.
struct Analysis<'a, 'r> {
    model: &'a Model,
    bodies: &'a [Option<Typed>],
    /// By derived member, for those that are too far away to be evaluated in place.
    losses: &'r [Option<Loss<'a>>],
    formulas: Formulas,
    identities: HashMap<String, usize>,
    /// By identity: the unknowns for whether it is present, and for whether it is true.
    unknowns: Vec<[Formula; 2]>,
    this: usize,
    variables: Vec<(&'a str, Value<'a>)>,
    /// What is true whenever the current node is evaluated.
    path: Formula,
    /// How many reads of derived members lead to the current node. Each reports its own errors.
    calls: usize,
    depth: usize,
    nodes_seen: usize,
    /// The member's own nodes, each with its `present` and its `truth`.
    evaluated: HashMap<*const Typed, [Formula; 2]>,
    findings: Vec<errors::Finding<'a>>,
}

pub fn check(model: &Model, bodies: &[Option<Typed>], diagnostics: &mut Diagnostics) {
    let mut losses = vec![None; bodies.len()];
    // By member, so that errors come in the order of the declaration.
    let mut findings: Vec<Vec<_>> = bodies.iter().map(|_| Vec::new()).collect();
    for component in graph::components(&read_members(bodies)) {
        // Members that read each other are evaluated until none can lose more.
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &member in &component {
                let Some(body) = bodies[member].as_ref().filter(|it| is_at_risk(it, &losses))
                else {
                    continue;
                };
                let mut analysis = Analysis::new(model, bodies, &losses);
                let loss = analysis.member(DerivedIx(member), body);
                findings[member].append(&mut analysis.findings);
                let before = losses[member].map_or([false; 2], |it: Loss<'_>| it.of);
                if let Some(mut loss) = loss {
                    loss.of = [0, 1].map(|truth| loss.of[truth] || before[truth]);
                    has_grown |= loss.of != before;
                    losses[member] = Some(loss);
                }
            }
        }
    }
    errors::report(findings.into_iter().flatten().collect(), diagnostics);
}

/// Whether an expression has anything that this module looks at.
fn is_at_risk(body: &Typed, losses: &[Option<Loss<'_>>]) -> bool {
    body.nodes().filter(|node| !node.multiplicity.is_required()).any(|node| {
        let is_logic =
            |it| matches!(it, Binary::And | Binary::Or | Binary::Equal | Binary::NotEqual);
        node.binary().is_some_and(|(operator, ..)| is_logic(operator))
            || matches!(node.kind, Kind::Conditional)
            || node.reads().is_some_and(|read| losses[read.0].is_some())
    })
}

impl<'a, 'r> Analysis<'a, 'r> {
    fn new(model: &'a Model, bodies: &'a [Option<Typed>], losses: &'r [Option<Loss<'a>>]) -> Self {
        Self {
            model,
            bodies,
            losses,
            formulas: Formulas::new(),
            identities: HashMap::new(),
            unknowns: Vec::new(),
            this: 0,
            variables: Vec::new(),
            path: Formula::TRUE,
            calls: 0,
            depth: 0,
            nodes_seen: 0,
            evaluated: HashMap::new(),
            findings: Vec::new(),
        }
    }

    fn member(&mut self, member: DerivedIx, body: &'a Typed) -> Option<Loss<'a>> {
        self.this = self.unknown("this".to_owned(), true).identity;
        let mut value = self.evaluate(body);
        if self.model[member].is_invariant() {
            let hidden = self.formulas.any(&[value.lost, value.no_branch]);
            let passes = self.formulas.without(hidden, value.truth);
            self.refuse(&mut value, passes, Use::Invariant);
        }
        let lost = [
            self.formulas.without(value.lost, value.truth),
            self.formulas.all(&[value.lost, value.truth]),
        ];
        let Cause { node, is_negated, .. } = self.cause(&value, value.lost)?;
        Some(Loss { of: lost.map(Formula::is_possible), node, is_negated })
    }

    /// A value of which nothing is known but that it is the same for the same `name`.
    fn unknown(&mut self, name: String, is_required: bool) -> Value<'a> {
        let identity = *self.identities.entry(name).or_insert_with(|| {
            self.unknowns.push([self.formulas.unknown(), self.formulas.unknown()]);
            self.unknowns.len() - 1
        });
        let [present, truth] = self.unknowns[identity];
        Value {
            identity,
            is_item: false,
            present: if is_required { Formula::TRUE } else { present },
            truth,
            lost: Formula::FALSE,
            no_branch: Formula::FALSE,
            causes: Vec::new(),
        }
    }

    /// Whether SQL has a value.
    fn known(&mut self, value: &Value<'_>) -> Formula {
        self.formulas.any(&[value.present, value.lost, value.no_branch])
    }

    /// The innermost cause that can be at work when `outcome` is true.
    fn cause(&mut self, value: &Value<'a>, outcome: Formula) -> Option<Cause<'a>> {
        let mut causes = value.causes.iter().copied();
        causes.find(|cause| self.formulas.all(&[self.path, outcome, cause.when]).is_possible())
    }

    /// Reports an error if `outcome` can happen. The value then counts as mended, so that one
    /// mistake gives one error.
    fn refuse(&mut self, value: &mut Value<'a>, outcome: Formula, used: Use) {
        let Some(cause) = self.cause(value, outcome) else { return };
        if self.calls == 0 {
            self.findings.push(errors::Finding::Hidden { cause, used });
        }
        (value.present, value.lost, value.no_branch) =
            (Formula::TRUE, Formula::FALSE, Formula::FALSE);
        value.causes.clear();
    }
}
