//! Refuses an expression in which a missing value gives another outcome than it would in SQL, whose
//! rules most users expect.
//!
//! In this language, an operator has no value if an operand has none. That differs from SQL in two
//! ways:
//!
//! - `true || none` has no value, where SQL has `true`. We say that the value is *lost*.
//! - `if none { a } else { b }` takes *no branch*, and has no value, where SQL has `b`.
//!
//! Neither matters until something acts on the missing value. For example,
//! `filter(|it| it.urgent || it.due < 5)` would drop an urgent task that has no due date, and so is
//! refused.
//!
//! The method is symbolic evaluation. Each expression is evaluated once, on boolean *unknowns*:
//! whether each optional member has a value, and whether each comparison is true. An error is
//! reported only if some choice of the unknowns leads to it. So two sides that are always absent
//! together pass, and so does one that a condition guards. A bag is represented by one of its
//! values. The analysis relies on the typed tree having the user's text, since equal texts get the
//! same unknowns.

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

/// The symbolic value of an expression. Each formula says for which choices of the unknowns
/// something is so.
#[derive(Clone)]
struct Value<'a> {
    /// Equal for two expressions that are sure to have the same value.
    identity: usize,
    /// Whether this stands for one item of a bag, which the next lambda in a chain such as
    /// `.filter(…).map(…)` is to be given.
    is_item: bool,
    /// Whether there is a value in this language.
    present: Formula,
    /// Whether SQL's value is true, or for a number, not zero.
    truth: Formula,
    /// Whether there is no value only because an `&&` or `||` has lost it.
    lost: Formula,
    /// Whether there is no value only because a conditional has taken no branch.
    no_branch: Formula,
    /// The nodes to blame for those two.
    causes: Vec<Cause<'a>>,
}

/// An `&&` or `||` that can lose a value, or a conditional that can take no branch.
#[derive(Clone, Copy)]
struct Cause<'a> {
    node: &'a Typed,
    /// Whether it does so.
    when: Formula,
    /// Whether the value has passed through an odd number of `!` since.
    is_negated: bool,
}

/// A summary of a derived member: which values it can lose, and the node to blame.
#[derive(Clone, Copy)]
struct Loss<'a> {
    /// Whether it can lose `false`, and whether it can lose `true`.
    of: [bool; 2],
    node: &'a Typed,
    is_negated: bool,
}

/// The evaluation of one member's expression.
struct Analysis<'a, 'r> {
    model: &'a Model,
    bodies: &'a [Option<Typed>],
    /// The summary of each derived member. It is used where a member is nested too deeply to be
    /// evaluated at the place that reads it.
    losses: &'r [Option<Loss<'a>>],
    formulas: Formulas,
    /// The identity for each name that [`Self::unknown`] has been given.
    identities: HashMap<String, usize>,
    /// By identity: the unknowns for whether it is present, and for whether it is true.
    unknowns: Vec<[Formula; 2]>,
    /// The identity of `this`.
    this: usize,
    variables: Vec<(&'a str, Value<'a>)>,
    /// The path condition: what is true whenever the current node is evaluated.
    path: Formula,
    /// How many reads of derived members enclose the current node. Errors are recorded only at 0,
    /// since each of those members gets an evaluation of its own.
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
        // Members that read each other are evaluated until their summaries reach a fixed point.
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

    /// Evaluates a member's expression, and returns its summary if it can lose a value.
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

    /// Whether the expression would have a value in SQL.
    fn known(&mut self, value: &Value<'_>) -> Formula {
        self.formulas.any(&[value.present, value.lost, value.no_branch])
    }

    /// The first of the value's causes that can apply while `outcome` is true.
    fn cause(&mut self, value: &Value<'a>, outcome: Formula) -> Option<Cause<'a>> {
        let mut causes = value.causes.iter().copied();
        causes.find(|cause| self.formulas.all(&[self.path, outcome, cause.when]).is_possible())
    }

    /// Records an error if `outcome` can be true. The value then counts as present, so that one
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
