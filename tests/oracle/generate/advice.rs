//! Where help proposes code, putting that code in gives a model with the value that was meant.

use crate::{checker, each};

/// The members of `A` that every case has. The object under test has `x = 3` and no `absent`;
/// its `peers` have `x = 1`, `x = 2` and no `x`, and the first is a `Titled`.
const MODEL: &str = "
    entity Titled: A { title: String }
    entity A { b: i64, x: i64?, absent: i64?, flag: bool?, text: String, note: String?, tags: String*, peers: A*,";

const SET_UP: &str = r#"
    let mut db = Model::new();
    let new = |x| NewA { x, tags: vec!["p".into(), "qr".into()], ..NewA::new(5, "abcdefghij") };
    let id = db.insert(new(Some(3)));
    let titled = db.insert(NewTitled { x: Some(1), ..NewTitled::new(6, "", "T") }).into();
    for peer in [titled, db.insert(new(Some(2))), db.insert(new(None))] {
        db.edit(id).unwrap().peers_mut().add(peer).unwrap();
    }
    let a = db.view(id);"#;

/// A member `m`, and what it must give. The last code that the help shows goes in place of what
/// stands between `«` and `»`; or if it starts with `<+`, after that.
const CASES: &[(&str, &str)] = &[
    ("i64 = «b + absent»", "5"),
    ("i64 = «absent - b»", "-5"),
    ("i64 = «b * absent + x»", "8"),
    ("i64 = «b - (x + absent)»", "2"),
    ("i64 = «b + x / absent»", "5"),
    ("i64 = «avg(peers.absent)»", "0"),
    ("String = «text + note»", "\"abcdefghij\""),
    ("bool = «b > 1 || absent > 1»", "true"),
    ("bool = «absent > 1»", "false"),
    ("bool = «conj(peers.flag)»", "true"),
    ("bool = «b < 1 || conj(peers.flag)»", "true"),
    ("String? = «peers.first().title»", "Some(\"T\")"),
    ("String? = «title»", "None"),
    ("bool = «absent <+ 0 > -5»", "true"),
    ("bool? = «0 < x < 10»", "Some(true)"),
    ("bool? = !(«0 < x < 2»)", "Some(true)"),
    ("i64 = count(«peers[x == 1]»)", "1"),
    ("i64 = count(«this.peers[x > 0]»)", "2"),
    ("i64 = count(«peers[x == 1 && b == 6]»)", "1"),
    ("i64 = count(«peers[5 < b]»)", "1"),
    ("i64? = «peers[0]».x", "Some(1)"),
    ("i64? = «peers[1]».x", "Some(2)"),
    ("i64? = «peers[3]».b", "None"),
    ("String = «text[..7]»", "\"abcdefg\""),
    ("String? = «note[1..]»", "None"),
    ("bool = «peers.any(|o| o.x > 1)»", "true"),
    ("bool = b > 9 && «peers.any(|o| o.x + 1 > o.b)»", "false"),
    ("bool = «peers.all(|o| o.b > 5)»", "false"),
    ("i64? = «peers.find(|o| o.x == 2)».x", "Some(2)"),
    ("i64? = «peers.max_by_key(|o| o.b)».x", "Some(1)"),
    ("i64 = sum(«peers.flat_map(|o| o.x)»)", "3"),
    ("usize = «tags.len()»", "2"),
    ("i64 = 1 + «peers.count()»", "4"),
    ("bool = «tags.is_empty()»", "false"),
    ("bool = «absent.is_none()»", "true"),
    ("i64 = 2 * «absent.unwrap_or(4)»", "8"),
    ("bool = «absent == none»", "true"),
    ("bool? = «x != none»", "Some(true)"),
    ("i64 = count(peers.filter(|o| «o.x != 1»))", "2"),
    ("i64 = count(peers.filter(|o| o.b == 5 && «!(o.x == 2)»))", "1"),
    ("i64 = «x <+ 0 + b»", "8"),
    ("i64? = «x <+ 1 * b - 2»", "Some(13)"),
    ("i64 = sum(«peers.b * peers.b»)", "86"),
    ("i64 = sum(«peers.x * this.peers.b + b»)", "26"),
    ("i64 = sum(«i64::max(peers.b, peers.x)»)", "11"),
    ("i64 = count(peers.filter(|o| «o.b == 5 || o.x == 1»))", "3"),
    ("i64 = count(peers.filter(|o| !(«o.b == 6 && o.x == 1»)))", "2"),
    ("bool = «b == 5 || absent > 1» <+ false", "true"),
    ("bool = «b == 4 && absent > 1» <+ true", "false"),
    ("i64? = if «b == 4 && flag» { 1 } else { 2 }", "Some(2)"),
    ("bool = conj(peers.map(|o| «o.b == 6 && o.x > 0»)) <+ true", "false"),
    ("bool? = disj(peers.map(|o| «o.b == 5 || o.absent > 0»))", "Some(true)"),
    ("i64 = sum(peers.map(|o| if «o.x > 1» { 0 } else { o.b }))", "11"),
];

/// The same for the code that a note gives for saying that the refused form is meant.
const MEANT: &[(&str, &str)] = &[
    ("i64 = sum(«peers.b * peers.b»)", "256"),
    ("i64 = count(peers.filter(|o| «o.b == 5 || o.x == 1»))", "2"),
    ("i64 = count(peers.filter(|o| «o.x != 1»))", "1"),
    ("bool = «b == 5 || absent > 1» <+ false", "false"),
    ("i64 = «x <+ 0 + b»", "3"),
    ("i64 = count(A[flag == «b == 5 && b == 6»])", "0"),
];

/// Whole declarations, and a test on them.
const DECLARATIONS: &[(&str, &str)] = &[
    (
        "entity P { cost: i64 = 1 + sum(uses.part.cost) } relation U { whole: P <- * uses, part: P <- * used, «whole.parts <-> part.wholes» }",
        "let [a, b] = [(); 2].map(|()| db.insert(NewP::new())); db.insert(NewU::new(a, b)).unwrap();
         assert!(db.view(a).cost() == 2 && db.insert(NewU::new(b, a)).is_err());",
    ),
    (
        "entity Author { ‹books: Book*› } entity Book { «author: Author» }",
        "let a = db.insert(NewAuthor::new()); db.insert(NewBook::new(a)).unwrap();
         assert_eq!(db.view(a).books().count(), 1);",
    ),
    (
        "entity A { «o: Option<i64>», n: i64 = count(o) }",
        "let a = db.insert(NewA::new()); assert_eq!(db.view(a).n(), 0);",
    ),
    (
        "entity A { «xs: Vec<i64>», n: i64 = count(xs) }",
        "let a = db.insert(NewA { xs: vec![4, 5, 6] }); assert_eq!(db.view(a).n(), 3);",
    ),
    (
        "entity A { n: i64, x: i64?, #[invariant] ok: bool? = «n > 0 && x < 50» }",
        "assert!(db.insert(NewA::new(-5)).is_err() && db.insert(NewA::new(5)).is_ok());",
    ),
];

/// The declaration with the code of the first error's `help` or `note` in place of the mistake. The
/// help says to remove what stands between `‹` and `›`.
fn follow(model: &str, line_start: &str) -> String {
    let errors = checker::errors(&model.replace(['«', '»', '‹', '›'], ""));
    let mut lines = errors.iter().flat_map(|error| error.lines());
    let advice = lines.find(|line| line.starts_with(line_start)).expect(model);
    let proposal = advice.rsplit('`').nth(1).expect(advice);
    let (before, rest) = model.split_once('«').expect(model);
    let (old, after) = rest.split_once('»').expect(model);
    let kept = if proposal.starts_with("<+") { old } else { "" };
    let mended = format!("{before}{kept} {proposal}{after}");
    mended.split(['‹', '›']).step_by(2).collect()
}

/// A module with one test for each case.
pub fn tests() -> String {
    let members =
        CASES.iter().map(|it| (it, "help: ")).chain(MEANT.iter().map(|it| (it, "note: if ")));
    let members = members.map(|((member, expected), line_start)| {
        let test = format!(
            "{SET_UP} assert_eq!(format!(\"{{:?}}\", a.m()), {expected:?}, \"{{}}\", {member:?});"
        );
        (follow(&format!("{MODEL} m: {member} }}"), line_start), test)
    });
    let whole = DECLARATIONS.iter().map(|(model, test)| {
        (follow(model, "help: "), format!("let mut db = Model::new(); {test}"))
    });
    each(members.chain(whole).enumerate(), |(index, (model, test))| {
        format!(
            "mod case{index} {{
                relations_runtime::relations! {{ {model} }}
                #[test]
                fn following_the_advice_gives_the_value_that_was_meant() {{ {test} }}
            }}"
        )
    })
}
