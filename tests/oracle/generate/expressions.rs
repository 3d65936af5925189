//! The model with the random expressions, and one with the deepest that the macro allows.

#[path = "../src/expressions/random.rs"]
mod random;
#[path = "../src/expressions/syntax.rs"]
#[expect(dead_code, reason = "some parts serve only the evaluator")]
mod syntax;

use crate::{checker, each};
use syntax::{Expr, Member, ONE};

const TYPES: [(&str, &str, &str); 3] = [
    (
        "entity",
        "A",
        "n: i64, #[index] on: i64?, ns: i64*, pn: i32+, #[index] f: f64?, #[index] s: String, ss: String*, yes: bool,
         one: B <- * ones, opt: B? <- ? opt_of, many: B*, some: B+, peer: A? <- * peers,",
    ),
    ("entity", "B", "small: i32, fs: f64*, os: String?, maybe: bool?,"),
    ("relation", "R", "w: i64?, a: A <- * rs, b: B <- + rs, a.bs <-> b.players,"),
];

/// The refusals of well-typed expressions that mean something else. Any other would be a fault.
const REFUSALS: [&str; 6] = [
    "a look-up tests only",
    "this fallback is never used",
    "a comparison with `none`",
    "has no value when",
    "this combines every value",
    "`<+` binds most loosely",
];

/// The declaration of the stored members, and of the derived ones that are `wanted`.
fn declaration(members: &[Member], wanted: &[&Member]) -> String {
    let declare = |member: &&Member| {
        let Member { name, ty, range, body: Some(body), is_query, .. } = member else {
            return String::new();
        };
        let signature = format!("{} {}", ty.name(), range.symbol());
        match is_query {
            true => format!(
                "fn {name}(it: A, given: i64*) -> {signature} = {};\n",
                body.text(members, "it", 0)
            ),
            false => {
                let text = body.text(members, "this", 0);
                let reads: Vec<String> =
                    body.rust_reads().iter().map(|path| path.text(members, "this", 0)).collect();
                // About a third, so that cached and uncached members read each other, and all with
                // Rust code, so that each lists only its own.
                let marker = match &reads[..] {
                    [] if text.len() % 3 == 0 => "#[cached] ".to_owned(),
                    [] => String::new(),
                    paths => format!("#[cached(reads({}))] ", paths.join(", ")),
                };
                format!("{marker}{name}: {signature} = {text},\n")
            }
        }
    };
    let types = each(TYPES, |(keyword, name, stored)| {
        let derived =
            each(wanted.iter().filter(|member| member.owner == name && !member.is_query), declare);
        format!("{keyword} {name} {{ #[unique] key: i64, {stored}\n{derived} }}\n")
    });
    types + &each(wanted.iter().filter(|member| member.is_query), declare)
}

/// Whether the macro accepts the last member, together with those that it reads.
fn is_accepted(members: &[Member]) -> bool {
    let (mut wanted, mut text) = (Vec::new(), String::new());
    for member in members.iter().rev() {
        let is_read = || text.split(|it: char| !it.is_alphanumeric()).any(|it| it == member.name);
        if let Some(body) = member.body.as_ref().filter(|_| wanted.is_empty() || is_read()) {
            text += &format!(" {}", body.text(members, "this", 0));
            wanted.push(member);
        }
    }
    let errors = checker::errors(&declaration(members, &wanted)).concat();
    assert!(errors.is_empty() || REFUSALS.iter().any(|it| errors.contains(it)), "{text}: {errors}");
    errors.is_empty()
}

pub fn model() -> String {
    let mut verdicts = Vec::new();
    let mut members = random::members(random::ALL_EXPRESSIONS, |members| {
        verdicts.push(is_accepted(members));
        verdicts[verdicts.len() - 1]
    });
    members.truncate(members.len() - random::ALL_EXPRESSIONS + random::EXPRESSIONS);
    let declaration = declaration(&members, &members.iter().collect::<Vec<_>>());

    let copies = each(TYPES, |(_, owner, _)| {
        let stored = members.iter().filter(|member| member.owner == owner && member.body.is_none());
        let copies = each(stored, |member| {
            format!(
                "heap.stored.insert((it.key(), {:?}), {});\n",
                member.name,
                bag(member, &format!("it.{}()", member.name))
            )
        });
        format!(
            "for it in db.all::<{owner}>() {{ heap.objects.entry({owner:?}).or_default().push(it.key());\n{copies} }}\n"
        )
    });
    let arms = each(
        members.iter().enumerate().filter(|(_, member)| member.body.is_some()),
        |(index, member)| {
            let it = format!("db.{}_by_key(key).unwrap()", member.owner.to_lowercase());
            let call = match member.is_query {
                true => format!("db.{}({it}, given.to_vec())", member.name),
                false => format!("{it}.{}()", member.name),
            };
            format!("{index} => {},\n", bag(member, &call))
        },
    );
    format!(
        "use super::{{Bag, Heap, bag, rust, rust::Id as _}};
        relations_runtime::relations! {{ pub model Db; {declaration} }}
        pub const VERDICTS: &[bool] = &{verdicts:?};
        pub fn copy_stored(db: &Db, heap: &mut Heap) {{ {copies} }}
        pub fn read(db: &Db, member: usize, key: i64, given: &[i64]) -> Bag {{
            match member {{ {arms} _ => unreachable!() }}
        }}"
    )
}

