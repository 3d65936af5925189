//! Boolean formulas, as reduced ordered binary decision diagrams. The lint asks them whether any
//! choice of the unknowns leads to an outcome.
//!
//! Equal formulas are the same node, so a formula can be true exactly if it is not
//! [`Formula::FALSE`]. For example, `x && !x` is built as `FALSE`. That relies on every path
//! testing the unknowns in one order, and on no node being made twice.

use std::collections::HashMap;

/// After this much work, each further result is a fresh unknown, which bounds the time. Such a
/// formula can be possible where the exact one is not, but never the reverse.
const MAX_STEPS: usize = 200_000;

/// A position in a [`Formulas`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Formula(usize);

impl Formula {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(truth: bool) -> Self {
        Self(truth.into())
    }

    pub fn is_possible(self) -> bool {
        self != Self::FALSE
    }
}

/// A decision on one unknown. The nodes below it decide on unknowns with lower numbers, and the two
/// constants have the number 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    unknown: usize,
    if_true: Formula,
    if_false: Formula,
}

/// The nodes of all formulas. `known` keeps each node unique, and `results` memoizes
/// [`Self::pick`].
pub struct Formulas {
    nodes: Vec<Node>,
    known: HashMap<Node, Formula>,
    results: HashMap<[Formula; 3], Formula>,
}

impl Formulas {
    pub fn new() -> Self {
        let constant = |it| Node { unknown: 0, if_true: it, if_false: it };
        let nodes = vec![constant(Formula::FALSE), constant(Formula::TRUE)];
        Self { nodes, known: HashMap::new(), results: HashMap::new() }
    }

    /// A formula that is independent of all earlier ones.
    pub fn unknown(&mut self) -> Formula {
        let unknown = self.nodes.len();
        self.node(Node { unknown, if_true: Formula::TRUE, if_false: Formula::FALSE })
    }

    pub fn not(&mut self, formula: Formula) -> Formula {
        self.pick(formula, Formula::FALSE, Formula::TRUE)
    }

    pub fn all(&mut self, formulas: &[Formula]) -> Formula {
        formulas.iter().fold(Formula::TRUE, |all, &next| self.pick(next, all, Formula::FALSE))
    }

    pub fn any(&mut self, formulas: &[Formula]) -> Formula {
        formulas.iter().fold(Formula::FALSE, |any, &next| self.pick(next, Formula::TRUE, any))
    }

    /// `first && !second`.
    pub fn without(&mut self, first: Formula, second: Formula) -> Formula {
        self.pick(second, Formula::FALSE, first)
    }

    /// `if test { if_true } else { if_false }`.
    pub fn pick(&mut self, test: Formula, if_true: Formula, if_false: Formula) -> Formula {
        self.try_pick([test, if_true, if_false]).unwrap_or_else(|| self.unknown())
    }

    fn try_pick(&mut self, operands @ [test, if_true, if_false]: [Formula; 3]) -> Option<Formula> {
        match test {
            Formula::FALSE => return Some(if_false),
            _ if test == Formula::TRUE || if_true == if_false => return Some(if_true),
            _ if (if_true, if_false) == (Formula::TRUE, Formula::FALSE) => return Some(test),
            _ if self.results.contains_key(&operands) => return Some(self.results[&operands]),
            _ if self.results.len() > MAX_STEPS => return None,
            _ => {}
        }
        let nodes = operands.map(|operand| (operand, self.nodes[operand.0]));
        let unknown = nodes.iter().map(|(_, node)| node.unknown).max()?;
        let given = |truth: bool| {
            nodes.map(|(operand, node)| match node.unknown == unknown {
                true if truth => node.if_true,
                true => node.if_false,
                false => operand,
            })
        };
        let (if_true, if_false) = (self.try_pick(given(true))?, self.try_pick(given(false))?);
        let result = match if_true == if_false {
            true => if_true,
            false => self.node(Node { unknown, if_true, if_false }),
        };
        self.results.insert(operands, result);
        Some(result)
    }

    fn node(&mut self, node: Node) -> Formula {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Formula(self.nodes.len() - 1)
        })
    }
}
