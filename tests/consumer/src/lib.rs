//! Surroundings that the macro must work in, with no warning under the strictest lints. This
//! source is built in two editions, and knows the library only under another name.
//!
//! ```
//! renamed::relations! { entity Note { text: String } }
//!
//! let mut db = Model::new();
//! let note = db.insert(NewNote::new("in a doctest"));
//! assert_eq!(db.view(note).text(), "in a doctest");
//! ```

#![forbid(unsafe_code, unused_imports, unused_variables, unreachable_pub)]
#![forbid(non_snake_case, non_local_definitions, private_interfaces, private_bounds)]
#![deny(
    missing_docs,
    missing_debug_implementations,
    rust_2018_idioms,
    unused,
    unused_qualifications
)]
#![deny(clippy::pedantic)]

pub mod awkward_names;
pub mod parts;
pub mod placement;
mod private;
pub mod shapes;

/// With no prelude.
pub mod bare {
    #![no_implicit_prelude]

    ::core::include!("every_feature.rs");
}

/// With the prelude's names meaning something else.
pub mod shadowed {
    ::core::include!("shadows.rs");
    ::core::include!("every_feature.rs");
}

/// Uses a private model just once.
#[must_use]
pub fn private_model_is_empty() -> bool {
    private::is_empty()
}
