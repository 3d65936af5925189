//! Tests of the stages together.

mod editor;
mod limits;
mod lints;

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

use crate::diagnostic::Diagnostics;
use crate::parts::{self, Source};
use crate::{expand, incremental, model};

const SAMPLES: [&str; 10] = [
    "#[record(derive(Debug), serde(default))] model Music;
     entity Artist { #[serial] number: u64, #[record(skip)] plays: u8?, #[retired] label: Label? <- * artists }
     entity Album { #[record(serde(skip))] title: String, artist: Artist <- * albums, #[retired] size: Size }
     #[retired] entity Label: Artist { name: String }",
    "#[derive(Debug, Clone)] pub(crate) model School;
     /// Docs.
     #[unique(name, advisor)]
     entity Student {
         #[unique] number: u32, name: String!, #[default(vec![])] marks: Vec<Option<u8>>*,
         #[on_delete(restrict)] advisor: Teacher? <- 0..=4 advisees, friends: Student* <- * friends,
     }
     entity Teacher { call: fn(u8) -> &'static str, rooms: u8 2..* }
     relation Tuition { pupil: Student <- *, tutor: Teacher <- + lessons, pupil.tutors <-> tutor.pupils }",
    "model entity Student { Int? birthYear } entity Course { } relation Enrollment { Student* Course+ }
     relation Review { Enrollment subject <- ? review Student author <- * reviews }",
    "entity Item {
         price: Money, n: u8?, name: String, parts: Item* <- ? whole,
         a: f64? = avg(this.parts.n as f64) / -2.5 <+ 1e3,
         b: String+ = (n > 0 && !(name == \"\") ? name + \"s\" : none) ++ whole.name.trim() ++ label(&price, 'c'),
         c: Money = if true { sum(parts.price * 2) } else if false { Money::ZERO } else { price.net },
         d: u8* = { this.n() },
         fn e(x: u8?, y: Item+) -> bool? = conj(y.n != x % 3) }
     fn f(name: String) -> bool* = Item[name == name].e(none, first(1)); fn first(n: u8) -> Item = { todo(n) }
     execute count(f(\"x\"))",
    "model Zoo: a::Graph { Node = Cage }, Other;
     abstract entity Named { name: String, abstract legs: u8?, abstract fn eats(food: Named) -> bool }
     abstract entity Pet: Named { fn all(these+) -> String = concat(these.name) }
     #[unique(name)] entity Dog: Named, Pet { legs: u8, fn eats(food: Named) -> bool = food == this }
     entity Cage { #[owns] cages: Cage* <- ? cage, #[acyclic] next: Cage?, #[owns] pets: Pet+,
         dogs: Dog* = pets as Dog ++ cages.dogs, names: String = pets.all() }",
    "pub trait Graph; abstract entity Named { #[unique] name: String, abstract rank: i64+ }
     entity Node: Named { #[owns] parts: Node* } relation Edge { a: Node <- * out, b: Node <- ? into }",
    "#[index(n, s)] entity P { #[index] n: u8, s: String, up: P?, pair: (x: P, y: (u8, String))* = (x: up | this, y: (n, s)),
         a: P* = (pair.x.^up & *~P::up - pair.0.*up).filter(|p| p.n in (1..=3)).sort_by(|p| (p.s, p.n)).take(2).rev(),
         b: String? = P.pair.1.map(|(_, s)| s ++ pair.1.1).distinct().first(), c: P* = s.~s.pair.~pair }",
    "#[index(sum, n)] entity C { #[unique] n: u8, #[owns] parts: C*, #[cached] sum: u8 = n + sum(parts.sum),
         #[cached] #[index] found: u8? = n.~n.sum, #[cached] all: (C, u8)* = (^parts, n),
         #[cached(reads(parts.n, C))] code: u8 = f(this) + { this.n() } }",
    "entity D { #[in_place] tags: u8+, #[transient] #[index] mark: u8?, #[invariant(reads(tags))] ok: bool = f(this) }
     relation R { #[ordered] a: D <- * rs, b: D <- ? r, #[invariant] apart: bool? = a != b.r.a }",
    "entity E { #[index] n: u8, up: E?, #[acyclic] ups: E* = up | parts.up, #[cached] x: u8 = let (a, b) = (n, this); a + sum(uses.y),
         g: u8* = E[n > 1 && n <= n].group_by(|e| e.n, |k, es| k + max(es.n)), z: u8 = max(ups.z) <+ 0 }
     relation U { a: E <- * uses, b: E <- * used, #[acyclic] a.parts <-> b.wholes, y: u8 = b.x }
     #[cached] fn q() -> E* = E.filter(|e| sum(e.parts.n * 2) > max(E.x));",
];

/// Runs `work` on a stack of `kib` KiB. The compiler gives a macro at least 8 MiB.
fn on_stack<T: Send>(kib: usize, work: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(kib * 1024);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

fn analyse(
    tokens: TokenStream,
    diagnostics: &mut Diagnostics,
) -> (model::Model, incremental::Planned) {
    let tree =
        parts::assemble(&[Source { id: 0, is_sound: false, tokens }], diagnostics).ok().unwrap();
    crate::analyse(tree, diagnostics)
}

/// The expansion and the error messages.
fn compile(input: TokenStream) -> (String, Vec<String>) {
    let mut diagnostics = Diagnostics::default();
    let (model, planned) = analyse(input, &mut diagnostics);
    let messages = diagnostics.messages().into_iter().map(str::to_owned).collect();
    (expand::model(&model, &planned, &quote!(runtime), &[]).to_string(), messages)
}

fn expansion(source: &str) -> String {
    let (code, errors) = compile(source.parse().unwrap());
    assert_eq!(errors, [""; 0]);
    code
}

#[test]
fn the_papers_notation_expands_like_the_rust_like_one() {
    // Only the names that are written out are mentioned.
    let expansion = |source: &str| {
        let code = expansion(source);
        let (before, mentions) = code.split_once("fn __mentions").unwrap();
        before.to_owned() + mentions.split_once('}').unwrap().1
    };
    let rust_like = expansion(
        "pub model Model; entity Student { birth_year: i64?, is_active: bool } entity Course {}
         relation Enrollment {
             student: Student <- * enrollments,
             course: Course <- + enrollments,
             student.courses <-> course.students,
         }",
    );
    let types = "entity Student { Int? birthYear Boolean isActive } entity Course { }";
    let roles = "Student student <- * enrollments Course course <- + enrollments";
    for relation in
        ["Student* Course+", roles, &format!("{roles} student.courses <-> course.students")]
    {
        assert_eq!(expansion(&format!("{types} relation Enrollment {{ {relation} }}")), rust_like);
    }
}

/// Every way to delete a token, double it, or swap it with the next, at any depth.
fn slips(stream: TokenStream) -> Vec<TokenStream> {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    let mut slipped = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        let (before, after) = (&tokens[..index], &tokens[index + 1..]);
        slipped
            .extend([quote!(#(#before)* #(#after)*), quote!(#(#before)* #token #token #(#after)*)]);
        if let [next, rest @ ..] = after {
            slipped.push(quote!(#(#before)* #next #token #(#rest)*));
        }
        if let TokenTree::Group(group) = token {
            let groups =
                slips(group.stream()).into_iter().map(|inner| Group::new(group.delimiter(), inner));
            slipped.extend(groups.map(|group| quote!(#(#before)* #group #(#after)*)));
        }
    }
    slipped
}

#[test]
fn a_slip_of_the_hand_is_one_error_and_the_other_declarations_still_expand() {
    for sample in SAMPLES {
        let views = |code: &str| code.matches("__rt :: View for").count();
        let stride = if option_env!("RELATIONS_LONG_RUNS").is_some() { 1 } else { 13 };
        let slips: Vec<_> = slips(sample.parse().unwrap()).into_iter().step_by(stride).collect();
        let whole = views(&expansion(sample));
        let mut noticed = 0;
        for slip in &slips {
            let (code, errors) = compile(slip.clone());
            // A clash also points at the other place.
            let count = errors.iter().filter(|error| !error.ends_with("defined here")).count();
            assert!(count <= 1, "{slip}: {errors:?}");
            assert!(views(&code) + 1 >= whole && whole > 0, "{slip}");
            noticed += count;
        }
        assert!(noticed * 2 > slips.len(), "only {noticed} of {} were noticed", slips.len());
    }
}

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    let expression = format!("{}{core}{}", open.repeat(depth), close.repeat(depth));
    format!("entity Node {{ n: i64, ns: i64*, nodes: Node*, value: i64* = {expression} }}")
}

const NESTINGS: [(&str, &str, &str); 10] = [
    ("(", "n", ")"),
    ("- ", "ns", ""),
    ("", "ns", " / (1..n)"),
    ("(1..n) * (", "ns", ")"),
    ("ns <+ (", "ns", ")"),
    ("max(", "ns", ")"),
    ("n > 0 ? ns : ", "ns", ""),
    ("if n > 0 { ", "ns", " }"),
    ("if true { n } else ", "if true { n }", ""),
    ("f((1..n), ", "ns", ")"),
];

#[test]
fn generated_code_grows_linearly_with_an_expression() {
    for (open, core, close) in NESTINGS {
        let [short, medium, long] = [20, 60, 100]
            .map(|depth| on_stack(6144, || expansion(&nested(open, core, close, depth)).len()));
        let (first, second) = (medium - short, long - medium);
        assert!(
            second <= first + first / 10,
            "`{open}{core}{close}` grows by {first}, then by {second}"
        );
    }
}

#[test]
fn nesting_past_the_limit_is_one_clear_error() {
    for (open, core, close) in NESTINGS {
        for depth in [129, 1000] {
            let (_, errors) =
                on_stack(6144, || compile(nested(open, core, close, depth).parse().unwrap()));
            assert!(
                matches!(&errors[..], [only] if only.contains("nested more than 128 deep")),
                "{open}: {errors:?}"
            );
        }
    }
}

#[test]
fn a_long_chain_of_derived_members_is_checked_without_recursion() {
    let chain: String = (0..3000)
        .map(|link| {
            format!("entity T{link} {{ next: T{0}?, d: i64? = next.d }}", (link + 1) % 3000)
        })
        .collect();
    let errors = on_stack(256, || {
        let mut diagnostics = Diagnostics::default();
        analyse(chain.parse().unwrap(), &mut diagnostics);
        diagnostics.messages().concat()
    });
    assert!(errors.starts_with("`T0::d` depends on itself: `T0::d` → `T1::d` → "));
}

/// Whether a cached member with this expression must list what it reads.
fn needs_reads(expression: &str) -> bool {
    let source = format!(
        "entity Kit {{ n: i64, tags: String*, price: Money, kits: Kit*, pair: Pair<'m> = (this, 1),
             fn cost(n: i64) -> i64 = sum(kits.map(|n| {{ n.n() }})),
             fn shadowed(kit: Kit) -> i64 = sum(kit.n.map(|kit| {{ kit }})),
             #[cached] it: i64* = {expression} }}"
    );
    match &compile(source.parse().unwrap()).1[..] {
        [] => false,
        [only] if only.contains("which receives an object") => true,
        others => panic!("{expression}: {others:?}"),
    }
}

#[test]
fn whatever_can_carry_an_object_into_rust_code_needs_a_list_of_reads() {
    let callbacks = [
        "f(this)",
        "f(&kits)",
        "f((1, kits))",
        "kits.method()",
        "price.method(this)",
        "cost(1)",
        "this * price",
        "WEIGHT / kits",
        "(this, 1) + price",
        "price.id(this)",
        "(this, 1).id()",
        "this.id(kits)",
        "pair.1",
        "{ this.n() }",
        "kits.map(|kit| { kit.n() })",
        "(kits, n).map(|(kit, _)| { kit.n() })",
        "kits.map(|myKit| { my_kit.n() })",
        "kits.map(|kit| { format!(\"{kit:?}\").len() })",
        "kits.map(|kit| { (0..kit.n()).sum() })",
    ];
    assert_eq!(callbacks.into_iter().filter(|it| !needs_reads(it)).collect::<Vec<_>>(), [""; 0]);
    let harmless = [
        "f(n, tags, price)",
        "f(kits.id())",
        "f(g(n)) * price",
        "tags.map(|t| { t.len() })",
        "shadowed(this)",
        "(kits, n).map(|(_, n)| { n })",
        "f(n).map(|value| { value })",
        "kits.map(|len| { \"\".len() })",
        "kits.map(|kit| { format!(\"{kits}\").len() })",
        "count((this, 1) == (kits, n))",
        "count(kits != this)",
    ];
    assert_eq!(harmless.into_iter().filter(|it| needs_reads(it)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_docs_of_a_member_show_its_declaration() {
    let source = "entity A {
        #[unique] #[default(7)] code: u8,
        #[owns] parts: A* <- ? whole,
        #[cached] size: i64 = sum(parts.size) + 1,
        rank: u8? = if size > 9 { 2 } else if size > 3 { if code > 0 { 1 } } else { 0 },
        note: u8 = size > 9 ? u8::MAX : (code + 1) * 2,
        fn over(limit: i64) -> A* = parts.filter(|it| it.size > -limit),
    }";
    // Outside a compiler, tokens are printed as in an editor: with a space between any two.
    let (model, _) = analyse(source.parse().unwrap(), &mut Diagnostics::default());
    let shown = model.types[0].members.iter().map(|&it| model.declaration_in_full(it) + ",");
    let written = source.lines().skip(1).take(6).chain(["whole: A? <- * parts,"]);
    assert_eq!(shown.collect::<Vec<_>>(), written.map(str::trim).collect::<Vec<_>>());
}

#[test]
#[cfg(not(feature = "serde"))]
fn deriving_serialize_without_the_feature_says_what_to_turn_on() {
    let (_, errors) = compile(quote!(#[derive(Serialize)] model Shop;));
    assert!(errors[0].starts_with("`Serialize` needs the `serde` feature"), "{errors:?}");
}

#[test]
fn a_model_shows_only_the_mistakes_that_its_part_has_not() {
    let errors = [true, false].map(|is_sound| {
        let model = Source { id: 0, is_sound: false, tokens: quote!(model Hotel; include rooms;) };
        let part = Source { id: 1, is_sound, tokens: quote!(part rooms; entity Room { size: }) };
        let mut diagnostics = Diagnostics::default();
        _ = parts::assemble(&[model, part], &mut diagnostics);
        diagnostics.messages().len()
    });
    assert_eq!(errors, [1, 0]);
}
