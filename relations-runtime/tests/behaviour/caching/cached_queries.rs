//! `#[cached]` on a query changes no result, and a change costs what it affects.

use std::time::Duration;

use fastrand::Rng;
use relations_runtime::{Error, relations};

use crate::{counted, with_calls};

/// Declares each query twice, and a function that compares some of the pairs.
macro_rules! twins {
    ($($cached:ident / $plain:ident ($($ty:tt)*) ($($body:tt)*);)*) => {
        relations! {
            #[derive(Clone)]
            model Db;
            entity Maker { rating: i64 }
            entity Part {
                price: i64,
                mass: f64?,
                name: String,
                delay: Duration,
                maker: Maker? <- * parts,
                #[cached] band: i64 = price / 3,
                #[cached] excess: i64 = price - total() / 7,
            }
            entity Tool: Part {}
            #[cached] fn total() -> i64 = sum(Part.price);
            $(#[cached] fn $cached() -> $($ty)* = $($body)*; fn $plain() -> $($ty)* = $($body)*;)*
        }

        fn compare(db: &Db, rng: &mut Rng) {
            let total: i64 = db.all::<Part>().map(Part::price).sum();
            assert!(db.all::<Part>().filter(|_| rng.bool()).all(|it| it.excess() == it.price() - total / 7));
            $(if rng.u8(..3) > 0 {
                let shown = (Vec::from_iter(db.$cached()), Vec::from_iter(db.$plain()));
                assert_eq!(format!("{:?}", shown.0), format!("{:?}", shown.1), "{}", stringify!($cached));
            })*
        }
    };
}

twins! {
    a0 / b0 (Part*) (Part.filter(|it| it.price > 2));
    a1 / b1 (String*) (Part.filter(|it| count(it.maker) == 0).name);
    a2 / b2 ((Maker, String)*) (Part.map(|it| (it.maker, it.name + "!")));
    a3 / b3 (i64?) (count(Maker.parts) + sum(Part.maker.rating * 2) + avg(Tool.band));
    a4 / b4 (f64*) (min(Part.mass) ++ max(Part.mass) ++ sum(Part.mass));
    a5 / b5 (String*) (max(Part.name) ++ min(Maker.parts.name) ++ concat((Part as Tool).name));
    a6 / b6 (bool*) (conj(Part.price > -2) ++ disj(Tool.maker.rating == 1));
    a7 / b7 (Part*) (Part.filter(|it| it.band > 0).sort_by(|it| it.price).take(2));
    a8 / b8 (Part*) (Part.filter(|it| it.price * 4 > total()));
    a9 / b9 (i64*) (a0().maker.rating ++ Part[price < 1].band ++ Part.excess);
    a10 / b10 (Duration?) (max(Part.delay));
    a11 / b11 ((i64, i64)*) (Part.group_by(|it| it.band, |band, all| (band, count(all))));
    a12 / b12 (i64?) (7);
}

fn change(tx: &mut DbTx<'_>, rng: &mut Rng) -> Result<(), Error> {
    let (db, n) = (tx.read()?, rng.i64(-2..7));
    let part = rng.choice(db.all::<Part>().map(Part::id));
    let maker = rng.choice(db.all::<Maker>().map(Maker::id));
    let (name, delay) = (n.to_string(), Duration::from_secs(n.unsigned_abs()));
    match (rng.u8(..12), part, maker) {
        (0, ..) => _ = tx.insert(NewMaker::new(n))?,
        (1, ..) => _ = tx.insert(NewTool::new(n, name, delay))?,
        (2 | 3, Some(part), _) => _ = tx.remove(part)?,
        (4, _, Some(maker)) => _ = tx.remove(maker)?,
        (5, _, Some(maker)) => tx.edit(maker)?.set_rating(n),
        (6 | 7, Some(part), _) => tx.edit(part)?.set_price(n),
        (8, Some(part), _) => tx.edit(part)?.set_mass(rng.choice([-0.0, 0.0, 0.1, f64::NAN])),
        (9, Some(part), _) => tx.edit(part)?.set_maker(maker)?,
        (10, Some(part), _) => tx.edit(part)?.set_name(name),
        _ => _ = tx.insert(NewPart { maker, ..NewPart::new(n, name, delay) })?,
    }
    Ok(())
}

#[test]
fn cached_queries_equal_their_twins() -> Result<(), Error> {
    for seed in crate::seeds(20) {
        let (mut rng, mut db) = (Rng::with_seed(seed), Db::new());
        db.insert_all((0..seed as i64 % 3 * 15).map(|n| NewPart::new(n % 5, "", Duration::ZERO)))?;
        db.set_undo_limit(seed as usize % 2 * 4);
        for _ in 0..150 {
            _ = db.try_transaction(|tx| -> Result<(), Box<dyn std::error::Error>> {
                for _ in 0..rng.u8(1..4) {
                    change(tx, &mut rng)?;
                    if rng.u8(..5) == 0 {
                        compare(tx.read()?, &mut rng);
                    }
                }
                if rng.u8(..5) == 0 { Err("abandoned".into()) } else { Ok(()) }
            });
            match rng.u8(..50) {
                0..5 => _ = db.undo(),
                5..8 => _ = (db.undo(), db.redo()),
                8 => db = db.clone(),
                9 => db.shrink_to_fit(),
                10 => db.check()?,
                _ => {}
            }
            compare(&db, &mut rng);
        }
    }
    Ok(())
}

#[test]
fn one_change_works_out_one_object() -> Result<(), Error> {
    relations! {
        entity Part { price: i64 }
        #[cached] fn free() -> Part* = Part.filter(|it| counted(it.price == 0));
        #[cached] fn total() -> i64 = sum(Part.map(|it| counted(it.price)));
        #[cached] fn dearest() -> i64? = max(Part.map(|it| counted(it.price)));
    }
    let mut db = Model::new();
    let ids = db.insert_all((1..=500).map(NewPart::new))?;
    let read = |db: &Model| with_calls(|| (db.free().count(), db.total(), db.dearest()));
    // The greatest value is read once more from the object that has it.
    assert_eq!(read(&db), ((0, 125_250, Some(500)), 1501));
    assert_eq!(read(&db).1, 0);
    db.edit(ids[499])?.set_price(0);
    assert_eq!(read(&db), ((1, 124_750, Some(499)), 4));
    db.remove(ids[499])?;
    db.insert(NewPart::new(600));
    assert_eq!(read(&db), ((0, 125_350, Some(600)), 4));
    db.check()
}

#[test]
fn what_a_query_never_comes_to_cannot_make_it_panic() -> Result<(), Error> {
    relations! {
        entity Part { price: u8 }
        #[cached] fn any_dear() -> bool? = disj(Part.price + 200 > 210);
        #[cached] fn first_dear() -> Part? = Part.filter(|it| it.price + 200 > 210).first();
    }
    let mut db = Model::new();
    let ids = db.insert_all([20, 100].map(NewPart::new))?;
    assert_eq!((db.any_dear(), db.first_dear().map(Part::id)), (Some(true), Some(ids[0])));
    Ok(())
}

#[test]
fn a_query_in_rust_lists_what_it_reads() -> Result<(), Error> {
    relations! {
        entity Part { price: i64, mass: i64 }
        #[cached(reads(Part.price, Part.mass))] fn total() -> i64 = { this.all::<Part>().map(|it| it.price() + it.mass()).sum() };
    }
    let mut db = Model::new();
    let part = db.insert(NewPart::new(1, 0));
    assert_eq!(db.total(), 1);
    db.edit(part)?.set_price(2);
    assert_eq!((db.total(), db.check()), (2, Ok(())));
    db.edit(part)?.set_mass(1);
    assert_eq!(db.total(), 3);
    db.check()
}

#[test]
fn an_invariant_hears_of_a_change_through_a_query() -> Result<(), Error> {
    relations! {
        entity Budget { limit: i64, #[invariant] is_kept: bool = total() <= limit }
        entity Part { price: i64 }
        #[cached] fn total() -> i64 = sum(Part.price);
    }
    let mut db = Model::new();
    db.insert(NewBudget::new(10))?;
    let part = db.insert(NewPart::new(6))?;
    assert!(db.insert(NewPart::new(6)).is_err() && db.edit(part)?.set_price(11).is_err());
    assert_eq!(db.total(), 6);
    db.check()
}

#[test]
fn a_search_for_the_first_still_stops_there() -> Result<(), Error> {
    relations! {
        entity Part { price: i64 }
        fn dear() -> Part* = Part.filter(|it| counted(it.price > 1));
        #[cached] fn first_dear() -> Part? = dear().first() <+ Part.filter(|it| counted(it.price > 0)).first();
    }
    let mut db = Model::new();
    db.insert_all((0..50).map(NewPart::new))?;
    assert_eq!(with_calls(|| db.first_dear().map(Part::price)), (Some(2), 3));
    Ok(())
}
