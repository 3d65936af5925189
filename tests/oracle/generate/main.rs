//! Writes the models that the tests compile with the real macro.

mod advice;
mod changes;
mod checker;
mod expressions;
mod large;
mod logic;
mod updates;

// The macro's first stages, which find each other at the root of their crate.
use checker::stages::{check, diagnostic, graph, hir, incremental, model, multiplicity, syntax};

use std::path::PathBuf;
use std::{env, fs};

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=generate");
    println!("cargo::rerun-if-changed=../../relations-macros/src");
    println!("cargo::rustc-check-cfg=cfg(long_runs)");
    if option_env!("RELATIONS_LONG_RUNS").is_some() {
        println!("cargo::rustc-cfg=long_runs");
    }
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out_dir.join("models.rs"), updates::models())?;
    fs::write(out_dir.join("expressions.rs"), expressions::model())?;
    fs::write(out_dir.join("advice.rs"), advice::tests())?;
    fs::write(out_dir.join("changes.rs"), changes::models())?;
    fs::write(out_dir.join("logic.rs"), logic::model())?;
    fs::write(out_dir.join("large.rs"), large::model())?;
    fs::write(out_dir.join("deep.rs"), expressions::deepest())
}

/// Concatenates one piece of text for each item.
fn each<T>(items: impl IntoIterator<Item = T>, text: impl FnMut(T) -> String) -> String {
    items.into_iter().map(text).collect()
}
