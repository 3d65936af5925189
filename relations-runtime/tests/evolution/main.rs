//! Saving and loading users' own types, and files of earlier declarations. Each case has models of its
//! own, which take long to compile, so this runs only when it is named: `--test evolution`.

#[path = "../formats/format.rs"]
#[allow(dead_code, reason = "the tests of formats use the rest")]
mod format;
mod own_types;
mod retired;
mod retired_orders;
mod retyped;
mod values;