impl Expr {
    fn operands(&self) -> &[Self] {
        match self {
            Self::This
            | Self::Given
            | Self::None
            | Self::Literal(_)
            | Self::All(_)
            | Self::Variable(..) => &[],
            Self::Step(only, _)
            | Self::Lookup { values: only, .. }
            | Self::Method(_, only)
            | Self::Between { limit: only, .. }
            | Self::Closure { source: only, .. }
            | Self::Part { pair: only, .. }
            | Self::Unary(_, only)
            | Self::Cast(only, _)
            | Self::Aggregate(_, _, only)
            | Self::Rust { objects: only, .. } => std::slice::from_ref(only),
            Self::Lambda(_, _, both)
            | Self::Take(both)
            | Self::Let(_, both)
            | Self::Range { bounds: both, .. }
            | Self::Pair { parts: both, .. }
            | Self::Query(_, both)
            | Self::Binary(_, both) => &both[..],
            Self::Conditional { parts, .. } | Self::GroupBy(_, parts) => &parts[..],
        }
    }

    /// The paths that its own Rust code reads.
    fn rust_reads(&self) -> Vec<Self> {
        let mut paths: Vec<Self> = self.operands().iter().flat_map(Self::rust_reads).collect();
        if let Self::Rust { objects, member, .. } = self {
            paths.push(Self::Step(objects.clone(), *member));
        }
        paths
    }
}

fn bag(member: &Member, call: &str) -> String {
    if member.range == ONE { format!("bag(|| [{call}])") } else { format!("bag(|| {call})") }
}

/// The limit that the manual states.
const DEPTH: usize = 128;
/// Derived members that each read the last. Much longer chains need a higher `recursion_limit`.
const CHAIN: usize = 100;

/// Each kind of nesting at the limit, on one node that links to itself, with the value it must give.
pub fn deepest() -> String {
    let times = DEPTH - 2;
    let nest = |open: &str, core: &str, close: &str, times: usize| {
        format!("{}{core}{}", open.repeat(times), close.repeat(times))
    };
    let cases = [
        (nest("", "this", ".nodes", times) + ".n", vec![1]),
        (nest("", "this", ".next", times) + ".n", vec![1]),
        (nest("", "n", " + n", times), vec![times + 1]),
        (nest("", "(1..=n)", " * (1..=n)", times - 1), vec![1]),
        (nest("(1..=n) * (", "ns", ")", times - 1), vec![1]),
        (nest("on / (", "on", ")", times), vec![1]),
        (nest("", "ns", " ++ ns", times), vec![1; times + 1]),
        (nest("ns ++ (", "ns", ")", times), vec![1; times + 1]),
        (nest("", "ns", " <+ ns", times), vec![1]),
        (nest("none <+ (", "ns", ")", times), vec![1]),
        (nest("false ? ns : ", "ns", "", times), vec![1]),
        (nest("if true { ", "ns", " }", times), vec![1]),
        (nest("max(ns * ", "n", ")", times / 2), vec![1]),
        (nest("- ", "ns", "", times), vec![1]),
        (nest("(", "n", ")", times), vec![1]),
        (nest("Node[n == ", "n", "].n", times / 2), vec![1]),
        (nest("i64::abs(", "ns", ")", times), vec![1]),
        (nest("ns.map(|_x| ", "ns", ")", times / 2), vec![1]),
        (nest("", "ns", ".filter(|x| x > 0).distinct()", times / 2 - 2), vec![1]),
        (
            nest("nodes & (", "nodes", ")", times - 1).replacen("nodes", "(nodes", 1) + ").n",
            vec![1],
        ),
        (nest("", "this", ".^next", times) + ".n", vec![1]),
        (nest("let _x = ns; ", "ns", "", times), vec![1]),
        (nest("", "ns", ".group_by(|x| x, |_, all| all)", times - 2), vec![1]),
        (format!("chain{}", CHAIN), vec![1]),
    ];
    let members = each(cases.iter().enumerate(), |(index, (body, _))| {
        format!("case{index}: i64* = {body},\n")
    });
    let chain = each(1..=CHAIN, |link| format!("chain{link}: i64* = nodes.chain{},\n", link - 1));
    let checks = each(cases.iter().enumerate(), |(index, (_, values))| {
        format!(
            "assert_eq!(db.view(id).case{index}().collect::<Vec<_>>(), {values:?}, \"case {index}\");\n"
        )
    });
    format!(
        "relations_runtime::relations! {{
            entity Node {{ n: i64, on: i64?, ns: i64*, next: Node?, nodes: Node*, chain0: i64* = ns, {chain}{members} }}
        }}
        #[test]
        fn the_deepest_expressions_compile_and_run() -> Result<(), relations_runtime::Error> {{
            let mut db = Model::new();
            let id = db.insert(NewNode {{ n: 1, on: Some(1), ns: vec![1], next: None }})?;
            db.edit(id)?.set_next(Some(id))?;
            db.edit(id)?.nodes_mut().add(id)?;
            {checks}
            Ok(())
        }}"
    )
}
