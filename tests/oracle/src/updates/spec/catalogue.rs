//! The models under test.

use super::{Bounds, ONE, OnDelete, Part, Spec};
use crate::updates::rules;

const OPTIONAL: Bounds = (0, Some(1));
const MANY: Bounds = (0, None);
const SOME: Bounds = (1, None);
const FOUR: [(&str, Bounds); 4] =
    [("optional", OPTIONAL), ("one", ONE), ("many", MANY), ("some", SOME)];

/// Between them they have every way to hold a link, required cycles, keys, inheritance and invariants.
const STORED: [&str; 12] = [
    "link_one_one",
    "self_link_one_some",
    "symmetric_one",
    "symmetric_some",
    "key_on_symmetric",
    "key_within_parent",
    "ternary",
    "binary_tree",
    "diamond_indexes",
    "guarded_diamond_roles",
    "recorded_several_links",
    "recorded_diamond_links",
];

pub fn catalogue() -> Vec<Spec> {
    let mut specs = Vec::new();
    for (a, forward) in FOUR {
        specs.push(Spec::new(format!("symmetric_{a}"), 1).symmetric(0, forward));
        for (b, backward) in FOUR {
            specs.push(Spec::new(format!("link_{a}_{b}"), 2).link(0, forward, 1, backward));
            specs.push(Spec::new(format!("self_link_{a}_{b}"), 1).link(0, forward, 0, backward));
            specs.push(
                Spec::new(format!("relation_{a}_{b}"), 2).relation(&[(0, forward), (1, backward)]),
            );
        }
    }
    specs.extend(counts());
    specs.extend(deletions());
    specs.extend(keys());
    specs.extend(relations());
    specs.extend(hubs());
    specs.extend(ownership());
    specs.extend(inheritance());
    specs.extend(guarded(&specs));
    specs.extend(recorded(&specs));
    for name in STORED {
        specs.iter_mut().find(|spec| spec.name == name).unwrap().is_stored = true;
    }
    specs
}

/// Some of the others again, with random invariants.
fn guarded(specs: &[Spec]) -> Vec<Spec> {
    let names = [
        "link_many_optional",
        "self_link_optional_optional",
        "symmetric_many",
        "relation_many_many",
        "key_within_parent",
        "several_links",
        "binary_tree",
        "acyclic_graph",
        "diamond_roles",
        "diamond_ownership",
        "composite",
    ];
    let named = |name| specs.iter().find(|spec| spec.name == name).unwrap();
    let with_rules = |(name, seed)| Spec {
        name: format!("guarded_{name}"),
        rules: rules::random(named(name), seed),
        ..named(name).clone()
    };
    names.into_iter().zip(0..).map(with_rules).collect()
}

/// Some of the others again, with serials and records.
fn recorded(specs: &[Spec]) -> Vec<Spec> {
    let names = [
        "symmetric_optional",
        "link_many_one",
        "several_links",
        "diamond_links",
        "composite",
        "acyclic_graph",
        "guarded_relation_many_many",
    ];
    let named = |name| specs.iter().find(|spec| spec.name == name).unwrap().clone();
    names
        .map(|name| Spec { name: format!("recorded_{name}"), has_records: true, ..named(name) })
        .into()
}

fn counts() -> [Spec; 5] {
    [
        Spec::new("at_least_two", 2).link(0, (2, None), 1, MANY),
        Spec::new("one_to_three", 2).link(0, (1, Some(3)), 1, OPTIONAL),
        Spec::new("capped_both_ways", 2).link(0, (0, Some(2)), 1, (0, Some(3))),
        Spec::new("exactly_two", 2).link(0, ONE, 1, (2, Some(2))),
        Spec::new("symmetric_count", 1).symmetric(0, (0, Some(2))),
    ]
}

fn deletions() -> [Spec; 5] {
    use OnDelete::{Cascade, Restrict};
    [
        Spec::new("cascade_cycles", 1).link(0, MANY, 0, MANY).on_delete(Cascade),
        Spec::new("cascade_into_some", 3)
            .link(0, ONE, 1, MANY)
            .on_delete(Cascade)
            .link(2, SOME, 0, MANY),
        Spec::new("cascade_symmetric", 1)
            .symmetric(0, OPTIONAL)
            .on_delete(Cascade)
            .link(0, MANY, 0, MANY),
        Spec::new("restrict_and_cascade", 2)
            .link(0, OPTIONAL, 1, MANY)
            .on_delete(Cascade)
            .link(0, MANY, 1, MANY)
            .on_delete(Restrict)
            .link(0, OPTIONAL, 0, MANY)
            .on_delete(Restrict),
        Spec::new("restricted_role", 2).relation(&[(0, MANY), (1, MANY)]).on_delete(Restrict),
    ]
}

