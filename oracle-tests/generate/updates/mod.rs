//! The models for the random updates.

mod declaration;
mod facade;
#[path = "../../src/updates/rules.rs"]
mod rules;
#[path = "../../src/updates/spec.rs"]
mod spec;

pub fn models() -> String {
    crate::each(spec::catalogue(), |spec| {
        format!("mod {} {{\n{}\n{}}}\n", spec.name, declaration::of(&spec), facade::of(&spec))
    })
}
