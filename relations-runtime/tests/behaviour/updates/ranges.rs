//! `T[member < e]` and the converse of a range give the same with an index, a key or neither.

use std::time::Duration;

use fastrand::Rng;
use relations_runtime::{Error, relations};

/// Declares an attribute with an index and its twin without, and compares both with Rust's filter.
macro_rules! ranges {
    ($($test:ident: $ty:tt, $argument:expr, $values:expr;)*) => {$(
        #[test]
        fn $test() {
            relations! {
                abstract entity Base { #[index] a: $ty?, b: $ty? }
                entity Thing: Base { c: $ty? = b }
                entity Other: Base {}
                fn a(x: $ty, y: $ty) -> Thing* = Thing[a < x] ++ Thing[a <= x] ++ Thing[a > x] ++ Thing[a >= x && a < y];
                fn b(x: $ty, y: $ty) -> Thing* = Thing[b < x] ++ Thing[b <= x] ++ Thing[b > x] ++ Thing[b < y && b >= x];
                fn c(x: $ty, y: $ty) -> Thing* = Thing[c < x] ++ Thing[c <= x] ++ Thing[c > x] ++ Thing[c >= x && c < y];
            }
            let (mut db, mut rng, values) = (Model::new(), Rng::with_seed(1), $values);
            let mut rows = Vec::new();
            for _ in 0..40 {
                let value = values.get(rng.usize(..=values.len()));
                db.insert(NewOther { a: value.cloned(), b: value.cloned() });
                let id = db.insert(NewThing { a: value.cloned(), b: value.cloned() });
                rows.extend(value.filter(|it| it.partial_cmp(it).is_some()).map(|value| (value, id)));
            }
            rows.sort_by(|a, b| a.0.partial_cmp(b.0).unwrap());
            for (x, y) in values.iter().flat_map(|x| values.iter().map(move |y| (x, y))) {
                let tests: [&dyn Fn(&$ty) -> bool; 4] = [&|it| it.lt(x), &|it| it.le(x), &|it| it.gt(x), &|it| it.ge(x) && it.lt(y)];
                let expected: Vec<_> = tests.iter().flat_map(|test| rows.iter().filter(|row| test(row.0)).map(|row| row.1)).collect();
                let [x, y] = [x, y].map($argument);
                assert_eq!(db.a(x, y).map(Thing::id).collect::<Vec<_>>(), expected);
                assert_eq!(db.b(x, y).map(Thing::id).collect::<Vec<_>>(), expected);
                assert_eq!(db.c(x, y).map(Thing::id).collect::<Vec<_>>(), expected);
            }
        }
    )*};
}

ranges! {
    integers: i8, |it| *it, [i8::MIN, -1, 0, 5, i8::MAX];
    floats: f64, |it| *it, [f64::NEG_INFINITY, -0.0, 0.0, 2.5, f64::INFINITY, f64::NAN];
    truths: bool, |it| *it, [false, true];
    characters: char, |it| *it, ['a', 'z', 'é'];
    strings: String, String::as_str, ["", "a", "ab", "b"].map(str::to_owned);
    rust_values: Duration, |it| it, [0, 1, 60].map(Duration::from_secs);
}

#[test]
fn a_wide_range_is_not_counted_through() -> Result<(), Error> {
    relations! {
        entity Segment { #[index] length: i64, #[unique] number: i64, width: i64 }
        fn lengths(from: i64, to: i64) -> i64* = (from..=to).~length.length;
        fn numbers(from: i64, to: i64) -> i64* = (from..to).~number.number;
        fn widths(from: i64, to: i64*) -> i64* = (from..=to).~width.width;
        fn third() -> Segment? = (3..=3).~number;
    }
    let mut db = Model::new();
    for n in [3, -2, 7, 1] {
        db.insert(NewSegment::new(n, n, n))?;
    }
    assert!(db.lengths(i64::MIN, 3).eq([-2, 1, 3]) && db.lengths(3, 1).eq([0; 0]));
    assert!(db.numbers(i64::MIN, 7).eq([-2, 1, 3]) && db.numbers(1, 4).eq([1, 3]));
    assert!(db.widths(0, [i64::MAX, 1]).eq([1, 3, 7, 1]));
    assert_eq!(db.third().map(Segment::width), Some(3));
    Ok(())
}

#[test]
fn a_scan_of_a_subtype_reads_what_that_inherits() {
    relations_runtime::relations! {
        entity Shape { side: i64, area: i64 = side * side }
        entity Tile: Shape {}
        fn found() -> i64* = Tile[area > 4].side ++ Tile[area == 4].side ++ Tile[side == 1].side;
    }
    let mut db = Model::new();
    db.insert(NewShape::new(5));
    (1..=3).for_each(|side| _ = db.insert(NewTile::new(side)));
    assert_eq!(db.found().collect::<Vec<_>>(), [3, 2, 1]);
}
