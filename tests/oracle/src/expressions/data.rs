//! Random objects for the generated model, with few distinct values so that they often coincide.

use fastrand::Rng;
use relations_runtime::{Error, NonEmpty};

use super::model::*;

fn several<T>(rng: &mut Rng, least: usize, mut item: impl FnMut(&mut Rng) -> T) -> Vec<T> {
    (0..rng.usize(least..=3)).map(|_| item(rng)).collect()
}

fn perhaps<T>(rng: &mut Rng, item: impl FnOnce(&mut Rng) -> T) -> Option<T> {
    (rng.u8(..3) > 0).then(|| item(rng))
}

fn text(rng: &mut Rng) -> String {
    rng.choice(["", "a", "b", "ab"]).unwrap().to_owned()
}

pub fn random(seed: u64) -> Db {
    let (rng, mut db) = (&mut Rng::with_seed(seed), Db::new());
    let (int, float) =
        (|rng: &mut Rng| rng.i64(-2..=4), |rng: &mut Rng| f64::from(rng.i8(-3..=5)) / 2.0);
    let mut keys = 0..;
    let built = db.transaction(|tx| {
        let mut all_b = Vec::new();
        for key in keys.by_ref().take(rng.usize(1..=4)) {
            let (small, fs, os, maybe) = (
                rng.i32(-2..=3),
                several(rng, 0, float),
                perhaps(rng, text),
                perhaps(rng, Rng::bool),
            );
            all_b.push(tx.insert(NewB { key, small, fs, os, maybe })?);
        }
        let b = |rng: &mut Rng| *rng.choice(&all_b).unwrap();
        let mut all_a = Vec::new();
        for key in keys.by_ref().take(rng.usize(1..=5)) {
            let a = tx.insert(NewA {
                key,
                n: int(rng),
                on: perhaps(rng, int),
                ns: several(rng, 0, int),
                pn: NonEmpty::try_from(several(rng, 1, |rng| rng.i32(-2..=3))).unwrap(),
                f: perhaps(rng, float),
                s: text(rng),
                ss: several(rng, 0, text),
                yes: rng.bool(),
                one: b(rng),
                opt: perhaps(rng, b),
                some: NonEmpty::try_from(several(rng, 1, b)).unwrap(),
                peer: None,
            })?;
            for target in several(rng, 0, b) {
                tx.edit(a)?.many_mut().add(target)?;
            }
            all_a.push(a);
        }
        let a = |rng: &mut Rng| *rng.choice(&all_a).unwrap();
        for &source in &all_a {
            tx.edit(source)?.set_peer(perhaps(rng, a))?;
        }
        let mut players: Vec<_> =
            all_b.iter().copied().chain(several(rng, 0, b)).map(|b| (a(rng), b)).collect();
        players.sort_by_key(|&(a, _)| all_a.iter().position(|&other| other == a));
        for ((a, b), key) in players.into_iter().zip(keys) {
            tx.insert(NewR { key, w: perhaps(rng, int), a, b })?;
        }
        Ok(())
    });
    built.unwrap();
    db
}

/// One random update. It may be refused, and is then rolled back.
pub fn change(db: &mut Db, rng: &mut Rng) -> Result<(), Error> {
    let all_a: Vec<_> = db.all::<A>().map(A::id).collect();
    let (all_b, all_r): (Vec<_>, Vec<_>) =
        (db.all::<B>().map(B::id).collect(), db.all::<R>().map(R::id).collect());
    let (Some(&a), Some(&b), Some(&r)) =
        (rng.choice(&all_a), rng.choice(&all_b), rng.choice(&all_r))
    else {
        return Ok(());
    };
    let int = |rng: &mut Rng| rng.i64(-2..=4);
    match rng.u8(..16) {
        0 => db.edit(a)?.set_n(int(rng)),
        1 => db.edit(a)?.set_on(perhaps(rng, int)),
        2 => db.edit(a)?.set_ns(several(rng, 0, int)),
        3 => db.edit(a)?.set_s(text(rng)),
        4 => db.edit(a)?.set_yes(rng.bool()),
        5 => db.edit(a)?.set_one(b)?,
        6 => db.edit(a)?.set_opt(Some(b))?,
        7 => db.edit(a)?.set_peer(rng.choice(all_a))?,
        8 => _ = db.edit(a)?.many_mut().insert(0, b)?,
        9 => _ = db.edit(a)?.some_mut().remove(b)?,
        10 => db.edit(b)?.set_small(rng.i32(-2..=3)),
        11 => db.edit(b)?.set_os(perhaps(rng, text)),
        12 => db.edit(r)?.set_a(a)?,
        13 => _ = db.insert(NewR { key: rng.i64(100..200), w: perhaps(rng, int), a, b })?,
        14 => _ = db.remove(r)?,
        _ => _ = db.remove(a)?,
    }
    Ok(())
}
