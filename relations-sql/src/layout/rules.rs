//! The rules of a model that its tables do not show, as text that tells two declarations apart.

use relations_runtime::__private::{OnDelete, RawSchema, Shape};

pub(super) fn of(schema: &RawSchema, invariants: &[&str]) -> Vec<String> {
    let name = |ty| schema.types[usize::from(ty)].name;
    let attributes =
        schema.attributes.iter().filter(|it| !it.is_transient && it.bounds.upper() != Some(1));
    let attributes = attributes.map(|it| {
        format!("{}.{} holds {:?}", name(it.owner), it.name, (it.bounds.lower(), it.bounds.upper()))
    });
    let ends = schema.ends.iter().map(|it| {
        let markers = [
            (it.shape == Shape::Owns, " owns"),
            (it.can_cycle, " acyclic"),
            (it.on_delete == OnDelete::Cascade, " cascade"),
            (it.on_delete == OnDelete::Restrict, " restrict"),
        ];
        let markers: String = markers.iter().filter(|it| it.0).map(|it| it.1).collect();
        format!(
            "{}.{} holds {:?}{markers}",
            name(it.owner),
            it.name,
            (it.bounds.lower(), it.bounds.upper())
        )
    });
    let keys = schema.keys.iter().filter(|it| it.is_unique);
    let keys = keys.map(|it| format!("{} is unique by {}", name(it.owner), it.members.join(", ")));
    let paths = schema.paths.iter().map(|path| {
        let ends: Vec<_> =
            path.steps.iter().map(|step| schema.ends[usize::from(step.end)].name).collect();
        format!("{} is acyclic along {}", path.name, ends.join(", "))
    });
    let invariants = invariants.iter().map(|&it| it.to_owned());
    let mut rules: Vec<String> =
        attributes.chain(ends).chain(keys).chain(paths).chain(invariants).collect();
    rules.sort_unstable();
    rules
}
