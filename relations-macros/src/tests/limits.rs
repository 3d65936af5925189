//! A declaration at each limit that the manual states and past it, and the growth of the work in
//! between.

use super::{analyse, compile, expansion};
use crate::diagnostic::Diagnostics;

/// Runs `work` on a stack of `kib` KiB. The compiler gives a macro at least 8 MiB.
fn on_stack<T: Send>(kib: usize, work: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(kib * 1024);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

/// Asserts that `source` is accepted at `limit`, and refused beyond it by one error that names it.
#[track_caller]
fn has_limit(limit: usize, far_beyond: usize, source: impl Fn(usize) -> String + Sync) {
    let errors = |size| on_stack(6144, || compile(source(size).parse().unwrap()).1);
    assert_eq!(errors(limit), [""; 0]);
    for size in [limit + 1, far_beyond] {
        let errors = errors(size);
        assert!(matches!(&errors[..], [only] if only.contains(&limit.to_string())), "{errors:?}");
    }
}

fn joined(count: usize, separator: &str, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect::<Vec<_>>().join(separator)
}

#[test]
fn a_type_nests_64_deep() {
    has_limit(64, 2000, |depth| {
        format!("entity A {{ v: {}u8{} }}", "Vec<".repeat(depth), ">".repeat(depth))
    });
}

#[test]
fn a_product_has_256_parts() {
    has_limit(256, 1000, |parts| {
        format!("entity A {{ n: u8, m: i64 = count(({})) }}", joined(parts, ", ", |_| "n".into()))
    });
    let doubling = joined(40, " ", |it| format!("let x{} = (x{it}, x{it});", it + 1));
    let source = format!("entity A {{ x0: u8, m: u8 = {doubling} x40 }}");
    assert!(compile(source.parse().unwrap()).1.concat().len() < 200);
}

#[test]
fn inheritance_is_64_levels_deep() {
    has_limit(64, 300, |levels| {
        "entity T0 {}".to_owned()
            + &joined(levels - 1, " ", |it| format!("entity T{}: T{it} {{}}", it + 1))
    });
}

#[test]
fn a_key_and_an_index_have_32_parts() {
    for marker in ["unique", "index"] {
        has_limit(32, 300, |parts| {
            let names = joined(parts, ", ", |it| format!("a{it}"));
            format!("#[{marker}({names})] entity A {{ {}: u8 }}", names.replace(',', ": u8,"))
        });
    }
}

#[test]
fn an_acyclic_path_has_64_alternatives() {
    has_limit(64, 100, |ways| {
        let (links, path) = (
            joined(ways, " ", |it| format!("a{it}: A?,")),
            joined(ways, " | ", |it| format!("a{it}")),
        );
        format!("entity A {{ {links} #[acyclic] next: A* = {path} }}")
    });
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    let expression = format!("{}{core}{}", open.repeat(depth), close.repeat(depth));
    format!("entity Node {{ n: i64, ns: i64*, nodes: Node*, value: i64* = {expression} }}")
}

const NESTINGS: [(&str, &str, &str); 10] = [
    ("(", "n", ")"),
    ("- ", "ns", ""),
    ("", "ns", " / (1..n)"),
    ("(1..n) * (", "ns", ")"),
    ("ns <+ (", "ns", ")"),
    ("max(", "ns", ")"),
    ("n > 0 ? ns : ", "ns", ""),
    ("if n > 0 { ", "ns", " }"),
    ("if true { n } else ", "if true { n }", ""),
    ("f((1..n), ", "ns", ")"),
];

#[test]
fn generated_code_grows_linearly_with_an_expression() {
    for (open, core, close) in NESTINGS {
        let [short, medium, long] = [20, 60, 100]
            .map(|depth| on_stack(6144, || expansion(&nested(open, core, close, depth)).len()));
        let (first, second) = (medium - short, long - medium);
        assert!(
            second <= first + first / 10,
            "`{open}{core}{close}` grows by {first}, then by {second}"
        );
    }
}

#[test]
fn nesting_past_the_limit_is_one_clear_error() {
    for (open, core, close) in NESTINGS {
        for depth in [129, 1000] {
            let (_, errors) =
                on_stack(6144, || compile(nested(open, core, close, depth).parse().unwrap()));
            assert!(
                matches!(&errors[..], [only] if only.contains("nested more than 128 deep")),
                "{open}: {errors:?}"
            );
        }
    }
}

#[test]
fn a_long_chain_of_derived_members_is_checked_without_recursion() {
    let chain: String = (0..3000)
        .map(|link| {
            format!("entity T{link} {{ next: T{0}?, d: i64? = next.d }}", (link + 1) % 3000)
        })
        .collect();
    let errors = on_stack(256, || {
        let mut diagnostics = Diagnostics::default();
        analyse(chain.parse().unwrap(), &mut diagnostics);
        diagnostics.messages().concat()
    });
    assert!(errors.starts_with("`T0::d` depends on itself: `T0::d` → `T1::d` → "));
}
