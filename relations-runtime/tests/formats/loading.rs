//! Files that are damaged, hostile, or from an earlier declaration of the model.

use relations_runtime::{LoadError, relations};

use crate::saving::{COMPACT, JSON, Works};

fn load_compact(bytes: &[u8]) -> Result<Works, LoadError> {
    relations_runtime::load(&mut postcard::Deserializer::from_bytes(bytes))
}

/// Why the text does not load, without the line and column.
fn refusal<M: serde::de::DeserializeOwned + std::fmt::Debug>(text: &str) -> String {
    let error = serde_json::from_str::<M>(text).unwrap_err().to_string();
    error.split(" at line ").next().unwrap().to_owned()
}

fn file(objects: &str) -> String {
    format!(r#"{{"format": 1, "model": "Works", "objects": {{{objects}}}}}"#)
}

#[test]
fn a_broken_rule_is_named_with_its_place() {
    let cases = [
        (r#""Kit": [{"code": "a", "parts": ["x"]}]"#, r#"Kit[0].parts: no object has the id "x""#),
        (r#""Maker": [{}]"#, "Maker[0].supplies: this must hold at least 1, but holds 0"),
        (r#""Supply": [{"price": 1}]"#, "Supply[0].maker: this must hold exactly 1, but holds 0"),
        (
            r#""Bolt": [{"code": "a", "sizes": []}]"#,
            "Bolt[0].sizes: must hold at least 1, but holds 0",
        ),
        (
            r#""Kit": [{"code": "a"}], "Bolt": [{"code": "a", "sizes": [1]}]"#,
            r#"Kit[0]: `code` must be unique, but Bolt (code = "a") already has this key"#,
        ),
        (
            r#""Kit": [{"$id": "a", "code": "a", "parts": "b"}, {"$id": "b", "code": "b", "parts": "a"}]"#,
            "Kit[0]: this object is on a forbidden cycle",
        ),
        (
            r#""Kit": [{"code": "a", "parts": "c"}, {"code": "b", "parts": "c"}, {"$id": "c", "code": "c"}]"#,
            "Kit[1].parts: `kit` of Kit[2] must hold at most 1, but holds 2",
        ),
        (
            r#""Kit": [{"code": "a", "parts": ["m"]}], "Maker": [{"$id": "m"}]"#,
            "Kit[0].parts: expected a `Part`, found Maker[0]",
        ),
        (
            r#""Kit": [{"$id": "a", "code": "a", "twins": ["a", "a"]}]"#,
            "Kit[0].twins: the link to Kit[0] is given twice",
        ),
        (
            r#""Kit": [{"$id": "a", "code": "a"}, {"$id": "a"}]"#,
            "Kit[1].$id: Kit[0] has this id too",
        ),
        (
            r#""Kit": [{"code": "a", "$order": {"Supply.part": [0]}}]"#,
            "Kit[0].$order: `supplies` holds 0, so its order must list each position below 0 once",
        ),
        (
            r#""Kit": [{"code": "a", "$order": {"Supply.maker": []}}]"#,
            "Kit[0].$order: expected a `Maker`, found Kit[0]",
        ),
        (r#""Kit": [{"code": 1}]"#, "Kit[0].code: invalid type: integer `1`, expected a string"),
        (r#""Kit": [{"code": "a", "code": "b"}]"#, "Kit[0].code: this is given twice"),
        (
            r#""Kit": [{"$id": "a", "code": "a", "parts": "b"}, {"$id": "b", "code": "b"}, {"code": "c", "kit": "a"}]"#,
            "Kit[2].kit: the file also gives this link at its other end, `parts`",
        ),
        (r#""Kit": [{}]"#, "Kit[0]: `code` is missing, and has no `#[default(…)]`"),
        (r#""Kit": [], "Kit": []"#, "Kit: this type is given twice"),
        (r#""Part": []"#, "Part: `Part` is abstract, so no object has exactly this type"),
    ];
    for (objects, expected) in cases {
        assert_eq!(refusal::<Works>(&file(objects)), format!("objects.{expected}"));
    }
}

#[test]
fn the_envelope_is_checked() {
    let cases = [
        (
            r#""format": 1"#,
            r#""format": 5"#,
            "format: the file has format 5, and this version of the library reads only formats 1 to 4",
        ),
        (r#""format": 1,"#, "", "`format` is missing"),
        (r#""Works""#, r#""Other""#, "model: expected `Works`, found `Other`"),
        (r#""order""#, r#""extra""#, "a saved model of format 1 has no entry `extra`"),
        (
            "\"Kit/kit\",\n      \"Bolt/b\"\n",
            r#""Bolt/b", "Bolt/b""#,
            "order.Part: this lists Bolt[1] twice",
        ),
    ];
    for (old, new, expected) in cases {
        assert_eq!(refusal::<Works>(&JSON.replace(old, new)), expected);
    }
    let newer = load_compact(&[&[5], &COMPACT[1..]].concat()).unwrap_err();
    assert_eq!((newer.place(), newer.to_string().as_str()), ("format", cases[0].2));
}

#[test]
fn a_truncated_file_is_refused_wherever_it_ends() {
    for length in 0..JSON.trim_end().len() {
        assert!(serde_json::from_slice::<Works>(&JSON.as_bytes()[..length]).is_err());
    }
    assert!((0..COMPACT.len()).all(|length| load_compact(&COMPACT[..length]).is_err()));
    let cut = JSON.find("0.1").unwrap();
    assert_eq!(refusal::<Works>(&JSON[..cut]), "objects.Bolt[0].weight: EOF while parsing a value");
    assert_eq!(load_compact(&COMPACT[..COMPACT.len() - 1]).unwrap_err().place(), "order.Part");
}

#[test]
fn a_damaged_file_is_refused_or_gives_a_whole_model_and_never_a_large_allocation() {
    let (mut loaded, huge): (_, [&[u8]; 2]) =
        (0, [b"\xff\xff\xff\xff\x0f", b"\xff\xff\xff\xff\xff\xff\xff\xff\x7f"]);
    let small: Vec<[u8; 1]> = (0..9).map(|byte| [byte]).collect();
    let mut judge = |load: &dyn Fn() -> Option<Works>| {
        let counted = allocation_counter::measure(|| {
            if let Some(db) = load() {
                assert_eq!(db.check(), Ok(()));
                loaded += 1;
            }
        });
        // Serde itself sets aside up to a megabyte for a list.
        assert!(counted.bytes_max < 3 << 20, "{counted:?}");
    };
    for at in 0..COMPACT.len() {
        for patch in small.iter().map(|byte| &byte[..]).chain(huge) {
            judge(&|| load_compact(&[&COMPACT[..at], patch, &COMPACT[at + 1..]].concat()).ok());
        }
    }
    let (lines, mut rng): (Vec<&str>, _) = (JSON.lines().collect(), fastrand::Rng::with_seed(1));
    for _ in 0..5_000 {
        let mut damaged = lines.clone();
        let (at, other) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
        damaged[at] = [lines[other], lines[other], "", "4000000000,"][rng.usize(..4)];
        judge(&|| serde_json::from_str(&damaged.concat()).ok());
    }
    assert!(loaded > 200, "{loaded}");
}

mod evolved {
    use super::*;
    use crate::saving::Finish;

    relations! {
        #[derive(Debug, Serialize, Deserialize)]
        #[renamed_from(Works)]
        model Factory;

        relation Supply {
            price: u128,
            #[renamed_from(part)] item: Part <- * offers,
            maker: Firm <- + supplies,
            note: String?,
        }
        #[renamed_from(Company, Maker)]
        entity Firm { partner: Firm? <- ? partner, parent: Firm* <- * daughters, site: Site? }
        entity Site {}
        #[renamed_from(Bolt)]
        entity Screw: Part { finish: Finish, #[renamed_from(sizes)] gauges: u16*, #[default(7)] stock: u32 }
        entity Nut: Part {}
        entity Kit: Part {}
        abstract entity Part { twins: Part* <- * twins, weight: f64?, #[unique] code: String, kit: Kit? <- * parts, tags: String* }
    }

    #[test]
    fn an_old_file_loads_after_declarations_are_reordered_added_and_renamed() {
        for db in
            [serde_json::from_str::<Factory>(JSON).unwrap(), postcard::from_bytes(COMPACT).unwrap()]
        {
            assert_eq!(db.check(), Ok(()));
            assert!(db.all::<Part>().map(Part::code).eq(["a \"é\"", "kit", "b"]));
            assert!(db.all::<Kit>().flat_map(Kit::parts).map(Part::code).eq(["b", "a \"é\""]));
            let b = db.all::<Screw>().last().unwrap();
            assert_eq!(
                (b.gauges().collect::<Vec<_>>(), b.stock(), b.tags().count()),
                (vec![6], 7, 0)
            );
            assert!(b.twins().map(Part::code).eq(["kit", "b", "a \"é\""]));
            let first = db.all::<Firm>().next().unwrap();
            assert_eq!(first.supplies().map(Supply::price).collect::<Vec<_>>(), [u128::MAX, 1]);
            assert_eq!((first.daughters().next(), first.site()), (first.partner(), None));
        }
    }

    #[test]
    fn data_that_the_model_no_longer_has_is_an_error() {
        let advice = "if that was renamed, mark it `#[renamed_from(…)]`, and to drop it, declare it `#[retired]`";
        let cases = [
            (r#""Washer": [{}]"#, format!("Washer: `Factory` has no type `Washer`; {advice}")),
            (
                r#""Site": [{"area": 1}]"#,
                format!("Site[0]: `Site` has no stored member `area`; {advice}"),
            ),
            (
                r#""Bolt": [{"sizes": [], "gauges": []}]"#,
                "Bolt[0]: `sizes` and `gauges` would both become `gauges`, and could no longer be told apart".to_owned(),
            ),
        ];
        for (objects, expected) in cases {
            assert_eq!(refusal::<Factory>(&file(objects)), format!("objects.{expected}"));
        }
    }
}

#[test]
fn two_owners_through_different_ends_are_refused() {
    relations! {
        #[derive(Debug, Deserialize)]
        #[renamed_from(Works)]
        model Tree;
        entity Node { #[owns] left: Node?, #[owns] right: Node?, #[acyclic] next: Node? }
    }
    let shared = r#""Node": [{"left": "a"}, {"right": "a"}, {"$id": "a"}]"#;
    assert_eq!(refusal::<Tree>(&file(shared)), "objects.Node[2]: this object has two owners");
    let looped = r#""Node": [{}, {"$id": "a", "next": "a"}]"#;
    assert_eq!(
        refusal::<Tree>(&file(looped)),
        "objects.Node[1]: this object is on a forbidden cycle"
    );
}
