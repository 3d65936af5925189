//! Which expressions pass an object to Rust code, and so need a `reads(…)` list to be cached.

use super::compile;

/// Whether a cached member with this expression must list what it reads.
fn needs_reads(expression: &str) -> bool {
    let source = format!(
        "entity Kit {{ n: i64, tags: String*, price: Money, kits: Kit*, pair: Pair<'m> = (this, 1),
             fn cost(n: i64) -> i64 = sum(kits.map(|n| {{ n.n() }})),
             fn shadowed(kit: Kit) -> i64 = sum(kit.n.map(|kit| {{ kit }})),
             #[cached] it: i64* = {expression} }}"
    );
    match &compile(source.parse().unwrap()).1[..] {
        [] => false,
        [only] if only.contains("which receives an object") => true,
        others => panic!("{expression}: {others:?}"),
    }
}

#[test]
fn whatever_can_carry_an_object_into_rust_code_needs_a_list_of_reads() {
    let callbacks = [
        "f(this)",
        "f(&kits)",
        "f((1, kits))",
        "kits.method()",
        "price.method(this)",
        "cost(1)",
        "this * price",
        "WEIGHT / kits",
        "(this, 1) + price",
        "price.id(this)",
        "(this, 1).id()",
        "this.id(kits)",
        "pair.1",
        "{ this.n() }",
        "kits.map(|kit| { kit.n() })",
        "(kits, n).map(|(kit, _)| { kit.n() })",
        "kits.map(|myKit| { my_kit.n() })",
        "kits.map(|kit| { format!(\"{kit:?}\").len() })",
        "kits.map(|kit| { (0..kit.n()).sum() })",
    ];
    assert_eq!(callbacks.into_iter().filter(|it| !needs_reads(it)).collect::<Vec<_>>(), [""; 0]);
    let harmless = [
        "f(n, tags, price)",
        "f(kits.id())",
        "f(g(n)) * price",
        "tags.map(|t| { t.len() })",
        "shadowed(this)",
        "(kits, n).map(|(_, n)| { n })",
        "f(n).map(|value| { value })",
        "kits.map(|len| { \"\".len() })",
        "kits.map(|kit| { format!(\"{kits}\").len() })",
        "count((this, 1) == (kits, n))",
        "count(kits != this)",
    ];
    assert_eq!(harmless.into_iter().filter(|it| needs_reads(it)).collect::<Vec<_>>(), [""; 0]);
}
