//! Writes the models that the tests compile with the real macro.

mod declaration;
mod facade;
#[path = "../src/spec.rs"]
mod spec;

use std::path::PathBuf;
use std::{env, fs};

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=generate");
    let out_dir = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let models = spec::catalogue().into_iter().map(|spec| {
        format!("mod {} {{\n{}\n{}}}\n", spec.name, declaration::of(&spec), facade::of(&spec))
    });
    fs::write(out_dir.join("models.rs"), models.collect::<String>())
}

/// Concatenates one piece of text for each item.
fn each<T>(items: impl IntoIterator<Item = T>, text: impl FnMut(T) -> String) -> String {
    items.into_iter().map(text).collect()
}