fn keys() -> [Spec; 5] {
    [
        Spec::new("key_on_value", 2).link(0, MANY, 1, SOME).key(0, &[Part::Value(0)]),
        Spec::new("key_on_link", 2).link(0, OPTIONAL, 1, MANY).key(0, &[Part::End(0)]),
        Spec::new("key_within_parent", 1)
            .link(0, MANY, 0, OPTIONAL)
            .key(0, &[Part::End(1), Part::Value(0)]),
        Spec::new("key_on_symmetric", 1)
            .symmetric(0, OPTIONAL)
            .key(0, &[Part::Value(0), Part::End(0)]),
        Spec::new("key_on_roles", 2)
            .relation(&[(0, MANY), (1, SOME)])
            .key(2, &[Part::End(0), Part::End(2)]),
    ]
}

fn relations() -> [Spec; 3] {
    [
        Spec::new("ternary", 2).relation(&[(0, MANY), (1, SOME), (0, OPTIONAL)]),
        Spec::new("relation_in_relation", 2)
            .relation(&[(0, MANY), (1, MANY)])
            .relation(&[(2, MANY), (0, MANY)]),
        Spec::new("several_links", 2)
            .link(0, OPTIONAL, 1, MANY)
            .link(0, SOME, 1, MANY)
            .link(1, ONE, 0, OPTIONAL)
            .relation(&[(0, MANY), (0, MANY)])
            .link(2, MANY, 1, MANY),
    ]
}

fn hubs() -> [Spec; 4] {
    [
        Spec::new("hub_one_to_many", 2).link(0, MANY, 1, OPTIONAL),
        Spec::new("hub_many_to_many", 2).link(0, MANY, 1, MANY),
        Spec::new("hub_symmetric", 1).symmetric(0, MANY),
        Spec::new("hub_relation", 2).relation(&[(0, MANY), (1, MANY), (0, MANY)]),
    ]
    .map(Spec::with_hubs)
}

fn ownership() -> [Spec; 8] {
    [
        Spec::new("tree", 1).link(0, MANY, 0, OPTIONAL).owning().index(0, &[0]),
        Spec::new("binary_tree", 1)
            .link(0, OPTIONAL, 0, OPTIONAL)
            .owning()
            .link(0, OPTIONAL, 0, OPTIONAL)
            .owning(),
        Spec::new("mutual_owners", 2)
            .link(0, SOME, 1, OPTIONAL)
            .owning()
            .link(1, MANY, 0, OPTIONAL)
            .owning()
            .link(1, MANY, 1, OPTIONAL)
            .owning(),
        Spec::new("required_owner", 3)
            .link(0, SOME, 1, ONE)
            .owning()
            .link(1, ONE, 2, OPTIONAL)
            .owning(),
        Spec::new("referenced_tree", 1)
            .link(0, MANY, 0, OPTIONAL)
            .owning()
            .link(0, OPTIONAL, 0, MANY)
            .on_delete(OnDelete::Restrict),
        Spec::new("keyed_tree", 1)
            .link(0, MANY, 0, OPTIONAL)
            .owning()
            .key(0, &[Part::End(1), Part::Value(0)]),
        Spec::new("acyclic_graph", 1).link(0, MANY, 0, MANY).acyclic(),
        Spec::new("acyclic_lists", 1)
            .link(0, OPTIONAL, 0, OPTIONAL)
            .acyclic()
            .link(0, OPTIONAL, 0, MANY)
            .acyclic(),
    ]
}

/// Parents are numbered before their subtypes, which is the order of the fields of `New…`.
fn inheritance() -> [Spec; 7] {
    let diamond = |name| {
        Spec::new(name, 5).inherits(1, &[0]).inherits(2, &[0]).inherits(3, &[1, 2]).abstracts(&[0])
    };
    let composite = |name| Spec::new(name, 3).inherits(1, &[0]).inherits(2, &[0]).abstracts(&[0]);
    [
        diamond("diamond_links")
            .link(0, MANY, 0, MANY)
            .link(1, OPTIONAL, 2, MANY)
            .link(4, SOME, 0, OPTIONAL)
            .symmetric(2, MANY),
        diamond("diamond_keys")
            .link(0, OPTIONAL, 4, MANY)
            .key(1, &[Part::Value(0)])
            .key(3, &[Part::Value(2), Part::End(0)]),
        diamond("diamond_roles")
            .relation(&[(0, MANY), (2, MANY)])
            .link(3, ONE, 4, MANY)
            .on_delete(OnDelete::Cascade),
        diamond("diamond_ownership")
            .link(1, MANY, 2, OPTIONAL)
            .owning()
            .link(2, OPTIONAL, 0, OPTIONAL)
            .owning()
            .link(4, MANY, 3, OPTIONAL)
            .owning(),
        diamond("diamond_indexes")
            .link(4, SOME, 0, OPTIONAL)
            .owning()
            .index(0, &[0])
            .index(3, &[2, 0])
            .key(1, &[Part::Value(1)]),
        composite("composite")
            .link(1, SOME, 0, OPTIONAL)
            .owning()
            .key(0, &[Part::End(1), Part::Value(0)]),
        composite("expression_graph")
            .link(1, ONE, 0, MANY)
            .acyclic()
            .link(1, OPTIONAL, 0, MANY)
            .on_delete(OnDelete::Restrict),
    ]
}
