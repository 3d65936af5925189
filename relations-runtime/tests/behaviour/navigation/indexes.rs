//! `#[index]`, against sorting and filtering every object.

use std::ops::{Bound, RangeBounds};

use fastrand::Rng;
use relations_runtime::{Error, relations};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Size {
    Small,
    Large,
}

relations! {
    #[derive(Clone)]
    model Db;
    #[index(size, name)]
    entity Box { #[index] weight: u16, #[index] #[unique] name: String, size: Size? }
    entity Reading { #[index] value: f64 }

    fn weighing(weights: u16*) -> String* = weights.~weight.name;
    fn reading(value: f64) -> i64 = count(Reading[value == value]);
}

#[test]
fn an_index_is_narrowed_by_each_attribute_in_turn() -> Result<(), Error> {
    let mut db = Db::new();
    let boxes = [
        (3, "d", Some(Size::Large)),
        (1, "b", Some(Size::Small)),
        (3, "a", Some(Size::Large)),
        (2, "c", None),
    ];
    for (weight, name, size) in boxes {
        db.insert(NewBox { weight, name: name.to_owned(), size })?;
    }
    fn names<'m>(boxes: impl Iterator<Item = Box<'m>>) -> String {
        boxes.map(Box::name).collect()
    }
    assert_eq!([names(db.boxes_by_weight()), names(db.boxes_by_weight().rev())], ["bcda", "adcb"]);
    assert_eq!(
        [names(db.boxes_by_weight().equal(3)), names(db.boxes_by_weight().range(..3))],
        ["da", "bc"]
    );
    assert_eq!(names(db.boxes_by_name().range("b".."d")), "bc");
    assert_eq!(names(db.boxes_by_size_and_name()), "bad");
    assert_eq!(names(db.boxes_by_size_and_name().equal(Size::Large).range("b"..)), "d");
    assert_eq!(names(db.boxes_by_size_and_name().equal(Size::Small).equal("a")), "");
    assert_eq!(db.weighing([3, 9, 1]).collect::<String>(), "dab");

    let id = db.box_by_name("c").unwrap().id();
    let (): () = db.edit(id)?.set_size(Some(Size::Small));
    assert_eq!(names(db.boxes_by_size_and_name().range(..Size::Large)), "bc");
    Ok(())
}

#[test]
fn floats_have_a_total_order_but_a_look_up_compares_as_usual() {
    let mut db = Db::new();
    for value in [f64::NAN, 1.0, -0.0, f64::NEG_INFINITY, -f64::NAN, 0.0, f64::INFINITY] {
        db.insert(NewReading { value });
    }
    let sorted: Vec<f64> = db.readings_by_value().map(Reading::value).collect();
    assert_eq!(format!("{sorted:?}"), "[-inf, -0.0, 0.0, 1.0, inf, NaN, NaN]");
    assert_eq!([0.0, f64::NAN].map(|value| db.readings_by_value().equal(value).count()), [2, 2]);
    assert_eq!([0.0, f64::NAN].map(|value| db.reading(value)), [2, 0]);
}

fn compare_ranges(db: &Db, rng: &mut Rng) {
    let mut sorted: Vec<Box<'_>> = db.all::<Box>().collect();
    sorted.sort_by_key(|it| it.weight());
    for _ in 0..20 {
        let mut bound = || {
            [Bound::Included(rng.u16(..300)), Bound::Excluded(rng.u16(..300)), Bound::Unbounded]
                [rng.usize(..3)]
        };
        let range = (bound(), bound());
        let expected = || sorted.iter().copied().filter(|it| range.contains(&it.weight()));
        let found = || db.boxes_by_weight().range(range);
        assert!(found().eq(expected()) && found().rev().eq(expected().rev()), "{range:?}");
        assert_eq!(found().count(), expected().count());
    }
    assert_eq!(db.check(), Ok(()));
}

#[test]
fn a_large_index_stays_right_as_it_grows_shrinks_and_rolls_back() {
    let (mut db, mut rng, mut names) = (Db::new(), Rng::with_seed(5), 0..);
    for round in 0..24 {
        let mut ids: Vec<BoxId> = db.all::<Box>().map(Box::id).collect();
        let outcome = db.transaction(|tx| {
            for _ in 0..1000 {
                match rng.u8(..10) + if round < 12 { 0 } else { 5 } {
                    change if change < 7 || ids.is_empty() => {
                        ids.push(tx.insert(NewBox::new(
                            rng.u16(..300),
                            names.next().unwrap().to_string(),
                        ))?);
                    }
                    7 => tx.edit(ids[rng.usize(..ids.len())])?.set_weight(rng.u16(..300)),
                    _ => drop(tx.remove(ids.swap_remove(rng.usize(..ids.len())))?),
                }
            }
            // An unfilled reservation fails the commit.
            Ok((round % 3 == 2).then(|| tx.reserve::<Box>()))
        });
        assert_eq!(outcome.is_err(), round % 3 == 2);
        assert!(round != 11 || db.all::<Box>().len() > 3000);
        compare_ranges(&db.clone(), &mut rng);
    }
}
