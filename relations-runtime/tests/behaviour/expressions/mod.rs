//! Derived members, methods and queries.

mod algebra;
mod bindings;
mod derived;
mod methods;
mod queries;
mod recursion;
mod rust_values;
