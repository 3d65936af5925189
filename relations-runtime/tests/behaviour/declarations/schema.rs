//! `SCHEMA`, and the diagrams.

use relations_runtime::{MemberKind, MemberSchema, relations};

relations! {
    /// A zoo.
    ///
    ///     Indented.
    model Zoo;

    #[doc = concat!("Ali", "ve.")]
    abstract entity Animal {
        /// What it answers to.
        name: String,
        friends: Animal* <- * friends,
    }
    entity Bird: Animal { spans: Vec<(u8, u8)> 1..=2, fn older(than: u8) -> bool = than < 3 }
    entity Cage { #[owns] birds: Bird+ <- ? cage, size: i64 = count(birds) }
    relation Visit { Animal* Cage? }
}

#[test]
fn the_schema_describes_types_members_multiplicities_and_docs() {
    let schema = Zoo::SCHEMA;
    assert_eq!((schema.name(), schema.docs()), ("Zoo", "A zoo.\n\n    Indented."));
    let types = schema.types().map(|ty| (ty.name(), ty.is_abstract(), ty.is_relation(), ty.docs()));
    let expected = [
        ("Animal", true, false, "Alive."),
        ("Bird", false, false, ""),
        ("Cage", false, false, ""),
        ("Visit", false, true, ""),
    ];
    assert!(types.eq(expected));

    let [animal, bird, cage] =
        ["Animal", "Bird", "Cage"].map(|name| schema.type_named(name).unwrap());
    assert!(bird.parents().eq([animal]));
    let line = |member: MemberSchema| {
        format!(
            "{:?} {}.{}: {}, {}",
            member.kind(),
            member.declared_by().name(),
            member.name(),
            member.type_name(),
            member.bounds()
        )
    };
    let expected = [
        "Attribute Animal.name: String, exactly 1",
        "Link Animal.friends: Animal, at least 0",
        "Inverse Animal.visits: Visit, at least 0",
        "Shortcut Animal.cages: Cage, at least 0",
        "Attribute Bird.spans: Vec<(u8, u8)>, 1 to 2",
        "Method Bird.older: bool, exactly 1",
        "Inverse Bird.cage: Cage, at most 1",
    ];
    assert_eq!(bird.members().map(line).collect::<Vec<_>>(), expected);

    let (birds, name) = (cage.member_named("birds").unwrap(), bird.member_named("name").unwrap());
    assert_eq!(
        (birds.target(), birds.opposite(), birds.owns()),
        (Some(bird), bird.member_named("cage"), true)
    );
    assert_eq!((name.target(), name.opposite(), name.docs()), (None, None, "What it answers to."));
    assert_eq!(cage.member_named("size").map(MemberSchema::kind), Some(MemberKind::Derived));
}

#[test]
fn the_class_diagram_has_multiplicities_ownership_and_inheritance() {
    let mermaid = Zoo::SCHEMA.to_mermaid();
    for line in [
        "<<abstract>>",
        "spans: Vec#60;#40;u8, u8#41;#62; [1..2]",
        "/size: i64",
        "n0 <|-- n1",
        r#"n0 "0..*" --> "0..*" n0 : friends"#,
        r#"n2 "0..1" *--> "1..*" n1 : birds / cage"#,
    ] {
        assert!(mermaid.lines().any(|found| found.trim() == line), "{line} is not in {mermaid}");
    }
    let dot = Zoo::SCHEMA.to_dot();
    let edge = "n2 -> n1 [dir=both, arrowtail=diamond, taillabel=<0..1>, label=<    birds / cage    >, headlabel=<1..*>];";
    assert!(dot.contains(edge) && dot.contains("spans: Vec&#60;(u8, u8)&#62;"), "{dot}");
}

#[test]
fn the_object_diagram_shows_each_link_once_and_escapes_values() {
    let mut db = Zoo::new();
    let spans = || relations_runtime::non_empty![vec![]];
    let [a, b] = ["</td> \\N & }", "direction TB #35; %% *a*"]
        .map(|name| db.insert(NewBird::new(name, spans())).unwrap());
    db.edit(a).unwrap().friends_mut().add(b).unwrap();

    let (mermaid, dot) = (db.to_mermaid(), db.to_dot());
    assert_eq!((mermaid.matches("friends").count(), dot.matches("friends").count()), (1, 1));
    assert!(
        mermaid.contains("name = #34;#60;/td#62; #92;#92;N #38; #125;#34;\n        spans = …"),
        "{mermaid}"
    );
    assert!(mermaid.contains("direction#32;TB #35;35#59; #37;#37; #42;a#42;"), "{mermaid}");
    assert!(dot.contains(r"name = &#34;&#60;/td&#62; \\\\N &#38; }&#34;"), "{dot}");
}
