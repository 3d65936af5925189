//! Compiles seeded random expressions with the real macro, and compares what they give on random
//! data with a reference evaluator.
//!
//! Each is declared with the multiplicity that `syntax` infers for it, so the macro's own
//! inference must be at least as tight for the model to compile at all.

mod data;
mod evaluate;
mod random;
mod rust;
mod syntax;

use evaluate::{Bag, Evaluator, Heap};
use model::{A, B, R};
use syntax::Value;

#[expect(unused_variables, reason = "not every query or lambda uses its variables")]
#[allow(clippy::reversed_empty_ranges, reason = "empty ranges are among the cases")]
mod model {
    include!(concat!(env!("OUT_DIR"), "/expressions.rs"));
}

#[cfg(long_runs)]
mod deep {
    include!(concat!(env!("OUT_DIR"), "/deep.rs"));
}

macro_rules! values {
    ($($ty:ty: $value:ident => $converted:expr,)*) => {$(
        impl From<$ty> for Value {
            fn from($value: $ty) -> Self {
                $converted
            }
        }
    )*};
}

values! {
    i64: number => Self::Int(number),
    i32: number => Self::Small(number),
    f64: number => Self::Float(number),
    bool: truth => Self::Bool(truth),
    &str: text => Self::Text(text.to_owned()),
    String: text => Self::Text(text),
    A<'_>: object => Self::Object(object.key()),
    B<'_>: object => Self::Object(object.key()),
    (B<'_>, String): pair => Self::Pair([pair.0.into(), pair.1.into()].into()),
    R<'_>: object => Self::Object(object.key()),
}

/// The members that the build script has made up, and that the macro has accepted.
fn members(count: usize) -> Vec<syntax::Member> {
    let mut verdicts = model::VERDICTS.iter();
    random::members(count, |_| *verdicts.next().unwrap())
}

/// Reads the values both by `next` and by `fold`, which lazy bags implement separately.
fn bag<I: IntoIterator<Item: Into<Value>>>(values: impl Fn() -> I) -> Bag {
    let (mut by_next, mut by_fold) = (Vec::new(), Vec::new());
    for value in values() {
        by_next.push(value.into());
    }
    let mut rest = values().into_iter();
    by_fold.extend(rest.next().map(Into::into));
    rest.for_each(|value| by_fold.push(value.into()));
    assert_eq!((&by_next, by_next.len()), (&by_fold, values().into_iter().count()));
    by_next
}

#[test]
fn compiled_expressions_agree_with_the_reference_evaluator() {
    let members = members(random::EXPRESSIONS);
    let (mut compared, mut overflowed, mut has_had_value) = (0, 0, vec![false; members.len()]);
    let mut db = data::random(0);
    for seed in 0..200 {
        // Most rounds edit the last one's data, whose cached values are filled by then.
        let is_fresh = seed % 5 == 0;
        if is_fresh {
            db = data::random(seed / 5);
        } else {
            data::change(&mut db, &mut fastrand::Rng::with_seed(seed)).ok();
            assert_eq!(db.check(), Ok(()), "seed {seed}");
        }
        let mut heap = Heap::default();
        model::copy_stored(&db, &mut heap);
        let given: Vec<i64> = (0..seed as i64 % 4).map(|n| 2 - n * n).collect();
        let given_values: Bag = given.iter().map(|&number| number.into()).collect();
        let evaluator = Evaluator {
            members: &members,
            heap: &heap,
            this: 0,
            given: &given_values,
            variables: &[],
        };

        for (index, member) in members.iter().enumerate() {
            let Some(body) = &member.body else { continue };
            for &object in heap.objects.get(member.owner).into_iter().flatten() {
                let Some(expected) = evaluator.read(index, object) else {
                    overflowed += usize::from(is_fresh);
                    continue;
                };
                let context = || {
                    format!(
                        "seed {seed}, object {object}: {} = {}",
                        member.name,
                        body.text(&members, "this", 0)
                    )
                };
                let found = model::read(&db, index, object, &given);
                // The evaluator knows the order of a converse only for data that was never edited.
                if !is_fresh {
                    continue;
                }
                assert_eq!(found, expected, "{}", context());
                let too_few = member.range.is_required && expected.is_empty();
                let too_many = !member.range.is_many && expected.len() > 1;
                assert!(
                    !too_few && !too_many,
                    "{expected:?} is not `{}`: {}",
                    member.range.symbol(),
                    context()
                );
                has_had_value[index] |= !expected.is_empty();
                compared += 1;
            }
        }
    }
    // Agreeing on empty bags alone would prove little.
    let with_values = has_had_value.iter().filter(|&&has_had| has_had).count();
    println!(
        "{compared} comparisons, {overflowed} overflows, {with_values} expressions with values"
    );
    assert!(with_values * 3 >= random::EXPRESSIONS * 2 && overflowed * 100 < compared);
}

#[test]
fn every_construct_is_among_the_expressions() {
    let members = members(random::ALL_EXPRESSIONS);
    let bodies = members.iter().filter_map(|member| member.body.as_ref());
    let text: String = bodies.map(|body| body.text(&members, "this", 0)).collect();
    let constructs = "none|if | ? | <+ | ++ | + | - | * | / | % | && | == | != | <= | > |! | as |min(|max(|avg(|sum(|\
        concat(|count(|conj(|disj(|A[|.~A::|.^|.*|.^~| & | in |(who: |.0|.1|.filter(|.map(|.sort_by(|.distinct(|\
        .first(|.take(|.rev(|..= |.. |(rust::n(|(rust::one(| * rust::read_|{ given.|).id()|let |.group_by(| <= |A[n |A[f |A[s ";
    for construct in constructs.split('|').chain([" | ", " || "]) {
        assert!(text.matches(construct).count() >= 3, "`{construct}` is hardly tested");
    }
}
