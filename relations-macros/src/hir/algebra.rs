//! The multiplicity of each operation, given those of its operands.
//!
//! The rules are figure 14 of the paper by Harkes and Visser, and the comments give their names
//! there. A multiplicity is a range `[l, u]`, where `l` is 0 or 1, and `u` is 1 or `N`. For
//! example, `a + b` has a value for each pair of values. If `a` is `?`, or `[0, 1]`, and `b` is
//! `+`, or `[1, N]`, then the sum is `[0, N]`, which is `*`.

use crate::multiplicity::Multiplicity as M;

const N: u8 = 2;

fn range(m: M) -> [u8; 2] {
    [m.is_required().into(), if m.is_many() { N } else { 1 }]
}

fn of([l, u]: [u8; 2]) -> M {
    M::new(l == 1, u == N)
}

/// A literal, `this`, `sum` and `count` (rules Const, This and Aggr2).
pub const ONE: M = M::One;

/// An operation on every pair of values (rule BinOp). A step `a.b` has the same rule, with the
/// member's multiplicity as `b` (Attr, RoleNav and InvNav).
pub fn product(a: M, b: M) -> M {
    let ([l1, u1], [l2, u2]) = (range(a), range(b));
    of([l1.min(l2), u1.max(u2)])
}

/// A division, which has no value if the divisor is zero (rule DivOp).
pub fn division(a: M, b: M) -> M {
    let ([_, u1], [_, u2]) = (range(a), range(b));
    of([0, u1.max(u2)])
}

/// A conditional, whose condition has one value at most (rule Cond).
pub fn conditional(condition: M, a: M, b: M) -> M {
    let ([l1, _], [l2, u2], [l3, u3]) = (range(condition), range(a), range(b));
    of([l1.min(l2).min(l3), u2.max(u3)])
}

/// An aggregate other than `sum` and `count` (rule Aggr), and also `first`.
pub fn aggregate(a: M) -> M {
    let [l, _] = range(a);
    of([l, 1])
}

/// `a <+ b` (rules Choice and Choice2).
pub fn choice(a: M, b: M) -> M {
    match (range(a), range(b)) {
        ([0, u1], [l2, u2]) => of([l2, u1.max(u2)]),
        ([_, u1], _) => of([1, u1]),
    }
}

/// `a ++ b` (rule Concat), and also `a | b`.
pub fn concat(a: M, b: M) -> M {
    let ([l1, _], [l2, _]) = (range(a), range(b));
    of([l1.max(l2), N])
}

/// `a & b`. This rule and those after it, except for [`fits`], are not in the paper.
pub fn intersection(a: M, b: M) -> M {
    let ([_, u1], [_, u2]) = (range(a), range(b));
    of([0, u1.min(u2)])
}

/// `a - b`, on sets.
pub fn difference(a: M) -> M {
    let [_, u] = range(a);
    of([0, u])
}

/// `a.*step`. The other closure, `a.^step`, is typed as `a.step.*step`.
pub fn closure(a: M) -> M {
    let [l, _] = range(a);
    of([l, N])
}

/// `a.take(count)`. The count is known if it is a literal.
pub fn take(a: M, count: Option<i128>) -> M {
    let ([l, u], [least, most]) = (range(a), range(span(count)));
    of([l.min(least), u.min(most)])
}

/// A range, whose length is known if both its bounds are literals.
pub fn span(length: Option<i128>) -> M {
    length.map_or(M::Many, |length| M::new(length >= 1, length > 1))
}

/// Whether what an expression gives lies within what is declared (rule AttrDec2 of figure 15).
pub fn fits(given: M, declared: M) -> bool {
    let ([l2, u2], [l1, u1]) = (range(given), range(declared));
    l1 <= l2 && u2 <= u1
}

/// As an error shows it: "`?` [0, 1]".
pub fn describe(m: M) -> String {
    let [l, u] = range(m);
    format!("`{}` [{l}, {}", m.symbol(), if u == N { "n)" } else { "1]" })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One row for each left operand, in the order `!?+*` both ways.
    fn table(rule: fn(M, M) -> M) -> [String; 4] {
        let all = [M::One, M::Optional, M::Some, M::Many];
        all.map(|a| all.iter().map(|&b| rule(a, b).symbol()).collect())
    }

    #[test]
    fn the_tables_are_those_of_the_manual() {
        assert_eq!(table(product), ["!?+*", "??**", "+*+*", "****"]);
        assert_eq!(table(division), ["??**", "??**", "****", "****"]);
        assert_eq!(table(choice), ["!!!!", "!?+*", "++++", "+*+*"]);
        assert_eq!(table(intersection), ["????", "????", "??**", "??**"]);
        assert_eq!(table(concat), ["++++", "+*+*", "++++", "+*+*"]);
    }
}
