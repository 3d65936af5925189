//! A cached value that turns out the same leaves its readers as they are.

use relations_runtime::{Error, relations};

use crate::{counted, with_calls};

relations! {
    model Shop;
    entity Rate {
        cents: i64,
        scale: f64,
        #[cached] whole: i64 = cents / 100,
        #[cached] sign: f64 = scale * 0.0,
        #[cached] shown: String = sign.to_string(),
        #[cached] dear: Item* = items.filter(|it| it.price > cents / 100),
        #[cached] dear_total: i64 = counted(sum(dear.price)),
    }
    entity Item {
        price: i64,
        rate: Rate <- * items,
        #[cached] cost: i64 = counted(price * rate.whole),
        #[cached] twice: i64 = counted(cost * 2),
        #[cached(reads(rate.whole))] by_rust: i64 = { counted(this.rate().whole()) },
        #[cached] in_branch: i64 = if price > 0 { counted(rate.whole) } else { 0 },
        #[invariant] is_affordable: bool = counted(rate.whole < 1000),
    }
    #[cached] fn top_rate() -> i64? = max(Rate.whole);
    #[cached] fn top_label() -> String? = counted(top_rate()).to_string();
}

fn shop(items: i64) -> Result<(Shop, RateId, Vec<ItemId>), Error> {
    let mut db = Shop::new();
    let rate = db.insert(NewRate::new(250, 1.0));
    let items = db.insert_all((1..=items).map(|price| NewItem { price, rate }))?;
    Ok((db, rate, items))
}

fn read_all(db: &Shop) -> i64 {
    db.all::<Item>().map(|it| it.twice() + it.by_rust() + it.in_branch()).sum::<i64>()
        + db.top_label().map_or(0, |it| it.len() as i64)
}

#[test]
fn readers_of_an_equal_value_are_not_worked_out_again() -> Result<(), Error> {
    for count in [1, 500] {
        let (mut db, rate, _) = shop(count)?;
        let before = read_all(&db);
        for cents in [260, 270, 200] {
            let change = || db.edit(rate).unwrap().set_cents(cents).map(|()| read_all(&db));
            assert_eq!(with_calls(change), (Ok(before), 0));
        }
        let change = || db.edit(rate).unwrap().set_cents(300).map(|()| read_all(&db));
        assert_eq!(
            with_calls(change),
            (Ok(3 * count * (count + 1) + 6 * count + 1), 5 * count as usize + 1)
        );
        assert!(matches!(db.edit(rate)?.set_cents(100_000), Err(Error::Invariant { .. })));
        db.check()?;
    }
    Ok(())
}

#[test]
fn a_value_that_changes_unseen_is_not_taken_for_the_same() -> Result<(), Error> {
    let (mut db, rate, items) = shop(1)?;
    assert_eq!(db.view(items[0]).twice(), 4);
    // The invariant reads `whole` after each change, and `twice` sleeps through them all.
    for _ in 0..200 {
        db.edit(rate)?.set_cents(300)?;
    }
    assert_eq!(db.view(items[0]).twice(), 6);
    Ok(())
}

#[test]
fn the_two_zeros_differ() -> Result<(), Error> {
    let (mut db, rate, _) = shop(0)?;
    assert_eq!(db.view(rate).shown(), "0");
    db.edit(rate)?.set_scale(-1.0);
    assert_eq!(db.view(rate).shown(), "-0");
    Ok(())
}

#[test]
fn equal_objects_may_have_changed_while_they_were_away() -> Result<(), Error> {
    let (mut db, rate, items) = shop(3)?;
    let other = db.insert(NewRate::new(0, 1.0));
    assert_eq!(db.view(rate).dear_total(), 3);
    db.edit(rate)?.set_cents(299)?;
    assert_eq!(with_calls(|| db.view(rate).dear_total()), (3, 0));

    db.edit(items[2])?.set_rate(other)?;
    db.edit(items[2])?.set_price(9);
    db.edit(items[2])?.set_rate(rate)?;
    assert_eq!(db.view(rate).dear_total(), 9);
    Ok(())
}

#[test]
fn a_condition_is_tried_before_what_it_guards() -> Result<(), Error> {
    relations! {
        entity Span {
            start: u32,
            end: u32,
            #[cached] length: u32 = counted(end) - start,
            #[cached] is_ordered: bool = start <= end,
            #[cached] safe_length: u32 = if is_ordered { length } else { 0 },
        }
    }
    let mut db = Model::new();
    let span = db.insert(NewSpan::new(1, 5));
    assert_eq!(db.view(span).safe_length(), 4);
    db.edit(span)?.set_start(9);
    assert_eq!(with_calls(|| db.view(span).safe_length()), (0, 0));
    Ok(())
}
