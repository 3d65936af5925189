//! Cached sums and counts over long ends follow by differences, and equal the uncached ones.

use std::panic::{AssertUnwindSafe, catch_unwind};

use fastrand::Rng;
use relations_runtime::{Error, relations};

use crate::{counted, panic_message, with_calls};

/// Declares each member of `Hub` twice, and a function that compares some of the pairs.
macro_rules! twins {
    ($($cached:ident / $plain:ident ($($ty:tt)*) ($($body:tt)*);)*) => {
        relations! {
            #[derive(Clone)]
            model Db;
            entity Hub {
                limit: i64,
                #[owns] items: Item* <- ? hub,
                fans: Item* <- * idols,
                #[cached] floor: i64 = limit / 3,
                $(#[cached] $cached: $($ty)* = $($body)*, $plain: $($ty)* = $($body)*,)*
            }
            entity Item {
                n: i64,
                extra: i64*,
                backer: Hub?,
                #[owns] parts: Item* <- ? whole,
                #[cached] half: i64 = n / 2,
                #[cached] weight: i64 = half + sum(parts.weight),
                plain_weight: i64 = n / 2 + sum(parts.plain_weight),
                #[cached] share: i64? = half + hub.floor + sum(idols.floor) / 2,
            }
            entity Special: Item {}
            relation Order { hub: Hub <- * orders, item: Item <- * orders, quantity: i64, hub.ordered <-> item.buyers }
        }

        fn compare(hub: Hub<'_>, rng: &mut Rng) {
            $(if rng.u8(..3) > 0 {
                assert_eq!(hub.$cached(), hub.$plain(), "{}", stringify!($cached));
            })*
        }
    };
}

twins! {
    a0 / b0 (i64) (sum(items.n));
    a1 / b1 (i64) (count(items.filter(|it| it.n > limit)));
    a2 / b2 (i64) (sum(fans.extra * 2) - count(fans.idols));
    a3 / b3 (i64?) (avg(fans.half));
    a4 / b4 (i64) (sum(orders.map(|it| it.quantity * it.item.n)));
    a5 / b5 (i64) (sum(floor + ordered.half));
    a6 / b6 (i64) (sum(~backer.n) + count(items as Special));
    a7 / b7 (i64) (sum(items.map(|it| sum(it.parts.n))));
    a8 / b8 (i64) (sum(items.share) + sum(limit - fans.n));
    a9 / b9 (i64) (a0 / 9 + sum(fans.hub.floor));
}

fn pick<I: relations_runtime::View>(rng: &mut Rng, views: impl Iterator<Item = I>) -> Option<I::Id>
where
    I::Id: From<I>,
{
    rng.choice(views.map(Into::into).collect::<Vec<_>>())
}

fn change(tx: &mut DbTx<'_>, rng: &mut Rng) -> Result<(), Error> {
    let (db, n) = (tx.read()?, rng.i64(-4..9));
    let (hub, order) = (pick(rng, db.all::<Hub>()), pick(rng, db.all::<Order>()));
    let (hub, item, root) =
        (hub.unwrap(), pick(rng, db.all::<Item>()), db.all::<Item>().map(Item::id).next());
    let few: Vec<_> = db.all::<Item>().map(Item::id).filter(|_| rng.u8(..5) == 0).collect();
    let Some((item, root)) = item.zip(root) else { return tx.insert(NewItem::new(n)).map(drop) };
    match (rng.u8(..40), order) {
        (0..4, _) => _ = tx.insert(NewItem { backer: Some(hub), ..NewItem::new(n) })?,
        (4..6, _) => _ = tx.insert(NewSpecial::new(n))?,
        (6..8, _) if item != root => _ = tx.remove(item)?,
        (8..16, _) => tx.edit(item)?.set_n(n),
        (16, _) => tx.edit(item)?.set_extra((0..n % 3).collect()),
        (17..19, _) => tx.edit(hub)?.set_limit(n),
        (19..22, _) if item != root => tx.edit(item)?.set_hub(Some(hub))?,
        (22..24, _) => tx.edit(item)?.set_whole(Some(root))?,
        (24, _) => tx.edit(item)?.set_backer(Some(hub))?,
        (25..27, _) => tx.edit(hub)?.fans_mut().extend(few)?,
        (27, _) => tx.edit(hub)?.fans_mut().retain(|it| !few.contains(&it))?,
        (28, _) if n == 0 => _ = tx.remove_all(few.into_iter().filter(|&it| it != root))?,
        (29, _) => _ = tx.insert_all(few.into_iter().map(|item| NewOrder::new(hub, item, n)))?,
        (30..33, Some(order)) => tx.edit(order)?.set_item(item)?,
        (33..35, Some(order)) => tx.edit(order)?.set_hub(hub)?,
        (35..37, Some(order)) => tx.edit(order)?.set_quantity(n),
        (_, Some(order)) => _ = tx.remove(order)?,
        _ => {}
    }
    Ok(())
}

fn compare_all(db: &Db, rng: &mut Rng) {
    db.all::<Hub>().for_each(|hub| compare(hub, rng));
    for item in db
        .all::<Item>()
        .enumerate()
        .filter(|&(index, _)| index == 0 || rng.u8(..4) == 0)
        .map(|(_, it)| it)
    {
        let floors = item.idols().map(|hub| hub.limit() / 3).sum::<i64>() / 2;
        assert_eq!(item.share(), item.hub().map(|hub| item.n() / 2 + hub.limit() / 3 + floors));
        assert_eq!(item.weight(), item.plain_weight());
    }
}

/// What the twins read of other caches is held to plain Rust, and they to each other.
#[test]
fn tallies_equal_their_twins() -> Result<(), Error> {
    let mut long_ends = 0;
    for seed in 0..6 {
        let (mut rng, mut db) = (Rng::with_seed(seed), Db::new());
        let hubs = db.insert_all([0, 3].map(NewHub::new))?;
        let items = db.insert_all(
            (0..120).map(|n| NewItem { backer: Some(hubs[n % 2]), ..NewItem::new(n as i64 % 7) }),
        )?;
        db.edit(items[0])?.parts_mut().extend(items[1..40].iter().copied())?;
        db.edit(hubs[0])?.items_mut().extend(items[60..].iter().copied().chain([items[0]]))?;
        db.set_undo_limit(seed as usize % 2 * 4);
        for _ in 0..300 {
            _ = db.try_transaction(|tx| -> Result<(), Box<dyn std::error::Error>> {
                for _ in 0..rng.u8(1..5) {
                    change(tx, &mut rng)?;
                    if rng.u8(..6) == 0 {
                        compare_all(tx.read()?, &mut rng);
                    }
                }
                if rng.u8(..6) == 0 { Err("abandoned".into()) } else { Ok(()) }
            });
            match rng.u8(..100) {
                0..8 => _ = db.undo(),
                8..12 => _ = (db.undo(), db.redo()),
                12 => db = db.clone(),
                13 => db.shrink_to_fit(),
                // It resets the accumulators, so it must be rare.
                14 | 15 => db.check()?,
                _ => {}
            }
            if rng.u8(..4) > 0 {
                compare_all(&db, &mut rng);
            }
            long_ends += db
                .all::<Hub>()
                .filter(|it| {
                    [it.items().len(), it.fans().len(), it.orders().len()].iter().all(|&n| n > 40)
                })
                .count();
        }
    }
    assert!(long_ends > 300, "{long_ends}");
    Ok(())
}

#[test]
fn one_change_under_a_hub_works_out_one_term() -> Result<(), Error> {
    relations! {
        entity Hall {
            seats: i64,
            taken: i64 = sum(bookings.map(|it| counted(it.guests))),
            #[invariant] fits: bool = taken <= seats,
            #[cached] large: i64 = count(bookings.filter(|it| counted(it.guests > 1))),
        }
        entity Booking { guests: i64, hall: Hall <- * bookings }
    }
    let mut db = Model::new();
    let hall = db.insert(NewHall::new(1005))?;
    let ids = db.insert_all((0..1000).map(|_| NewBooking { guests: 1, hall }))?;
    assert_eq!(with_calls(|| db.view(hall).large()), (0, 1000));

    assert_eq!(with_calls(|| db.edit(ids[7])?.set_guests(3)), (Ok(()), 1));
    assert_eq!(with_calls(|| db.insert(NewBooking { guests: 2, hall }).is_ok()), (true, 1));
    assert_eq!(with_calls(|| db.remove(ids[0]).is_ok()), (true, 0));
    assert_eq!(with_calls(|| db.view(hall).large()), (2, 2));
    assert_eq!(with_calls(|| db.edit(ids[8]).unwrap().set_guests(9).is_ok()), (false, 2));
    assert_eq!(db.view(hall).taken(), 1003);
    db.check()
}

#[test]
fn a_sum_overflows_exactly_when_the_uncached_one_does() -> Result<(), Error> {
    relations! {
        entity Hub {
            #[cached] small: i8 = sum(items.n),
            plain: i8 = sum(items.n),
            #[cached] wide: i128 = sum(items.n as i128 * 100_000_000_000_000_000_000),
        }
        entity Item { n: i8, hub: Hub <- * items }
    }
    let (mut db, mut rng, mut overflows) = (Model::new(), Rng::with_seed(1), 0);
    let hub = db.insert(NewHub::new());
    let items = db.insert_all((0..50).map(|_| NewItem { n: 0, hub }))?;
    for _ in 0..300 {
        db.edit(items[rng.usize(..4) * 9])?.set_n(rng.i8(-90..90));
        db.edit(hub)?.items_mut().move_to(rng.usize(..50), items[rng.usize(..4) * 9])?;
        let hub = db.view(hub);
        match catch_unwind(AssertUnwindSafe(|| hub.plain())) {
            Ok(sum) => {
                assert_eq!((hub.small(), hub.wide()), (sum, i128::from(sum) * 10_i128.pow(20)))
            }
            Err(_) => {
                assert_eq!(panic_message(|| hub.small()), "arithmetic overflow in `Hub::small`");
                overflows += 1;
            }
        }
    }
    assert!((30..270).contains(&overflows), "{overflows}");
    Ok(())
}

#[test]
fn an_object_in_many_ends_finds_the_few_that_are_long() -> Result<(), Error> {
    relations! {
        entity Cart { items: Item* <- * carts, #[cached] total: i64 = sum(items.price) }
        entity Item { price: i64 }
    }
    let mut db = Model::new();
    let (carts, items) = (
        db.insert_all((0..99).map(|_| NewCart::new()))?,
        db.insert_all((0..41).map(|_| NewItem::new(1)))?,
    );
    db.edit(items[0])?.carts_mut().extend(carts[1..].iter().copied())?;
    carts[..2]
        .iter()
        .try_for_each(|&cart| db.edit(cart)?.items_mut().extend(items[1..].iter().copied()))?;
    for price in 0..3 {
        db.edit(items[0])?.set_price(price);
        assert_eq!([0, 1, 2].map(|cart| db.view(carts[cart]).total()), [40, 40 + price, price]);
    }
    Ok(())
}
