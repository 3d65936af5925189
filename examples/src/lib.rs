//! The programs are under `bin/`. This library has what they share, and makes the manual's Rust
//! samples into tests.

pub mod chinook;
pub mod graph;
pub mod social;

macro_rules! manual {
    ($($page:ident: $path:literal,)*) => {$(
        #[cfg(doctest)]
        #[doc = include_str!(concat!("../../", $path))]
        mod $page {}
    )*};
}

manual! {
    readme: "README.md",
    algebra: "docs/algebra.md",
    caching: "docs/caching.md",
    declarations: "docs/declarations.md",
    expressions: "docs/expressions.md",
    inheritance: "docs/inheritance.md",
    model_types: "docs/model-types.md",
    ownership: "docs/ownership.md",
    navigation: "docs/navigation.md",
    records: "docs/records.md",
    saving: "docs/saving.md",
    history: "docs/history.md",
    schema: "docs/schema.md",
    tutorial: "docs/tutorial.md",
    updates: "docs/updates.md",
}
