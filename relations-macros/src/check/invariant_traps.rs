//! Invariants that let more pass than they seem to: `false && none` has no value, and so holds.

use std::collections::BTreeMap;

use super::{Aggregate, Binary, Kind, Lifted, Typed, Unary};
use crate::diagnostic::{Diagnostic, Diagnostics, error};
use crate::model::Model;

/// Texts as written, by their form without parentheses and `this`.
type Causes = BTreeMap<String, String>;

pub fn check(model: &Model, body: &Typed, diagnostics: &mut Diagnostics) {
    let counts = body.nodes().filter(|it| matches!(it.kind, Kind::Aggregate(Aggregate::Count)));
    let counted: Causes = counts.flat_map(|it| causes_of_absence(model, &it.operands[0])).collect();
    // Each with the value that the invariant wants of it.
    let mut pending = vec![(body, true)];
    while let Some((node, wanted)) = pending.pop() {
        let node = node.unconverted();
        match (&node.kind, node.binary()) {
            (Kind::Lifted(Lifted::Unary(not)), _) if not.kind == Unary::Not => {
                pending.push((&node.operands[0], !wanted));
            }
            (Kind::Let(_) | Kind::Conditional, _) => {
                pending.extend(node.operands[1..].iter().map(|result| (result, wanted)));
            }
            (_, Some((operator @ (Binary::And | Binary::Or), ..))) => {
                let tests = node.joined_by(&[operator]);
                if (operator == Binary::And) == wanted {
                    for warning in masking(model, &counted, &tests, wanted) {
                        diagnostics.warn("absent_side_lets_all_pass", warning);
                    }
                }
                pending.extend(tests.into_iter().map(|test| (test, wanted)));
            }
            _ => {}
        }
    }
}

/// A warning for each test that can be absent while another fails, unless its cause is `counted`.
fn masking(model: &Model, counted: &Causes, tests: &[&Typed], wanted: bool) -> Vec<Diagnostic> {
    let causes: Vec<_> = tests.iter().map(|test| causes_of_absence(model, test)).collect();
    let masks = |cause: &String| {
        !counted.contains_key(cause) && causes.iter().any(|other| !other.contains_key(cause))
    };
    let warning = |(test, own): (&&Typed, &Causes)| {
        let (_, cause) = own.iter().find(|(cause, _)| masks(cause))?;
        let message = format!(
            "this has no value when `{cause}` has none, and the invariant then holds whatever its other tests say"
        );
        let help =
            format!("write `({} <+ {wanted})`, or give it an invariant of its own", test.text()?);
        Some(error(test.place, message).help(help))
    };
    tests.iter().zip(&causes).filter_map(warning).collect()
}

/// Each operand that can lack a value by itself, and then leaves `test` without one.
fn causes_of_absence(model: &Model, test: &Typed) -> Causes {
    let (mut pending, mut causes) = (vec![test], Causes::new());
    while let Some(node) = pending.pop() {
        let is_cause = match node.kind {
            _ if node.multiplicity.is_required() => continue,
            Kind::Step(member) => {
                pending.extend(&node.operands);
                !model.member_bounds(member).is_required()
            }
            Kind::Lifted(Lifted::PartialDivision(_) | Lifted::Range { .. }) => {
                pending.extend(&node.operands);
                true
            }
            Kind::Lifted(_) | Kind::Aggregate(_) => {
                pending.extend(&node.operands);
                false
            }
            _ => true,
        };
        let text = node.text().filter(|_| is_cause).map(ToString::to_string);
        let plain =
            |text: &str| text.replace(['(', ')'], "").trim_start_matches("this.").to_owned();
        causes.extend(text.map(|text| (plain(&text), text)));
    }
    causes
}
