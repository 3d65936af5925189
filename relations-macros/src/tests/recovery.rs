//! One mistake gives one error, and the rest of the model is still expanded.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;

use super::{compile, expansion};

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
