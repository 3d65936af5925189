//! The models for the random updates.

mod declaration;
mod facade;
#[path = "../../src/updates/rules.rs"]
mod rules;
#[path = "../../src/updates/spec/mod.rs"]
mod spec;

/// The models of a short run, from different families. None has a hub or three roles.
const SAMPLE: [&str; 4] = [
    "cascade_symmetric",
    "diamond_indexes",
    "expression_graph",
    "recorded_guarded_relation_many_many",
];

pub fn models() -> String {
    let mut specs = spec::catalogue();
    if option_env!("RELATIONS_LONG_RUNS").is_none() {
        specs.retain(|spec| SAMPLE.contains(&spec.name.as_str()));
        assert_eq!(specs.len(), SAMPLE.len());
    }
    crate::each(specs, |spec| {
        format!("mod {} {{\n{}\n{}}}\n", spec.name, declaration::of(&spec), facade::of(&spec))
    })
}
