//! A declaration at each limit that the manual states, and past it.

use super::{compile, on_stack};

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
