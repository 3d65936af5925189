//! The multiplicity rules: figure 14 of Harkes and Visser, where a multiplicity is `[l, u]` with
//! `l` 0 or 1, and `u` 1 or `N`.

use crate::multiplicity::Multiplicity as M;

const N: u8 = 2;

fn range(m: M) -> [u8; 2] {
    [m.is_required().into(), if m.is_many() { N } else { 1 }]
}

fn of([l, u]: [u8; 2]) -> M {
    M::new(l == 1, u == N)
}

/// Const, This, and Aggr2 for `sum` and `count`.
pub const ONE: M = M::One;

/// BinOp. Attr, RoleNav and InvNav are the same rule, with the member's multiplicity as `b`.
pub fn product(a: M, b: M) -> M {
    let ([l1, u1], [l2, u2]) = (range(a), range(b));
    of([l1.min(l2), u1.max(u2)])
}

/// DivOp.
pub fn division(a: M, b: M) -> M {
    let ([_, u1], [_, u2]) = (range(a), range(b));
    of([0, u1.max(u2)])
}

/// Cond. The condition's upper bound is 1.
pub fn conditional(condition: M, a: M, b: M) -> M {
    let ([l1, _], [l2, u2], [l3, u3]) = (range(condition), range(a), range(b));
    of([l1.min(l2).min(l3), u2.max(u3)])
}

/// Aggr, for all but `sum` and `count`.
pub fn aggregate(a: M) -> M {
    let [l, _] = range(a);
    of([l, 1])
}

/// Choice and Choice2, for `<+`.
pub fn choice(a: M, b: M) -> M {
    match (range(a), range(b)) {
        ([0, u1], [l2, u2]) => of([l2, u1.max(u2)]),
        ([_, u1], _) => of([1, u1]),
    }
}

/// Concat, for `++`.
pub fn concat(a: M, b: M) -> M {
    let ([l1, _], [l2, _]) = (range(a), range(b));
    of([l1.max(l2), N])
}

/// Beyond the figure: `a & b`. `a | b` is Concat, and `filter` is the product with `?`.
pub fn intersection(a: M, b: M) -> M {
    let ([_, u1], [_, u2]) = (range(a), range(b));
    of([0, u1.min(u2)])
}

/// `a - b`, on sets.
pub fn difference(a: M) -> M {
    let [_, u] = range(a);
    of([0, u])
}

/// `a.*step`. `a.^step` is `a.step.*step`.
pub fn closure(a: M) -> M {
    let [l, _] = range(a);
    of([l, N])
}

/// `a.take(count)`, where the count may be a literal. `first` is Aggr.
pub fn take(a: M, count: Option<i128>) -> M {
    let ([l, u], [least, most]) = (range(a), range(span(count)));
    of([l.min(least), u.min(most)])
}

/// A range, whose length is known if both its bounds are literals.
pub fn span(length: Option<i128>) -> M {
    length.map_or(M::Many, |length| M::new(length >= 1, length > 1))
}

/// AttrDec2 of figure 15: what an expression gives must lie inside what is declared.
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
