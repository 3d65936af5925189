//! The programs are under `bin/`. This library only makes the manual's Rust samples into tests.

macro_rules! manual {
    ($($page:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../", $path))]
        mod $page {}
    )*};
}

manual! {
    readme: "README.md",
    declarations: "docs/declarations.md",
    expressions: "docs/expressions.md",
    navigation: "docs/navigation.md",
    updates: "docs/updates.md",
}
